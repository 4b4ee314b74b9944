"""The paper's Algorithm 2, particle swarm optimisation, in single precision.

Every loop over the elements vectorises. Equation numbers are the paper's.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from risgui.model.arrays import BoolArray, FloatArray
from risgui.solvers.kernels.jit import allocating, inline, inner, kernel

Singles: TypeAlias = NDArray[np.float32]
f32, u32 = np.float32, np.uint32

_TWO_PI, _TURNS_PER_RADIAN = f32(2 * np.pi), f32(1 / (2 * np.pi))
_PHASES_PER_BLOCK = 1024
"""Reflections are computed for several particles at once, because starting a loop takes as long as
running it on a few dozen phases. A block of this size stays in the first-level cache."""
# Polynomials for sin(x) / x and cos(x), in powers of x^2, which vectorise. They are least-squares
# fits on Chebyshev nodes in [-pi, pi], and their error is below 5e-7.
_NODES = np.pi * np.cos((np.arange(64) + 0.5) * np.pi / 64)
_POWERS = np.vander(_NODES**2, 7, increasing=True)
_SIN = tuple(np.linalg.lstsq(_POWERS[:, :6] * _NODES[:, None], np.sin(_NODES))[0].astype(f32))
_COS = tuple(np.linalg.lstsq(_POWERS, np.cos(_NODES))[0].astype(f32))


@inline
def scramble(counter: np.uint32) -> np.uint32:
    """Return 32 pseudo-random bits for a counter, by the integer hash function lowbias32."""
    x = u32(u32(counter ^ u32(counter >> u32(16))) * u32(0x7FEB352D))
    x = u32(u32(x ^ u32(x >> u32(15))) * u32(0x846CA68B))
    return u32(x ^ u32(x >> u32(16)))


@inner
def _reflect(phases: Singles, table: Singles, cos: Singles, sin: Singles) -> None:
    """Set the first entries of `cos` and `sin` to the parts of the reflections at `phases`."""
    levels = table.shape[1]
    if levels:
        per_radian = f32(levels / (2 * np.pi))
        for m in range(phases.size):
            index = np.int32(np.rint(phases[m] * per_radian)) & (levels - 1)
            cos[m], sin[m] = table[0, index], table[1, index]
        return
    # In one loop, the 13 coefficients would not fit into the 16 registers of AVX2.
    for m in range(phases.size):
        s = phases[m] * phases[m]
        tail = _COS[3] + s * (_COS[4] + s * (_COS[5] + s * _COS[6]))
        cos[m] = _COS[0] + s * (_COS[1] + s * (_COS[2] + s * tail))
    for m in range(phases.size):
        x = phases[m]
        s = x * x
        tail = _SIN[3] + s * (_SIN[4] + s * _SIN[5])
        sin[m] = x * (_SIN[0] + s * (_SIN[1] + s * (_SIN[2] + s * tail)))


@allocating
def _evaluate(
    swarm: Singles, q: Singles, power_scale: FloatArray, table: Singles, fitness: FloatArray
) -> None:
    """Set `fitness`, (N,), to the smaller linear SINR of each particle's two hops: eq. (12).

    `iterate` describes the other arguments.
    """
    size, phases = swarm.shape[1], swarm.ravel()
    block = max(1, _PHASES_PER_BLOCK // size) * size
    block_cos, block_sin, start = np.empty(block, f32), np.empty(block, f32), block
    sums = np.empty((8, fitness.size), f32)
    for p in range(swarm.shape[0]):
        if start == block:
            _reflect(phases[p * size : p * size + block], table, block_cos, block_sin)
            start = 0
        cos, sin = block_cos[start:], block_sin[start:]
        start += size
        # Path sum k is ak + j bk. It starts from the direct path, which is column 2M.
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
        sums[0, p], sums[1, p], sums[2, p], sums[3, p] = a0, b0, a1, b1
        sums[4, p], sums[5, p], sums[6, p], sums[7, p] = a2, b2, a3, b3
    for p in range(fitness.size):  # in a loop of their own, the slow divisions vectorise too
        a0, b0, a1, b1 = sums[0, p], sums[1, p], sums[2, p], sums[3, p]
        a2, b2, a3, b3 = sums[4, p], sums[5, p], sums[6, p], sums[7, p]
        relay = power_scale[0] * (a0 * a0 + b0 * b0) / (1 + power_scale[1] * (a1 * a1 + b1 * b1))
        destination = (
            power_scale[2] * (a2 * a2 + b2 * b2) / (1 + power_scale[3] * (a3 * a3 + b3 * b3))
        )
        fitness[p] = min(relay, destination)


@allocating
def _move_particles(
    swarm: Singles,
    velocity: Singles,
    fitness: FloatArray,
    best: int,
    settings: Singles,
    key: np.uint32,
) -> None:
    """Update the velocities and the particles in place: eqs. (14) to (17).

    Each element's velocities are scaled so that the largest is mu, and the new phases are wrapped
    into [-pi, pi]. `best` is the index of the best particle, and `key` seeds the random numbers.
    `iterate` describes the other arguments.
    """
    count, size = swarm.shape
    # r1 and r2 below are 16-bit integers. Dividing the weights by 2^16 maps them to [0, 1).
    mu, w1, w2 = settings[0], settings[1] / f32(65536), settings[2] / f32(65536)
    # Non-negative floats are in the same order as their bits. The maximum of floats would compile
    # to a masked store, which takes longer than the rest of the loop on AMD's processors.
    top_speed_bits, column_scale = np.zeros(size, np.int32), np.empty(size, f32)
    for p in range(count):
        before, after = p - 1 if p else count - 1, p + 1 if p + 1 < count else 0
        local_best = before if fitness[before] >= fitness[after] else after
        start = u32(key + p * size)
        for m in range(size):
            bits = scramble(u32(start + u32(m)))
            r1, r2 = f32(np.int32(bits >> u32(16))), f32(np.int32(bits & u32(0xFFFF)))
            here = swarm[p, m]
            v = (
                velocity[p, m]
                + w1 * r1 * (swarm[local_best, m] - here)
                + w2 * r2 * (swarm[best, m] - here)
            )
            velocity[p, m] = v
            top_speed_bits[m] = max(top_speed_bits[m], f32(abs(v)).view(np.int32))
    for m in range(size):  # from a column's largest speed to the factor that makes it mu
        top_speed = np.int32(top_speed_bits[m]).view(f32)
        column_scale[m] = mu / top_speed if top_speed > f32(1e-30) else f32(0)
    # Wrapping by rounding needs fewer instructions than two comparisons, and has the same result.
    for p in range(count):
        for m in range(size):
            v = velocity[p, m] * column_scale[m]
            x = swarm[p, m] + v
            velocity[p, m] = v
            swarm[p, m] = x - _TWO_PI * np.rint(x * _TURNS_PER_RADIAN)


@kernel
def iterate(
    swarm: Singles,
    velocity: Singles,
    q: Singles,
    power_scale: FloatArray,
    table: Singles,
    settings: Singles,
    keys: NDArray[np.uint32],
    best_fitness: float,
    best_particles: Singles,
    improved: BoolArray,
) -> float:
    """Evaluate and move the swarm once for each of `keys`. Return the best fitness so far.

    The fitness is the smaller linear SINR of the two hops. N is the number of particles.

    - swarm, velocity, (N, 2M): in radians. They are updated in place.
    - q, (4, 2, 2M + 1), and power_scale, (4,): `Paths.scaled`, as real and imaginary parts. Any
      further columns of q are ignored.
    - table, (2, L): the reflections at the phases 2 pi k / L. L is a power of 2, or 0 for an ideal
      surface.
    - settings, (3,): the paper's mu, w1 and w2.
    - keys, (iterations,): a random seed for each iteration.
    - best_fitness: the best fitness before this call.
    - improved, (iterations,): set to whether each iteration raised the best fitness.
    - best_particles, (iterations, 2M): set to the best particle of each iteration that did.
    """
    fitness = np.empty(swarm.shape[0])
    for t in range(keys.size):
        _evaluate(swarm, q, power_scale, table, fitness)
        best = int(np.argmax(fitness))
        improved[t] = fitness[best] > best_fitness
        if improved[t]:
            best_fitness = fitness[best]
            for m in range(swarm.shape[1]):
                best_particles[t, m] = swarm[best, m]
        _move_particles(swarm, velocity, fitness, best, settings, keys[t])
    return best_fitness
