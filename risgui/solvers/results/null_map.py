"""The null in space: the inter-relay interference (IRI) round the listening relay.

The phases are held, and only the relay moves. Each wave that reaches the relay is treated as a
spherical wave from the place that it seems to come from, so no ray is traced again.
"""

from collections.abc import Generator, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from risgui.model.arrays import ComplexArray, FloatArray, decibels, power
from risgui.model.channel import geometry, propagation
from risgui.model.channel.links import link_between
from risgui.model.channel.sources import ImportedSource
from risgui.model.multipath import MultipathLink
from risgui.model.network import Network
from risgui.model.paths import IRI, SLOT_RELAYS
from risgui.model.settings.nodes import SURFACES
from risgui.sites.arrivals import apparent_places, element_places
from risgui.sites.traced import TracedSource
from risgui.solvers.results.slot_result import SlotResult

POINTS = 121
"""The points along each side of a map. The number is odd, so that the relay's place is one."""
_ELEMENTS_PER_STEP = 256
"""So many elements take a few milliseconds, which the window does not notice."""


@dataclass(frozen=True, eq=False)
class NullMap:
    """The IRI at the carrier, on a square grid at the relay's height."""

    offsets_mm: FloatArray
    """(n,): the moves of the relay, which are the same along x and along y."""
    iri_db: FloatArray
    """(n, n): the IRI over the noise, after any cancellation by the relay. Rows are along y."""

    @property
    def shortest_move_above_noise_mm(self) -> float | None:
        """The shortest move on this grid at which the IRI is above the noise, or None."""
        moves = np.hypot(*np.meshgrid(self.offsets_mm, self.offsets_mm))[self.iri_db > 0]
        return float(moves.min()) if moves.size else None


class _Wave(NamedTuple):
    """The part of the IRI that arrives along one ray, from the other relay or from a surface."""

    amplitudes: ComplexArray
    """(k,) at the relay's own place, over the noise's amplitude: one for each element."""
    places: FloatArray
    """(k, 3): where each part seems to come from, in metres from the relay."""


def why_no_null_map(network: Network) -> str:
    """Why a network has no map of the null, or "" if it has one."""
    scenario = network.scenario
    if isinstance(network.source, ImportedSource):
        return "Channels from a file do not say how they change when a relay moves."
    if scenario.iri_cancellation_db == np.inf:
        return "The relay removes all of the IRI by itself, wherever it stands."
    if not geometry.is_geometric(scenario):
        return (
            "In this model a move changes the levels, but not the phases. Choose the preset "
            "Geometric beams or a site, or set the line of sight to geometric."
        )
    if scenario.site is None and scenario.k_factor_db == -np.inf:
        return "The links have no line of sight, so a move changes no phase. Raise the Rician K."
    return ""


def wavelength_mm(network: Network) -> float:
    """The wavelength at the carrier. The network needs physical units."""
    assert network.scenario.radio is not None
    return 1e3 * geometry.LIGHT_M_PER_NS / network.scenario.radio.carrier_ghz


def mapping_null(
    network: Network, slot: SlotResult, reach_mm: float
) -> Generator[None, None, NullMap]:
    """Compute the map out to `reach_mm` on each side of the relay, pausing often.

    The scattered part of each link stays as it is, and the surfaces do not turn.
    """
    offsets_mm = reach_mm * np.linspace(-1, 1, POINTS)
    wavenumber = 2e3 * np.pi / wavelength_mm(network)
    phasors = slot.paths.q[IRI] * np.append(slot.paths.hardware.reflection(slot.phases), 1)
    field = np.full((POINTS, POINTS), phasors.sum())
    for wave in _waves(network, slot):
        if wave.amplitudes.any():
            field += _field_of(wave, offsets_mm / 1e3, wavenumber) - wave.amplitudes.sum()
            yield
    return NullMap(offsets_mm, decibels(power(field)))


def _waves(network: Network, slot: SlotResult) -> Iterator[_Wave]:
    """The waves whose phase changes when the listening relay moves."""
    assert slot.paths.origin is not None
    (draw, scales), (listener, sender) = slot.paths.origin, SLOT_RELAYS[slot.index]
    reflections = slot.paths.hardware.reflection(slot.phases).reshape(2, -1)
    leaving = {sender: np.ones(1, np.complex128)} | {
        surface: draw.gains[link_between(sender, surface)] * own
        for surface, own in zip(SURFACES, reflections, strict=True)
    }
    for node, amplitudes in leaving.items():
        for gains, places in zip(*_rays_to(network, listener, node), strict=True):
            arriving = scales[IRI] * amplitudes * gains
            for first in range(0, arriving.size, _ELEMENTS_PER_STEP):
                block = slice(first, first + _ELEMENTS_PER_STEP)
                yield _Wave(arriving[block], places[block])


def _rays_to(network: Network, listener: str, node: str) -> tuple[ComplexArray, FloatArray]:
    """A link's (P, k) gains by ray and element, and the (P, k, 3) places that they come from.

    Without a site, the line of sight is the only ray.
    """
    scenario, link = network.scenario, link_between(listener, node)
    if isinstance(network.source, TracedSource):
        assert network.truth.multipath is not None
        rays = network.truth.multipath[link]
        assert isinstance(rays, MultipathLink)
        return rays.parts, apparent_places(network.source, scenario, link, listener)
    line_of_sight_power, _ = propagation.mean_powers(scenario, link)
    lengths = geometry.path_wavelengths(scenario, listener, node)
    gains = np.sqrt(line_of_sight_power) * np.exp(-2j * np.pi * lengths)
    centre = np.append(np.subtract(scenario.positions[node], scenario.positions[listener]), 0)
    offsets = element_places(scenario, node) if node in SURFACES else np.zeros((1, 3))
    return gains[None], (centre + offsets)[None]


def _field_of(wave: _Wave, offsets: FloatArray, wavenumber: float) -> ComplexArray:
    """(n, n): a wave's amplitude at each offset in metres, with rows along y.

    Each element's change of phase is exact along the x axis and along the y axis. Elsewhere it is
    the sum of those two, plus a small rest that is computed once for the middle of the elements.
    That makes the sum over the elements one product of two matrices.
    """

    def added_length(
        places: FloatArray, x: FloatArray | float, y: FloatArray | float
    ) -> FloatArray:
        east, north, up = places
        moved = np.sqrt((east - x) ** 2 + (north - y) ** 2 + up**2)
        return np.asarray(moved - np.linalg.norm(places, axis=0))

    places, column = wave.places.T, offsets[:, None]
    along_x = np.exp(-1j * wavenumber * added_length(places, column, 0))
    along_y = np.exp(-1j * wavenumber * added_length(places, 0, column))
    middle = places.mean(axis=1)
    added = added_length(middle, offsets, column)
    rest = added - added_length(middle, offsets, 0) - added_length(middle, 0, column)
    distance = np.linalg.norm(middle)
    level = max(distance, geometry.NEAREST_M) / np.maximum(distance + added, geometry.NEAREST_M)
    summed = (along_y * wave.amplitudes) @ along_x.T
    return np.asarray(summed * level * np.exp(-1j * wavenumber * rest))
