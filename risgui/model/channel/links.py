"""The links, and their complex amplitude gains in one fading draw."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from risgui.model.arrays import ComplexArray
from risgui.model.settings.nodes import RADIOS, SURFACES

# A link's place in this table keys its random stream: add new links at the end.
LINKS: dict[str, tuple[str, str]] = {
    "h_si1": ("S", "I1"),
    "h_si2": ("S", "I2"),
    "h_i1r1": ("R1", "I1"),
    "h_i2r1": ("R1", "I2"),
    "h_r2i1": ("R2", "I1"),
    "h_r2i2": ("R2", "I2"),
    "h_i1d": ("D", "I1"),
    "h_i2d": ("D", "I2"),
    "h_sr1": ("S", "R1"),
    "h_r2d": ("R2", "D"),
    "h_r2r1": ("R2", "R1"),
    "h_sr2": ("S", "R2"),
    "h_r1d": ("R1", "D"),
    "h_sd": ("S", "D"),
}
SURFACE_LINKS = tuple(name for name, ends in LINKS.items() if ends[1] in SURFACES)
DIRECT_LINKS = tuple(name for name in LINKS if name not in SURFACE_LINKS)
SLOT2_LINKS = ("h_sr2", "h_r1d")
BYPASS = "h_sd"
"""The link from S to D, which the paper takes for blocked."""
PAPER_LINKS = tuple(name for name in LINKS if name != BYPASS)
MAX_ELEMENTS = 4096
MAX_CHANNEL_BYTES = 2**30
_NAMES = {frozenset(ends): name for name, ends in LINKS.items()}


def link_between(a: str, b: str) -> str:
    """The name of the link between two nodes."""
    return _NAMES[frozenset((a, b))]


class Multipath(Protocol):
    """One link as a sum of rays, each with a delay of its own."""

    @property
    def delays(self) -> tuple[float, float] | None:
        """Of the first and the last ray that matter, in seconds; None without any ray."""

    def across(self, gains: ComplexArray) -> ComplexArray:
        """(F, M) or (F, 1) at a band's frequencies, were these its gains at the carrier."""


@dataclass(frozen=True, eq=False)
class Draw:
    """One fading draw. Surface links have shape (M,), direct links (1,)."""

    gains: Mapping[str, ComplexArray]
    mean_power: Mapping[str, float]
    multipath: Mapping[str, Multipath] | None = None

    def direct(self, a: str, b: str) -> complex:
        """The gain between two radios; 0 where there is no link."""
        name = link_between(a, b)
        return complex(self.gains[name][0]) if name in self.gains else 0j

    def reflected(self, a: str, b: str) -> ComplexArray:
        """The (2M,) gains from `a` to `b` through each element at phase 0, I1's first."""
        return self._to_surfaces[a] * self._to_surfaces[b]

    def across(self, a: str, b: str) -> ComplexArray:
        """(F, M) or (F, 1): a link at each frequency of the band. It needs `multipath`."""
        assert self.multipath is not None
        name = link_between(a, b)
        return self.multipath[name].across(self.gains.get(name, np.zeros(1, np.complex128)))

    @cached_property
    def _to_surfaces(self) -> dict[str, ComplexArray]:
        return {
            node: np.concatenate([self.gains[link_between(node, s)] for s in SURFACES])
            for node in RADIOS
        }

    @property
    def slots(self) -> int:
        """2, or 1 where the direct links of slot 2 are not known."""
        return 2 if SLOT2_LINKS[0] in self.gains else 1
