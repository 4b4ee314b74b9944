"""From the rays that reach a surface's centre to the gain of each of its elements."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from risgui.model.arrays import ComplexArray, FloatArray, power
from risgui.model.band import OFFSETS, offsets_in
from risgui.model.channel.geometry import element_offsets
from risgui.model.settings.groups import Radio
from risgui.sites.rays import LIGHT_M_PER_S, Rays

_MATTERS = 0.05
"""The power, against a link's strongest ray, of one that counts towards its spread of delays."""


@dataclass(frozen=True, eq=False)
class SpreadLink:
    """One link: each ray's gain and delay at each element, or at the one antenna."""

    parts: ComplexArray
    """(P, M) or (P, 1), at the carrier."""
    seconds: FloatArray
    width_hz: float

    @classmethod
    def of(cls, amplitudes: ComplexArray, metres: FloatArray, radio: Radio) -> "SpreadLink":
        seconds = metres / LIGHT_M_PER_S
        turns = np.exp(-2j * np.pi * 1e9 * radio.carrier_ghz * seconds)
        return cls(amplitudes * turns, seconds, 1e6 * radio.bandwidth_mhz)

    @cached_property
    def at_carrier(self) -> ComplexArray:
        return np.asarray(self.parts.sum(axis=0))

    @cached_property
    def ray_powers(self) -> FloatArray:
        """(P,), as a mean over the elements."""
        return np.asarray(power(self.parts).mean(axis=1))

    @cached_property
    def delays(self) -> tuple[float, float] | None:
        strong = self.ray_powers > _MATTERS * self.ray_powers.max(initial=0)
        seconds = self.seconds[strong]
        return (float(seconds.min()), float(seconds.max())) if seconds.size else None

    def across(self, gains: ComplexArray) -> ComplexArray:
        """What differs from its own gains, an estimate's error, arrives with the strongest ray."""
        if gains is self.at_carrier or not len(self.parts):
            return self._spectrum
        delay = self.seconds[self.ray_powers.argmax()].mean()
        turns = np.exp(-2j * np.pi * delay * offsets_in(self.width_hz))
        return np.asarray(self._spectrum + np.outer(turns, gains - self.at_carrier))

    @cached_property
    def _spectrum(self) -> ComplexArray:
        """The offsets are evenly spaced, so one product takes a ray from each to the next."""
        terms = self.parts * np.exp(-2j * np.pi * offsets_in(self.width_hz)[0] * self.seconds)
        step = np.exp(-2j * np.pi * self.width_hz / OFFSETS * self.seconds)
        spectrum = np.empty((OFFSETS, terms.shape[1]), np.complex128)
        for row in spectrum:
            terms.sum(axis=0, out=row)
            terms *= step
        return spectrum


def in_front(rays: Rays, facing: float) -> Rays:
    """Those that reach a surface at their end from the side that it faces."""
    arrivals = rays.reversed().departures
    return rays.chosen(arrivals[:, 0] * math.cos(facing) + arrivals[:, 1] * math.sin(facing) > 0)


def over_elements(
    rays: Rays, metres: FloatArray, facing: float, elements: int, radio: Radio
) -> SpreadLink:
    """Each ray as a spherical wave from its image source, `metres` from the surface's centre.

    An element's power gain is 4 pi s^2 cos(angle from the normal), which is its area's.
    """
    x, y, z = (metres[:, None] * rays.reversed().departures).T[..., None]
    ahead = x * math.cos(facing) + y * math.sin(facing)
    aside = y * math.cos(facing) - x * math.sin(facing)
    wavelength = LIGHT_M_PER_S / (1e9 * radio.carrier_ghz)
    across, up = element_offsets(elements, radio.spacing_wavelengths * wavelength)
    distances = np.sqrt(ahead**2 + (aside - across) ** 2 + (z - up) ** 2)
    element_gains = 4 * math.pi * radio.spacing_wavelengths**2 * np.maximum(ahead, 0) / distances
    spread = np.abs(metres)[:, None] / distances * np.sqrt(element_gains)
    return SpreadLink.of(rays.gains[:, None] * spread, distances, radio)
