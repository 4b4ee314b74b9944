"""Random streams. Each is keyed by what it is for, so no setting disturbs another's numbers."""

from enum import IntEnum
from functools import lru_cache

import numpy as np

from risgui.model.arrays import ComplexArray
from risgui.model.channel.links import LINKS, PAPER_LINKS, SURFACE_LINKS


class Stream(IntEnum):
    """What a stream is for. The values are part of every stored result: never renumber."""

    FADING = 0
    ESTIMATION = 1
    SOLVER = 2
    SHIFT = 3


def generator(seed: int, draw: int, stream: Stream, index: int) -> np.random.Generator:
    """The generator for one link or slot of one draw."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(draw, stream, index)))


def gaussian(rng: np.random.Generator, *shape: int) -> ComplexArray:
    """CN(0, 1) samples. More rows leave the first rows as they were."""
    pairs = rng.standard_normal((*shape, 2)) / np.sqrt(2)
    return np.asarray(pairs.view(np.complex128)[..., 0])


@lru_cache(maxsize=32)
def unit_fading(
    seed: int, draw: int, elements: int, links: tuple[str, ...] = PAPER_LINKS
) -> dict[str, ComplexArray]:
    """For each link, (2, M) or (2, 1): unit LoS phasors, then CN(0, 1) scattering."""
    fading = {}
    for link in links:
        index, count = list(LINKS).index(link), elements if link in SURFACE_LINKS else 1
        parts = gaussian(generator(seed, draw, Stream.FADING, index), count, 2).T.copy()
        parts[0] /= np.abs(parts[0])
        parts.flags.writeable = False
        fading[link] = parts
    return fading
