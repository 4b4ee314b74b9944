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
from risgui.sites.spreading import SpreadLink, in_front, over_elements

_SHIFT_WAVELENGTHS = 2
"""Along each axis, either way: enough to turn two rays against each other, and no more."""
COARSE_NOTICE = "Coarse trace: weak rays are missing, so links in shadow can be far off."


@dataclass(frozen=True, eq=False)
class TracedSource(ChannelSource):
    """For one layout and carrier, and for any M, facing, power and bandwidth."""

    rays: Mapping[str, Rays]
    """By link, from its first end to its second. A link that is missing is not traced yet."""
    origin: str | None = None
    enclosed: tuple[str, ...] = ()
    """A notice for each node that no ray can leave, or that has left the scene."""
    is_coarse: bool = False

    @property
    def name(self) -> str | None:
        return self.origin

    def draw(self, scenario: Scenario, index: int) -> Draw:
        radio, shifts, links = scenario.radio, _shifts(scenario, index), {}
        assert radio is not None
        antenna = 10 ** (radio.antenna_gain_dbi / 20)
        for link, (start, end) in LINKS.items():
            rays = self.useful(scenario, link)
            rays = Rays(rays.gains * antenna ** (1 if end in SURFACES else 2), rays.corners)
            metres = rays.lengths - (rays.departures * shifts[start]).sum(axis=1)
            if end in SURFACES:
                facing = geometry.facing(scenario, end)
                links[link] = over_elements(rays, metres, facing, scenario.elements, radio)
            else:
                metres -= (rays.reversed().departures * shifts[end]).sum(axis=1)
                links[link] = SpreadLink.of(rays.gains[:, None], metres[:, None], radio)
        gains = {name: link.at_carrier for name, link in links.items()}
        mean_power = {name: float(link.ray_powers.sum()) for name, link in links.items()}
        return Draw(gains, mean_power, links)

    def useful(self, scenario: Scenario, link: str) -> Rays:
        """A link's rays, less any that reach a surface from behind."""
        rays, end = self.rays.get(link, Rays.none()), LINKS[link][1]
        return in_front(rays, geometry.facing(scenario, end)) if end in SURFACES else rays

    def lacks(self, scenario: Scenario) -> dict[Needs, str]:
        return {Needs.LAWS: "rays give the channels"}

    def notices(self, scenario: Scenario, amplified: list[str]) -> list[str]:
        assert scenario.site is not None
        notices = [*self.enclosed] + [COARSE_NOTICE] * self.is_coarse
        dead = [link for link in self.rays if not len(self.useful(scenario, link))]
        behind = [link for link in dead if len(self.rays[link])]
        for surface in SURFACES:
            if hidden := [LINKS[link][0] for link in behind if LINKS[link][1] == surface]:
                notices.append(f"Every ray from {', '.join(hidden)} reaches {surface} from behind.")
        if unreached := ["-".join(LINKS[link]) for link in dead if link not in behind]:
            cure = "" if scenario.site.diffraction else " Diffraction reaches into shadows."
            notices.append(f"No ray was found, so the gain is 0, for {', '.join(unreached)}.{cure}")
        if amplified:
            notices.append(
                f"The power gain of {', '.join(amplified)} can exceed 1: rays do not hold for "
                "nodes this close."
            )
        return notices


def _shifts(scenario: Scenario, index: int) -> dict[str, FloatArray]:
    """How far each radio is from its place in a draw, in metres. Draw 0 is the exact layout."""
    assert scenario.radio is not None
    reach = _SHIFT_WAVELENGTHS * LIGHT_M_PER_S / (1e9 * scenario.radio.carrier_ghz) * bool(index)
    shifts = generator(scenario.seed, index, Stream.SHIFT, 0).uniform(-1, 1, (len(RADIOS), 3))
    return dict(zip(RADIOS, np.asarray(reach * shifts), strict=True))
