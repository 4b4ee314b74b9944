"""Algorithm 2: particle swarm optimisation on a ring, with normalised velocities."""

from collections.abc import Iterator

import numpy as np

from risgui.solvers.interface import Problem, Snapshot, each_slot
from risgui.solvers.search.ascent import split

_UPDATES_PER_SNAPSHOT = 8_000_000  # about a hundredth of a second
_PHASES_KEPT = 4_000_000


@each_slot
def solve(problem: Problem, slot: int) -> Iterator[Snapshot]:
    """Move the swarm T times; the answer is the best particle of all T + 1 populations."""
    from risgui.solvers.kernels.swarm import iterate

    paths, pso, rng = problem.slots[slot], problem.scenario.pso, problem.rng(slot)
    hardware, (scaled, reach) = paths.hardware, paths.scaled
    q = split(scaled).astype(np.float32)
    q[np.abs(q) < 1e-18] = 0  # subnormal products would be very slow, and add nothing
    table = split(np.empty(0, np.complex128) if hardware.ideal else hardware.alphabet())
    fixed = q, reach, table.astype(np.float32), np.array([pso.mu, pso.w1, pso.w2], np.float32)
    swarm = rng.random((pso.particles, paths.size), np.float32)
    swarm = (2 * swarm - 1) * np.float32(np.pi)
    velocity = np.zeros_like(swarm)
    keys = rng.integers(2**32, size=pso.iterations + 1, dtype=np.uint32)
    batch = max(1, _UPDATES_PER_SNAPSHOT // swarm.size)
    stride = -(-keys.size * paths.size // _PHASES_KEPT)  # thins the replay of a very large run
    record, unsent = -1.0, []
    for start in range(0, keys.size, batch):
        now = keys[start : start + batch]
        leaders, improved = np.empty((now.size, paths.size), np.float32), np.empty(now.size, bool)
        record = iterate(swarm, velocity, *fixed, now, record, leaders, improved)
        done = start + now.size - 1
        unsent += [(start + t, leaders[t]) for t in np.flatnonzero(improved)]
        if start == 0 or done == pso.iterations or (done + 1) % stride < now.size:
            kept, unsent = unsent[::-stride][::-1], []
            phases = np.array([leader for _, leader in kept], np.float64).reshape(-1, paths.size)
            found_at = np.array([t for t, _ in kept], np.int64)
        else:
            phases, found_at = np.empty((0, paths.size)), np.empty(0, np.int64)
        phases = hardware.snap(np.clip(phases, -np.pi, np.pi))
        yield Snapshot(slot, done, found_at, phases, done / pso.iterations)
