"""Both slots designed for the end-to-end rate over the whole band."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from risgui.model.arrays import FloatArray
from risgui.solvers.interface import Problem, Snapshot
from risgui.solvers.methods import joint
from risgui.solvers.search.across_band import BandAscent


def solve(problem: Problem) -> Iterator[Snapshot]:
    """Start from `joint`'s answer, and accept only what raises the rate over the band.

    One iteration is one stage of a climb.
    """
    if (band := problem.band) is None:
        yield from joint.solve(problem)
        return
    narrow = np.empty((2, problem.slots[0].size))
    for snapshot in joint.solve(problem):
        narrow[snapshot.slot] = (
            snapshot.phases[-1] if len(snapshot.phases) else narrow[snapshot.slot]
        )
    record = -1.0
    for iteration, phases in enumerate(
        _candidates(problem, BandAscent(problem.slots, band), narrow)
    ):
        rate = band.rate(problem.slots, list(phases))
        for slot in range(2):
            found = Snapshot.single(slot, iteration, phases[slot])
            yield (
                found
                if rate > record
                else replace(found, found_at=found.found_at[:0], phases=found.phases[:0])
            )
        record = max(record, rate)


def _candidates(problem: Problem, ascent: BandAscent, narrow: FloatArray) -> Iterator[FloatArray]:
    """A null at the carrier can be a poor basin, so a second climb starts from none."""
    has_grid = bool(problem.slots[0].hardware.phase_bits)
    yield narrow
    if has_grid:
        yield ascent.on_grid(narrow)
    signals = np.array([paths.scaled[0][0::2].sum(axis=0) for paths in problem.slots])
    for start in (narrow, np.angle(signals[:, -1:] * signals[:, :-1].conj())):
        for phases in ascent.climb(start):
            yield problem.slots[0].hardware.snap(phases)
        if has_grid:
            yield ascent.on_grid(phases)
