"""Search over phases on a grid, one element at a time."""

import numpy as np

from risgui.model.arrays import ComplexArray, FloatArray, IntArray
from risgui.solvers.kernels.jit import allocating, inline, kernel


@inline
def _worth(p0: float, p1: float, p2: float, p3: float, weights: FloatArray) -> float:
    """The weaker hop. weights: (3, 2) gain, load and offset of each hop."""
    relay = weights[0, 0] * p0 / (1 + weights[1, 0] * p1) + weights[2, 0]
    destination = weights[0, 1] * p2 / (1 + weights[1, 1] * p3) + weights[2, 1]
    return float(min(relay, destination))


@allocating
def _sums(q: ComplexArray, alphabet: ComplexArray, levels: IntArray) -> FloatArray:
    z = np.empty(8)
    for k in range(4):
        total = q[k, levels.size]
        for i in range(levels.size):
            total += q[k, i] * alphabet[levels[i]]
        z[2 * k], z[2 * k + 1] = total.real, total.imag
    return z


@allocating
def _set_moves(
    q: ComplexArray, alphabet: ComplexArray, element: int, level: int, at: int, moves: FloatArray
) -> None:
    """What a step up, and on a grid of more than two a step down, would add to the sums."""
    for way in range(min(2, alphabet.size - 1)):
        change = alphabet[(level + 1 - 2 * way) % alphabet.size] - alphabet[level]
        for k in range(4):
            added = q[k, element] * change
            moves[2 * k, at + way], moves[2 * k + 1, at + way] = added.real, added.imag


@kernel
def tabu_search(
    q: ComplexArray,
    alphabet: ComplexArray,
    exact: FloatArray,
    eased: FloatArray,
    free: IntArray,
    tenures: IntArray,
    levels: IntArray,
) -> float:
    """Improve `levels`, (2M,) indices into `alphabet`, in place. Returns their worth.

    Each step turns the one element of `free` that leaves the `eased` objective highest, and then
    holds it still for its turn of `tenures`. Easing the interference lets the walk stay near a
    strong signal and near a null at once; every neighbour on the way is scored by `exact`.
    """
    ways = min(2, alphabet.size - 1)
    count = free.size * ways
    moves, held_until = np.empty((8, count)), np.zeros(count)
    guide, score = np.empty(count), np.empty(count)
    now, z = levels.copy(), _sums(q, alphabet, levels)
    for j in range(free.size):
        _set_moves(q, alphabet, free[j], now[free[j]], j * ways, moves)
    p = z[0::2] ** 2 + z[1::2] ** 2
    record = _worth(p[0], p[1], p[2], p[3], exact)
    for step in range(tenures.size):
        a0, b0, a1, b1, a2, b2, a3, b3 = z[0], z[1], z[2], z[3], z[4], z[5], z[6], z[7]
        for c in range(count):
            p0 = (a0 + moves[0, c]) ** 2 + (b0 + moves[1, c]) ** 2
            p1 = (a1 + moves[2, c]) ** 2 + (b1 + moves[3, c]) ** 2
            p2 = (a2 + moves[4, c]) ** 2 + (b2 + moves[5, c]) ** 2
            p3 = (a3 + moves[6, c]) ** 2 + (b3 + moves[7, c]) ** 2
            score[c] = _worth(p0, p1, p2, p3, exact)
            guide[c] = _worth(p0, p1, p2, p3, eased) * (held_until[c] <= step)
        chosen, highest, found = 0, -1.0, -1
        for c in range(count):
            if guide[c] > highest:
                chosen, highest = c, guide[c]
            if score[c] > record:
                found, record = c, score[c]
        chosen = found if found >= 0 else chosen
        j, way = chosen // ways, chosen % ways
        for k in range(8):
            z[k] += moves[k, chosen]
        now[free[j]] = (now[free[j]] + 1 - 2 * way) % alphabet.size
        _set_moves(q, alphabet, free[j], now[free[j]], j * ways, moves)
        for way in range(ways):
            held_until[j * ways + way] = step + 1 + tenures[step]
        if found >= 0:
            for i in free:
                levels[i] = now[i]
    return record
