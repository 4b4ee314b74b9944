"""Rates over a band of frequencies, for one setting of the surfaces.

A path with the delay t has the gain h exp(-2 pi j f t) at the offset f from the carrier. Paths have
different delays, so paths that cancel at the carrier no longer cancel at the edges of the band.
In shapes, F is the number of frequencies, `OFFSETS`.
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
"""A band is split into this many equal parts, and is scored at the centre of each."""


def offsets_in(width_hz: float) -> FloatArray:
    """(F,): the frequencies at which a band is scored, in Hz from the carrier."""
    return width_hz * ((np.arange(OFFSETS) + 0.5) / OFFSETS - 0.5)


class Response(Protocol):
    """The received amplitudes over the band, as an affine function of the reflection coefficients.

    Reflections have the shape (slot, 2M). Amplitudes have the shape (slot, 4, F), with the four
    channels in the order of `Paths.q`, and are in units of the noise's amplitude.
    """

    def __call__(self, reflections: ComplexArray) -> ComplexArray:
        """(slot, 4, F): the amplitudes that these reflections give."""

    def pulled_back(self, weights: ComplexArray) -> ComplexArray:
        """(slot, 2M): the derivative of sum(weights * amplitudes) by each reflection."""

    def of_elements(self, slots: IntArray, elements: IntArray) -> ComplexArray:
        """(n, 4, F): the amplitudes' derivative by one reflection, for n (slot, element) pairs."""


@dataclass(frozen=True, eq=False)
class Band(ABC):
    """A band of frequencies around the carrier. A subclass knows how the links vary across it."""

    width_hz: float

    @property
    @abstractmethod
    def ripples(self) -> float:
        """The bandwidth times the largest spread of delays within one channel.

        It is the number of periods of the fastest ripple in a gain across the band.
        """

    @abstractmethod
    def channel(self, draw: Draw, a: str, b: str, reflections: ComplexArray | None) -> ComplexArray:
        """(F,): the amplitude gain from radio `a` to radio `b` at each frequency.

        `reflections` has the elements' 2M coefficients. With None, there are no surfaces.
        """

    @abstractmethod
    def powers(self, slot: int, paths: Paths, phases: FloatArray) -> FloatArray:
        """(F, 4): the power of a slot's four channels over the noise, for (2M,) phases."""

    @abstractmethod
    def profile(self, slot: int, paths: Paths, phases: FloatArray) -> tuple[FloatArray, FloatArray]:
        """For a plot: (n,) offsets in Hz, which include 0, and the (n, 4) powers at them."""

    @abstractmethod
    def direct_profile(self, slot: int, paths: Paths) -> FloatArray:
        """(n, 4): the powers at the offsets of `profile`, without the surfaces."""

    @abstractmethod
    def response(self, slots: Sequence[Paths]) -> Response:
        """Both slots' amplitudes as a function of their reflections, which a solver optimises."""

    def hop_rates(self, slots: Sequence[Paths], phases: Sequence[FloatArray]) -> FloatArray:
        """(2, 2): each slot's mean rate over the band, at the relay and at D."""
        powers = [self.powers(slot, slots[slot], phases[slot]) for slot in range(2)]
        return np.asarray(capacity(sinr_from(np.array(powers))).mean(axis=1))

    def rate(self, slots: Sequence[Paths], phases: Sequence[FloatArray]) -> float:
        """The end-to-end rate over the band, in bit/s/Hz."""
        return float(end_to_end_rate(self.hop_rates(slots, phases)))


def end_to_end_rate(hops: FloatArray) -> FloatArray:
    """(...): the end-to-end rate (min(a1, d2) + min(a2, d1)) / 2, in bit/s/Hz.

    `hops` is (..., slot, 2): each slot's rate a into its relay, and its rate d into D.
    """
    return np.asarray(np.minimum(hops[..., 0], hops[..., ::-1, 1]).mean(axis=-1))
