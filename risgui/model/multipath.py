"""A band over links of many rays, where each element has a frequency response of its own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from risgui.model.arrays import ComplexArray, FloatArray, IntArray, power
from risgui.model.band import OFFSETS, Band, Response, offsets_in
from risgui.model.channel.link_paths import LinkPaths
from risgui.model.channel.links import LINKS, Draw, Multipath, link_between
from risgui.model.paths import Paths, channel_ends
from risgui.model.settings.nodes import SURFACES

_STRONG_PATH_SHARE = 0.05
"""A path counts towards a link's spread of delays if it has this share of the strongest's power."""


@dataclass(frozen=True, eq=False)
class MultipathLink:
    """One link: each path's gain and delay at each element, or at the one antenna."""

    parts: ComplexArray
    """(P, M) or (P, 1): the gains of the paths at the carrier."""
    seconds: FloatArray
    """The delays, in the same shape or as (P, 1)."""
    width_hz: float

    @cached_property
    def at_carrier(self) -> ComplexArray:
        return np.asarray(self.parts.sum(axis=0))

    @cached_property
    def ray_powers(self) -> FloatArray:
        """(P,), as a mean over the elements."""
        return np.asarray(power(self.parts).mean(axis=1))

    @cached_property
    def delays(self) -> tuple[float, float] | None:
        strong = self.ray_powers > _STRONG_PATH_SHARE * self.ray_powers.max(initial=0)
        seconds = self.seconds[strong]
        return (float(seconds.min()), float(seconds.max())) if seconds.size else None

    def across(self, gains: ComplexArray) -> ComplexArray:
        """(F, M) or (F, 1). An estimate's error in `gains` is given the strongest path's delay."""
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


def with_paths(draw: Draw, paths: Mapping[str, LinkPaths], width_hz: float) -> Draw:
    """A draw of imported channels, with its paths. A link that it lacks has no path."""
    links = {}
    for link in LINKS:
        if link in paths:
            gains, delays = paths[link].gains[0].T, paths[link].delays[0].T
        else:
            gains, delays = np.zeros((0, 1), np.complex128), np.zeros((0, 1))
        links[link] = MultipathLink(np.ascontiguousarray(gains), delays, width_hz)
    return replace(draw, multipath=links)


@dataclass(frozen=True, eq=False)
class MultipathBand(Band):
    links: Mapping[str, Multipath]

    @property
    def ripples(self) -> float:
        spreads = []
        for a, b in channel_ends(0) + channel_ends(1):
            ways = [[(a, b)], *([(a, surface), (b, surface)] for surface in SURFACES)]
            legs = [[self.links[link_between(*ends)].delays for ends in way] for way in ways]
            delays = [np.sum(list(filter(None, way)), axis=0) for way in legs if all(way)]
            spreads.append(float(np.ptp(delays)) if delays else 0.0)
        return self.width_hz * max(spreads)

    def channel(self, draw: Draw, a: str, b: str, reflections: ComplexArray | None) -> ComplexArray:
        total = draw.across(a, b)[:, 0]
        if reflections is not None:
            for surface, own in zip(SURFACES, reflections.reshape(2, -1), strict=True):
                onward = draw.across(a, surface) * own
                total = total + np.einsum("fm,fm->f", onward, draw.across(b, surface))
        return total

    def powers(self, slot: int, paths: Paths, phases: FloatArray) -> FloatArray:
        return self._powers(slot, paths, paths.hardware.reflection(phases))

    def profile(self, slot: int, paths: Paths, phases: FloatArray) -> tuple[FloatArray, FloatArray]:
        powers = _with_carrier(self.powers(slot, paths, phases), paths.powers(phases))
        return _with_carrier(offsets_in(self.width_hz), 0), powers

    def direct_profile(self, slot: int, paths: Paths) -> FloatArray:
        return _with_carrier(self._powers(slot, paths, None), power(paths.q[:, -1]))

    def response(self, slots: Sequence[Paths]) -> Response:
        reflected = np.empty((2, 4, OFFSETS, slots[0].size), np.complex128)
        direct = np.empty((2, 4, OFFSETS), np.complex128)
        for slot, paths in enumerate(slots):
            assert paths.origin is not None
            draw, scales = paths.origin
            for row, (a, b) in enumerate(channel_ends(slot)):
                parts = [draw.across(a, s) * draw.across(b, s) for s in SURFACES]
                reflected[slot, row] = scales[row] * np.hstack(parts)
                direct[slot, row] = scales[row] * draw.across(a, b)[:, 0]
        return _Dense(reflected, direct)

    def _powers(self, slot: int, paths: Paths, reflections: ComplexArray | None) -> FloatArray:
        assert paths.origin is not None
        draw, scales = paths.origin
        gains = np.column_stack(
            [self.channel(draw, *ends, reflections) for ends in channel_ends(slot)]
        )
        return power(gains * scales)


def _with_carrier(across: FloatArray, at_carrier: FloatArray | float) -> FloatArray:
    """The carrier lies between the two middle offsets."""
    return np.insert(across, OFFSETS // 2, at_carrier, axis=0)


@dataclass(frozen=True, eq=False)
class _Dense:
    """A `Response` as one matrix for each slot.

    It uses BLAS, whose rounding depends on its number of threads, so callers limit that to one.
    """

    reflected: ComplexArray
    """(2, 4, F, 2M)."""
    direct: ComplexArray

    def __call__(self, reflections: ComplexArray) -> ComplexArray:
        sums = [self._matrix(slot) @ reflections[slot] for slot in range(2)]
        return np.asarray(np.reshape(sums, self.direct.shape) + self.direct)

    def pulled_back(self, weights: ComplexArray) -> ComplexArray:
        return np.array([weights[slot].ravel() @ self._matrix(slot) for slot in range(2)])

    def of_elements(self, slots: IntArray, elements: IntArray) -> ComplexArray:
        return np.asarray(self.reflected[slots, :, :, elements])

    def _matrix(self, slot: int) -> ComplexArray:
        return np.asarray(self.reflected[slot].reshape(4 * OFFSETS, -1))
