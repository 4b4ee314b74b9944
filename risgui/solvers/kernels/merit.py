"""The objective of the Newton method and its derivatives, as functions of the path sums z.

These are eqs. (2), (3) and (8) of docs/newton.md. `state` defines the shapes and how hops and paths
are numbered. In `z`, each path has `width` = 2r real numbers.

Each relay has two hops, and the weaker one limits it. With one slot, the objective is the smaller
log SINR of that slot's two hops. With two slots, it is the sum of the two relays' rates in nats.
"""

import math

from risgui.model.arrays import FloatArray
from risgui.solvers.kernels import dense
from risgui.solvers.kernels.jit import inline, inner
from risgui.solvers.kernels.state import Objective, Point, Smoothing

POWER_FLOOR = 1e-60
"""Added to every power, so that the logarithm is finite for a path whose gain is zero."""


@inner
def second_hop(relay: int, slots: int) -> int:
    """Return the index of the hop from `relay` (0 or 1) to D. Its first hop has index 2 relay.

    With one slot, the result is that slot's hop to D.
    """
    return 2 * ((relay + 1) % slots) + 1


@inner
def path_power(z: FloatArray, path: int, width: int) -> float:
    """Return |z|^2 of one scaled path, plus POWER_FLOOR."""
    total = POWER_FLOOR
    for j in range(path * width, (path + 1) * width):
        total += z[j] * z[j]
    return total


@inner
def log_sinr(
    z: FloatArray, log_signal_scale: FloatArray, interference_scale: FloatArray, hop: int
) -> float:
    """Return the natural logarithm of the SINR of a hop: eq. (2)."""
    width = z.size // (2 * log_signal_scale.size)
    interference = interference_scale[hop] * path_power(z, 2 * hop + 1, width)
    return float(
        log_signal_scale[hop] + math.log(path_power(z, 2 * hop, width) / (1 + interference))
    )


@inner
def linearised_rate(
    objective: Objective, interference_scale: FloatArray, z: FloatArray, hop: int
) -> float:
    """Return the rate of a hop in nats, with the linearisation of Algorithm 1: eq. (8)."""
    width, taylor_point = z.size // (2 * interference_scale.size), objective.taylor[hop]
    interference = interference_scale[hop] * path_power(z, 2 * hop + 1, width)
    log_received = math.log1p(
        math.exp(objective.log_signal_scale[hop]) * path_power(z, 2 * hop, width) + interference
    )
    return float(log_received - taylor_point + 1 - (1 + interference) * math.exp(-taylor_point))


@inner
def _softplus(x: float) -> float:
    """Return ln(1 + e^x), without overflow."""
    return max(x, 0.0) + math.log1p(math.exp(-abs(x)))


@inner
def _logistic(x: float) -> float:
    """Return 1 / (1 + e^-x), without overflow."""
    return 1 / (1 + math.exp(min(-x, 700.0)))  # exp overflows above 709


@inner
def _relay_term(value: float, slots: int) -> float:
    """Return a relay's term of the objective from its log SINR `value`, in nats.

    With one slot this is the log SINR itself. With two it is the rate ln(1 + SINR).
    """
    return value if slots == 1 else _softplus(value)


@inner
def exact(objective: Objective, z: FloatArray) -> float:
    """Return the objective in nats, with the true minimum and the full interference."""
    log_signal_scale = objective.log_signal_scale
    interference_scale = objective.interference_scale
    slots = objective.q.shape[0]
    if objective.taylor.size:
        return min(
            linearised_rate(objective, interference_scale, z, 0),
            linearised_rate(objective, interference_scale, z, 1),
        )
    total = 0.0
    for relay in range(slots):
        a = log_sinr(z, log_signal_scale, interference_scale, 2 * relay)
        b = log_sinr(z, log_signal_scale, interference_scale, second_hop(relay, slots))
        total += _relay_term(min(a, b), slots)
    return total


@inner
def smooth(objective: Objective, smoothing: Smoothing, point: Point) -> float:
    """Return one stage's smoothed objective at `point.z`, in nats.

    This also sets the point's `next_log_odds`, `soft_min` and `soft_min_error`.
    """
    z = point.z
    log_signal_scale = objective.log_signal_scale
    interference_scale = smoothing.interference_scale
    slots = smoothing.log_odds.size
    if objective.taylor.size:
        a = linearised_rate(objective, interference_scale, z, 0)
        b = linearised_rate(objective, interference_scale, z, 1)
        return _soft_minimum(a, b, smoothing, point, 0)
    total = 0.0
    for relay in range(slots):
        a = log_sinr(z, log_signal_scale, interference_scale, 2 * relay)
        b = log_sinr(z, log_signal_scale, interference_scale, second_hop(relay, slots))
        total += _relay_term(_soft_minimum(a, b, smoothing, point, relay), slots)
    return total


@inline
def _soft_minimum(a: float, b: float, smoothing: Smoothing, point: Point, relay: int) -> float:
    """Return the soft minimum of `a` and `b` by eq. (3), and store it for `relay` in `point`.

    The formula is expanded around the term with the larger weight, so that nothing overflows.
    """
    log_odds, tau = smoothing.log_odds[relay], smoothing.tau
    next_log_odds = log_odds - (a - b) / tau
    if next_log_odds > 0:
        value = a - tau * (_softplus(-next_log_odds) - _softplus(-log_odds))
    else:
        value = b - tau * (_softplus(next_log_odds) - _softplus(log_odds))
    point.next_log_odds[relay], point.soft_min[relay] = next_log_odds, value
    point.soft_min_error[relay] = abs(a - b) * _logistic(next_log_odds if a > b else -next_log_odds)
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
    """Set `gradient`, (m,), and `curvature`, (m, m), to g and H of `smooth` at `point`.

    H is minus the Hessian. `smooth` must have been called on the point. `vectors`, (2, m), is a
    work array.

    Returns the sensitivity: how much the objective rises per nat by which all log SINRs rise. It is
    1 for one slot, and between 0 and 2 for two. Tolerances are multiplied by it.
    """
    z, interference_scale, tau = point.z, smoothing.interference_scale, smoothing.tau
    slots, size = objective.q.shape[0], z.size
    width = size // (4 * slots)
    dense.clear(curvature)
    if objective.taylor.size:
        _round_derivatives(objective, smoothing, point, gradient, curvature, vectors)
        return 1.0
    sensitivity = 0.0
    for relay in range(slots):
        w, other_w = _logistic(point.next_log_odds[relay]), _logistic(-point.next_log_odds[relay])
        slope = 1.0 if slots == 1 else _logistic(point.soft_min[relay])
        sensitivity += slope
        dense.clear(vectors)
        # The weighted mean and the difference of the gradients of the two hops' log SINRs.
        weighted, difference = vectors[0], vectors[1]
        for is_second_hop in range(2):
            hop = second_hop(relay, slots) if is_second_hop else 2 * relay
            weight = other_w if is_second_hop else w
            for is_interference in range(2):
                path = 2 * hop + is_interference
                received = path_power(z, path, width)
                sign = -1.0 if is_interference else 1.0
                # The gradient of the log SINR in this path's sum is sign * c * z.
                c = (
                    2 * interference_scale[hop] / (1 + interference_scale[hop] * received)
                    if is_interference
                    else 2 / received
                )
                for j in range(path * width, (path + 1) * width):
                    difference[j] = (1 - 2 * is_second_hop) * sign * c * z[j]
                    weighted[j] = weight * sign * c * z[j]
                    gradient[j] = slope * weighted[j]
                    curvature[j, j] -= slope * weight * sign * c
                    for k in range(path * width, (path + 1) * width):
                        curvature[j, k] += gradient[j] * c * z[k]
        soft_min_curvature = slope * w * other_w / tau
        softplus_curvature = slope * (1 - slope)
        for j in range(size):
            for k in range(size):
                curvature[j, k] += soft_min_curvature * difference[j] * difference[k]
                curvature[j, k] -= softplus_curvature * weighted[j] * weighted[k]
    return sensitivity


@inner
def _round_derivatives(
    objective: Objective,
    smoothing: Smoothing,
    point: Point,
    gradient: FloatArray,
    curvature: FloatArray,
    vectors: FloatArray,
) -> None:
    """Set `gradient` and add to `curvature` as `derivatives` does, for the objective of eq. (8)."""
    z, width = point.z, point.z.size // 4
    w, other_w = _logistic(point.next_log_odds[0]), _logistic(-point.next_log_odds[0])
    log_gradient, difference = vectors[0], vectors[1]
    for hop in range(2):
        signal_scale = math.exp(objective.log_signal_scale[hop])
        interference_scale = smoothing.interference_scale[hop]
        weight = other_w if hop else w
        received = (
            1
            + signal_scale * path_power(z, 2 * hop, width)
            + interference_scale * path_power(z, 2 * hop + 1, width)
        )
        first, last = 2 * hop * width, 2 * (hop + 1) * width
        for j in range(first, last):
            is_signal = j < first + width
            scale = 2 * (signal_scale if is_signal else interference_scale) / received
            # The gradient of eq. (8) is net * z, and that of its logarithm alone is scale * z.
            net = (
                scale
                if is_signal
                else scale - 2 * interference_scale * math.exp(-objective.taylor[hop])
            )
            log_gradient[j], difference[j] = scale * z[j], (1 - 2 * hop) * net * z[j]
            gradient[j] = weight * net * z[j]
            curvature[j, j] -= weight * net
        for j in range(first, last):
            for k in range(first, last):
                curvature[j, k] += weight * log_gradient[j] * log_gradient[k]
    for j in range(z.size):
        for k in range(z.size):
            curvature[j, k] += w * other_w / smoothing.tau * difference[j] * difference[k]
