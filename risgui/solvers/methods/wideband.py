"""The method `wideband`: both slots are optimised for the end-to-end rate over the whole band."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from risgui.model.arrays import FloatArray
from risgui.solvers.interface import Problem, Snapshot
from risgui.solvers.methods import joint
from risgui.solvers.search.across_band import BandAscent


def solve(problem: Problem) -> Iterator[Snapshot]:
    """Yield the snapshots of both slots: first `joint`'s phases, then each improvement.

    One iteration is one stage of L-BFGS, or one search on the phase grid. A problem without a band
    is solved by `joint`.
    """
    if (band := problem.band) is None:
        yield from joint.solve(problem)
        return
    narrowband = np.empty((2, problem.slots[0].size))
    for snapshot in joint.solve(problem):
        if len(snapshot.phases):
            narrowband[snapshot.slot] = snapshot.phases[-1]
    best_rate, ascent = -1.0, BandAscent(problem.slots, band)
    for iteration, phases in enumerate(_candidates(problem, ascent, narrowband)):
        rate = band.rate(problem.slots, list(phases))
        for slot in range(2):
            found = Snapshot.single(slot, iteration, phases[slot])
            if rate > best_rate:
                yield found
            else:  # report the iteration, but no new phases
                yield replace(found, found_at=found.found_at[:0], phases=found.phases[:0])
        best_rate = max(best_rate, rate)


def _candidates(
    problem: Problem, ascent: BandAscent, narrowband: FloatArray
) -> Iterator[FloatArray]:
    """Yield phases that the hardware can take, (2, 2M) in radians, beginning with `narrowband`.

    `narrowband` cancels the interference at the carrier, which can lead to a poor local optimum
    over the band. So a second search starts from phases that only strengthen the signals.
    """
    has_grid = bool(problem.slots[0].hardware.phase_bits)
    yield narrowband
    if has_grid:
        yield ascent.on_grid(narrowband)
    signals = np.array([paths.scaled.q[0::2].sum(axis=0) for paths in problem.slots])
    for start in (narrowband, np.angle(signals[:, -1:] * signals[:, :-1].conj())):
        for phases in ascent.maximise(start):
            yield problem.slots[0].hardware.snap(phases)
        if has_grid:
            yield ascent.on_grid(phases)
