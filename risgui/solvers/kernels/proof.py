"""The O(M) parts of a proof: reading a dual point off an ascent, and shrinking its check."""

import math

import numpy as np

from risgui.model.arrays import BoolArray, ComplexArray, FloatArray
from risgui.solvers.kernels.jit import inner, kernel

_BORDER = 4
"""Columns that a check keeps apart: no more entries of y than B has rows can be negative."""


@inner
def _power(value: complex) -> float:
    return value.real**2 + value.imag**2


@kernel
def dual_point(
    q: ComplexArray,
    scaled: ComplexArray,
    factor: ComplexArray,
    multipliers: ComplexArray,
    easing: FloatArray,
) -> tuple[FloatArray, FloatArray, float]:
    """Each element's share of the wanted and of the unwanted power, and the first hop's weight.

    At the optimum, complementary slackness gives y_i = Re (A V)_ii for the matrix A that diag(y)
    must dominate. The arguments are those of an `AscentResult`, for one slot.
    """
    rank, n = factor.shape
    powers, shares = np.zeros(4), np.zeros((4, n))
    for k in range(4):
        for a in range(rank):
            z = 0j
            for i in range(n):
                z += q[k, i] * factor[a, i]
                shares[k, i] += (scaled[k, i] * multipliers[k, a].conjugate() * factor[a, i]).real
            powers[k] += _power(z)
    wanted, unwanted, weights = np.zeros(n), np.zeros(n), np.zeros(2)
    for hop in range(2):
        # A proof against weaker interference holds all the more.
        floor = 1 + powers[2 * hop + 1] * easing[hop]
        for i in range(n):  # the ascent weighs log SINRs; the proof weighs powers
            weights[hop] += shares[2 * hop, i] / floor
            wanted[i] += shares[2 * hop, i] * powers[2 * hop] / floor
            unwanted[i] -= shares[2 * hop + 1, i]
        weights[hop] = max(weights[hop], 0.0)
    total = weights[0] + weights[1] + 1e-300
    for i in range(n):
        wanted[i] /= total
        unwanted[i] /= total
    return wanted, unwanted, weights[0] / total


@kernel
def eliminate(q: ComplexArray, weights: FloatArray, y: FloatArray) -> ComplexArray:
    """The lower triangle of the small matrix of `Certificate.holds`; empty if there is none.

    It is scaled so that no entry exceeds 1 or errs by more than (n + 16) epsilon.
    """
    n, order = y.size, 4 + min(y.size, _BORDER)
    b, safety = np.empty((4, n), np.complex128), np.empty(n)
    for i in range(n):
        size = 1e-150
        for k in range(4):
            b[k, i] = q[k, i] * math.sqrt(weights[k])
            size += _power(b[k, i])
        safety[i] = y[i] / size if y[i] > 0 else -1.0
    small, extent = np.zeros((order, order), np.complex128), np.ones(order)
    is_kept = np.zeros(n, np.bool_)
    for j in range(4, order):
        i = _least(safety, is_kept)
        is_kept[i], small[j, j] = True, y[i]
        for k in range(4):
            small[j, k] = b[k, i].conjugate()
    for i in range(n):
        if is_kept[i]:
            continue
        if not y[i] > 1e-100:
            return small[:0]
        for k in range(4):
            extent[k] += _power(b[k, i]) / y[i]
            for j in range(k + 1):
                small[k, j] -= b[k, i] * b[j, i].conjugate() * (1 / y[i])
    for k in range(4):
        small[k, k] += -1 if k % 2 else 1
    return small if _balance(small, extent) else small[:0]


@inner
def _least(values: FloatArray, is_taken: BoolArray) -> int:
    least = -1
    for i in range(values.size):
        if not is_taken[i] and (least < 0 or values[i] < values[least]):
            least = i
    return least


@inner
def _balance(small: ComplexArray, extent: FloatArray) -> bool:
    """Divide by the root of each row's and column's extent. False if anything is not finite."""
    for j in range(4, extent.size):
        extent[j] = abs(small[j, j].real) + 1e-150
        for k in range(4):
            extent[j] += _power(small[j, k]) / extent[k]
    total = 0.0
    for j in range(extent.size):
        for k in range(j + 1):
            small[j, k] *= (1 / math.sqrt(extent[j])) * (1 / math.sqrt(extent[k]))
            total += _power(small[j, k]) + extent[j]
    return math.isfinite(total)
