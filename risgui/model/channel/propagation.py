"""Channels from the geometry: Section V of the paper, or 3GPP urban micro path loss."""

import math

import numpy as np

from risgui.model.channel import geometry
from risgui.model.channel.channels import Channels
from risgui.model.channel.fading import unit_fading
from risgui.model.channel.links import (
    BYPASS,
    LINKS,
    MAX_CHANNEL_BYTES,
    PAPER_LINKS,
    SURFACE_LINKS,
    Draw,
)
from risgui.model.errors import InputError
from risgui.model.settings.nodes import SURFACES
from risgui.model.settings.scenario import Scenario


def links_of(scenario: Scenario) -> tuple[str, ...]:
    """The paper's links, and that from S to D unless it is blocked."""
    return PAPER_LINKS + (BYPASS,) * (scenario.direct_link_loss_db < math.inf)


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
    return los * (k / (k + 1)), (los if scenario.rician_mix == "normalised" else scattered) / (
        k + 1
    )


def real_k_db(scenario: Scenario) -> list[float]:
    """The line of sight over the scattered power, on each Rician link that has any."""
    gains = (path_gains(scenario, link) for link in PAPER_LINKS if is_rician(scenario, link))
    is_tilted = scenario.rician_mix == "paper"
    return [
        scenario.k_factor_db + is_tilted * 10 * math.log10(los / scattered)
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
    ends = radio.antenna_gain_dbi + far_end
    ghz, span = math.log10(radio.carrier_ghz), math.log10(metres)
    los_db = ends - 28 - 20 * ghz - 22 * span
    scattered_db = ends - 22.7 - 26 * ghz - 36.7 * span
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
    """The direct gain between the relays, were it Rayleigh like the other direct links."""
    scatter = unit_fading(scenario.seed, draw, scenario.elements, links_of(scenario))["h_r2r1"][
        1, 0
    ]
    return complex(math.sqrt(path_gains(scenario, "h_r2r1")[1]) * scatter)


def generate_channels(scenario: Scenario, draws: int = 1) -> Channels:
    """Draw a scenario's channels: the very ones that `solve` and `sweep` use.

    A Rician link of length d is sqrt(K / (K + 1)) d^(-alpha_los / 2) e^(j phi) +
    sqrt(1 / (K + 1)) d^(-alpha_nlos / 2) w, with phi uniform and w ~ CN(0, 1).

    Args:
        scenario: Gives the layout, the path loss and the seed.
        draws: How many, from draw 0 on.

    Returns:
        The `Channels`.

    Raises:
        InputError: So many draws would take over 1 GiB.

    Examples:
        >>> generate_channels(Scenario(elements=8, seed=1), draws=3).gains["h_si1"].shape
        (3, 8)
    """
    widths = {
        link: scenario.elements if link in SURFACE_LINKS else 1 for link in links_of(scenario)
    }
    most = (MAX_CHANNEL_BYTES - 2**16) // (16 * sum(widths.values()))
    if not isinstance(draws, int | np.integer) or not 1 <= draws <= most:
        raise InputError(f"draws must be from 1 to {most} at this M (1 GiB); got {draws}")
    arrays = {link: np.empty((draws, width), np.complex128) for link, width in widths.items()}
    for index in range(draws):
        for link, gain in draw_channels(scenario, index).gains.items():
            arrays[link][index] = gain
    return Channels(arrays, draws_axis="first")
