"""The method `pso`: the paper's Algorithm 2, particle swarm optimisation with a ring topology."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from risgui.solvers.interface import Problem, Snapshot, each_slot
from risgui.solvers.search.ascent import split_complex

_UPDATES_PER_SNAPSHOT = 8_000_000
"""Phase updates between snapshots. They take about 0.01 s, so a run can be stopped promptly."""
_PHASES_KEPT = 4_000_000
"""About how many phases (32 MB) a slot reports in all. A larger run skips some improvements."""
_LINE = 16
"""The single-precision numbers in a cache line of 64 bytes."""


@each_slot
def solve(problem: Problem, slot: int) -> Iterator[Snapshot]:
    """Yield the snapshots of one slot. One iteration is one move of the swarm.

    The swarm moves T = `pso.iterations` times, and the result is the best particle of all T + 1
    populations.
    """
    from risgui.solvers.kernels.swarm import iterate

    paths, pso, rng = problem.slots[slot], problem.scenario.pso, problem.rng(slot)
    hardware, (scaled, power_scale) = paths.hardware, paths.scaled
    q = _aligned_zeros(4, 2, math.ceil(scaled.shape[1] / _LINE) * _LINE)
    q[..., : scaled.shape[1]] = split_complex(scaled)
    q[np.abs(q) < 1e-18] = 0  # their products would be subnormal numbers, which are very slow
    table = split_complex(np.empty(0, np.complex128) if hardware.ideal else hardware.alphabet())
    constants = (
        q,
        power_scale,
        table.astype(np.float32),
        np.array([pso.mu, pso.w1, pso.w2], np.float32),
    )
    swarm, velocity = _aligned_zeros(2, pso.particles, paths.size)
    swarm[:] = (2 * rng.random(swarm.shape, np.float32) - 1) * np.float32(np.pi)
    keys = rng.integers(2**32, size=pso.iterations + 1, dtype=np.uint32)
    batch = max(1, _UPDATES_PER_SNAPSHOT // swarm.size)
    stride = math.ceil(keys.size * paths.size / _PHASES_KEPT)  # one in this many is reported
    best_fitness = -1.0
    unreported_at, unreported = np.empty(0, np.int64), np.empty((0, paths.size), np.float32)
    for start in range(0, keys.size, batch):
        batch_keys = keys[start : start + batch]
        best_particles = np.empty((batch_keys.size, paths.size), np.float32)
        improved = np.empty(batch_keys.size, bool)
        best_fitness = iterate(
            swarm, velocity, *constants, batch_keys, best_fitness, best_particles, improved
        )
        done = start + batch_keys.size - 1
        (rows,) = improved.nonzero()
        unreported_at = np.concatenate([unreported_at, start + rows])
        unreported = np.concatenate([unreported, best_particles.take(rows, axis=0)])
        reports = start == 0 or done == pso.iterations or (done + 1) % stride < batch_keys.size
        count = len(unreported) if reports else 0
        kept = slice((count - 1) % stride, count, stride)  # the newest is always among them
        found_at, phases = unreported_at[kept], unreported[kept].astype(np.float64)
        unreported_at, unreported = unreported_at[count:], unreported[count:]
        phases = hardware.snap(phases.clip(-np.pi, np.pi, out=phases))
        yield Snapshot(slot, done, found_at, phases, done / pso.iterations)


def _aligned_zeros(*shape: int) -> NDArray[np.float32]:
    """Return zeros that start at a cache line. A vector that spans two lines is slower to read."""
    size = math.prod(shape)
    memory = np.zeros(size + _LINE, np.float32)
    skipped = -memory.ctypes.data // memory.itemsize % _LINE
    return memory[skipped : skipped + size].reshape(shape)
