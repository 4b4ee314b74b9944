"""Gaussian randomisation: from a relaxed solution to unit phasors that keep its null."""

import math

import numpy as np

from risgui.model.arrays import FloatArray
from risgui.solvers.kernels import dense
from risgui.solvers.kernels.jit import allocating, kernel

MAX_STEPS = 30
"""Of mending. Where the surfaces can only just null the interference, each step gains little."""
QUIET = 0.003
"""Interference over the noise that costs 0.004 bit: more mending would only lose signal."""
SLOWEST = 0.95
"""A step that leaves more of the interference than this is not heading for a null."""


@allocating
def _add_rows(rows: FloatArray, weights: FloatArray, v: FloatArray) -> None:
    """v += the complex sum of weights times rows. rows: (k, 2, n). weights: (k, 2). v: (2, n)."""
    for k in range(rows.shape[0]):
        re, im = weights[k, 0], weights[k, 1]
        for i in range(v.shape[1]):
            v[0, i] += re * rows[k, 0, i] - im * rows[k, 1, i]
        for i in range(v.shape[1]):
            v[1, i] += re * rows[k, 1, i] + im * rows[k, 0, i]


@allocating
def _sum_rows(q: FloatArray, v: FloatArray, first: int, stride: int, z: FloatArray) -> None:
    """z[k] := the sum of row k of q times v, for every `stride`-th of the four rows."""
    for k in range(first, 4, stride):
        re = im = 0.0
        for i in range(v.shape[1]):
            re += q[k, 0, i] * v[0, i] - q[k, 1, i] * v[1, i]
            im += q[k, 0, i] * v[1, i] + q[k, 1, i] * v[0, i]
        z[k, 0], z[k, 1] = re, im


@allocating
def _drop_magnitudes(v: FloatArray) -> None:
    for i in range(v.shape[1]):
        re, im = v[0, i] + 1e-150, v[1, i]  # so that a zero gets the phase 0
        scale = 1 / math.sqrt(re * re + im * im)
        v[0, i], v[1, i] = re * scale, im * scale


@kernel
def round_draws(
    q: FloatArray,
    factor: FloatArray,
    undo: FloatArray,
    noise: FloatArray,
    load: FloatArray,
    phasors: FloatArray,
    sums: FloatArray,
) -> None:
    """Fill `phasors`, (draws, 2, 2, n), and their path `sums`, (draws, 2, 4, 2): drawn, and mended.

    A draw is its row of `noise`, (draws, r, 2), times `factor`, (r, 2, n). A mending step adds
    the two interference sums times `undo`, (2, 2, n), and drops the magnitudes again. `load`, (2,),
    turns those sums into powers over the noise.
    """
    leaks = np.empty((2, 2))
    for d in range(noise.shape[0]):
        v, z = phasors[d, 1], sums[d, 1]
        v[:] = 0.0
        _add_rows(factor, noise[d], v)
        _drop_magnitudes(v)
        _sum_rows(q, v, 0, 1, z)
        dense.copy(v, phasors[d, 0])
        dense.copy(z, sums[d, 0])
        before = np.inf
        for _ in range(MAX_STEPS):
            leak = load[0] * (z[1, 0] ** 2 + z[1, 1] ** 2) + load[1] * (z[3, 0] ** 2 + z[3, 1] ** 2)
            if leak < QUIET or leak > SLOWEST * before:
                break
            before = leak
            leaks[0, 0], leaks[0, 1], leaks[1, 0], leaks[1, 1] = z[1, 0], z[1, 1], z[3, 0], z[3, 1]
            _add_rows(undo, leaks, v)
            _drop_magnitudes(v)
            _sum_rows(q, v, 1, 2, z)
        _sum_rows(q, v, 0, 2, z)
