"""Starting phases for the ascent, drawn from a relaxed solution."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache

import numpy as np

from risgui.model.arrays import ComplexArray
from risgui.model.channel.fading import gaussian
from risgui.model.paths import Paths
from risgui.solvers.kernels.state import Pace
from risgui.solvers.kernels.tuning import BROAD, LOCAL
from risgui.solvers.search.ascent import FEW_PHASES, unit, usual_pace

_IN_SPAN, _MOST_STARTS = 8, 48
"""Starts drawn from the relaxed solution as it is, and starts in all."""
_START_BUDGET, _PATIENCE_BUDGET = 1000, 600
"""Starts times elements, which is about their cost: in all, and in a row without a gain."""
_LEAST_PATIENCE = 3
_SHAKE_FROM = 0.7
"""The first noisy start gets 1 - 0.7 of the noise that each further _IN_SPAN starts add."""
_LOSSY_TURNS = 6
"""Common phases tried with loss, whose dip is about a third of the circle wide."""
_NEEDLE_POWER = 1e8
"""Interference over the noise. On random channels, no miss was seen below it."""
_FURTHER_STARTS, _LARGE_GAP = 400, 0.01
"""A needle draws one random start in about fifty. A smaller gap, in bits, gets fewer starts."""


def roundings(factors: ComplexArray, paths: Paths) -> Iterator[tuple[ComplexArray, Pace]]:
    """(slots, 1, 2M + 1) starts from (slots, r, 2M + 1) factors, and how to climb from each.

    First the principal direction, then Gaussian draws from the factors' span, then ever noisier
    ones. Small surfaces have real local optima and cheap climbs, so they get more starts.
    """
    slots, rank, columns = factors.shape
    pace = usual_pace(paths) if slots == 1 else BROAD
    mix = np.linalg.eigh(np.einsum("san,sbn->sab", factors, factors.conj()))[1][
        :, None, :, -1
    ].conj()
    yield _turned(np.einsum("sar,srn->san", mix, factors), 0, paths), pace
    for tried, (weights, noise) in enumerate(_draws(slots, rank, columns), 1):
        yield (
            _turned(np.einsum("sar,srn->san", weights, factors) + noise, tried, paths),
            pace if tried % 2 else LOCAL,
        )


@lru_cache(maxsize=8)
def _draws(slots: int, rank: int, columns: int) -> list[tuple[ComplexArray, ComplexArray | float]]:
    """For each start after the first, the weights of the factors' rows, and the noise."""
    rng, draws = np.random.default_rng(0), []
    for tried in range(1, min(max(_START_BUDGET // columns, _IN_SPAN), _MOST_STARTS)):
        weights, shake = gaussian(rng, slots, 1, rank), tried / _IN_SPAN - _SHAKE_FROM
        draws.append(
            (weights, shake * gaussian(rng, slots, 1, columns) if tried >= _IN_SPAN else 0.0)
        )
    return draws


def patience(paths: Paths) -> int:
    """How many starts in a row may fail to help. On a large surface they nearly always agree."""
    least = _LOSSY_TURNS if paths.hardware.lossy else _LEAST_PATIENCE
    return max(least, _PATIENCE_BUDGET // paths.size)


def _turned(start: ComplexArray, tried: int, paths: Paths) -> ComplexArray:
    """Only loss makes the common phase of all elements matter."""
    if not paths.hardware.lossy:
        return start
    phasors = unit(start)
    phasors *= phasors[..., -1:].conj()
    phasors[..., :-1] *= np.exp(2j * np.pi * tried / _LOSSY_TURNS)
    return phasors


def further_starts(slots: Sequence[Paths], gap: Callable[[], float]) -> Iterator[ComplexArray]:
    """Random (slots, 1, 2M + 1) starts, for as long as `gap()` bits may be left to win.

    They serve small surfaces under very strong interference. There a null takes up most of the
    few phases, the best optimum can be a needle, and the relaxed solution need not point to it.
    """
    interference = max(paths.scaled[1][1::2].max() for paths in slots)
    if interference < _NEEDLE_POWER or slots[0].size > FEW_PHASES or slots[0].hardware.lossy:
        return
    rng = np.random.default_rng(1)
    for tried in range(_FURTHER_STARTS):
        if gap() < _LARGE_GAP * (1 + tried / _IN_SPAN):
            return
        yield gaussian(rng, len(slots), 1, slots[0].size + 1)
