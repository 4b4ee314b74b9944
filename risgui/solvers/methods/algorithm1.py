"""The paper's Algorithm 1: successive convex approximation, then Gaussian randomisation.

A round solves the paper's convex problem (10), in which each hop's rate is linearised at a Taylor
point: a value of the paper's variable u = ln(1 + interference power). The next round uses the
solution's u as its Taylor points. The methods `sdp` and `sdp-lowrank` differ only in how they solve
a round.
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
_MAX_DISTANCE_FROM_OPTIMUM = 0.03
"""In bit/s/Hz. An objective further than this from the proved optimum is not called converged."""


class Iterate(NamedTuple):
    """An intermediate or final solution of one round."""

    factor: ComplexArray
    """U, (r, 2M + 1), where the relaxed solution is E[v v^H] = U^T conj(U) for the
    reflections v."""
    moves: FloatArray
    """(2,) in nats: how far each hop's Taylor point would move, which is u minus that point."""
    rate: float
    """The objective, in bit/s/Hz."""
    accurate: bool
    """Whether `moves` is accurate enough for the paper's stopping test."""


class RoundError(RuntimeError):
    """A round ended without a usable solution. The message gives the status from the solver."""


class Rounds(Protocol):
    """A solver of the paper's problem (10) for one slot, which is called once for each round."""

    limit: int
    """The largest number of rounds."""

    def solve(self, taylor_points: FloatArray) -> Iterator[Iterate | None]:
        """Yield the iterates of one round at `taylor_points`, (2,). The last is its solution.

        None may be yielded in between, so that the caller can stop during long work.
        """


class _BestPhases:
    """Keeps the best slot rate so far, and makes the snapshots that report the progress."""

    def __init__(self, paths: Paths, slot: int) -> None:
        self._paths, self._slot, self._rate = paths, slot, -1.0
        self.iteration = self.rounds = 0
        self.relaxation: float | None = None
        self.status = "not converged: stopped early"

    def offer(self, phases: FloatArray | None = None) -> Snapshot:
        """Return a snapshot of the progress, with the best of `phases` if it improves the rate.

        `phases` holds candidates, (k, 2M) in radians. They are first rounded to the hardware's
        grid.
        """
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
    problem: Problem, slot: int, make_rounds: Callable[[Paths, FloatArray], Rounds]
) -> Iterator[Snapshot]:
    """Yield the snapshots of Algorithm 1 for one slot, which is 0 or 1.

    Each iterate of a round counts as one iteration, and the randomisation as the last.
    `make_rounds` is called with the slot's paths and the random starting phases, (2M,) in radians.
    """
    paths, settings, rng = problem.slots[slot], problem.scenario.sdp, problem.rng(slot)
    best, start = _BestPhases(paths, slot), rng.uniform(-np.pi, np.pi, paths.size)
    yield best.offer(start[None])
    rounds, randomiser = make_rounds(paths, start), Randomiser(paths)
    taylor_points = np.log1p(paths.powers(start)[1::2])  # eq. (11)
    largest_points = np.log1p(paths.scaled.largest_power[1::2])
    latest, status = None, f"not converged: reached the cap of {rounds.limit} rounds"
    try:
        for number in range(1, rounds.limit + 1):
            for iterate in rounds.solve(taylor_points):
                if iterate is None:
                    yield best.offer()
                    continue
                latest, best.iteration = iterate, best.iteration + 1
                best.relaxation, best.rounds = latest.rate, number
                yield replace(
                    best.offer(randomiser.principal(latest.factor)), objective=latest.rate
                )
            assert latest is not None
            if latest.accurate and np.abs(latest.moves).sum() < settings.tolerance:
                status = _final_status(paths, latest.rate)
                break
            taylor_points = np.clip(taylor_points + latest.moves, 0, largest_points)
    except RoundError as error:
        status = f"not converged: {error}"
    best.iteration += 1
    if latest:
        yield from map(best.offer, randomiser.draws(latest.factor, settings.randomizations, rng))
    best.status = status
    yield replace(
        best.offer(), notice=None if status == CONVERGED else f"Algorithm 1 has {status}."
    )


def _final_status(paths: Paths, rate: float) -> str:
    """Return the status after the paper's stopping test has passed at `rate`, in bit/s/Hz.

    That test can pass far from the optimum, so `rate` is compared with the proved optimum of the
    relaxation.
    """
    proof = relax(Paths(paths.q, Hardware()) if paths.hardware.lossy else paths).certificate
    if proof and abs(rate - proof.bound) > _MAX_DISTANCE_FROM_OPTIMUM:
        return f"not converged: it settled {abs(rate - proof.bound):.2f} bit from the optimum"
    return CONVERGED
