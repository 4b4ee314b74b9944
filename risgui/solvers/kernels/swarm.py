"""Algorithm 2 in single precision, with every loop over the elements vectorised."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from risgui.model.arrays import BoolArray, FloatArray
from risgui.solvers.kernels.jit import allocating, inline, kernel

Singles: TypeAlias = NDArray[np.float32]
f32, u32 = np.float32, np.uint32

_PI, _TURN = f32(np.pi), f32(2 * np.pi)
# Least-squares fits on Chebyshev nodes in [-pi, pi], in powers of x^2; the error is below 5e-7.
_NODES = np.pi * np.cos((np.arange(64) + 0.5) * np.pi / 64)
_POWERS = np.vander(_NODES**2, 7, increasing=True)
_S = tuple(np.linalg.lstsq(_POWERS[:, :6] * _NODES[:, None], np.sin(_NODES))[0].astype(f32))
_C = tuple(np.linalg.lstsq(_POWERS, np.cos(_NODES))[0].astype(f32))


@inline
def scramble(counter: np.uint32) -> np.uint32:
    """32 random bits from a counter: two rounds of xorshift and multiply (lowbias32)."""
    x = u32(u32(counter ^ u32(counter >> u32(16))) * u32(0x7FEB352D))
    x = u32(u32(x ^ u32(x >> u32(15))) * u32(0x846CA68B))
    return u32(x ^ u32(x >> u32(16)))


@allocating
def _evaluate(
    swarm: Singles, q: Singles, reach: FloatArray, table: Singles, fitness: FloatArray
) -> None:
    """fitness := the lesser SINR of each particle, eq. (12)."""
    size, levels = swarm.shape[1], table.shape[1]
    cos, sin = np.empty(size, f32), np.empty(size, f32)
    per_radian = f32(levels / (2 * np.pi))
    for p in range(swarm.shape[0]):
        if levels:
            for m in range(size):
                index = np.int32(np.rint(swarm[p, m] * per_radian)) & (levels - 1)
                cos[m], sin[m] = table[0, index], table[1, index]
        else:
            for m in range(size):
                x = swarm[p, m]
                s = x * x
                tail = _C[3] + s * (_C[4] + s * (_C[5] + s * _C[6]))
                cos[m] = _C[0] + s * (_C[1] + s * (_C[2] + s * tail))
                tail = _S[3] + s * (_S[4] + s * _S[5])
                sin[m] = x * (_S[0] + s * (_S[1] + s * (_S[2] + s * tail)))
        a0, b0, a1, b1 = q[0, 0, size], q[0, 1, size], q[1, 0, size], q[1, 1, size]
        a2, b2, a3, b3 = q[2, 0, size], q[2, 1, size], q[3, 0, size], q[3, 1, size]
        for m in range(size):
            c, s = cos[m], sin[m]
            a0 += q[0, 0, m] * c - q[0, 1, m] * s
            b0 += q[0, 0, m] * s + q[0, 1, m] * c
            a1 += q[1, 0, m] * c - q[1, 1, m] * s
            b1 += q[1, 0, m] * s + q[1, 1, m] * c
            a2 += q[2, 0, m] * c - q[2, 1, m] * s
            b2 += q[2, 0, m] * s + q[2, 1, m] * c
            a3 += q[3, 0, m] * c - q[3, 1, m] * s
            b3 += q[3, 0, m] * s + q[3, 1, m] * c
        relay = reach[0] * (a0 * a0 + b0 * b0) / (1 + reach[1] * (a1 * a1 + b1 * b1))
        destination = reach[2] * (a2 * a2 + b2 * b2) / (1 + reach[3] * (a3 * a3 + b3 * b3))
        fitness[p] = min(relay, destination)


@allocating
def _fly(
    swarm: Singles, velocity: Singles, fitness: FloatArray, settings: Singles, key: np.uint32
) -> None:
    """Update the velocities, normalise each column, move and wrap: eqs. (14) to (17)."""
    count, size = swarm.shape
    mu, w1, w2 = settings[0], settings[1] / f32(65536), settings[2] / f32(65536)
    leader = swarm[np.argmax(fitness)].copy()
    peak = np.zeros(size, f32)
    for p in range(count):
        before, after = p - 1 if p else count - 1, p + 1 if p + 1 < count else 0
        local = before if fitness[before] >= fitness[after] else after
        start = u32(key + p * size)
        for m in range(size):
            bits = scramble(u32(start + u32(m)))
            r1, r2 = f32(np.int32(bits >> u32(16))), f32(np.int32(bits & u32(0xFFFF)))
            here = swarm[p, m]
            v = velocity[p, m] + w1 * r1 * (swarm[local, m] - here) + w2 * r2 * (leader[m] - here)
            velocity[p, m] = v
            peak[m] = max(peak[m], abs(v))
    for m in range(size):
        peak[m] = mu / peak[m] if peak[m] > f32(1e-30) else f32(0)
    for p in range(count):
        for m in range(size):
            v = velocity[p, m] * peak[m]
            x = swarm[p, m] + v
            velocity[p, m] = v
            swarm[p, m] = x - (_TURN if x > _PI else f32(0)) + (_TURN if x < -_PI else f32(0))


@kernel
def iterate(
    swarm: Singles,
    velocity: Singles,
    q: Singles,
    reach: FloatArray,
    table: Singles,
    settings: Singles,
    keys: NDArray[np.uint32],
    record: float,
    leaders: Singles,
    improved: BoolArray,
) -> float:
    """Evaluate the swarm and move it, once for each of `keys`. Returns the new record fitness.

    swarm, velocity: (N, 2M). q: (4, 2, 2M + 1), rows scaled; reach: (4,), their powers.
    table: (2, L) reflections at 2 pi k / L, with L = 0 for an ideal surface. settings: mu, w1, w2.
    An iteration that beats the record is marked in `improved` and its best put in `leaders`.
    """
    fitness = np.empty(swarm.shape[0])
    for t in range(keys.size):
        _evaluate(swarm, q, reach, table, fitness)
        best = np.argmax(fitness)
        improved[t] = fitness[best] > record
        if improved[t]:
            record = fitness[best]
            for m in range(swarm.shape[1]):
                leaders[t, m] = swarm[best, m]
        _fly(swarm, velocity, fitness, settings, keys[t])
    return record
