"""The parts of a Newton step that loop over the elements, and so cost O(M).

`state` defines the sizes n and r. Unless a function says otherwise, its arrays are for one slot:

- q, (4, 2, n): the scaled gains of the four paths.
- u, (r, 2, n): a unit vector in C^r for each element and for the direct path.
- tangents, (2r - 1, r, 2, n): the directions in which each unit vector can move.
- jacobian, (8r, 2r - 1, n): the derivative of the path sums along each tangent.
"""

import math

from risgui.model import hardware
from risgui.model.arrays import ComplexArray, FloatArray
from risgui.solvers.kernels import dense, tuning
from risgui.solvers.kernels.jit import inner
from risgui.solvers.kernels.state import Scratch

_amplitude = inner(hardware.amplitude)


@inner
def split_and_normalise(vectors: ComplexArray, u: FloatArray) -> None:
    """Set `u`, (slots, r, 2, n), to the complex `vectors`, (slots, r, n), with unit columns."""
    slots, rank, n = vectors.shape
    for s in range(slots):
        for i in range(n):
            squared_length = 0.0
            for a in range(rank):
                u[s, a, 0, i] = re = vectors[s, a, i].real + 1e-100  # avoids 0 / 0 below
                u[s, a, 1, i] = im = vectors[s, a, i].imag
                squared_length += re * re + im * im
            for a in range(rank):
                u[s, a, 0, i] /= math.sqrt(squared_length)
                u[s, a, 1, i] /= math.sqrt(squared_length)


@inner
def join(u: FloatArray, vectors: ComplexArray) -> None:
    """Set the complex `vectors`, (slots, r, n), from the real and imaginary parts in `u`."""
    for s in range(u.shape[0]):
        for a in range(u.shape[1]):
            for i in range(u.shape[3]):
                vectors[s, a, i] = complex(u[s, a, 0, i], u[s, a, 1, i])


@inner
def relative_phasors(u: FloatArray, phasors: FloatArray) -> None:
    """Set `phasors`, (slots, 2, n - 1), to exp(j phase) of the elements in `u`, (slots, 1, 2, n).

    The phases are measured from that of the direct path, which is the last column of `u`.
    """
    last = u.shape[3] - 1
    for s in range(u.shape[0]):
        re, im = u[s, 0, 0], u[s, 0, 1]
        cos, sin = re[last], im[last]
        for i in range(last):
            phasors[s, 0, i] = re[i] * cos + im[i] * sin
        for i in range(last):
            phasors[s, 1, i] = im[i] * cos - re[i] * sin


@inner
def path_sums(
    q: FloatArray, u: FloatArray, min_amplitude: float, amplitude: FloatArray, z: FloatArray
) -> None:
    """Set `z`, (8r,), to the four path sums of eq. (1), flattened from (4, r, 2).

    On a lossy surface, `amplitude`, (n,), is first updated from the phases. Otherwise it must hold
    ones.
    """
    rank, n = u.shape[0], u.shape[2]
    if min_amplitude < 1:
        for i in range(n - 1):
            amplitude[i] = _amplitude(u[0, 1, i], u[0, 0, i], min_amplitude)[0]
    for k in range(4):
        for a in range(rank):
            re = im = 0.0
            for i in range(n):
                re += amplitude[i] * (q[k, 0, i] * u[a, 0, i] - q[k, 1, i] * u[a, 1, i])
                im += amplitude[i] * (q[k, 0, i] * u[a, 1, i] + q[k, 1, i] * u[a, 0, i])
            z[2 * (k * rank + a)] = re
            z[2 * (k * rank + a) + 1] = im


@inner
def _fill_element_gradient(
    q: FloatArray, gradient: FloatArray, element_gradient: FloatArray
) -> None:
    """Set `element_gradient`, (r, 2, n), to c_i of eq. (4), from the `gradient` in z, (8r,).

    c_i is the gradient of the objective with respect to the reflection of element i.
    """
    rank, n = element_gradient.shape[0], element_gradient.shape[2]
    dense.clear(element_gradient)
    for k in range(4):
        for a in range(rank):
            re, im = gradient[2 * (k * rank + a)], gradient[2 * (k * rank + a) + 1]
            for i in range(n):
                element_gradient[a, 0, i] += q[k, 0, i] * re + q[k, 1, i] * im
            for i in range(n):
                element_gradient[a, 1, i] += q[k, 0, i] * im - q[k, 1, i] * re


@inner
def _fill_tangents(u: FloatArray, tangents: FloatArray, factors: FloatArray) -> None:
    """Set `tangents` to an orthonormal basis of the tangent space at each unit vector in `u`.

    The basis is j u, and then c and j c for each other column c of a Householder matrix whose first
    column is parallel to u. The first two rows of `factors` are work arrays.
    """
    rank, n = u.shape[0], u.shape[2]
    for a in range(rank):
        for i in range(n):
            tangents[0, a, 0, i] = -u[a, 1, i]
            tangents[0, a, 1, i] = u[a, 0, i]
    for i in range(n if rank > 1 else 0):
        first = math.sqrt(u[0, 0, i] ** 2 + u[0, 1, i] ** 2) + 1e-150  # avoids 1 / 0
        factors[0, i], factors[1, i] = 1 / first, 1 / (1 + first)
    for b in range(1, rank):
        for a in range(rank):
            factor, one = factors[min(a, 1)], 1.0 if a == b else 0.0
            re, im = tangents[2 * b - 1, a, 0], tangents[2 * b - 1, a, 1]
            for i in range(n):
                re[i] = one - factor[i] * (u[a, 0, i] * u[b, 0, i] + u[a, 1, i] * u[b, 1, i])
            for i in range(n):
                im[i] = factor[i] * (u[a, 0, i] * u[b, 1, i] - u[a, 1, i] * u[b, 0, i])
            for i in range(n):
                tangents[2 * b, a, 0, i], tangents[2 * b, a, 1, i] = -im[i], re[i]


@inner
def linearise(
    q: FloatArray,
    u: FloatArray,
    min_amplitude: float,
    gradient: FloatArray,
    sensitivity: float,
    tangents: FloatArray,
    jacobian: FloatArray,
    scratch: Scratch,
) -> None:
    """Set `tangents` and `jacobian` at `u`, scaled so that the matrix D of eq. (4) is the identity.

    `gradient`, (8r,), is this slot's part of g, and `sensitivity` comes from `merit.derivatives`.
    Far from an optimum, an element's curvature D_i can be small or negative. It is then raised, so
    that one step rotates the element by about a radian at most.
    """
    rank, n = u.shape[0], u.shape[2]
    element_gradient, rows = scratch.element_gradient, scratch.rows
    _fill_element_gradient(q, gradient, element_gradient)
    _fill_tangents(u, tangents, rows)
    # `radial` and `tangential` are the parts of an element's gradient along u and across it.
    # The radial part is the curvature D_i.
    radial, squared_length, tangential, scale = rows[0], rows[1], rows[2], rows[3]
    dense.clear(rows[:2])
    for a in range(rank):
        for i in range(n):
            radial[i] += (
                element_gradient[a, 0, i] * u[a, 0, i] + element_gradient[a, 1, i] * u[a, 1, i]
            )
            squared_length[i] += element_gradient[a, 0, i] ** 2 + element_gradient[a, 1, i] ** 2
    for i in range(n):
        tangential[i] = math.sqrt(abs(squared_length[i] - radial[i] ** 2))
    reflection_tangents = tangents
    if min_amplitude < 1:  # with loss, the amplitude changes together with the phase
        reflection_tangents = scratch.reflection_tangents
        for i in range(n - 1):
            cos, sin = u[0, 0, i], u[0, 1, i]
            amplitude, slope, second_derivative = _amplitude(sin, cos, min_amplitude)
            across = element_gradient[0, 1, i] * cos - element_gradient[0, 0, i] * sin
            reflection_tangents[0, 0, 0, i] = slope * cos - amplitude * sin
            reflection_tangents[0, 0, 1, i] = slope * sin + amplitude * cos
            tangential[i] = abs(slope * radial[i] + amplitude * across)
            radial[i] = (amplitude - second_derivative) * radial[i] - 2 * slope * across
    least_curvature = tuning.MIN_ABSOLUTE_CURVATURE * sensitivity / n
    for i in range(n):
        floor = tuning.MIN_RELATIVE_CURVATURE * math.sqrt(squared_length[i]) + least_curvature
        scale[i] = 1 / math.sqrt(max(max(radial[i], tangential[i]), floor))
    _scale(tangents, scale)
    if min_amplitude < 1:
        _scale(reflection_tangents, scale)
    for t in range(2 * rank - 1):
        for a in range(rank):
            re, im = reflection_tangents[t, a, 0], reflection_tangents[t, a, 1]
            for k in range(4):
                real, imag = jacobian[2 * (k * rank + a), t], jacobian[2 * (k * rank + a) + 1, t]
                x, y = q[k, 0], q[k, 1]
                for i in range(n):  # two loops, because one with two outputs is not vectorised
                    real[i] = x[i] * re[i] - y[i] * im[i]
                for i in range(n):
                    imag[i] = x[i] * im[i] + y[i] * re[i]


@inner
def _scale(tangents: FloatArray, scale: FloatArray) -> None:
    """Multiply the tangents of each element by its entry of `scale`, (n,), in place."""
    for t in range(tangents.shape[0]):
        for a in range(tangents.shape[1]):
            for i in range(scale.size):
                tangents[t, a, 0, i] *= scale[i]
            for i in range(scale.size):
                tangents[t, a, 1, i] *= scale[i]


@inner
def fill_gram(jacobian: FloatArray, gram: FloatArray, offset: int) -> None:
    """Write J J^T into the diagonal block of `gram` that starts at the row and column `offset`.

    Only the lower triangle is complete. The diagonal is raised slightly, to keep it positive
    definite.
    """
    rows = jacobian.shape[0]
    flat = jacobian.reshape(rows, jacobian.size // rows)
    for j in range(0, rows, 4):  # blocks of 4 x 2 entries share their memory reads
        a, b, c, d = flat[j], flat[j + 1], flat[j + 2], flat[j + 3]
        for k in range(0, j + 4, 2):
            x, y = flat[k], flat[k + 1]
            ax = ay = bx = by = cx = cy = dx = dy = 0.0
            for i in range(x.size):
                ax, ay, bx, by = (
                    ax + a[i] * x[i],
                    ay + a[i] * y[i],
                    bx + b[i] * x[i],
                    by + b[i] * y[i],
                )
                cx, cy, dx, dy = (
                    cx + c[i] * x[i],
                    cy + c[i] * y[i],
                    dx + d[i] * x[i],
                    dy + d[i] * y[i],
                )
            tile = gram[offset + j :, offset + k :]
            tile[0, 0], tile[0, 1], tile[1, 0], tile[1, 1] = ax, ay, bx, by
            tile[2, 0], tile[2, 1], tile[3, 0], tile[3, 1] = cx, cy, dx, dy
    for j in range(offset, offset + rows, 2):
        regularisation = (
            tuning.GRAM_REGULARISATION * (gram[j, j] + gram[j + 1, j + 1]) + 1e-100
        )  # never 0
        gram[j, j] += regularisation
        gram[j + 1, j + 1] += regularisation


@inner
def move(
    u: FloatArray,
    tangents: FloatArray,
    jacobian: FloatArray,
    coefficients: FloatArray,
    out: FloatArray,
    scratch: Scratch,
) -> None:
    """Set `out`, (r, 2, n), to `u` moved by the step J^T p and normalised to unit columns.

    p is `coefficients`, (8r,).
    """
    rank, n = u.shape[0], u.shape[2]
    steps, norm = scratch.rows, scratch.rows[2 * rank - 1]
    dense.clear(scratch.rows[: 2 * rank])
    for t in range(2 * rank - 1):
        for row in range(0, coefficients.size, 4):  # four rows at a time need fewer memory writes
            wa, wb, wc, wd = (
                coefficients[row],
                coefficients[row + 1],
                coefficients[row + 2],
                coefficients[row + 3],
            )
            ja, jb, jc, jd = (
                jacobian[row, t],
                jacobian[row + 1, t],
                jacobian[row + 2, t],
                jacobian[row + 3, t],
            )
            for i in range(n):
                steps[t, i] += ja[i] * wa + jb[i] * wb + jc[i] * wc + jd[i] * wd
    for a in range(rank):
        for part in range(2):
            for i in range(n):
                out[a, part, i] = u[a, part, i]
            for t in range(2 * rank - 1):
                for i in range(n):
                    out[a, part, i] += steps[t, i] * tangents[t, a, part, i]
            for i in range(n):
                norm[i] += out[a, part, i] ** 2
    for i in range(n):
        norm[i] = 1 / math.sqrt(norm[i])
    for a in range(rank):
        for part in range(2):
            for i in range(n):
                out[a, part, i] *= norm[i]
