"""Notices for a layout that is outside the range in which the path-loss laws are valid."""

import math

from risgui.model.channel import geometry
from risgui.model.channel.links import LINKS
from risgui.model.channel.propagation import is_rician, links_of
from risgui.model.settings.groups import Radio
from risgui.model.settings.nodes import SURFACES
from risgui.model.settings.scenario import Scenario

_URBAN_SOURCE = "3GPP TR 36.814, Table B.1.2.1-1"
_URBAN_RANGE_M, _URBAN_RANGE_GHZ = (10, 2000), (2, 6)
_EFFECTIVE_HEIGHTS_M = (10 - 1, 1.5 - 1)
"""The two antenna heights of that 3GPP table, less its 1 m for the objects in a street."""
_GAIN_ROUNDING_DB = 0.05
"""With this margin, the largest possible gain is accepted when it is typed with one decimal."""


def breakpoint_m(radio: Radio) -> float:
    """The distance beyond which the ground's reflection makes a real line of sight decay faster."""
    return 4 * math.prod(_EFFECTIVE_HEIGHTS_M) * radio.carrier_ghz / geometry.LIGHT_M_PER_NS


def links_out_of_range(scenario: Scenario) -> list[tuple[str, str]]:
    """The ends of each link whose length its path-loss law does not cover."""
    low, high = _URBAN_RANGE_M if scenario.radio else (geometry.NEAREST_M, math.inf)
    return _outside(scenario, low, high) + _beyond_breakpoint(scenario)


def notices(scenario: Scenario) -> list[str]:
    """A notice for each way in which the scenario is outside the range of the laws."""
    found = []
    for surface in SURFACES:
        hidden = [n for n in ("S", "R1", "R2", "D") if geometry.is_behind(scenario, n, surface)]
        if hidden:
            found.append(
                f"Behind {surface}, so without its reflection: {', '.join(hidden)}. "
                f"Turn or move {surface}."
            )
    if close := _outside(scenario, geometry.NEAREST_M, math.inf):
        found.append(f"Distances below 1 m count as 1 m: {_listed(close)}.")
    return found + (_radio_notices(scenario, scenario.radio) if scenario.radio else [])


def _radio_notices(scenario: Scenario, radio: Radio) -> list[str]:
    found, (low, high) = [], _URBAN_RANGE_M
    if outside := _outside(scenario, low, high):
        found.append(
            f"Outside the urban micro law's range of {low} to {high} m: {_listed(outside)}."
        )
    if far := _beyond_breakpoint(scenario):
        found.append(
            f"Too good beyond the line-of-sight law's breakpoint, {breakpoint_m(radio):.0f} m for "
            f"antennas at 10 and 1.5 m ({_URBAN_SOURCE}): {_listed(far)}."
        )
    low, high = _URBAN_RANGE_GHZ
    if not low <= radio.carrier_ghz <= high:
        found.append(f"The carrier is outside the urban micro law's {low} to {high} GHz.")
    most = 10 * math.log10(4 * math.pi * radio.spacing_wavelengths**2)
    if radio.element_gain_dbi > most + _GAIN_ROUNDING_DB:
        found.append(
            f"An element gain of {radio.element_gain_dbi:g} dBi is impossible: at a spacing of "
            f"{radio.spacing_wavelengths:g} wavelengths, its area gives {most:.1f} dBi at most."
        )
    return found


def _outside(scenario: Scenario, low: float, high: float) -> list[tuple[str, str]]:
    ends = (LINKS[link] for link in links_of(scenario))
    return [each for each in ends if not low <= geometry.distance(scenario, *each) <= high]


def _beyond_breakpoint(scenario: Scenario) -> list[tuple[str, str]]:
    is_scattered = scenario.k_factor_db == -math.inf and scenario.rician_mix == "paper"
    if scenario.radio is None or is_scattered:
        return []
    in_sight = [LINKS[link] for link in LINKS if is_rician(scenario, link)]
    return [
        ends for ends in _outside(scenario, 0, breakpoint_m(scenario.radio)) if ends in in_sight
    ]


def _listed(links: list[tuple[str, str]]) -> str:
    return ", ".join("-".join(ends) for ends in links)
