"""The method `random`: the surfaces reflect, but their phases are not optimised."""

from collections.abc import Iterator

import numpy as np

from risgui.solvers.interface import Problem, Snapshot, each_slot


@each_slot
def solve(problem: Problem, slot: int) -> Iterator[Snapshot]:
    """Yield one snapshot, with independent uniform phases rounded to the hardware's grid."""
    paths = problem.slots[slot]
    phases = problem.rng(slot).uniform(-np.pi, np.pi, paths.size)
    yield Snapshot.single(slot, 0, paths.hardware.snap(phases))
