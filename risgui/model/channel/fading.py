"""Random numbers. Each purpose has its own stream, so that one purpose never shifts another's."""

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
    """Complex Gaussian CN(0, 1) samples. Asking for more rows does not change the first rows."""
    pairs = rng.standard_normal((*shape, 2)) / np.sqrt(2)
    return np.asarray(pairs.view(np.complex128)[..., 0])


@lru_cache(maxsize=32)
def unit_fading(
    seed: int, draw: int, elements: int, links: tuple[str, ...] = PAPER_LINKS
) -> dict[str, ComplexArray]:
    """The random parts of each link before path loss: (2, M) for a surface link, else (2, 1).

    Row 0 has the line of sight's unit phasors, and row 1 the CN(0, 1) scattering.
    """
    fading = {}
    for link in links:
        index, count = list(LINKS).index(link), elements if link in SURFACE_LINKS else 1
        parts = gaussian(generator(seed, draw, Stream.FADING, index), count, 2).T.copy()
        parts[0] /= np.abs(parts[0])
        parts.flags.writeable = False
        fading[link] = parts
    return fading
