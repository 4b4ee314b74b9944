"""Channels from rays that have been traced. Nothing here needs the tracer."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from risgui.model.arrays import FloatArray
from risgui.model.channel import geometry
from risgui.model.channel.fading import Stream, generator
from risgui.model.channel.links import LINKS, Draw
from risgui.model.channel.sources import ChannelSource
from risgui.model.settings.nodes import RADIOS, SURFACES
from risgui.model.settings.parameters import Needs
from risgui.model.settings.scenario import Scenario
from risgui.sites.rays import LIGHT_M_PER_S, Rays
from risgui.sites.spreading import in_front, link_from_lengths, over_elements

_SHIFT_WAVELENGTHS = 2
"""The largest shift of a radio in a draw, along each axis and in either direction. It is enough to
give two rays any relative phase, and small enough that the same rays still exist."""
COARSE_NOTICE = "Coarse trace: weak rays are missing, so links in shadow can be far off."


@dataclass(frozen=True, eq=False)
class TracedSource(ChannelSource):
    """The rays of one layout at one carrier. M, facing, power and bandwidth do not change them."""

    rays: Mapping[str, Rays]
    """Each link's rays, from its first end to its second. A missing link is not traced yet."""
    origin: str | None = None
    """The tracer's name and the credit for the scene, as a result records them."""
    site_notices: tuple[str, ...] = ()
    """Notices about the scene, and about nodes that are, for example, inside a building."""
    is_coarse: bool = False

    @property
    def name(self) -> str | None:
        return self.origin

    def draw(self, scenario: Scenario, index: int) -> Draw:
        radio, shifts, links = scenario.radio, _shifts(scenario, index), {}
        assert radio is not None
        antenna_amplitude = 10 ** (radio.antenna_gain_dbi / 20)
        for link, (start, end) in LINKS.items():
            rays = self.usable_rays(scenario, link)
            antennas = 1 if end in SURFACES else 2
            rays = Rays(rays.gains * antenna_amplitude**antennas, rays.corners)
            # A radio that shifts along a ray shortens it by that much.
            metres = rays.lengths - (rays.departures * shifts[start]).sum(axis=1)
            if end in SURFACES:
                facing = geometry.facing(scenario, end)
                links[link] = over_elements(rays, metres, facing, scenario.elements, radio)
            else:
                metres -= (rays.reversed().departures * shifts[end]).sum(axis=1)
                links[link] = link_from_lengths(rays.gains[:, None], metres[:, None], radio)
        gains = {name: link.at_carrier for name, link in links.items()}
        mean_power = {name: float(link.ray_powers.sum()) for name, link in links.items()}
        return Draw(gains, mean_power, links)

    def usable_rays(self, scenario: Scenario, link: str) -> Rays:
        """A link's rays, without those that reach a surface from behind."""
        rays, end = self.rays.get(link, Rays.none()), LINKS[link][1]
        return in_front(rays, geometry.facing(scenario, end)) if end in SURFACES else rays

    def unmet_needs(self, scenario: Scenario) -> dict[Needs, str]:
        return {Needs.LAWS: "rays give the channels"}

    def notices(self, scenario: Scenario, amplified: list[str]) -> list[str]:
        assert scenario.site is not None
        notices = list(self.site_notices)
        if self.is_coarse:
            notices.append(COARSE_NOTICE)
        without_rays = [link for link in self.rays if not len(self.usable_rays(scenario, link))]
        only_from_behind = [link for link in without_rays if len(self.rays[link])]
        for surface in SURFACES:
            hidden = [LINKS[link][0] for link in only_from_behind if LINKS[link][1] == surface]
            if hidden:
                notices.append(f"Every ray from {', '.join(hidden)} reaches {surface} from behind.")
        unreached = ["-".join(LINKS[link]) for link in without_rays if link not in only_from_behind]
        if unreached:
            advice = "" if scenario.site.diffraction else " Diffraction reaches into shadows."
            notices.append(
                f"No ray was found, so the gain is 0, for {', '.join(unreached)}.{advice}"
            )
        if amplified:
            notices.append(
                f"The power gain of {', '.join(amplified)} can exceed 1: rays do not hold for "
                "nodes this close."
            )
        return notices


def _shifts(scenario: Scenario, index: int) -> dict[str, FloatArray]:
    """How far each radio is from its place in a draw, in metres. Draw 0 is the exact layout."""
    assert scenario.radio is not None
    wavelengths = _SHIFT_WAVELENGTHS if index > 0 else 0
    reach = wavelengths * LIGHT_M_PER_S / (1e9 * scenario.radio.carrier_ghz)
    shifts = generator(scenario.seed, index, Stream.SHIFT, 0).uniform(-1, 1, (len(RADIOS), 3))
    return dict(zip(RADIOS, np.asarray(reach * shifts), strict=True))
