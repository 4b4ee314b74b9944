"""Starting phases for the ascent, drawn from a relaxed solution."""

from collections.abc import Iterator

import numpy as np

from risgui.model.arrays import ComplexArray
from risgui.model.fading import gaussian
from risgui.model.paths import Paths
from risgui.solvers.ascent import unit

_IN_SPAN = 8
_LOSSY_TURNS = 6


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
    for tried in range(1, int(np.clip(1000 // columns, _IN_SPAN, 48))):
        start = np.einsum("sr,srn->sn", gaussian(rng, slots, rank), factors)
        if tried >= _IN_SPAN:
            start += (tried / _IN_SPAN - 0.7) * gaussian(rng, slots, columns)
        yield _phasors(start, tried, paths), tried % 2 == 0


def patience(paths: Paths) -> int:
    """How many starts in a row may fail to help. On a large surface they nearly always agree."""
    return max(3, 600 // paths.size, _LOSSY_TURNS if paths.hardware.lossy else 0)


def _phasors(start: ComplexArray, tried: int, paths: Paths) -> ComplexArray:
    phasors = unit(start[:, None])
    if paths.hardware.lossy:  # the loss makes the common phase of all elements matter
        phasors *= phasors[..., -1:].conj()
        phasors[..., :-1] *= np.exp(2j * np.pi * tried / _LOSSY_TURNS)
    return phasors
