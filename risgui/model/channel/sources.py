"""Where a network's channels come from. Nothing outside this file asks which kind it has."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from risgui.model.channel import geometry, propagation, validity
from risgui.model.channel.channels import Channels
from risgui.model.channel.links import LINKS, Draw
from risgui.model.errors import InputError, quote
from risgui.model.settings.parameters import Needs
from risgui.model.settings.scenario import PARAMETERS, SCALARS, Scenario


class ChannelSource(Protocol):
    """Gives a fading draw for a scenario. It is pickled for the workers."""

    @property
    def name(self) -> str | None:
        """What a result's record calls it; None if the scenario alone gives the channels."""

    def fit(self, scenario: Scenario) -> Scenario:
        """The scenario, with whatever this source dictates."""

    def draw(self, scenario: Scenario, index: int) -> Draw:
        """One draw, counted from 0."""

    def without_surfaces(self, scenario: Scenario, index: int, draw: Draw) -> Draw:
        """`draw`, with the direct links of the network that has no surfaces."""

    def delays(self, scenario: Scenario) -> dict[frozenset[str], float] | None:
        """Each link's delay in seconds, by its ends; None if they are not known."""

    def lacks(self, scenario: Scenario) -> dict[Needs, str]:
        """What some settings need and this source does not have, with the reason."""

    def notices(self, scenario: Scenario, amplified: list[str]) -> list[str]:
        """What to know before trusting its channels. The `amplified` routes' gain can exceed 1."""

    def with_elements(self, elements: int) -> "ChannelSource":
        """The source for a sweep over M."""

    def only(self, index: int) -> "ChannelSource":
        """As much of the source as a worker needs for one draw."""


class StatisticalSource:
    """The paper's fading and path loss, from where the nodes stand."""

    name = None

    def fit(self, scenario: Scenario) -> Scenario:
        return scenario

    def draw(self, scenario: Scenario, index: int) -> Draw:
        return propagation.draw_channels(scenario, index)

    def without_surfaces(self, scenario: Scenario, index: int, draw: Draw) -> Draw:
        """All Rayleigh, as in the paper."""
        iri = propagation.rayleigh_iri(scenario, index)
        return Draw({**draw.gains, "h_r2r1": np.array([iri])}, draw.mean_power)

    def delays(self, scenario: Scenario) -> dict[frozenset[str], float] | None:
        return {
            frozenset(ends): 1e-9 * geometry.distance(scenario, *ends) / geometry.LIGHT_M_PER_NS
            for ends in LINKS.values()
        }

    def lacks(self, scenario: Scenario) -> dict[Needs, str]:
        if scenario.radio and not geometry.is_geometric(scenario):
            return {Needs.ARRAYS: "the line of sight is not geometric"}
        return {}

    def notices(self, scenario: Scenario, amplified: list[str]) -> list[str]:
        law = (
            f"The far-field law has failed for {', '.join(amplified)}: the power gain can exceed 1."
        )
        return validity.notices(scenario) + [law] * bool(amplified)

    def with_elements(self, elements: int) -> ChannelSource:
        return self

    def only(self, index: int) -> ChannelSource:
        return self


@dataclass(frozen=True)
class ImportedSource:
    """Given channels, as they are."""

    channels: Channels

    @property
    def name(self) -> str:
        return " ".join([self.channels.name, *self.channels.options])

    def fit(self, scenario: Scenario) -> Scenario:
        elements = self.channels.elements
        return (
            scenario if scenario.elements == elements else scenario.replace({"elements": elements})
        )

    def draw(self, scenario: Scenario, index: int) -> Draw:
        return self.channels.draw(index)

    def without_surfaces(self, scenario: Scenario, index: int, draw: Draw) -> Draw:
        return draw

    def delays(self, scenario: Scenario) -> dict[frozenset[str], float] | None:
        return None

    def lacks(self, scenario: Scenario) -> dict[Needs, str]:
        return {Needs.LAYOUT: "the channels come from a file"}

    def notices(self, scenario: Scenario, amplified: list[str]) -> list[str]:
        channels, notices = self.channels, list(self.channels.notices)
        if amplified and not channels.doubts:
            notices.append(
                f"The power gain of {', '.join(amplified)} can exceed 1: that is not passive."
            )
        then = channels.solved_with
        now = {key: scenario.get(key) for key in then} | {"snr_db": scenario.total_snr_db}
        if other := [
            k for k in then if now[k] != "best" and not math.isclose(then[k], now[k], abs_tol=1e-9)
        ]:
            stored = ", ".join(f"{key} = {then[key]:.8g}" for key in other)
            notices.append(
                f"{channels.name} was saved with {stored}; set that to repeat its result."
            )
        return notices

    def with_elements(self, elements: int) -> ChannelSource:
        return ImportedSource(self.channels.first(elements))

    def only(self, index: int) -> ChannelSource:
        return ImportedSource(self.channels.only(index))


STATISTICAL = StatisticalSource()


def source_of(channels: Channels | None) -> ChannelSource:
    """The source for the `channels` argument of the API."""
    if channels is None:
        return STATISTICAL
    if not isinstance(channels, Channels):  # the usual slip is a file's name
        raise InputError(f"{quote(channels)} is not Channels; use read_channels or Channels")
    return ImportedSource(channels)


def why_unused(key: str, scenario: Scenario, source: ChannelSource) -> str | None:
    """Why a setting has no effect on the channels or powers, or None if it has one."""
    if scenario.radio:
        units = {Needs.PLAIN_UNITS: "physical units set the power and the path loss"}
    else:
        units = {Needs.PHYSICAL_UNITS: "physical units are off"}
    needs = (PARAMETERS.get(key) or SCALARS[key]).needs
    return next(
        (why for need, why in (source.lacks(scenario) | units).items() if need in needs), None
    )
