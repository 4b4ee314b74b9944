"""The method `certified`: the Newton method for each slot, from starts given by the relaxation."""

import math
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from risgui.model.arrays import ComplexArray, FloatArray, IntArray
from risgui.model.paths import Paths
from risgui.model.settings.scenario import Scenario
from risgui.solvers.interface import Problem, Snapshot, each_slot
from risgui.solvers.kernels.state import Schedule
from risgui.solvers.kernels.tuning import LOCAL
from risgui.solvers.proofs.relaxation import relax
from risgui.solvers.search.ascent import Ascent
from risgui.solvers.search.grid import search_grid
from risgui.solvers.search.starts import max_failed_starts, random_restarts, starts_from_relaxation

_GAP_PER_START = 1e-3
"""In bit/s/Hz. The search ends when the gap to the bound is below this times the number of starts
so far, so a small gap gets few starts. It is scaled down for a bound below 1 bit/s/Hz."""


class SlotSolution(NamedTuple):
    """The best continuous phases for a slot, and the improvements that led to them."""

    steps: int
    """The number of iterations over all starts. Each Newton step and each restart is one."""
    found_at: IntArray
    """(k,): the iteration at which each row of `phases` was found."""
    phases: FloatArray
    """(k, 2M) in radians. Each row is better than the one before, so the last is the solution."""


def cost(scenario: Scenario) -> float:
    """Return roughly the seconds for two slots at one power split: a fit to measured times."""
    surface = scenario.surface
    search = (3e-3 + 2.5e-5 * scenario.elements) * (4 if surface.min_amplitude < 1 else 1)
    return search + (0.015 if surface.phase_bits else 0)


@each_slot
def solve(problem: Problem, slot: int) -> Iterator[Snapshot]:
    """Yield the snapshots of one slot.

    With continuous phases, one iteration is one Newton step. With discrete phases, iteration 0 is
    the rounded continuous solution, and iteration 1 is the result of the search on the grid.
    """
    paths, started = problem.slots[slot], time.perf_counter()
    relax(paths)
    setup_seconds, design = time.perf_counter() - started, design_slot(paths)
    if not paths.hardware.phase_bits:
        yield Snapshot(
            slot, design.steps, design.found_at, design.phases, setup_seconds=setup_seconds
        )
        return
    rounded = paths.hardware.snap(design.phases[-1])
    yield replace(Snapshot.single(slot, 0, rounded), rounded=rounded)
    yield Snapshot.single(slot, 1, search_grid(paths, design.phases[-1], problem.rng(slot)))


@lru_cache(maxsize=8)
def design_slot(paths: Paths) -> SlotSolution:
    """Return the best continuous phases that several starts of the Newton method find for a slot.

    The starts come from the relaxed solution, and then perhaps at random, while a gap to the upper
    bound remains.
    """
    relaxation = relax(paths)
    bound = relaxation.certificate.bound if relaxation.certificate else math.inf
    ascent = Ascent([paths], paths.hardware.min_amplitude)
    steps, found_at, phases = 0, [], []

    def gap() -> float:
        """Return the upper bound minus the best slot rate so far, in bit/s/Hz."""
        return bound - math.log1p(math.exp(ascent.best_value)) / math.log(2)

    def maximise_from(start: ComplexArray, log_odds: float, schedule: Schedule) -> None:
        """Run the Newton method from `start`, (1, 1, 2M + 1), and collect its improvements."""
        nonlocal steps
        result = ascent.maximise(start, [log_odds], schedule)
        found_at.append(steps + result.improved_at)
        phases.append(result.improved_phases[:, 0])
        steps += result.steps + 1

    failed_starts, gap_per_start = 0, _GAP_PER_START * min(bound, 1)
    starts = starts_from_relaxation(relaxation.factor[None], paths)
    for tried, (start, schedule) in enumerate(starts, 1):
        previous_gap = gap() if tried > 1 else math.inf
        maximise_from(start, relaxation.log_odds, schedule)
        failed_starts = 0 if gap() < previous_gap - gap_per_start else failed_starts + 1
        if gap() < tried * gap_per_start or failed_starts == max_failed_starts(paths):
            break
    for start in random_restarts([paths], gap):
        maximise_from(start, 0.0, LOCAL)
    return SlotSolution(steps - 1, np.concatenate(found_at), np.concatenate(phases))
