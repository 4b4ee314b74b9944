"""Gaussian randomisation: random unit-modulus vectors from a solution of the relaxation.

Setting a draw's magnitudes to 1 brings back interference that the relaxed solution had cancelled.
Alternating projections, onto zero interference and onto unit modulus, cancel it again.
"""

import math

import numpy as np

from risgui.model.arrays import FloatArray
from risgui.solvers.kernels import dense
from risgui.solvers.kernels.jit import allocating, kernel

MAX_PROJECTIONS = 30
"""The limit for one draw. Where the surfaces are only just able to cancel the interference, each
projection gains little."""
NEGLIGIBLE_INTERFERENCE = 0.003
"""An interference-to-noise ratio that costs 0.004 bit/s/Hz. Below it, more projections would only
weaken the signal."""
MAX_REMAINING_FRACTION = 0.95
"""If a projection leaves more than this fraction of the interference, the projections are not
converging to zero interference, and they stop."""


@allocating
def _add_rows(rows: FloatArray, weights: FloatArray, v: FloatArray) -> None:
    """Add to `v`, (2, n), the complex sum of `weights`, (k, 2), times `rows`, (k, 2, n)."""
    for k in range(rows.shape[0]):
        re, im = weights[k, 0], weights[k, 1]
        for i in range(v.shape[1]):
            v[0, i] += re * rows[k, 0, i] - im * rows[k, 1, i]
        for i in range(v.shape[1]):
            v[1, i] += re * rows[k, 1, i] + im * rows[k, 0, i]


@allocating
def _sum_rows(q: FloatArray, v: FloatArray, first: int, stride: int, z: FloatArray) -> None:
    """Set z[k] to the path sum q_k^T v, for each k in range(first, 4, stride).

    `q` is (4, 2, n), `v` is (2, n) and `z` is (4, 2).
    """
    for k in range(first, 4, stride):
        re = im = 0.0
        for i in range(v.shape[1]):
            re += q[k, 0, i] * v[0, i] - q[k, 1, i] * v[1, i]
            im += q[k, 0, i] * v[1, i] + q[k, 1, i] * v[0, i]
        z[k, 0], z[k, 1] = re, im


@allocating
def _to_unit_modulus(v: FloatArray) -> None:
    """Scale each complex entry of `v`, (2, n), to magnitude 1, in place."""
    for i in range(v.shape[1]):
        re, im = v[0, i] + 1e-150, v[1, i]  # so that a zero gets the phase 0
        scale = 1 / math.sqrt(re * re + im * im)
        v[0, i], v[1, i] = re * scale, im * scale


@kernel
def round_draws(
    q: FloatArray,
    factor: FloatArray,
    projection: FloatArray,
    noise: FloatArray,
    interference_scale: FloatArray,
    phasors: FloatArray,
    sums: FloatArray,
) -> None:
    """Fill `phasors` and `sums` for each draw, once before the projections and once after.

    n = 2M + 1. The axis before n, or else the last axis, holds the real and imaginary parts.

    - q, (4, 2, n): the scaled gains of the paths.
    - factor, (r, 2, n), and noise, (draws, r, 2): a draw is its row of `noise` times `factor`.
    - projection, (2, 2, n): a projection adds the two interference sums times these two rows.
    - interference_scale, (2,): converts |z|^2 of those sums to interference-to-noise ratios.
    - phasors, (draws, 2 candidates, 2, n): the output vectors, of unit modulus.
    - sums, (draws, 2 candidates, 4, 2): the four path sums of each output vector.
    """
    interference_sums = np.empty((2, 2))
    for d in range(noise.shape[0]):
        v, z = phasors[d, 1], sums[d, 1]
        v[:] = 0.0
        _add_rows(factor, noise[d], v)
        _to_unit_modulus(v)
        _sum_rows(q, v, 0, 1, z)
        dense.copy(v, phasors[d, 0])
        dense.copy(z, sums[d, 0])
        previous = np.inf
        for _ in range(MAX_PROJECTIONS):
            at_relay = interference_scale[0] * (z[1, 0] ** 2 + z[1, 1] ** 2)
            at_destination = interference_scale[1] * (z[3, 0] ** 2 + z[3, 1] ** 2)
            interference = at_relay + at_destination
            if (
                interference < NEGLIGIBLE_INTERFERENCE
                or interference > MAX_REMAINING_FRACTION * previous
            ):
                break
            previous = interference
            interference_sums[0, 0] = z[1, 0]
            interference_sums[0, 1] = z[1, 1]
            interference_sums[1, 0] = z[3, 0]
            interference_sums[1, 1] = z[3, 1]
            _add_rows(projection, interference_sums, v)
            _to_unit_modulus(v)
            _sum_rows(q, v, 1, 2, z)
        _sum_rows(q, v, 0, 2, z)
