"""The parts of a certificate that cost O(M): finding its dual variables, and checking them.

docs/solvers.md states the claim that a certificate makes. Here n = 2M + 1.
"""

import math

import numpy as np

from risgui.model.arrays import BoolArray, ComplexArray, FloatArray
from risgui.solvers.kernels.jit import inner, kernel

_KEPT_COLUMNS = 4
"""How many columns `eliminate` keeps. The claimed matrix is diag(y) plus a matrix of rank 4 at
most, so it cannot be positive semidefinite if more than four entries of y are negative."""


@inner
def _power(value: complex) -> float:
    """Return |value|^2."""
    return value.real**2 + value.imag**2


@kernel
def dual_point(
    q: ComplexArray,
    scaled: ComplexArray,
    factor: ComplexArray,
    multipliers: ComplexArray,
    interference_fraction: FloatArray,
) -> tuple[FloatArray, FloatArray, float]:
    """Return the dual variables that belong to a solution of one slot's semidefinite relaxation.

    The result is a signal part, (n,), an interference part, (n,), and the weight lam of the hop to
    the relay. For a claimed SINR g, y is the signal part / g minus the interference part. This
    follows from complementary slackness, y_i = Re (A V)_ii, where diag(y) - A is the claimed
    matrix.

    `q` and `scaled`, (4, n), are `Paths.q` and `Paths.scaled.q`. `factor`, (r, n), `multipliers`,
    (4, r), and `interference_fraction`, (2,), come from an `AscentResult`.
    """
    rank, n = factor.shape
    powers, terms = np.zeros(4), np.zeros((4, n))
    for k in range(4):
        for a in range(rank):
            z = 0j
            for i in range(n):
                z += q[k, i] * factor[a, i]
                terms[k, i] += (scaled[k, i] * multipliers[k, a].conjugate() * factor[a, i]).real
            powers[k] += _power(z)
    signal_part, interference_part, weights = np.zeros(n), np.zeros(n), np.zeros(2)
    for hop in range(2):
        # A certificate for reduced interference also holds for the full interference.
        disturbance = 1 + powers[2 * hop + 1] * interference_fraction[hop]
        for i in range(n):  # convert multipliers of log SINRs to multipliers of powers
            weights[hop] += terms[2 * hop, i] / disturbance
            signal_part[i] += terms[2 * hop, i] * powers[2 * hop] / disturbance
            interference_part[i] -= terms[2 * hop + 1, i]
        weights[hop] = max(weights[hop], 0.0)
    total = weights[0] + weights[1] + 1e-300  # avoids 0 / 0
    for i in range(n):
        signal_part[i] /= total
        interference_part[i] /= total
    return signal_part, interference_part, weights[0] / total


@kernel
def eliminate(q: ComplexArray, weights: FloatArray, y: FloatArray) -> ComplexArray:
    """Return the lower triangle of the Schur complement that `Certificate.holds` tests.

    `q` is (4, n), `y` is (n,), and `weights`, (4,), holds the magnitude of each Q_k's coefficient
    in the claim. The result is square, of order 4 + min(n, 4). It is scaled so that no entry
    exceeds 1, or has a rounding error above (n + 16) times the machine epsilon.

    The result is empty if an eliminated entry of y is not positive, or if a number is not finite.
    """
    n, order = y.size, 4 + min(y.size, _KEPT_COLUMNS)
    b, pivot_quality = np.empty((4, n), np.complex128), np.empty(n)
    for i in range(n):
        size = 1e-150  # avoids division by 0
        for k in range(4):
            b[k, i] = q[k, i] * math.sqrt(weights[k])
            size += _power(b[k, i])
        pivot_quality[i] = y[i] / size if y[i] > 0 else -1.0
    small, row_scale = np.zeros((order, order), np.complex128), np.ones(order)
    is_kept = np.zeros(n, np.bool_)
    for j in range(4, order):
        i = _smallest_not_taken(pivot_quality, is_kept)
        is_kept[i], small[j, j] = True, y[i]
        for k in range(4):
            small[j, k] = b[k, i].conjugate()
    for i in range(n):
        if is_kept[i]:
            continue
        if not y[i] > 1e-100:  # not safe to divide by
            return small[:0]
        for k in range(4):
            row_scale[k] += _power(b[k, i]) / y[i]
            for j in range(k + 1):
                small[k, j] -= b[k, i] * b[j, i].conjugate() * (1 / y[i])
    for k in range(4):
        small[k, k] += -1 if k % 2 else 1
    return small if _equilibrate(small, row_scale) else small[:0]


@inner
def _smallest_not_taken(values: FloatArray, is_taken: BoolArray) -> int:
    """Return the index of the smallest of `values` for which `is_taken` is False."""
    least = -1
    for i in range(values.size):
        if not is_taken[i] and (least < 0 or values[i] < values[least]):
            least = i
    return least


@inner
def _equilibrate(small: ComplexArray, row_scale: FloatArray) -> bool:
    """Divide each row and column of `small` by the square root of its `row_scale`, in place.

    The first four scales are given, and the others are computed here. Returns whether all numbers
    are finite.
    """
    for j in range(4, row_scale.size):
        row_scale[j] = abs(small[j, j].real) + 1e-150  # avoids division by 0
        for k in range(4):
            row_scale[j] += _power(small[j, k]) / row_scale[k]
    total = 0.0
    for j in range(row_scale.size):
        for k in range(j + 1):
            small[j, k] *= (1 / math.sqrt(row_scale[j])) * (1 / math.sqrt(row_scale[k]))
            total += _power(small[j, k]) + row_scale[j]
    return math.isfinite(total)
