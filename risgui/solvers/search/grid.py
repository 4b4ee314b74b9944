"""From continuous phases to the best that a search finds on the hardware's grid."""

import numpy as np

from risgui.model.arrays import FloatArray, IntArray, power
from risgui.model.paths import Paths

_STARTS = 12
"""Walks from plain roundings: two for each easing. They share the budget."""
_MOST_STARTS = 4 * _STARTS
_NEIGHBOURS = 2_000_000
"""How many neighbours one search scores in all: about 10 ms, so that it follows a drag."""
_STEPS_PER_ELEMENT = 40
"""After this a walk on a small surface mostly revisits places."""
_MOST_FREE = 128
"""Elements that a walk may turn. That many give sums fine enough for any null."""
_EASINGS = (1.0, 10.0, 0.3, 3.0, 30.0, 10.0)
"""For each start, the interference that one step of every element adds, over the noise."""
_TENURE = (2, 8)
"""Steps for which a turned element is held. Drawn at random, so that walks do not cycle."""
_EXHAUSTIVE = 2**16
"""Trying this many combinations is quicker than a search."""
_GOLDEN_TURN = 0.382
"""Of a grid step between starts: its multiples spread evenly, however many there are."""
_LOSSY_TURN = 0.5
"""With loss the common phase matters, so starts are turned half as far."""
_SHAKE_FROM = 0.7
"""The first shaken start gets 1 - 0.7 of the noise that each further round of starts adds."""


def search_grid(
    paths: Paths, continuous: FloatArray, rng: np.random.Generator, goals: FloatArray | None = None
) -> FloatArray:
    """Phases on the grid, (2M,), never worse than `continuous` rounded.

    The aim is the slot rate, or with `goals`, (2,) SINRs, the least shortfall in bits from them.
    """
    reach, levels = paths.scaled[1], 2**paths.hardware.phase_bits
    worth = np.ones(2) if goals is None else 1 / (1 + goals)
    weights = np.array([reach[0::2] * worth, reach[1::2], worth - worth.min()])
    if levels**paths.size <= _EXHAUSTIVE:
        best = _try_all(paths, weights)
    else:
        best = _walk(paths, weights, continuous * (levels / (2 * np.pi)), rng)
    return paths.hardware.snap(best * (2 * np.pi / levels))


def _try_all(paths: Paths, weights: FloatArray) -> IntArray:
    q, alphabet = paths.scaled[0], paths.hardware.alphabet()
    sums = q[:, -1:]
    for column in q[:, :-1].T:
        sums = (sums[:, :, None] + np.outer(column, alphabet)[:, None]).reshape(4, -1)
    gain, load, offset = weights[:, :, None]
    worths = gain * power(sums[0::2]) / (1 + load * power(sums[1::2])) + offset
    return np.array(np.unravel_index(worths.min(axis=0).argmax(), (alphabet.size,) * paths.size))


def _walk(
    paths: Paths, weights: FloatArray, wanted: FloatArray, rng: np.random.Generator
) -> IntArray:
    """Tabu searches from roundings of `wanted`, which is in steps of the grid.

    Turning all phases together changes little but how they round, so each start is turned anew.
    Short walks leave budget over, which goes to starts shaken ever harder.
    """
    from risgui.solvers.kernels.grid import tabu_search

    q, alphabet, size = paths.scaled[0], paths.hardware.alphabet(), paths.size
    stride = min(2 * np.pi / alphabet.size, 2.0)  # no step is longer than the circle is wide
    ripple = power(q[1::2, :-1]).sum(axis=1) * stride**2 + 1e-100
    free_count = min(size, _MOST_FREE)
    neighbours = free_count * min(2, alphabet.size - 1)
    steps = min(_NEIGHBOURS // (_STARTS * neighbours), _STEPS_PER_ELEMENT * size)
    longest = max(1, min(_TENURE[1], free_count // 2))
    best, record = np.zeros(size, np.int64), -1.0
    for start in range(min(_NEIGHBOURS // (steps * neighbours), _MOST_STARTS)):
        turn = (start * _GOLDEN_TURN + 0.5) % 1 - 0.5
        aim = wanted + turn * (_LOSSY_TURN if paths.hardware.lossy else 1)
        eased = weights.copy()
        if start < _STARTS or start % 2:
            eased[1] = np.minimum(weights[1], _EASINGS[start % len(_EASINGS)] / ripple)
        if start >= _STARTS:
            aim += rng.normal(size=size) * (start / _STARTS - _SHAKE_FROM) * alphabet.size**0.5 / 2
        levels = np.round(aim).astype(np.int64)
        free = np.argsort(-np.abs(aim - levels), kind="stable")[:free_count]
        levels %= alphabet.size
        tenures = rng.integers(min(_TENURE[0], longest - 1), longest + 1, steps)
        found = tabu_search(q, alphabet, weights, eased, free, tenures, levels)
        if found > record:
            best, record = levels, found
    return best
