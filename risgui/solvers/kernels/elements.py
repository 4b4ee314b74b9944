"""The parts of a Newton step that loop over the elements, and so cost O(M).

`state` defines the sizes n and r. Unless a function says otherwise, its arrays are for one slot:

- q, (8, n): the scaled gains of the four paths.
- u, (2r, n): a unit vector in C^r for each element and for the direct path.
- scale, (n,): 1 / sqrt(D_i), with the curvature D_i of eq. (4).
- axis, (2r, n): the vector a_i of eq. (9) for each element.

J itself is never stored, because it has 8r (2r - 1) numbers for each element. `scale` and `axis`
stand for it, as docs/newton.md shows.
"""

import math

from risgui.model import hardware
from risgui.model.arrays import ComplexArray, FloatArray
from risgui.solvers.kernels import dense, tuning
from risgui.solvers.kernels.jit import inline, inner
from risgui.solvers.kernels.state import Scratch

_amplitude = inner(hardware.amplitude)


@inner
def split_and_normalise(vectors: ComplexArray, u: FloatArray, scratch: Scratch) -> None:
    """Set `u`, (slots, 2r, n), to the complex `vectors`, (slots, r, n), with unit columns."""
    slots, rank, n = vectors.shape
    parts = scratch.columns
    for s in range(slots):
        for a in range(rank):
            for i in range(n):
                parts[2 * a, i] = vectors[s, a, i].real + 1e-100  # so that no column is zero
                parts[2 * a + 1, i] = vectors[s, a, i].imag
        _normalise(parts, scratch.values[0], u[s])


@inner
def _normalise(columns: FloatArray, work: FloatArray, out: FloatArray) -> None:
    """Set `out`, (2r, n), to `columns` scaled to length 1. `work` is (n,)."""
    dense.column_products(columns, columns, work)
    for i in range(work.size):
        work[i] = 1 / math.sqrt(work[i])
    dense.scale_columns(columns, work, out)


@inner
def join(u: FloatArray, vectors: ComplexArray) -> None:
    """Set the complex `vectors`, (slots, r, n), from the real and imaginary parts in `u`."""
    slots, rank, n = vectors.shape
    for s in range(slots):
        for a in range(rank):
            for i in range(n):
                vectors[s, a, i] = complex(u[s, 2 * a, i], u[s, 2 * a + 1, i])


@inner
def relative_phases(u: FloatArray, phases: FloatArray) -> None:
    """Set `phases`, (slots, n - 1), to the phases of the elements in `u`, (slots, 2, n).

    They are in [-pi, pi], measured from the phase of the direct path, which is the last column.
    """
    last = u.shape[2] - 1
    for s in range(u.shape[0]):
        cos, sin = u[s, 0, last], u[s, 1, last]
        for i in range(last):
            re, im = u[s, 0, i], u[s, 1, i]
            phases[s, i] = angle(re * cos + im * sin, im * cos - re * sin)


@inline
def angle(cos: float, sin: float) -> float:
    """Return atan2(sin, cos) for a point on the unit circle. Unlike `math.atan2`, it vectorises.

    Adding a point's distance from the origin to its x halves its angle. After three halvings the
    tangent is below 0.2, and 11 terms of the arctangent's series reach double precision.
    """
    x = abs(cos) + 1
    x += math.sqrt(x * x + sin * sin)
    x += math.sqrt(x * x + sin * sin)
    tangent = sin / x
    s = -tangent * tangent
    tail = 1 / 11 + s * (1 / 13 + s * (1 / 15 + s * (1 / 17 + s * (1 / 19 + s * (1 / 21)))))
    acute = 8 * tangent * (1 + s * (1 / 3 + s * (1 / 5 + s * (1 / 7 + s * (1 / 9 + s * tail)))))
    return acute if cos >= 0 else math.copysign(math.pi, sin) - acute


@inner
def path_sums(
    q: FloatArray, u: FloatArray, min_amplitude: float, z: FloatArray, work: FloatArray
) -> None:
    """Set `z`, (8r,), to the four path sums of eq. (1), flattened from (4, r, 2).

    `work`, (2r, n), is overwritten.
    """
    rank, n = u.shape[0] // 2, u.shape[1]
    reflections = u
    if min_amplitude < 1:
        reflections = work
        for i in range(n):
            cos, sin = u[0, i], u[1, i]
            amplitude = _amplitude(sin, cos, min_amplitude)[0] if i < n - 1 else 1.0
            reflections[0, i], reflections[1, i] = amplitude * cos, amplitude * sin
    for a in range(rank):
        for hop in range(2):
            # For each of the hop's two paths, the sums of re re, re im, im re and im im.
            sums = dense.row_products(q, 4 * hop, reflections, 2 * a)
            signal, interference = 2 * (2 * hop * rank + a), 2 * ((2 * hop + 1) * rank + a)
            z[signal], z[signal + 1] = sums[0] - sums[3], sums[1] + sums[2]
            z[interference], z[interference + 1] = sums[4] - sums[7], sums[5] + sums[6]


@inner
def _pull_back(q: FloatArray, p: FloatArray, out: FloatArray) -> None:
    """Set column i of `out`, (2r, n), to the sum of conj(q_ki) p_k over the paths k.

    `p`, (8r,), has the layout of z. If it is the gradient in z, the result is c_i of eq. (4).
    """
    width = out.shape[0]
    for a in range(0, width, 2):  # all four paths in one loop need the fewest memory writes
        x0, x1, x2, x3 = p[a], p[a + width], p[a + 2 * width], p[a + 3 * width]
        y0, y1, y2, y3 = p[a + 1], p[a + 1 + width], p[a + 1 + 2 * width], p[a + 1 + 3 * width]
        for i in range(out.shape[1]):
            re0, re1, re2, re3 = q[0, i], q[2, i], q[4, i], q[6, i]
            im0, im1, im2, im3 = q[1, i], q[3, i], q[5, i], q[7, i]
            re = re0 * x0 + re1 * x1 + re2 * x2 + re3 * x3
            im = re0 * y0 + re1 * y1 + re2 * y2 + re3 * y3
            out[a, i] = re + im0 * y0 + im1 * y1 + im2 * y2 + im3 * y3
            out[a + 1, i] = im - im0 * x0 - im1 * x1 - im2 * x2 - im3 * x3


@inner
def linearise(
    q: FloatArray,
    u: FloatArray,
    min_amplitude: float,
    gradient: FloatArray,
    sensitivity: float,
    scale: FloatArray,
    axis: FloatArray,
    scratch: Scratch,
) -> None:
    """Set `scale` and `axis` at `u`. With `q`, they define J.

    `gradient`, (8r,), is this slot's part of g, and `sensitivity` comes from `merit.derivatives`.
    Far from an optimum, an element's curvature D_i can be small or negative. It is then raised, so
    that one step rotates the element by about a radian at most.
    """
    n, c = u.shape[1], scratch.columns
    _pull_back(q, gradient, c)
    # `radial` and `tangential` are the parts of an element's gradient c along u and across it.
    # The radial part is the curvature D_i.
    radial, squared_length, tangential = scratch.values[0], scratch.values[1], scratch.values[2]
    dense.column_products(c, u, radial)
    dense.column_products(c, c, squared_length)
    for i in range(n):
        tangential[i] = math.sqrt(abs(squared_length[i] - radial[i] * radial[i]))
    unscaled_axis = u
    if u.shape[0] == 2:  # for r = 1 it is the reflection's derivative by its phase, stored over c
        unscaled_axis = c
        lossy = n - 1 if min_amplitude < 1 else 0
        for i in range(lossy):  # the amplitude changes together with the phase
            cos, sin = u[0, i], u[1, i]
            amplitude, slope, second_derivative = _amplitude(sin, cos, min_amplitude)
            across = c[1, i] * cos - c[0, i] * sin
            c[0, i], c[1, i] = slope * cos - amplitude * sin, slope * sin + amplitude * cos
            tangential[i] = abs(slope * radial[i] + amplitude * across)
            radial[i] = (amplitude - second_derivative) * radial[i] - 2 * slope * across
        if lossy:  # the amplitudes depend on the phases relative to the direct path, so it stays
            c[0, lossy] = c[1, lossy] = 0.0
        else:
            for i in range(n):
                c[0, i], c[1, i] = -u[1, i], u[0, i]
    least_curvature = tuning.MIN_ABSOLUTE_CURVATURE * sensitivity / n
    for i in range(n):
        floor = tuning.MIN_RELATIVE_CURVATURE * math.sqrt(squared_length[i]) + least_curvature
        scale[i] = 1 / math.sqrt(max(max(radial[i], tangential[i]), floor))
    dense.scale_columns(unscaled_axis, scale, axis)


@inner
def fill_gram(
    q: FloatArray,
    scale: FloatArray,
    axis: FloatArray,
    gram: FloatArray,
    offset: int,
    scratch: Scratch,
) -> None:
    """Write J J^T, eq. (9), into the diagonal block of `gram` that starts at the index `offset`.

    Only the lower triangle is complete. The diagonal is raised slightly, to keep it positive
    definite.
    """
    (width, n), rows = axis.shape, scratch.products
    for k in range(4):
        for a in range(0, width, 2):
            for i in range(n):  # q_ki a_i
                re, im, x, y = q[2 * k, i], q[2 * k + 1, i], axis[a, i], axis[a + 1, i]
                rows[k * width + a, i] = re * x - im * y
                rows[k * width + a + 1, i] = re * y + im * x
    sign = 1.0 if width == 2 else -1.0  # for r > 1, the axis is the one forbidden direction
    for j in range(0, 4 * width, 4):
        for k in range(0, j + 4, 2):
            sums = dense.row_products(rows, j, rows, k)
            for entry in range(8):
                gram[offset + j + entry // 2, offset + k + entry % 2] = sign * sums[entry]
    if width > 2:
        _add_free_gram(q, scale, width, gram, offset, scratch)
    for j in range(offset, offset + 4 * width, 2):
        regularisation = tuning.GRAM_REGULARISATION * (gram[j, j] + gram[j + 1, j + 1])
        gram[j, j] += regularisation + 1e-100  # never 0
        gram[j + 1, j + 1] += regularisation + 1e-100


@inner
def _add_free_gram(
    q: FloatArray, scale: FloatArray, width: int, gram: FloatArray, offset: int, scratch: Scratch
) -> None:
    """Add to `gram` what J J^T would be if the vectors could leave their spheres.

    That is the Hermitian matrix of the sums of q_ki conj(q_li) / D_i, once for each of the r
    coordinates. `width` is 2r.
    """
    rows = scratch.products
    dense.scale_columns(q, scale, rows)
    for hop in range(2):
        for other in range(2 * hop + 2):
            sums = dense.row_products(rows, 4 * hop, rows, 2 * other)
            for path in range(max(2 * hop, other), 2 * hop + 2):
                first = 4 * (path % 2)
                re, im = sums[first] + sums[first + 3], sums[first + 2] - sums[first + 1]
                for part in range(0, width, 2):
                    j, k = offset + path * width + part, offset + other * width + part
                    gram[j, k] += re
                    gram[j, k + 1] -= im
                    gram[j + 1, k] += im
                    gram[j + 1, k + 1] += re


@inner
def move(
    q: FloatArray,
    u: FloatArray,
    scale: FloatArray,
    axis: FloatArray,
    coefficients: FloatArray,
    out: FloatArray,
    scratch: Scratch,
) -> None:
    """Set `out`, (2r, n), to `u` moved by the step J^T p and normalised to unit columns: eq. (9).

    p is `coefficients`, (8r,).
    """
    width, n = u.shape
    moved, along = scratch.columns, scratch.values[0]
    _pull_back(q, coefficients, moved)
    dense.column_products(moved, axis, along)
    for row in range(width):
        if width == 2:
            sign = 2.0 * row - 1  # j u is (-u[1], u[0])
            for i in range(n):
                moved[row, i] = u[row, i] + sign * scale[i] * along[i] * u[1 - row, i]
        else:
            for i in range(n):
                free = scale[i] * scale[i] * moved[row, i]
                moved[row, i] = u[row, i] + (free - along[i] * axis[row, i])
    _normalise(moved, along, out)
