"""Search for discrete phases, for hardware with a limited number of phase bits.

The grid is the set of 2^bits equally spaced phases, and a level is an index into it.
"""

import numpy as np

from risgui.model.arrays import FloatArray, IntArray, power
from risgui.model.paths import Paths

_BASIC_STARTS = 12
"""Tabu searches that start without added noise: two for each of _INTERFERENCE_CAPS."""
_MAX_STARTS = 4 * _BASIC_STARTS
"""The limit on all starts. Those after the basic ones run only if some of the budget is left."""
_NEIGHBOUR_BUDGET = 2_000_000
"""How many neighbours all tabu searches of a slot may score together. That takes about 10 ms, so
the result can update while the user drags a node."""
_STEPS_PER_ELEMENT = 40
"""After this many steps per element, a search on a small surface mostly repeats earlier points."""
_MAX_FREE_ELEMENTS = 128
"""How many elements one search may change. That many can adjust the path sums finely enough to
cancel the interference."""
_INTERFERENCE_CAPS = (1.0, 10.0, 0.3, 3.0, 30.0, 10.0)
"""The starts use these in turn. The interference that guides a search is scaled down, until moving
every element by one level adds at most this interference-to-noise ratio."""
_TENURE = (2, 8)
"""The range of the tabu tenure: the number of steps for which a changed element stays fixed. It is
drawn at random, so that a search does not cycle."""
_MAX_EXHAUSTIVE = 2**16
"""Up to this many combinations of levels, trying them all is faster than the tabu searches."""
_GOLDEN_SHIFT = 0.382
"""In levels: the shift of all phases from one start to the next. It is the golden section, whose
multiples modulo 1 are evenly spread for any number of starts."""
_LOSSY_SHIFT_FACTOR = 0.5
"""On a lossy surface a common shift also changes the amplitudes, so the shifts are half
as large."""
_NOISE_OFFSET = 0.7
"""The noise of start number i is proportional to i / _BASIC_STARTS minus this. So the factor is 0.3
for the first start with noise, and then grows."""


def search_grid(
    paths: Paths, continuous: FloatArray, rng: np.random.Generator, goals: FloatArray | None = None
) -> FloatArray:
    """Return phases on the grid, (2M,) in radians, at least as good as `continuous` rounded.

    `continuous` is (2M,) in radians. The search maximises the slot rate. If `goals`, (2,), gives a
    linear SINR for each hop, it maximises the smaller of the hops' rates minus their goal rates
    instead.
    """
    max_power, levels = paths.scaled.largest_power, 2**paths.hardware.phase_bits
    hop_weight = np.ones(2) if goals is None else 1 / (1 + goals)
    # A hop's score is (1 + SINR) / (1 + goal), less a constant that is the same for both hops.
    weights = np.array(
        [max_power[0::2] * hop_weight, max_power[1::2], hop_weight - hop_weight.min()]
    )
    if levels**paths.size <= _MAX_EXHAUSTIVE:
        best = _try_all(paths, weights)
    else:
        best = _tabu_searches(paths, weights, continuous * (levels / (2 * np.pi)), rng)
    return paths.hardware.snap(best * (2 * np.pi / levels))


def _try_all(paths: Paths, weights: FloatArray) -> IntArray:
    """Return the best levels, (2M,), by exhaustive search.

    The rows of `weights`, (3, 2), hold each hop's signal scale, interference scale and offset.
    """
    q, reflections = paths.scaled.q, paths.hardware.alphabet()
    sums = q[:, -1:]
    for column in q[:, :-1].T:
        sums = (sums[:, :, None] + np.outer(column, reflections)[:, None]).reshape(4, -1)
    signal_scale, interference_scale, offset = weights[:, :, None]
    scores = (
        signal_scale * power(sums[0::2]) / (1 + interference_scale * power(sums[1::2])) + offset
    )
    return np.array(np.unravel_index(scores.min(axis=0).argmax(), (reflections.size,) * paths.size))


def _tabu_searches(
    paths: Paths, weights: FloatArray, continuous_levels: FloatArray, rng: np.random.Generator
) -> IntArray:
    """Return the best levels, (2M,), of several tabu searches.

    Each starts from a rounding of `continuous_levels`, (2M,), which are the continuous phases in
    units of one level. A common shift of all phases changes the rate little but changes how they
    round, so each start has another shift. If budget remains after the basic starts, further starts
    get more and more noise. `weights` is as in `_try_all`.
    """
    from risgui.solvers.kernels.grid import tabu_search

    q, reflections, size = paths.scaled.q, paths.hardware.alphabet(), paths.size
    move_length = min(2 * np.pi / reflections.size, 2.0)  # a chord of the unit circle is at most 2
    move_power = power(q[1::2, :-1]).sum(axis=1) * move_length**2 + 1e-100
    free_count = min(size, _MAX_FREE_ELEMENTS)
    neighbours = free_count * min(2, reflections.size - 1)
    steps = min(_NEIGHBOUR_BUDGET // (_BASIC_STARTS * neighbours), _STEPS_PER_ELEMENT * size)
    max_tenure = max(1, min(_TENURE[1], free_count // 2))
    best, best_score = np.zeros(size, np.int64), -1.0
    for start in range(min(_NEIGHBOUR_BUDGET // (steps * neighbours), _MAX_STARTS)):
        shift = (start * _GOLDEN_SHIFT + 0.5) % 1 - 0.5
        target = continuous_levels + shift * (_LOSSY_SHIFT_FACTOR if paths.hardware.lossy else 1)
        guide_weights = weights.copy()
        if start < _BASIC_STARTS or start % 2:
            cap = _INTERFERENCE_CAPS[start % len(_INTERFERENCE_CAPS)]
            guide_weights[1] = np.minimum(weights[1], cap / move_power)
        if start >= _BASIC_STARTS:
            noise_level = start / _BASIC_STARTS - _NOISE_OFFSET
            target += rng.normal(size=size) * noise_level * reflections.size**0.5 / 2
        levels = np.round(target).astype(np.int64)
        # The elements with the largest rounding errors may change.
        free = np.argsort(-np.abs(target - levels), kind="stable")[:free_count]
        levels %= reflections.size
        tenures = rng.integers(min(_TENURE[0], max_tenure - 1), max_tenure + 1, steps)
        score = tabu_search(q, reflections, weights, guide_weights, free, tenures, levels)
        if score > best_score:
            best, best_score = levels, score
    return best
