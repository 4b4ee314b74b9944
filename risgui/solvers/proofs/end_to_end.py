"""A proved bound on the end-to-end rate: a staircase of slot proofs.

With x = min(a1, d2) and y = min(a2, d1) as the two routes' SINRs, a proof in either slot rules out
a quadrant of the (x, y) plane. The bound is the best outer corner of what is left.
"""

import math
from collections.abc import Generator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from risgui.model.arrays import ComplexArray, FloatArray, capacity
from risgui.model.paths import Paths
from risgui.solvers.proofs.relaxation import Relaxation, relax, solve_relaxation

_CLOSE_ENOUGH, _CLOSE_PART = 0.012, 0.02
"""In bits, and as a part of a small bound: how far above the relaxation's own best to stop."""
_MOST_PROOFS = 120
"""The paper's layout takes about 20. A long, straight trade between the relays takes the most."""
_STEEPEST = 1e30
"""The largest ratio of two thresholds, which keeps a scaled row far from overflow."""


@dataclass(frozen=True, eq=False)
class Cut:
    """A proof that no phases give a slot's two hops SINRs above both of `sinr` at once.

    With Q_k = conj(q_k) q_k^T it claims sum(y) <= 1 and that

        diag(y) - lam (Q_0 / sinr[0] - Q_1) - (1 - lam) (Q_2 / sinr[1] - Q_3)

    is positive semidefinite. A hop whose weight is 0 has the threshold 0, and no term.
    """

    slot: int
    """1 or 2."""
    q: ComplexArray
    sinr: tuple[float, float]
    """At the relay, and at D."""
    lam: float
    y: FloatArray

    @property
    def corner(self) -> tuple[float, float]:
        """Its thresholds for the routes through R1 and through R2."""
        return self.sinr if self.slot == 1 else (self.sinr[1], self.sinr[0])

    def as_dict(self) -> dict[str, Any]:
        return {"slot": self.slot, "sinr": list(self.sinr), "lam": self.lam, "y": self.y.tolist()}


@dataclass(frozen=True, eq=False)
class Staircase:
    """Cuts, none within another, from that on the route through R2 alone to that on R1's alone."""

    cuts: tuple[Cut, ...]

    @classmethod
    def of(cls, cuts: Sequence[Cut]) -> "Staircase":
        kept: list[Cut] = []
        for cut in sorted(cuts, key=lambda cut: cut.corner):
            if not kept or cut.corner[1] < kept[-1].corner[1]:
                kept.append(cut)
        return cls(tuple(kept))

    @property
    def corners(self) -> FloatArray:
        """(k, 2): the routes' SINRs at the outer corners. Any phases lie under one of them."""
        inner = np.array([cut.corner for cut in self.cuts]).reshape(-1, 2)
        if not (len(inner) > 1 and inner[0, 0] == 0 and inner[-1, 1] == 0):
            return np.full((1, 2), np.inf)
        return np.column_stack([inner[1:, 0], inner[:-1, 1]])

    @property
    def bound(self) -> float | None:
        """In bit/s/Hz; None if a route has no proved limit."""
        bound = float(capacity(self.corners).mean(axis=1).max())
        return bound if math.isfinite(bound) else None


def staircase(slots: Sequence[Paths]) -> Staircase:
    """The bound for two slots. It depends on the paths alone."""
    steps = cutting(slots)
    while True:
        try:
            next(steps)
        except StopIteration as end:
            found: Staircase = end.value
            return found


def cutting(slots: Sequence[Paths]) -> Generator[None, None, Staircase]:
    """As `staircase`, pausing after each proof."""
    fronts = [_Front(number, paths) for number, paths in enumerate(slots, 1)]
    for front in fronts:
        for hop in range(2):
            front.cut_alone(hop)
            yield
    for _ in range(_MOST_PROOFS):
        stairs = Staircase.of([cut for front in fronts for cut in front.cuts])
        rates = capacity(stairs.corners).mean(axis=1)
        first, second = (np.array(front.reached) for front in fronts)
        reached = float(capacity(np.minimum(first[:, None], second)).mean(axis=2).max())
        if not min(_CLOSE_ENOUGH, _CLOSE_PART * rates.max()) < rates.max() - reached < math.inf:
            break
        corner = stairs.corners[rates.argmax()]
        min(fronts, key=lambda front: front.reach(corner)).cut_towards(corner)
        yield
    return Staircase.of([cut for front in fronts for cut in front.cuts])


class _Front:
    """What is known of one slot's trade between its hops, in the plane of the routes."""

    def __init__(self, number: int, paths: Paths) -> None:
        self._number, self._paths = number, paths
        self.cuts: list[Cut] = []
        self.reached: list[tuple[float, float]] = [(0.0, 0.0)]
        """Points that no proof of ours rules out: they only say where to cut, and when to stop."""
        self._solved: dict[float, Relaxation] = {}
        self._add(1.0, relax(paths))

    def reach(self, corner: FloatArray) -> float:
        """The best rate under a corner that this slot is known to allow."""
        return float(capacity(np.minimum(self.reached, corner)).sum(axis=1).max())

    def cut_alone(self, hop: int) -> None:
        """Bound one hop, its interference included, as a slot whose two hops are both that one."""
        q = self._paths.q
        alone = Paths(np.tile(q[2 * hop : 2 * hop + 2], (2, 1)), self._paths.hardware)
        if proof := solve_relaxation(alone).certificate:
            sinr = (0.0, proof.sinr) if hop else (proof.sinr, 0.0)
            self.cuts.append(cut := Cut(self._number, q, sinr, 1.0 - hop, proof.y))
            self.reached.append(cut.corner)

    def cut_towards(self, corner: FloatArray) -> None:
        """Find where the line from the origin to a corner leaves the relaxation."""
        at_relay, at_d = corner.tolist()[:: 1 if self._number == 1 else -1]
        ratio = min(max(at_d / at_relay, 1 / _STEEPEST), _STEEPEST)
        q = self._paths.q.copy()
        q[2] /= math.sqrt(ratio)
        near = min(self._solved, key=lambda known: abs(math.log(known / ratio)))
        is_new = near != ratio
        if is_new:
            self._add(ratio, solve_relaxation(Paths(q, self._paths.hardware), self._solved[near]))
        if not is_new or not self._solved[ratio].certificate:
            self.reached.append((corner[0], corner[1]))  # this slot cannot cut it

    def _add(self, ratio: float, solved: Relaxation) -> None:
        self._solved[ratio] = solved
        if proof := solved.certificate:
            # Rounding up covers what scaling the row has rounded.
            sinr = proof.sinr, proof.sinr * ratio * (1 + 1e-12)
            self.cuts.append(cut := Cut(self._number, self._paths.q, sinr, proof.lam, proof.y))
            self.reached.append(cut.corner)
