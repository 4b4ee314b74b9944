"""What becomes of one setting of the surfaces across a band, where paths have different delays.

A path with the delay t has the gain h exp(-2 pi j f t) at the offset f from the carrier.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from risgui.model.arrays import ComplexArray, FloatArray, IntArray, capacity
from risgui.model.channel.links import Draw
from risgui.model.paths import Paths, sinr_from

OFFSETS = 64
"""Frequencies that a band is scored at: the centres of this many equal parts."""


def offsets_in(width_hz: float) -> FloatArray:
    """Those frequencies, from the carrier."""
    return width_hz * ((np.arange(OFFSETS) + 0.5) / OFFSETS - 0.5)


class Response(Protocol):
    """Both slots' (2, 4, F) amplitudes, as an affine function of their (2, 2M) reflections."""

    def __call__(self, reflections: ComplexArray) -> ComplexArray:
        """The amplitudes."""

    def pulled_back(self, weights: ComplexArray) -> ComplexArray:
        """(2, 2M): the derivative of the amplitudes' sum under (2, 4, F) weights."""

    def of_elements(self, slots: IntArray, elements: IntArray) -> ComplexArray:
        """(n, 4, F): the derivative of a slot's amplitudes by one reflection, for n pairs."""


@dataclass(frozen=True, eq=False)
class Band(ABC):
    """`OFFSETS` frequencies, and how the links change from one to the next."""

    width_hz: float

    @property
    @abstractmethod
    def ripples(self) -> float:
        """How often the most delayed way of a route turns against its first, across the band."""

    @abstractmethod
    def route(self, draw: Draw, a: str, b: str, reflections: ComplexArray | None) -> ComplexArray:
        """(F,): the gain from `a` to `b` with (2M,) reflections, or with None without surfaces."""

    @abstractmethod
    def powers(self, slot: int, paths: Paths, phases: FloatArray) -> FloatArray:
        """(F, 4): as `Paths.powers` of (2M,) phases, at each offset."""

    @abstractmethod
    def profile(self, slot: int, paths: Paths, phases: FloatArray) -> tuple[FloatArray, FloatArray]:
        """For a plot: offsets in Hz, among them the carrier, and `powers` at each."""

    @abstractmethod
    def direct_profile(self, slot: int, paths: Paths) -> FloatArray:
        """The powers of `profile`, without the surfaces."""

    @abstractmethod
    def response(self, slots: Sequence[Paths]) -> Response:
        """For a search."""

    def hop_rates(self, slots: Sequence[Paths], phases: Sequence[FloatArray]) -> FloatArray:
        """(2, 2): each slot's mean rate over the band, at the relay and at D."""
        powers = [self.powers(slot, slots[slot], phases[slot]) for slot in range(2)]
        return np.asarray(capacity(sinr_from(np.array(powers))).mean(axis=1))

    def rate(self, slots: Sequence[Paths], phases: Sequence[FloatArray]) -> float:
        """The end-to-end rate over the band, in bit/s/Hz."""
        return float(carried(self.hop_rates(slots, phases)))


def carried(hops: FloatArray) -> FloatArray:
    """(min(a1, d2) + min(a2, d1)) / 2 from (..., 2, 2) rates."""
    return np.asarray(np.minimum(hops[..., 0], hops[..., ::-1, 1]).mean(axis=-1))
