"""Distances, and surfaces as upright planar arrays."""

import math

import numpy as np

from risgui.model.arrays import FloatArray
from risgui.model.settings.nodes import SURFACES
from risgui.model.settings.scenario import Scenario

NEAREST_M = 1.0
"""A shorter link counts as this long, since the paper's law would give it a gain above 1."""
LIGHT_M_PER_NS = 0.299792458


def distance(scenario: Scenario, a: str, b: str) -> float:
    """Metres between two nodes."""
    return math.dist(scenario.positions[a], scenario.positions[b])


def is_geometric(scenario: Scenario) -> bool:
    """Whether surfaces have a facing and LoS phases follow from distances."""
    radio = scenario.radio
    return radio is not None and (radio.line_of_sight == "geometric" or scenario.site is not None)


def grid_shape(elements: int) -> tuple[int, int]:
    """Rows and columns of a near-square array, filled row by row from the top left.

    >>> grid_shape(32), grid_shape(64), grid_shape(13)
    ((4, 8), (8, 8), (4, 4))
    """
    for rows in range(math.isqrt(elements), 0, -1):
        if elements % rows == 0 and elements // rows <= 2 * rows:
            return rows, elements // rows
    columns = math.ceil(math.sqrt(elements))
    return math.ceil(elements / columns), columns


def facing(scenario: Scenario, surface: str) -> float:
    """The direction that a surface faces, in radians; by default, towards the radios' centre."""
    degrees = scenario.radio.facing_deg[SURFACES.index(surface)] if scenario.radio else "auto"
    if not isinstance(degrees, str):
        return math.radians(degrees)
    radios = [scenario.positions[node] for node in ("S", "D", "R1", "R2")]
    x, y = scenario.positions[surface]
    return math.atan2(sum(p[1] for p in radios) / 4 - y, sum(p[0] for p in radios) / 4 - x)


def _seen_from(scenario: Scenario, surface: str, node: str) -> complex:
    """A node's position in metres, in the surface's own frame.

    The real part is the distance in front of the surface, and the imaginary part is along its rows.
    """
    offset = complex(*scenario.positions[node]) - complex(*scenario.positions[surface])
    angle = facing(scenario, surface)
    return offset * complex(math.cos(angle), -math.sin(angle))


def is_behind(scenario: Scenario, node: str, surface: str) -> bool:
    """Whether `node` gets no reflection from `surface`. The plane itself counts as in front."""
    return is_geometric(scenario) and _seen_from(scenario, surface, node).real < -1e-9


def path_wavelengths(scenario: Scenario, node: str, other: str) -> FloatArray:
    """Exact path lengths in wavelengths: (M,) to a surface's elements, or (1,) to a radio.

    All nodes stand at the height of the arrays' centres.
    """
    assert scenario.radio is not None
    wavelength = LIGHT_M_PER_NS / scenario.radio.carrier_ghz
    if other not in SURFACES:
        return np.array([distance(scenario, node, other) / wavelength])
    across, up = element_offsets(scenario.elements, scenario.radio.spacing_wavelengths)
    seen = _seen_from(scenario, other, node) / wavelength
    return np.asarray(np.sqrt(seen.real**2 + (across - seen.imag) ** 2 + up**2), dtype=np.float64)


def element_offsets(elements: int, spacing: float) -> tuple[FloatArray, FloatArray]:
    """Two (M,) arrays: each element's horizontal and vertical offset from the surface's centre.

    They have the unit of `spacing`. The horizontal axis is the facing, turned 90 degrees
    anticlockwise.
    """
    rows, columns = grid_shape(elements)
    row, column = np.divmod(np.arange(elements), columns)
    return (column - (columns - 1) / 2) * spacing, ((rows - 1) / 2 - row) * spacing
