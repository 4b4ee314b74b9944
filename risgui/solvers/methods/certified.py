"""Our solver for a slot: round the relaxed solution, then polish it by Newton ascent."""

import math
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from risgui.model.arrays import ComplexArray, FloatArray, IntArray
from risgui.model.paths import Paths
from risgui.solvers.interface import Problem, Snapshot, each_slot
from risgui.solvers.kernels.state import Pace
from risgui.solvers.kernels.tuning import LOCAL
from risgui.solvers.proofs.relaxation import relax
from risgui.solvers.search.ascent import Ascent
from risgui.solvers.search.grid import search_grid
from risgui.solvers.search.starts import further_starts, patience, roundings

_CLOSE_ENOUGH = 1e-3
"""Bits below the bound at which no further start is tried, for each start made so far."""


class SlotSolution(NamedTuple):
    """The best continuous phases for a slot, and the way there."""

    steps: int
    found_at: IntArray
    phases: FloatArray
    """(k, 2M), each better than the last."""


@each_slot
def solve(problem: Problem, slot: int) -> Iterator[Snapshot]:
    """One iteration is one Newton step; on a grid, rounding and the search are one more each."""
    paths, started = problem.slots[slot], time.perf_counter()
    relax(paths)
    set_up, design = time.perf_counter() - started, design_slot(paths)
    if not paths.hardware.phase_bits:
        yield Snapshot(slot, design.steps, design.found_at, design.phases, set_up=set_up)
        return
    rounded = paths.hardware.snap(design.phases[-1])
    yield replace(Snapshot.single(slot, 0, rounded), rounded=rounded)
    yield Snapshot.single(slot, 1, search_grid(paths, design.phases[-1], problem.rng(slot)))


@lru_cache(maxsize=8)
def design_slot(paths: Paths) -> SlotSolution:
    """Climb from the relaxed solution, and from further roundings while a gap remains."""
    relaxation = relax(paths)
    bound = relaxation.certificate.bound if relaxation.certificate else math.inf
    ascent = Ascent([paths], paths.hardware.min_amplitude)
    steps, found_at, phases = 0, [], []

    def gap() -> float:
        return bound - math.log1p(math.exp(ascent.record)) / math.log(2)

    def climb_from(start: ComplexArray, odds: float, pace: Pace) -> None:
        nonlocal steps
        climb = ascent.climb(start, [odds], pace)
        found_at.append(steps + climb.record_steps)
        phases.append(climb.record_phases[:, 0])
        steps += climb.steps + 1

    in_vain, enough = 0, _CLOSE_ENOUGH * min(bound, 1)
    for tried, (start, pace) in enumerate(roundings(relaxation.factor[None], paths), 1):
        before = gap() if tried > 1 else math.inf
        climb_from(start, relaxation.odds, pace)
        in_vain = 0 if gap() < before - enough else in_vain + 1
        if gap() < tried * enough or in_vain == patience(paths):
            break
    for start in further_starts([paths], gap):
        climb_from(start, 0.0, LOCAL)
    return SlotSolution(steps - 1, np.concatenate(found_at), np.concatenate(phases))
