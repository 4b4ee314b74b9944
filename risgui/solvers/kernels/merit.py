"""The smooth objective of the Newton solver, as a function of the path sums alone.

These are eqs. (2) and (3) of docs/newton.md. `z` holds each path's sum as `width` real numbers.
Each relay's two hops form a pair. One slot has one pair, whose level is the objective; two slots
have two, and the objective is the sum of their rates.
"""

import math

import numpy as np

from risgui.model.arrays import FloatArray
from risgui.solvers.kernels.jit import inner
from risgui.solvers.kernels.state import Objective, Point, Smoothing

FLOOR = 1e-60  # keeps the logarithm of a dead path finite


@inner
def partner(pair: int, slots: int) -> int:
    """The hop to D that carries what hop 2 * pair heard."""
    return 2 * ((pair + 1) % slots) + 1


@inner
def path_power(z: FloatArray, path: int, width: int) -> float:
    """|z|^2 of one path."""
    total = FLOOR
    for j in range(path * width, (path + 1) * width):
        total += z[j] * z[j]
    return total


@inner
def level(z: FloatArray, gain: FloatArray, load: FloatArray, hop: int) -> float:
    """The log SINR of a hop."""
    width = z.size // (2 * gain.size)
    leak = load[hop] * path_power(z, 2 * hop + 1, width)
    return float(gain[hop] + math.log(path_power(z, 2 * hop, width) / (1 + leak)))


@inner
def _softplus(x: float) -> float:
    return max(x, 0.0) + math.log1p(math.exp(-abs(x)))


@inner
def _logistic(x: float) -> float:
    return 1 / (1 + math.exp(min(-x, 700.0)))  # exp overflows soon after


@inner
def _pair_worth(value: float, slots: int) -> float:
    return value if slots == 1 else _softplus(value)


@inner
def exact(objective: Objective, z: FloatArray) -> float:
    """The objective with the true minimum."""
    gain, load, slots = objective.gain, objective.load, objective.q.shape[0]
    total = 0.0
    for pair in range(slots):
        a, b = level(z, gain, load, 2 * pair), level(z, gain, load, partner(pair, slots))
        total += _pair_worth(min(a, b), slots)
    return total


@inner
def smooth(objective: Objective, smoothing: Smoothing, point: Point) -> float:
    """The smoothed objective at `point.z`. Fills the rest of the point."""
    z, gain, (load, anchor, tau) = point.z, objective.gain, smoothing
    slots = anchor.size
    total = 0.0
    for pair in range(slots):
        a, b = level(z, gain, load, 2 * pair), level(z, gain, load, partner(pair, slots))
        odds = anchor[pair] - (a - b) / tau
        if odds > 0:
            value = a - tau * (_softplus(-odds) - _softplus(-anchor[pair]))
        else:
            value = b - tau * (_softplus(odds) - _softplus(anchor[pair]))
        point.odds[pair] = odds
        point.level[pair] = value
        point.imbalance[pair] = abs(a - b) * _logistic(odds if a > b else -odds)
        total += _pair_worth(value, slots)
    return total


@inner
def derivatives(
    objective: Objective,
    smoothing: Smoothing,
    point: Point,
    gradient: FloatArray,
    curvature: FloatArray,
) -> float:
    """Fill the gradient and minus the Hessian of `smooth`. Returns what one nat is worth."""
    z, load, tau = point.z, smoothing.load, smoothing.tau
    slots, size = objective.q.shape[0], z.size
    width = size // (4 * slots)
    curvature[:] = 0.0
    worth = 0.0
    for pair in range(slots):
        w, rest = _logistic(point.odds[pair]), _logistic(-point.odds[pair])
        slope = 1.0 if slots == 1 else _logistic(point.level[pair])
        worth += slope
        mixed, difference = np.zeros(size), np.zeros(size)
        for side in range(2):
            hop = partner(pair, slots) if side else 2 * pair
            share = rest if side else w
            for leak in range(2):
                path = 2 * hop + leak
                received = path_power(z, path, width)
                sign = -1.0 if leak else 1.0
                c = 2 * load[hop] / (1 + load[hop] * received) if leak else 2 / received
                for j in range(path * width, (path + 1) * width):
                    difference[j] = (1 - 2 * side) * sign * c * z[j]
                    mixed[j] = share * sign * c * z[j]
                    gradient[j] = slope * mixed[j]
                    curvature[j, j] -= slope * share * sign * c
                    for k in range(path * width, (path + 1) * width):
                        curvature[j, k] += gradient[j] * c * z[k]
        balance = slope * w * rest / tau
        bend = slope * (1 - slope)
        for j in range(size):
            for k in range(size):
                curvature[j, k] += balance * difference[j] * difference[k]
                curvature[j, k] -= bend * mixed[j] * mixed[k]
    return worth
