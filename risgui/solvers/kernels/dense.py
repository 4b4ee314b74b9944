"""Linear algebra on matrices with few rows, for which calling LAPACK would take longer."""

import math

import numpy as np

from risgui.model.arrays import FloatArray
from risgui.solvers.kernels.jit import inline, inner


@inner
def cholesky(matrix: FloatArray, shift: float, lower: FloatArray) -> bool:
    """Set `lower` to the Cholesky factor of matrix + shift I, reading only the lower triangle.

    Returns whether that matrix is positive definite. If it is not, `lower` is incomplete.
    """
    for j in range(matrix.shape[0]):  # by columns, because a column's entries are independent
        pivot = _remainder(matrix, lower, j, j) + shift
        if not pivot > 0:
            return False
        lower[j, j] = root = math.sqrt(pivot)
        for i in range(j + 1, matrix.shape[0]):
            lower[i, j] = _remainder(matrix, lower, i, j) / root
    return True


@inline
def _remainder(matrix: FloatArray, lower: FloatArray, i: int, j: int) -> float:
    """Return matrix[i, j] minus the part that the first j columns of the factor account for."""
    rest = matrix[i, j]
    for k in range(j):
        rest -= lower[i, k] * lower[j, k]
    return float(rest)


@inner
def solve_lower(lower: FloatArray, x: FloatArray) -> None:
    """Replace the vector `x` by L^-1 x, where L is the lower triangular matrix `lower`."""
    for i in range(x.size):
        for k in range(i):
            x[i] -= lower[i, k] * x[k]
        x[i] /= lower[i, i]


@inner
def solve_upper(lower: FloatArray, x: FloatArray) -> None:
    """Replace the vector `x` by L^-T x, where L is the lower triangular matrix `lower`."""
    for i in range(x.size - 1, -1, -1):
        x[i] /= lower[i, i]
        for k in range(i):
            x[k] -= lower[i, k] * x[i]


@inner
def congruence(matrix: FloatArray, lower: FloatArray, half: FloatArray, out: FloatArray) -> None:
    """Set the lower triangle of `out` to that of L^T matrix L, where L is `lower`.

    All arrays are (m, m), with m a multiple of 4. `matrix` is symmetric, and `half` is a work
    array.
    """
    for j in range(0, matrix.shape[0], 4):
        for i in range(j, matrix.shape[0], 2):
            _tile(matrix, lower, j, i, j, half)
        for i in range(j, matrix.shape[0], 2):
            _tile(lower, half, i, i, j, out)


@inline
def _tile(x: FloatArray, y: FloatArray, first: int, i: int, j: int, out: FloatArray) -> None:
    """Set out[i : i + 2, j : j + 4] to that block of x^T y, summing from the row `first` on.

    The eight sums stay in registers and share their memory reads. The indices are unsigned, so that
    numba adds no test for a negative index.
    """
    a = b = c = d = e = f = g = h = 0.0
    i0, i1 = np.uint64(i), np.uint64(i + 1)
    j0, j1, j2, j3 = np.uint64(j), np.uint64(j + 1), np.uint64(j + 2), np.uint64(j + 3)
    row = np.uint64(first)
    while row < np.uint64(x.shape[0]):
        v, w, y0, y1, y2, y3 = (
            x[row, i0],
            x[row, i1],
            y[row, j0],
            y[row, j1],
            y[row, j2],
            y[row, j3],
        )
        a, b, c, d = a + v * y0, b + v * y1, c + v * y2, d + v * y3
        e, f, g, h = e + w * y0, f + w * y1, g + w * y2, h + w * y3
        row += np.uint64(1)
    out[i0, j0], out[i0, j1], out[i0, j2], out[i0, j3] = a, b, c, d
    out[i1, j0], out[i1, j1], out[i1, j2], out[i1, j3] = e, f, g, h


@inner
def row_products(
    x: FloatArray, j: int, y: FloatArray, k: int
) -> tuple[float, float, float, float, float, float, float, float]:
    """Return the 4 x 2 matrix x[j : j + 4] y[k : k + 2]^T, row by row.

    The eight sums stay in registers and share their memory reads.
    """
    a = b = c = d = e = f = g = h = 0.0
    for i in range(x.shape[1]):
        x0, x1, x2, x3, v, w = x[j, i], x[j + 1, i], x[j + 2, i], x[j + 3, i], y[k, i], y[k + 1, i]
        a, b, c, d = a + x0 * v, b + x0 * w, c + x1 * v, d + x1 * w
        e, f, g, h = e + x2 * v, f + x2 * w, g + x3 * v, h + x3 * w
    return a, b, c, d, e, f, g, h


@inner
def column_products(x: FloatArray, y: FloatArray, out: FloatArray) -> None:
    """Set `out`, (n,), to the dot products of the columns of `x` and `y`, both (2r, n)."""
    clear(out)
    for a in range(0, x.shape[0], 2):
        for i in range(out.size):
            out[i] += x[a, i] * y[a, i] + x[a + 1, i] * y[a + 1, i]


@inner
def scale_columns(x: FloatArray, scale: FloatArray, out: FloatArray) -> None:
    """Set the first rows of `out` to `x`, with each column multiplied by its entry of `scale`."""
    for a in range(x.shape[0]):
        for i in range(scale.size):
            out[a, i] = x[a, i] * scale[i]


@inner
def clear(target: FloatArray) -> None:
    """Set every entry of `target` to zero."""
    flat = target.flat
    for i in range(target.size):
        flat[i] = 0.0


@inner
def copy(source: FloatArray, target: FloatArray) -> None:
    """Copy `source` into `target`. A slice assignment does the same, but takes seconds to
    compile."""
    a, b = source.flat, target.flat
    for i in range(source.size):
        b[i] = a[i]
