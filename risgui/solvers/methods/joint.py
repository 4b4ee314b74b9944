"""Both slots designed together, for the end-to-end rate."""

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
from risgui.solvers.kernels.state import Pace
from risgui.solvers.kernels.tuning import LOCAL
from risgui.solvers.methods import certified
from risgui.solvers.proofs.end_to_end import staircase
from risgui.solvers.proofs.relaxation import relax
from risgui.solvers.search.ascent import Ascent, unit
from risgui.solvers.search.grid import search_grid
from risgui.solvers.search.starts import further_starts, roundings

_Record: TypeAlias = tuple[int, list[FloatArray]]

_CLOSE_ENOUGH = 1.5e-3
"""Nats below the relaxed value at which no further start is tried, for each start so far."""
_SHAKE = 0.2
"""Noise on the slots' relaxed solutions. One of rank 1 is a saddle of the joint problem."""


def solve(problem: Problem) -> Iterator[Snapshot]:
    """Start from `certified`'s answer, and accept only what raises the end-to-end rate."""
    slots = problem.slots
    if len(slots) == 1:
        yield from certified.solve(problem)
        return
    apart = {snapshot.slot: snapshot.phases[-1] for snapshot in certified.solve(problem)}
    record, iteration = -1.0, 0

    def offer(phases: Sequence[FloatArray], step: int) -> Iterator[Snapshot]:
        nonlocal record
        if (rate := _rate(slots, phases)) > record:
            record = rate
            yield from (Snapshot.single(slot, step, phases[slot]) for slot in range(2))

    yield from offer([apart[0], apart[1]], 0)
    hardware = slots[0].hardware
    best = [apart[0], apart[1]]
    for step, best in _climbs(slots):
        if not hardware.phase_bits:
            iteration = step
            yield from offer(best, step)
    rounded: Sequence[FloatArray | None] = (None, None)
    if hardware.phase_bits:
        rounded = snapped = [hardware.snap(phases) for phases in best]
        yield from offer(snapped, 1)
        iteration = 2
        yield from offer(_on_grid(problem, best), iteration)
    for slot in range(2):
        nothing = Snapshot(slot, iteration, np.empty(0, np.int64), np.empty((0, slots[0].size)))
        yield replace(nothing, rounded=rounded[slot])


def _rate(slots: Sequence[Paths], phases: Sequence[FloatArray]) -> float:
    return headline_rate([paths.sinr(p) for paths, p in zip(slots, phases, strict=True)])


def _climbs(slots: Sequence[Paths]) -> Iterator[_Record]:
    """Ever better continuous phases for both slots, each with the step that found it."""
    ascent = Ascent(slots, slots[0].hardware.min_amplitude)
    apart = np.array([np.append(certified.design_slot(p).phases[-1], 0) for p in slots])
    factors = unit(np.array([relax(paths).factor[:2] for paths in slots]))
    factors = unit(factors + _SHAKE * gaussian(np.random.default_rng(0), *factors.shape))
    relaxed = Ascent(slots).climb(factors, [0.0, 0.0])
    own = [(np.exp(1j * apart)[:, None], LOCAL), _one_route(slots, 0), _one_route(slots, 1)]
    steps = 1

    def climb_from(start: ComplexArray, odds: list[float], pace: Pace) -> Iterator[_Record]:
        nonlocal steps
        climb = ascent.climb(start, odds, pace)
        for step, phases in zip(climb.record_steps, climb.record_phases, strict=True):
            yield steps + int(step), list(phases)
        steps += climb.steps + 1

    bound = cache(lambda: staircase(slots).bound or math.inf)

    def gap() -> float:
        return bound() - ascent.record / math.log(4)

    for tried, (start, pace) in enumerate(chain(own, roundings(relaxed.end, slots[0])), 1):
        yield from climb_from(start, relaxed.odds.tolist(), pace)
        allowance = (tried - len(own)) * _CLOSE_ENOUGH * min(relaxed.value, 1)
        if tried > len(own) and relaxed.value - ascent.record < allowance:
            break
    for start in further_starts(slots, gap):
        yield from climb_from(start, [0.0, 0.0], LOCAL)


def _one_route(slots: Sequence[Paths], relay: int) -> tuple[ComplexArray, Pace]:
    """A start that serves one relay in both slots, and leaves the other what remains."""
    hops = [paths.scaled[0][0 if slot == relay else 2] for slot, paths in enumerate(slots)]
    phasors = unit(np.array(hops).conj()[:, None])
    return phasors * phasors[..., -1:].conj(), LOCAL


def _on_grid(problem: Problem, continuous: Sequence[FloatArray]) -> list[FloatArray]:
    """Search each slot for the SINRs that the continuous design asks of its two hops."""
    (a1, d1), (a2, d2) = (p.sinr(c) for p, c in zip(problem.slots, continuous, strict=True))
    goals = np.array([min(a1, d2), min(a2, d1)])
    first = search_grid(problem.slots[0], continuous[0], problem.rng(0), goals)
    goals = np.minimum(goals, problem.slots[0].sinr(first))  # slot 2 gains nothing beyond these
    return [first, search_grid(problem.slots[1], continuous[1], problem.rng(1), goals[::-1])]
