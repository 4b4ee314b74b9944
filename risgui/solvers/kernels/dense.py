"""Small dense algebra inside kernels, where a LAPACK call would cost more than its work."""

import math

from risgui.model.arrays import FloatArray
from risgui.solvers.kernels.jit import inner


@inner
def cholesky(matrix: FloatArray, shift: float, lower: FloatArray) -> bool:
    """Factor matrix + shift I into `lower`; False if it is not positive definite."""
    for i in range(matrix.shape[0]):
        for j in range(i + 1):
            rest = matrix[i, j]
            for k in range(j):
                rest -= lower[i, k] * lower[j, k]
            if j < i:
                lower[i, j] = rest / lower[j, j]
            elif rest + shift > 0:
                lower[i, i] = math.sqrt(rest + shift)
            else:
                return False
    return True


@inner
def solve_lower(lower: FloatArray, x: FloatArray) -> None:
    """x := L^-1 x."""
    for i in range(x.size):
        for k in range(i):
            x[i] -= lower[i, k] * x[k]
        x[i] /= lower[i, i]


@inner
def solve_upper(lower: FloatArray, x: FloatArray) -> None:
    """x := L^-T x."""
    for i in range(x.size - 1, -1, -1):
        x[i] /= lower[i, i]
        for k in range(i):
            x[k] -= lower[i, k] * x[i]


@inner
def transposed_product(matrix: FloatArray, lower: FloatArray, out: FloatArray) -> None:
    """out := L^T matrix^T. Applied twice to a symmetric H, it gives L^T H L."""
    size = matrix.shape[0]
    for i in range(size):
        for j in range(size):
            total = 0.0
            for k in range(i, size):
                total += lower[k, i] * matrix[j, k]
            out[i, j] = total


@inner
def copy(source: FloatArray, target: FloatArray) -> None:
    """target := source. Slice assignment would do, but takes seconds to compile."""
    a, b = source.reshape(source.size), target.reshape(target.size)
    for i in range(a.size):
        b[i] = a[i]
