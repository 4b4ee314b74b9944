"""Where a link's rays seem to come from, as the radio at one of its ends sees them."""

import math

import numpy as np

from risgui.model.arrays import FloatArray
from risgui.model.channel import geometry
from risgui.model.channel.links import LINKS
from risgui.model.settings.nodes import SURFACES
from risgui.model.settings.scenario import Scenario
from risgui.sites.rays import Rays
from risgui.sites.traced import TracedSource

_STRAIGHT = 1e-6
"""A ray whose unit direction changes by less than this at a corner is not reflected there."""


def apparent_places(source: TracedSource, scenario: Scenario, link: str, radio: str) -> FloatArray:
    """(ray, element, xyz): the mirror image of the link's other end along each ray.

    The places are in metres from `radio`. The element axis has the length M if the other end is a
    surface, and 1 if it is a radio. The rays are in the order of the link's `parts` in a draw.
    """
    start, end = LINKS[link]
    rays = source.usable_rays(scenario, link)
    rays = rays if radio == start else rays.reversed()
    centres = (rays.lengths[:, None] * rays.departures)[:, None]
    if end not in SURFACES:
        return np.asarray(centres)
    offsets = element_places(scenario, end)
    return np.asarray(centres + np.einsum("pij,mj->pmi", _mirrorings(rays), offsets))


def element_places(scenario: Scenario, surface: str) -> FloatArray:
    """(M, 3): each element's x, y and z in metres from the centre of its surface."""
    assert scenario.radio is not None
    wavelength = geometry.LIGHT_M_PER_NS / scenario.radio.carrier_ghz
    spacing = scenario.radio.spacing_wavelengths * wavelength
    across, up = geometry.element_offsets(scenario.elements, spacing)
    facing = geometry.facing(scenario, surface)
    return np.column_stack([-math.sin(facing) * across, math.cos(facing) * across, up])


def _mirrorings(rays: Rays) -> FloatArray:
    """(ray, 3, 3): the matrix that maps a shift of a ray's end to the shift of its mirror image.

    A diffraction counts as a mirror that bends the ray in the same way.
    """
    matrices = np.tile(np.eye(3), (len(rays), 1, 1))
    for matrix, corners in zip(matrices, rays.corners, strict=True):
        steps = np.diff(corners, axis=0)
        steps = steps[steps.any(axis=1)]
        directions = steps / np.linalg.norm(steps, axis=1, keepdims=True)
        for normal in np.diff(directions, axis=0):
            if (length := np.linalg.norm(normal)) > _STRAIGHT:
                matrix -= 2 * np.outer(matrix @ normal, normal) / length**2
    return matrices
