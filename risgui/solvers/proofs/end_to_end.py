"""A proved upper bound on the end-to-end rate, from certificates for the two slots.

A route is the two hops through one relay, and its SINR is that of its weaker hop. Consider the
plane of the SINRs of the routes through R1 and through R2. A cut is a certificate for one slot that
excludes all points above and to the right of one point of this plane. The boundary of the region
that no cut excludes has the shape of a staircase. The end-to-end rate rises with both SINRs, so its
largest value at the outer corners of the staircase is an upper bound.
"""

import math
from collections.abc import Generator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from risgui.model.arrays import ComplexArray, FloatArray, capacity
from risgui.model.paths import Paths
from risgui.solvers.proofs.relaxation import Relaxation, relax, solve_relaxation

_GAP_TOLERANCE, _RELATIVE_GAP_TOLERANCE = 0.012, 0.02
"""No more cuts are made once the bound is this close to a rate that the relaxation reaches. The
first tolerance is in bit/s/Hz, and the second is a fraction of the bound. The smaller one
applies."""
_MAX_CUTS = 120
"""The paper's layout needs about 20. The most are needed where the boundary of the rate region is
long and straight, because many corners then have nearly the same rate."""
_MAX_SINR_RATIO = 1e30
"""The limit on the ratio of a cut's two thresholds. It keeps the scaled gains far from overflow."""


@dataclass(frozen=True, eq=False)
class Cut:
    """A certificate that no phases give both hops of a slot SINRs above their thresholds `sinr`.

    With Q_k = conj(q_k) q_k^T, it claims that sum(y) <= 1 and that

        diag(y) - lam (Q_0 / sinr[0] - Q_1) - (1 - lam) (Q_2 / sinr[1] - Q_3)

    is positive semidefinite. If lam is 0 or 1, the hop with the weight 0 has the threshold 0, and
    its term is left out.
    """

    slot: int
    """1 or 2."""
    q: ComplexArray
    """(4, 2M + 1): the gains of the slot's paths, as in `Certificate`."""
    sinr: tuple[float, float]
    """The linear SINR thresholds at the relay and at D."""
    lam: float
    """The dual variable, from 0 to 1, of the hop to the relay. The hop to D has 1 - lam."""
    y: FloatArray
    """(2M + 1,): the dual variables of the unit-modulus constraints."""

    @property
    def corner(self) -> tuple[float, float]:
        """The same two thresholds, ordered as the route through R1 and the route through R2."""
        return self.sinr if self.slot == 1 else (self.sinr[1], self.sinr[0])

    def as_dict(self) -> dict[str, Any]:
        """Return the fields for a JSON result, which are all but `q`."""
        return {"slot": self.slot, "sinr": list(self.sinr), "lam": self.lam, "y": self.y.tolist()}


@dataclass(frozen=True, eq=False)
class Staircase:
    """An outer bound on the pairs of SINRs that the two routes can reach together.

    Its boundary has the shape of a staircase, with one of the `cuts` at each inner corner. They are
    ordered by rising threshold for the route through R1, and so by falling threshold for that
    through R2.
    """

    cuts: tuple[Cut, ...]

    @classmethod
    def of(cls, cuts: Sequence[Cut]) -> "Staircase":
        """Return the staircase of `cuts`, without those that another cut makes redundant."""
        kept: list[Cut] = []
        for cut in sorted(cuts, key=lambda cut: cut.corner):
            if not kept or cut.corner[1] < kept[-1].corner[1]:
                kept.append(cut)
        return cls(tuple(kept))

    @property
    def corners(self) -> FloatArray:
        """(k, 2): the linear SINRs of the routes through R1 and R2 at the outer corners.

        For any phases, there is a corner at which both SINRs are at least as high. If a route has
        no cut that limits it alone, there is one corner, at infinity.
        """
        inner = np.array([cut.corner for cut in self.cuts]).reshape(-1, 2)
        if not (len(inner) > 1 and inner[0, 0] == 0 and inner[-1, 1] == 0):
            return np.full((1, 2), np.inf)
        return np.column_stack([inner[1:, 0], inner[:-1, 1]])

    @property
    def bound(self) -> float | None:
        """The bound on the end-to-end rate in bit/s/Hz, or None if a route has no proved limit."""
        bound = float(capacity(self.corners).mean(axis=1).max())
        return bound if math.isfinite(bound) else None


def staircase(slots: Sequence[Paths]) -> Staircase:
    """Return the outer bound for the paths of two slots. It does not depend on any method."""
    steps = making_cuts(slots)
    while True:
        try:
            next(steps)
        except StopIteration as end:
            found: Staircase = end.value
            return found


def making_cuts(slots: Sequence[Paths]) -> Generator[None, None, Staircase]:
    """Make the cuts of `staircase` one by one, and return the `Staircase` when they are all made.

    It yields None after each cut, so that the caller can stop or do other work. First each hop is
    bounded alone. Then each further cut tries to exclude the outer corner that has the highest
    rate. It is made for the slot whose known SINR pairs fall furthest short of that corner.
    """
    regions = [_SlotRegion(number, paths) for number, paths in enumerate(slots, 1)]
    for region in regions:
        for hop in range(2):
            region.cut_one_hop(hop)
            yield
    for _ in range(_MAX_CUTS):
        stairs = Staircase.of([cut for region in regions for cut in region.cuts])
        rates = capacity(stairs.corners).mean(axis=1)
        in_slot_1, in_slot_2 = (np.array(region.possible_points) for region in regions)
        # (slot 1's points, slot 2's points, route): a route has the lower of its two SINRs.
        in_both = np.minimum(in_slot_1[:, None], in_slot_2)
        relaxed_rate = float(capacity(in_both).mean(axis=2).max())
        tolerance = min(_GAP_TOLERANCE, _RELATIVE_GAP_TOLERANCE * rates.max())
        if not tolerance < rates.max() - relaxed_rate < math.inf:
            break
        corner = stairs.corners[rates.argmax()]
        min(regions, key=lambda region: region.best_rate_within(corner)).cut_towards(corner)
        yield
    return Staircase.of([cut for region in regions for cut in region.cuts])


class _SlotRegion:
    """What is known about the SINR pairs that one slot allows. `number` is the slot, 1 or 2.

    Points and corners are linear SINRs, of the route through R1 and of the route through R2.
    """

    def __init__(self, number: int, paths: Paths) -> None:
        self._number, self._paths = number, paths
        self.cuts: list[Cut] = []
        self.possible_points: list[tuple[float, float]] = [(0.0, 0.0)]
        """SINR pairs that no cut for this slot can exclude, as far as is known. They only
        decide where to cut and when to stop, so the bound's validity does not depend on them."""
        self._solved: dict[float, Relaxation] = {}
        """The solved relaxations, by the ratio of the threshold at D to that at the relay."""
        self._add(1.0, relax(paths))

    def best_rate_within(self, corner: FloatArray) -> float:
        """Return the highest sum of the two routes' rates over `possible_points`, in bit/s/Hz.

        Each SINR of a point is first reduced to that of `corner`, (2,), if it is higher.
        """
        return float(capacity(np.minimum(self.possible_points, corner)).sum(axis=1).max())

    def cut_one_hop(self, hop: int) -> None:
        """Add a cut that limits one hop alone: 0 is the hop to the relay, and 1 the hop to D.

        It is the certificate for a slot in which both hops are copies of that hop.
        """
        q = self._paths.q
        alone = Paths(np.tile(q[2 * hop : 2 * hop + 2], (2, 1)), self._paths.hardware)
        if proof := solve_relaxation(alone).certificate:
            sinr = (0.0, proof.sinr) if hop else (proof.sinr, 0.0)
            self.cuts.append(cut := Cut(self._number, q, sinr, 1.0 - hop, proof.y))
            self.possible_points.append(cut.corner)

    def cut_towards(self, corner: FloatArray) -> None:
        """Add a cut where the line from the origin to `corner`, (2,), leaves the relaxed region.

        The signal at D is scaled, so that both hops have the same threshold, as in a slot's bound.
        """
        at_relay, at_d = (corner if self._number == 1 else corner[::-1]).tolist()
        ratio = min(max(at_d / at_relay, 1 / _MAX_SINR_RATIO), _MAX_SINR_RATIO)
        q = self._paths.q.copy()
        q[2] /= math.sqrt(ratio)
        nearest = min(self._solved, key=lambda known: abs(math.log(known / ratio)))
        is_new = nearest != ratio
        if is_new:
            self._add(
                ratio, solve_relaxation(Paths(q, self._paths.hardware), self._solved[nearest])
            )
        if not is_new or not self._solved[ratio].certificate:
            self.possible_points.append(
                (corner[0], corner[1])
            )  # this slot cannot exclude the corner

    def _add(self, ratio: float, solved: Relaxation) -> None:
        """Store the relaxation for `ratio`, and add its certificate, if it has one, as a cut."""
        self._solved[ratio] = solved
        if proof := solved.certificate:
            # The factor 1 + 1e-12 covers the rounding error from scaling the signal at D.
            sinr = proof.sinr, proof.sinr * ratio * (1 + 1e-12)
            self.cuts.append(cut := Cut(self._number, self._paths.q, sinr, proof.lam, proof.y))
            self.possible_points.append(cut.corner)
