"""Tabu search over discrete phases, which changes one element by one level at a time."""

import numpy as np

from risgui.model.arrays import ComplexArray, FloatArray, IntArray
from risgui.solvers.kernels.jit import allocating, inline, kernel


@inline
def _score(p0: float, p1: float, p2: float, p3: float, weights: FloatArray) -> float:
    """Return the smaller score of the two hops, from |z|^2 of the four scaled paths.

    A hop's score is a signal / (1 + b interference) + c. The rows of `weights`, (3, 2), hold a, b
    and c for the hop to the relay and the hop to D.
    """
    relay = weights[0, 0] * p0 / (1 + weights[1, 0] * p1) + weights[2, 0]
    destination = weights[0, 1] * p2 / (1 + weights[1, 1] * p3) + weights[2, 1]
    return float(min(relay, destination))


@allocating
def _path_sums(q: ComplexArray, reflections: ComplexArray, levels: IntArray) -> FloatArray:
    """Return the four path sums at the phase `levels`, as (8,) real and imaginary parts in turn."""
    z = np.empty(8)
    for k in range(4):
        total = q[k, levels.size]
        for i in range(levels.size):
            total += q[k, i] * reflections[levels[i]]
        z[2 * k], z[2 * k + 1] = total.real, total.imag
    return z


@allocating
def _set_moves(
    q: ComplexArray,
    reflections: ComplexArray,
    element: int,
    level: int,
    first_column: int,
    moves: FloatArray,
) -> None:
    """Write into `moves`, (8, moves), how the path sums change if `element` leaves its `level`.

    The column `first_column` is for one level up. If there are more than two levels, the next
    column is for one level down.
    """
    for direction in range(min(2, reflections.size - 1)):
        change = reflections[(level + 1 - 2 * direction) % reflections.size] - reflections[level]
        for k in range(4):
            added = q[k, element] * change
            moves[2 * k, first_column + direction] = added.real
            moves[2 * k + 1, first_column + direction] = added.imag


@kernel
def tabu_search(
    q: ComplexArray,
    reflections: ComplexArray,
    exact_weights: FloatArray,
    guide_weights: FloatArray,
    free: IntArray,
    tenures: IntArray,
    levels: IntArray,
) -> float:
    """Replace `levels` by the best levels that the search finds, and return their exact score.

    - q, (4, 2M + 1): the scaled gains of the paths.
    - reflections, (L,): the reflection coefficient at each phase level.
    - exact_weights, guide_weights, (3, 2): the weights of `_score`, with the full interference
      and with reduced interference.
    - free: the indices of the elements that may change.
    - tenures, (steps,): for how many steps the element that a step changes is then tabu (fixed).
    - levels, (2M,): the start, as indices into `reflections`.

    Each step scores every neighbour with both sets of weights. It moves to the best neighbour by
    the exact score if that is the best point so far, even if the move is tabu. Otherwise it makes
    the allowed move with the best guide score. Reduced interference lets the search keep a strong
    signal while it stays near a null of the interference.
    """
    directions = min(2, reflections.size - 1)
    count = free.size * directions
    moves, tabu_until = np.empty((8, count)), np.zeros(count)
    guide_score, score = np.empty(count), np.empty(count)
    current, z = levels.copy(), _path_sums(q, reflections, levels)
    for j in range(free.size):
        _set_moves(q, reflections, free[j], current[free[j]], j * directions, moves)
    p = z[0::2] ** 2 + z[1::2] ** 2
    best_score = _score(p[0], p[1], p[2], p[3], exact_weights)
    for step in range(tenures.size):
        a0, b0, a1, b1, a2, b2, a3, b3 = z[0], z[1], z[2], z[3], z[4], z[5], z[6], z[7]
        for c in range(count):
            p0 = (a0 + moves[0, c]) ** 2 + (b0 + moves[1, c]) ** 2
            p1 = (a1 + moves[2, c]) ** 2 + (b1 + moves[3, c]) ** 2
            p2 = (a2 + moves[4, c]) ** 2 + (b2 + moves[5, c]) ** 2
            p3 = (a3 + moves[6, c]) ** 2 + (b3 + moves[7, c]) ** 2
            score[c] = _score(p0, p1, p2, p3, exact_weights)
            # A tabu move gets the score 0. Multiplying keeps this loop free of branches.
            guide_score[c] = _score(p0, p1, p2, p3, guide_weights) * (tabu_until[c] <= step)
        chosen, highest, improving = 0, -1.0, -1
        for c in range(count):
            if guide_score[c] > highest:
                chosen, highest = c, guide_score[c]
            if score[c] > best_score:
                improving, best_score = c, score[c]
        chosen = improving if improving >= 0 else chosen
        j, direction = chosen // directions, chosen % directions
        for k in range(8):
            z[k] += moves[k, chosen]
        current[free[j]] = (current[free[j]] + 1 - 2 * direction) % reflections.size
        _set_moves(q, reflections, free[j], current[free[j]], j * directions, moves)
        for direction in range(directions):
            tabu_until[j * directions + direction] = step + 1 + tenures[step]
        if improving >= 0:
            for i in free:
                levels[i] = current[i]
    return best_score
