"""The method `joint`: the phases of both slots are optimised together, for the end-to-end rate."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain
from typing import TypeAlias

import numpy as np

from risgui.model.arrays import ComplexArray, FloatArray
from risgui.model.channel.fading import gaussian
from risgui.model.paths import Paths, headline_rate
from risgui.solvers.interface import Problem, Snapshot
from risgui.solvers.kernels.state import Schedule
from risgui.solvers.kernels.tuning import LOCAL
from risgui.solvers.methods import certified
from risgui.solvers.proofs.end_to_end import staircase
from risgui.solvers.proofs.relaxation import relax
from risgui.solvers.search.ascent import Ascent, unit_columns
from risgui.solvers.search.grid import search_grid
from risgui.solvers.search.starts import random_restarts, starts_from_relaxation

_Improvement: TypeAlias = tuple[int, list[FloatArray]]
"""An iteration, and the phases of both slots that it found, each (2M,) in radians."""

_GAP_PER_START = 1.5e-3
"""In nats. The search ends when the gap to the relaxed objective is below this times the number of
starts drawn so far, so a small gap gets few starts. It is scaled down for an objective below 1."""
_START_NOISE = 0.2
"""The noise that is added to the slots' relaxed solutions before they start the joint relaxation.
Without it, a solution of rank 1 would be a saddle point there."""
_TIED_BITS = 1e-8
"""Two starts whose rates differ by less than this are equally good, and the earlier one is rounded
to the grid. Their phases can be far apart, so floating-point errors must not make that choice."""


def solve(problem: Problem) -> Iterator[Snapshot]:
    """Yield the snapshots of both slots: first `certified`'s phases, then each improvement.

    With continuous phases, one iteration is one Newton step. With discrete phases, iteration 1 is
    the rounded continuous solution, and iteration 2 is the result of the search on the grid. A
    problem with one slot is solved by `certified`.
    """
    slots = problem.slots
    if len(slots) == 1:
        yield from certified.solve(problem)
        return
    separate = {snapshot.slot: snapshot.phases[-1] for snapshot in certified.solve(problem)}
    best_rate, iteration = -1.0, 0

    def offer(phases: Sequence[FloatArray], step: int) -> Iterator[Snapshot]:
        """Yield a snapshot for each slot if `phases` raise the end-to-end rate."""
        nonlocal best_rate
        if (rate := _rate(slots, phases)) > best_rate:
            best_rate = rate
            yield from (Snapshot.single(slot, step, phases[slot]) for slot in range(2))

    yield from offer([separate[0], separate[1]], 0)
    hardware = slots[0].hardware
    best, continuous_rate = [separate[0], separate[1]], -1.0
    for step, phases in _improvements(slots):
        if not hardware.phase_bits:
            iteration = step
            yield from offer(phases, step)
        elif (rate := _rate(slots, phases)) > continuous_rate + _TIED_BITS:
            best, continuous_rate = phases, rate
    rounded: Sequence[FloatArray | None] = (None, None)
    if hardware.phase_bits:
        rounded = snapped = [hardware.snap(phases) for phases in best]
        yield from offer(snapped, 1)
        iteration = 2
        yield from offer(_on_grid(problem, best), iteration)
    for slot in range(2):
        final = Snapshot(slot, iteration, np.empty(0, np.int64), np.empty((0, slots[0].size)))
        yield replace(final, rounded=rounded[slot])


def _rate(slots: Sequence[Paths], phases: Sequence[FloatArray]) -> float:
    """Return the end-to-end rate in bit/s/Hz, for each slot's phases, (2M,) in radians."""
    return headline_rate([paths.sinr(p) for paths, p in zip(slots, phases, strict=True)])


def _improvements(slots: Sequence[Paths]) -> Iterator[_Improvement]:
    """Yield continuous phases for both slots, each better than the last, with their iteration.

    The starts are `certified`'s solution, one start that favours each relay, draws from a rank-2
    relaxation of the joint problem, and then perhaps random restarts.
    """
    ascent = Ascent(slots, slots[0].hardware.min_amplitude)
    separate = np.array([np.append(certified.design_slot(p).phases[-1], 0) for p in slots])
    factors = unit_columns(np.array([relax(paths).factor[:2] for paths in slots]))
    factors = unit_columns(
        factors + _START_NOISE * gaussian(np.random.default_rng(0), *factors.shape)
    )
    relaxed = Ascent(slots).maximise(factors, [0.0, 0.0])
    fixed_starts = [
        (np.exp(1j * separate)[:, None], LOCAL),
        _start_for_one_relay(slots, 0),
        _start_for_one_relay(slots, 1),
    ]
    steps = 1

    def maximise_from(
        start: ComplexArray, log_odds: list[float], schedule: Schedule
    ) -> Iterator[_Improvement]:
        """Yield the improvements that the Newton method finds from `start`, (2, 1, 2M + 1)."""
        nonlocal steps
        result = ascent.maximise(start, log_odds, schedule)
        for step, phases in zip(result.improved_at, result.improved_phases, strict=True):
            yield steps + int(step), list(phases)
        steps += result.steps + 1

    bound = cache(lambda: staircase(slots).bound or math.inf)

    def gap() -> float:
        """Return the upper bound minus the best end-to-end rate so far, in bit/s/Hz."""
        return bound() - ascent.best_value / math.log(4)

    starts = chain(fixed_starts, starts_from_relaxation(relaxed.end, slots[0]))
    for tried, (start, schedule) in enumerate(starts, 1):
        yield from maximise_from(start, relaxed.log_odds.tolist(), schedule)
        allowance = (tried - len(fixed_starts)) * _GAP_PER_START * min(relaxed.value, 1)
        if tried > len(fixed_starts) and relaxed.value - ascent.best_value < allowance:
            break
    for start in random_restarts(slots, gap):
        yield from maximise_from(start, [0.0, 0.0], LOCAL)


def _start_for_one_relay(slots: Sequence[Paths], relay: int) -> tuple[ComplexArray, Schedule]:
    """Return a start, (2, 1, 2M + 1), that favours `relay` (0 or 1), and the schedule for it.

    In both slots, the start adds the paths of that relay's signal in phase.
    """
    hops = [paths.scaled.q[0 if slot == relay else 2] for slot, paths in enumerate(slots)]
    phasors = unit_columns(np.array(hops).conj()[:, None])
    return phasors * phasors[..., -1:].conj(), LOCAL


def _on_grid(problem: Problem, continuous: Sequence[FloatArray]) -> list[FloatArray]:
    """Return discrete phases for both slots, each (2M,) in radians, near the `continuous` ones.

    In each slot, the goal for a hop is the SINR that its route has with the continuous phases.
    """
    (a1, d1), (a2, d2) = (p.sinr(c) for p, c in zip(problem.slots, continuous, strict=True))
    goals = np.array([min(a1, d2), min(a2, d1)])
    first = search_grid(problem.slots[0], continuous[0], problem.rng(0), goals)
    goals = np.minimum(goals, problem.slots[0].sinr(first))  # slot 1 now limits each route
    return [first, search_grid(problem.slots[1], continuous[1], problem.rng(1), goals[::-1])]
