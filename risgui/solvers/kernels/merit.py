"""The smooth objective of the Newton solver, as a function of the path sums alone.

These are eqs. (2) and (3) of docs/newton.md. `z` holds each path's sum as `width` real numbers.
Each relay's two hops form a pair. One slot has one pair, whose level is the objective; two slots
have two, and the objective is the sum of their rates.
"""

import math

from risgui.model.arrays import FloatArray
from risgui.solvers.kernels import dense
from risgui.solvers.kernels.jit import inline, inner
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
def round_level(objective: Objective, load: FloatArray, z: FloatArray, hop: int) -> float:
    """The level of a hop in a round of Algorithm 1: eq. (8)."""
    width, point = z.size // (2 * load.size), objective.taylor[hop]
    leak = load[hop] * path_power(z, 2 * hop + 1, width)
    heard = math.log1p(math.exp(objective.gain[hop]) * path_power(z, 2 * hop, width) + leak)
    return float(heard - point + 1 - (1 + leak) * math.exp(-point))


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
    if objective.taylor.size:
        return min(round_level(objective, load, z, 0), round_level(objective, load, z, 1))
    total = 0.0
    for pair in range(slots):
        a, b = level(z, gain, load, 2 * pair), level(z, gain, load, partner(pair, slots))
        total += _pair_worth(min(a, b), slots)
    return total


@inner
def smooth(objective: Objective, smoothing: Smoothing, point: Point) -> float:
    """The smoothed objective at `point.z`. Fills the rest of the point."""
    z, gain, load, slots = point.z, objective.gain, smoothing.load, smoothing.anchor.size
    if objective.taylor.size:
        a, b = round_level(objective, load, z, 0), round_level(objective, load, z, 1)
        return _soft_minimum(a, b, smoothing, point, 0)
    total = 0.0
    for pair in range(slots):
        a, b = level(z, gain, load, 2 * pair), level(z, gain, load, partner(pair, slots))
        total += _pair_worth(_soft_minimum(a, b, smoothing, point, pair), slots)
    return total


@inline
def _soft_minimum(a: float, b: float, smoothing: Smoothing, point: Point, pair: int) -> float:
    """Eq. (3), written about the level that weighs more so that nothing overflows."""
    anchor, tau = smoothing.anchor[pair], smoothing.tau
    odds = anchor - (a - b) / tau
    if odds > 0:
        value = a - tau * (_softplus(-odds) - _softplus(-anchor))
    else:
        value = b - tau * (_softplus(odds) - _softplus(anchor))
    point.odds[pair], point.level[pair] = odds, value
    point.imbalance[pair] = abs(a - b) * _logistic(odds if a > b else -odds)
    return float(value)


@inner
def derivatives(
    objective: Objective,
    smoothing: Smoothing,
    point: Point,
    gradient: FloatArray,
    curvature: FloatArray,
    vectors: FloatArray,
) -> float:
    """Fill the gradient and minus the Hessian of `smooth`. Returns what one nat is worth."""
    z, load, tau = point.z, smoothing.load, smoothing.tau
    slots, size = objective.q.shape[0], z.size
    width = size // (4 * slots)
    dense.clear(curvature)
    if objective.taylor.size:
        _round_derivatives(objective, smoothing, point, gradient, curvature, vectors)
        return 1.0
    worth = 0.0
    for pair in range(slots):
        w, rest = _logistic(point.odds[pair]), _logistic(-point.odds[pair])
        slope = 1.0 if slots == 1 else _logistic(point.level[pair])
        worth += slope
        dense.clear(vectors)
        mixed, difference = vectors[0], vectors[1]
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


@inner
def _round_derivatives(
    objective: Objective,
    smoothing: Smoothing,
    point: Point,
    gradient: FloatArray,
    curvature: FloatArray,
    vectors: FloatArray,
) -> None:
    """As `derivatives`, for the one slot of a round of Algorithm 1."""
    z, width = point.z, point.z.size // 4
    w, rest = _logistic(point.odds[0]), _logistic(-point.odds[0])
    logs, difference = vectors[0], vectors[1]
    for hop in range(2):
        gain, load, share = math.exp(objective.gain[hop]), smoothing.load[hop], rest if hop else w
        heard = 1 + gain * path_power(z, 2 * hop, width) + load * path_power(z, 2 * hop + 1, width)
        first, last = 2 * hop * width, 2 * (hop + 1) * width
        for j in range(first, last):
            is_signal = j < first + width
            scale = 2 * (gain if is_signal else load) / heard
            net = scale if is_signal else scale - 2 * load * math.exp(-objective.taylor[hop])
            logs[j], difference[j] = scale * z[j], (1 - 2 * hop) * net * z[j]
            gradient[j] = share * net * z[j]
            curvature[j, j] -= share * net
        for j in range(first, last):
            for k in range(first, last):
                curvature[j, k] += share * logs[j] * logs[k]
    for j in range(z.size):
        for k in range(z.size):
            curvature[j, k] += w * rest / smoothing.tau * difference[j] * difference[k]
