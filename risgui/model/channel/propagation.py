"""Channels from the geometry: Section V of the paper, or 3GPP urban micro path loss."""

import math

import numpy as np

from risgui.model.channel import geometry
from risgui.model.channel.fading import unit_fading
from risgui.model.channel.links import (
    BYPASS,
    LINKS,
    PAPER_LINKS,
    SURFACE_LINKS,
    Draw,
)
from risgui.model.settings.nodes import SURFACES
from risgui.model.settings.scenario import Scenario


def links_of(scenario: Scenario) -> tuple[str, ...]:
    """The paper's links, and that from S to D unless it is blocked."""
    return PAPER_LINKS if scenario.direct_link_loss_db == math.inf else (*PAPER_LINKS, BYPASS)


def is_rician(scenario: Scenario, link: str) -> bool:
    """Whether a link has a line of sight. The others are Rayleigh."""
    return link in SURFACE_LINKS or (link == "h_r2r1" and scenario.iri_fading == "rician")


def mean_powers(scenario: Scenario, link: str) -> tuple[float, float]:
    """The power gains of a link's line of sight and of its scattered part."""
    los, scattered = path_gains(scenario, link)
    if link == BYPASS:
        return 0.0, scattered * 10 ** (-scenario.direct_link_loss_db / 10)
    if not is_rician(scenario, link):
        return 0.0, scattered
    k = 10 ** (min(scenario.k_factor_db, 3000) / 10)  # capped where a float would overflow
    if scenario.rician_mix == "normalised":
        scattered = los
    return los * (k / (k + 1)), scattered / (k + 1)


def real_k_db(scenario: Scenario) -> list[float]:
    """Each Rician link's actual ratio of line-of-sight power to scattered power, in dB."""
    gains = (path_gains(scenario, link) for link in PAPER_LINKS if is_rician(scenario, link))
    has_two_laws = scenario.rician_mix == "paper"
    return [
        scenario.k_factor_db + (10 * math.log10(los / scattered) if has_two_laws else 0)
        for los, scattered in gains
        if los and scattered
    ]


def path_gains(scenario: Scenario, link: str) -> tuple[float, float]:
    """The power gains of a link's LoS law and of its scattering law, before K weighs them."""
    node, other = LINKS[link]
    metres = max(geometry.distance(scenario, node, other), geometry.NEAREST_M)
    radio = scenario.radio
    if radio is None:
        return metres**-scenario.alpha_los, metres**-scenario.alpha_nlos
    if other in SURFACES and geometry.is_behind(scenario, node, other):
        return 0.0, 0.0
    far_end = radio.element_gain_dbi if other in SURFACES else radio.antenna_gain_dbi
    antennas_db = radio.antenna_gain_dbi + far_end
    # The urban micro laws of 3GPP TR 36.814, Table B.1.2.1-1.
    log_ghz, log_metres = math.log10(radio.carrier_ghz), math.log10(metres)
    los_db = antennas_db - 28 - 20 * log_ghz - 22 * log_metres
    scattered_db = antennas_db - 22.7 - 26 * log_ghz - 36.7 * log_metres
    return 10 ** (los_db / 10), 10 ** (scattered_db / 10)


def draw_channels(scenario: Scenario, draw: int) -> Draw:
    """One fading draw. The fading depends on (seed, draw, link) alone; the rest only scales it."""
    fading = unit_fading(scenario.seed, draw, scenario.elements, links_of(scenario))
    gains, mean_power = {}, {}
    for link, (los_phasors, scatter) in fading.items():
        los, scattered = mean_powers(scenario, link)
        if los and geometry.is_geometric(scenario):
            los_phasors = np.exp(-2j * np.pi * geometry.path_wavelengths(scenario, *LINKS[link]))
        gains[link] = math.sqrt(los) * los_phasors + math.sqrt(scattered) * scatter
        mean_power[link] = los + scattered
    return Draw(gains, mean_power)


def rayleigh_iri(scenario: Scenario, draw: int) -> complex:
    """The gain that the link between the relays would have with Rayleigh fading."""
    fading = unit_fading(scenario.seed, draw, scenario.elements, links_of(scenario))
    return complex(math.sqrt(path_gains(scenario, "h_r2r1")[1]) * fading["h_r2r1"][1, 0])
