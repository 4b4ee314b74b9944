"""Starting phases for the ascent, drawn from a relaxed solution."""

from collections.abc import Iterator

import numpy as np

from risgui.model.arrays import ComplexArray
from risgui.model.channel.fading import gaussian
from risgui.model.paths import Paths
from risgui.solvers.search.ascent import unit

_IN_SPAN, _MOST_STARTS = 8, 48
"""Starts drawn from the relaxed solution as it is, and starts in all."""
_START_BUDGET, _PATIENCE_BUDGET = 1000, 600
"""Starts times elements, which is about their cost: in all, and in a row without a gain."""
_LEAST_PATIENCE = 3
_SHAKE_FROM = 0.7
"""The first noisy start gets 1 - 0.7 of the noise that each further _IN_SPAN starts add."""
_LOSSY_TURNS = 6
"""Common phases tried with loss, whose dip is about a third of the circle wide."""


def roundings(factors: ComplexArray, paths: Paths) -> Iterator[tuple[ComplexArray, bool]]:
    """(slots, 1, 2M + 1) phasors from (slots, r, 2M + 1) factors, and whether to climb locally.

    First the principal direction, then Gaussian draws from the factors' span, then ever noisier
    ones. Small surfaces have real local optima and cheap climbs, so they get more starts.
    """
    slots, rank, columns = factors.shape
    gram = np.einsum("san,sbn->sab", factors, factors.conj())
    mix = np.linalg.eigh(gram)[1][:, :, -1].conj()
    yield _phasors(np.einsum("sr,srn->sn", mix, factors), 0, paths), False
    rng = np.random.default_rng(0)
    for tried in range(1, int(np.clip(_START_BUDGET // columns, _IN_SPAN, _MOST_STARTS))):
        start = np.einsum("sr,srn->sn", gaussian(rng, slots, rank), factors)
        if tried >= _IN_SPAN:
            start += (tried / _IN_SPAN - _SHAKE_FROM) * gaussian(rng, slots, columns)
        yield _phasors(start, tried, paths), tried % 2 == 0


def patience(paths: Paths) -> int:
    """How many starts in a row may fail to help. On a large surface they nearly always agree."""
    least = _LOSSY_TURNS if paths.hardware.lossy else _LEAST_PATIENCE
    return max(least, _PATIENCE_BUDGET // paths.size)


def _phasors(start: ComplexArray, tried: int, paths: Paths) -> ComplexArray:
    phasors = unit(start[:, None])
    if paths.hardware.lossy:  # the loss makes the common phase of all elements matter
        phasors *= phasors[..., -1:].conj()
        phasors[..., :-1] *= np.exp(2j * np.pi * tried / _LOSSY_TURNS)
    return phasors
