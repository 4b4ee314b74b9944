"""From the rays that reach a surface's centre to the gain of each of its elements."""

import math

import numpy as np

from risgui.model.arrays import ComplexArray, FloatArray
from risgui.model.channel.geometry import element_offsets
from risgui.model.multipath import MultipathLink
from risgui.model.settings.groups import Radio
from risgui.sites.rays import LIGHT_M_PER_S, Rays


def link_from_lengths(amplitudes: ComplexArray, metres: FloatArray, radio: Radio) -> MultipathLink:
    """A link whose rays get the delay and the phase of their lengths.

    Both arrays have the axes (ray, element). A link between two radios has one element.
    """
    seconds = metres / LIGHT_M_PER_S
    phase_factors = np.exp(-2j * np.pi * 1e9 * radio.carrier_ghz * seconds)
    return MultipathLink(amplitudes * phase_factors, seconds, 1e6 * radio.bandwidth_mhz)


def in_front(rays: Rays, facing: float) -> Rays:
    """The rays that end on a surface's front. `facing` is the angle of its normal, in radians."""
    backwards = rays.reversed().departures
    return rays.subset(backwards[:, 0] * math.cos(facing) + backwards[:, 1] * math.sin(facing) > 0)


def over_elements(
    rays: Rays, metres: FloatArray, facing: float, elements: int, radio: Radio
) -> MultipathLink:
    """The link to each element of a surface, from the rays that end at the surface's centre.

    Each ray is a spherical wave from its image source, and `metres`, (ray,), is that source's
    distance from the centre. An element has the power gain of its area: 4 pi s^2 cos(angle from the
    normal), where s is the spacing in wavelengths.
    """
    # The image sources as seen from the centre: along the normal, along a row, and upwards (z).
    x, y, z = (metres[:, None] * rays.reversed().departures).T[..., None]
    ahead = x * math.cos(facing) + y * math.sin(facing)
    aside = y * math.cos(facing) - x * math.sin(facing)
    wavelength = LIGHT_M_PER_S / (1e9 * radio.carrier_ghz)
    across, up = element_offsets(elements, radio.spacing_wavelengths * wavelength)
    distances = np.sqrt(ahead**2 + (aside - across) ** 2 + (z - up) ** 2)
    element_gains = 4 * math.pi * radio.spacing_wavelengths**2 * np.maximum(ahead, 0) / distances
    relative_amplitudes = np.abs(metres)[:, None] / distances * np.sqrt(element_gains)
    return link_from_lengths(rays.gains[:, None] * relative_amplitudes, distances, radio)
