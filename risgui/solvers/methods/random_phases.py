"""Surfaces that are there but not steered."""

from collections.abc import Iterator

import numpy as np

from risgui.solvers.interface import Problem, Snapshot, each_slot


@each_slot
def solve(problem: Problem, slot: int) -> Iterator[Snapshot]:
    """Independent, uniform phases."""
    paths = problem.slots[slot]
    phases = problem.rng(slot).uniform(-np.pi, np.pi, paths.size)
    yield Snapshot.single(slot, 0, paths.hardware.snap(phases))
