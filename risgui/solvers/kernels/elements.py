"""The O(M) half of a Newton step: everything that touches each element.

The arrays are one slot's part of those in `state`.

q: (4, 2, n) paths. u: (r, 2, n), a unit vector in C^r for each column of q; r = 1 is a phasor and
r > 1 the factor of a relaxed solution. tangents: (2r - 1, r, 2, n), the ways each u can move.
"""

import math

from risgui.model import hardware
from risgui.model.arrays import ComplexArray, FloatArray
from risgui.solvers.kernels import dense, tuning
from risgui.solvers.kernels.jit import inner
from risgui.solvers.kernels.state import Scratch

_amplitude = inner(hardware.amplitude)


@inner
def split_units(vectors: ComplexArray, u: FloatArray) -> None:
    """u := the columns of every slot's (r, n) vectors, scaled to length 1."""
    slots, rank, n = vectors.shape
    for s in range(slots):
        for i in range(n):
            size = 0.0
            for a in range(rank):
                u[s, a, 0, i] = re = vectors[s, a, i].real + 1e-100  # 0 has no direction
                u[s, a, 1, i] = im = vectors[s, a, i].imag
                size += re * re + im * im
            for a in range(rank):
                u[s, a, 0, i] /= math.sqrt(size)
                u[s, a, 1, i] /= math.sqrt(size)


@inner
def join(u: FloatArray, vectors: ComplexArray) -> None:
    """The way back from `split_units`."""
    for s in range(u.shape[0]):
        for a in range(u.shape[1]):
            for i in range(u.shape[3]):
                vectors[s, a, i] = complex(u[s, a, 0, i], u[s, a, 1, i])


@inner
def relative(u: FloatArray, phasors: FloatArray) -> None:
    """phasors := every slot's phasors, turned so that the direct path's is 1, and without it."""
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
    """z := the four sums of q times the reflections, flattened from (4, r, 2)."""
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
def _pull(q: FloatArray, multipliers: FloatArray, pull: FloatArray) -> None:
    """pull := the gradient, in each element's reflection, of multipliers . z."""
    rank, n = pull.shape[0], pull.shape[2]
    dense.clear(pull)
    for k in range(4):
        for a in range(rank):
            re, im = multipliers[2 * (k * rank + a)], multipliers[2 * (k * rank + a) + 1]
            for i in range(n):
                pull[a, 0, i] += q[k, 0, i] * re + q[k, 1, i] * im
            for i in range(n):
                pull[a, 1, i] += q[k, 0, i] * im - q[k, 1, i] * re


@inner
def _fill_tangents(u: FloatArray, tangents: FloatArray, factors: FloatArray) -> None:
    """j u, then c and j c for the other columns c of a Householder reflection through u."""
    rank, n = u.shape[0], u.shape[2]
    for a in range(rank):
        for i in range(n):
            tangents[0, a, 0, i] = -u[a, 1, i]
            tangents[0, a, 1, i] = u[a, 0, i]
    for i in range(n if rank > 1 else 0):
        first = math.sqrt(u[0, 0, i] ** 2 + u[0, 1, i] ** 2) + 1e-150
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
    worth: float,
    tangents: FloatArray,
    jacobian: FloatArray,
    scratch: Scratch,
) -> None:
    """Fill `tangents` and `jacobian`, (8r, 2r - 1, n), in steps scaled to unit stiffness.

    An element's stiffness is the diagonal part of the Hessian. Where that is small or negative,
    far from the optimum, it is raised so that the element turns by about a radian at most.
    """
    rank, n = u.shape[0], u.shape[2]
    pull, rows = scratch.pull, scratch.rows
    _pull(q, gradient, pull)
    _fill_tangents(u, tangents, rows)
    along, whole, turn, scale = rows[0], rows[1], rows[2], rows[3]
    dense.clear(rows[:2])
    for a in range(rank):
        for i in range(n):
            along[i] += pull[a, 0, i] * u[a, 0, i] + pull[a, 1, i] * u[a, 1, i]
            whole[i] += pull[a, 0, i] ** 2 + pull[a, 1, i] ** 2
    for i in range(n):
        turn[i] = math.sqrt(abs(whole[i] - along[i] ** 2))
    moved = tangents
    if min_amplitude < 1:  # the reflection moves along another line than the phasor does
        moved = scratch.moved
        for i in range(n - 1):
            cos, sin = u[0, 0, i], u[0, 1, i]
            size, slope, bend = _amplitude(sin, cos, min_amplitude)
            across = pull[0, 1, i] * cos - pull[0, 0, i] * sin
            moved[0, 0, 0, i] = slope * cos - size * sin
            moved[0, 0, 1, i] = slope * sin + size * cos
            turn[i] = abs(slope * along[i] + size * across)
            along[i] = (size - bend) * along[i] - 2 * slope * across
    softest = tuning.IDLE_STIFFNESS * worth / n
    for i in range(n):
        floor = tuning.MIN_STIFFNESS * math.sqrt(whole[i]) + softest
        scale[i] = 1 / math.sqrt(max(max(along[i], turn[i]), floor))
    _scale(tangents, scale)
    if min_amplitude < 1:
        _scale(moved, scale)
    for t in range(2 * rank - 1):
        for a in range(rank):
            re, im = moved[t, a, 0], moved[t, a, 1]
            for k in range(4):
                real, imag = jacobian[2 * (k * rank + a), t], jacobian[2 * (k * rank + a) + 1, t]
                x, y = q[k, 0], q[k, 1]
                for i in range(n):  # apart, since a loop with two outputs is not vectorised
                    real[i] = x[i] * re[i] - y[i] * im[i]
                for i in range(n):
                    imag[i] = x[i] * im[i] + y[i] * re[i]


@inner
def _scale(tangents: FloatArray, scale: FloatArray) -> None:
    for t in range(tangents.shape[0]):
        for a in range(tangents.shape[1]):
            for i in range(scale.size):
                tangents[t, a, 0, i] *= scale[i]
            for i in range(scale.size):
                tangents[t, a, 1, i] *= scale[i]


@inner
def add_gram(jacobian: FloatArray, gram: FloatArray, offset: int) -> None:
    """Write J J^T, with a little added to its diagonal, into a diagonal block of `gram`."""
    rows = jacobian.shape[0]
    flat = jacobian.reshape(rows, jacobian.size // rows)
    for j in range(0, rows, 4):  # in tiles of four by two, which saves most of the loads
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
        jitter = tuning.GRAM_JITTER * (gram[j, j] + gram[j + 1, j + 1]) + 1e-100
        gram[j, j] += jitter
        gram[j + 1, j + 1] += jitter


@inner
def move(
    u: FloatArray,
    tangents: FloatArray,
    jacobian: FloatArray,
    pull: FloatArray,
    out: FloatArray,
    scratch: Scratch,
) -> None:
    """out := u moved by J^T pull along the tangents, and put back on the unit sphere."""
    rank, n = u.shape[0], u.shape[2]
    steps, norm = scratch.rows, scratch.rows[2 * rank - 1]
    dense.clear(scratch.rows[: 2 * rank])
    for t in range(2 * rank - 1):
        for row in range(0, pull.size, 4):  # four at a time saves most of the stores
            wa, wb, wc, wd = pull[row], pull[row + 1], pull[row + 2], pull[row + 3]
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
