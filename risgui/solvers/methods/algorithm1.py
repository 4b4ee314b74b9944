"""The paper's Algorithm 1: successive convex approximation, then Gaussian randomisation.

`sdp` and `sdp-lowrank` are this with two ways to solve a round.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np

from risgui.model.arrays import ComplexArray, FloatArray
from risgui.model.hardware import Hardware
from risgui.model.paths import Paths
from risgui.solvers.interface import Problem, Snapshot
from risgui.solvers.proofs.relaxation import relax
from risgui.solvers.search.randomisation import Randomiser

CONVERGED = "converged"
_AGREEMENT = 0.03
"""Bits by which a converged relaxation may differ from its proved optimum."""


class Iterate(NamedTuple):
    """Where the solver of a round stands."""

    factor: ComplexArray
    """U: (r, 2M + 1), with E[v v^H] = U^T conj(U) for the reflections v."""
    moves: FloatArray
    """u minus its Taylor point, for each hop."""
    rate: float
    """The objective, in bit/s/Hz."""
    accurate: bool
    """Whether `moves` is known well enough for the stopping test."""


class RoundError(RuntimeError):
    """A round ended without a usable point. The message says who reported what."""


class Rounds(Protocol):
    """Solves problem (10) of one slot, at one Taylor point after another."""

    limit: int
    """The most rounds that are worth trying."""

    def solve(self, point: FloatArray) -> Iterator[Iterate | None]:
        """Ever better iterates for the Taylor points, (2,); None is only a pause."""


class _Best:
    """The best phases so far, and snapshots that report them."""

    def __init__(self, paths: Paths, slot: int) -> None:
        self._paths, self._slot, self._rate = paths, slot, -1.0
        self.iteration = self.rounds = 0
        self.relaxation: float | None = None
        self.status = "not converged: stopped early"

    def offer(self, phases: FloatArray | None = None) -> Snapshot:
        """phases: (k, 2M) candidates."""
        better = np.empty((0, self._paths.size))
        if phases is not None:
            phases = self._paths.hardware.snap(phases)
            if (rates := self._paths.rate(phases)).max() > self._rate:
                better, self._rate = phases[[rates.argmax()]], rates.max()
        return Snapshot(
            self._slot,
            self.iteration,
            np.full(len(better), self.iteration),
            better,
            details={"relaxation": self.relaxation, "status": self.status, "rounds": self.rounds},
        )


def run(
    problem: Problem, slot: int, rounds_from: Callable[[Paths, FloatArray], Rounds]
) -> Iterator[Snapshot]:
    """One iteration is one iterate of a round; the randomisation is the last.

    `rounds_from` is given the paths and the random phases that the algorithm starts from.
    """
    paths, settings, rng = problem.slots[slot], problem.scenario.sdp, problem.rng(slot)
    best, start = _Best(paths, slot), rng.uniform(-np.pi, np.pi, paths.size)
    yield best.offer(start[None])
    rounds, randomiser = rounds_from(paths, start), Randomiser(paths)
    point = np.log1p(paths.powers(start)[1::2])  # eq. (11)
    highest = np.log1p(paths.scaled[1][1::2])
    state, status = None, f"not converged: reached the cap of {rounds.limit} rounds"
    try:
        for number in range(1, rounds.limit + 1):
            for iterate in rounds.solve(point):
                if iterate is None:
                    yield best.offer()
                    continue
                state, best.iteration = iterate, best.iteration + 1
                best.relaxation, best.rounds = state.rate, number
                yield replace(best.offer(randomiser.principal(state.factor)), objective=state.rate)
            assert state is not None
            if state.accurate and np.abs(state.moves).sum() < settings.tolerance:
                status = _verdict(paths, state.rate)
                break
            point = np.clip(point + state.moves, 0, highest)
    except RoundError as error:
        status = f"not converged: {error}"
    best.iteration += 1
    if state:
        yield from map(best.offer, randomiser.draws(state.factor, settings.randomizations, rng))
    best.status = status
    yield replace(
        best.offer(), notice=None if status == CONVERGED else f"Algorithm 1 has {status}."
    )


def _verdict(paths: Paths, rate: float) -> str:
    """The paper's test can pass far from the optimum, which we know by proof."""
    proof = relax(Paths(paths.q, Hardware()) if paths.hardware.lossy else paths).certificate
    if proof and abs(rate - proof.bound) > _AGREEMENT:
        return f"not converged: it settled {abs(rate - proof.bound):.2f} bit from the optimum"
    return CONVERGED
