"""Where a network's channels come from."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Generator, Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from risgui.model.channel import geometry, propagation, validity
from risgui.model.channel.channels import Channels
from risgui.model.channel.link_paths import LinkPaths
from risgui.model.channel.links import LINKS, Draw
from risgui.model.channel.saved_settings import other_settings_notice
from risgui.model.settings.parameters import Needs
from risgui.model.settings.scenario import PARAMETERS, SCALARS, Scenario

_T = TypeVar("_T")


class ChannelSource(ABC):
    """Gives a fading draw for a scenario. Once it is prepared, it is pickled for the workers."""

    @property
    def name(self) -> str | None:
        """What a result's record calls it; None if the scenario alone gives the channels."""
        return None

    def fit(self, scenario: Scenario) -> Scenario:
        """The scenario, with whatever this source dictates."""
        return scenario

    @abstractmethod
    def draw(self, scenario: Scenario, index: int) -> Draw:
        """One draw, counted from 0."""

    def without_surfaces(self, scenario: Scenario, index: int, draw: Draw) -> Draw:
        """`draw`, with the direct links of the network that has no surfaces."""
        return draw

    def delays(self, scenario: Scenario) -> dict[frozenset[str], float] | None:
        """Each link's delay in seconds, by its ends, where each has one and it is known."""
        return None

    def link_paths(self, index: int) -> Mapping[str, LinkPaths]:
        """Each link's paths in a draw, where they were given with delays that a band can use."""
        return {}

    @abstractmethod
    def unmet_needs(self, scenario: Scenario) -> dict[Needs, str]:
        """Each need of a setting that this source does not meet, with the reason."""

    @abstractmethod
    def notices(self, scenario: Scenario, amplified: list[str]) -> list[str]:
        """Warnings about the channels. `amplified` names those whose power gain can exceed 1."""

    def with_elements(self, elements: int) -> "ChannelSource":
        """The source for a sweep over M."""
        return self

    def only(self, index: int) -> "ChannelSource":
        """As much of the source as a worker needs for one draw."""
        return self

    # The rest is for a source that has slow work to do for a scenario, such as tracing rays.

    def preparing(self, scenario: Scenario) -> Generator[None, None, "ChannelSource"]:
        """Do that work, pausing often. Returns a source that draws at once for this scenario."""
        yield from ()
        return self

    def prepared(self, scenario: Scenario) -> "ChannelSource":
        """As `preparing`, without the pauses."""
        return finish(self.preparing(scenario))

    def outline(self, scenario: Scenario) -> "ChannelSource":
        """Without that work: a source with the right links, though perhaps not their gains."""
        return self

    def preparing_seconds(self, scenarios: Iterable[Scenario]) -> float:
        """Roughly how long that work takes."""
        return 0.0

    def drawing_seconds(self, scenario: Scenario) -> float:
        """Roughly what a draw adds to a solve, where that is worth counting."""
        return 0.0

    def identity(self, scenario: Scenario) -> list[str]:
        """What else its numbers depend on than the scenario and the gains of given channels."""
        return []


def finish(steps: Generator[None, None, _T]) -> _T:
    """Run work that pauses to its end."""
    with closing(steps):
        while True:
            try:
                next(steps)
            except StopIteration as end:
                value: _T = end.value
                return value


class StatisticalSource(ChannelSource):
    """The paper's fading and path loss, from where the nodes stand."""

    def draw(self, scenario: Scenario, index: int) -> Draw:
        assert scenario.site is None  # whose channels are traced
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

    def unmet_needs(self, scenario: Scenario) -> dict[Needs, str]:
        lacking = {Needs.SITE: "there is no site"}
        if scenario.radio and not geometry.is_geometric(scenario):
            lacking[Needs.ARRAYS] = "the line of sight is not geometric"
        return lacking

    def notices(self, scenario: Scenario, amplified: list[str]) -> list[str]:
        notices = list(validity.notices(scenario))
        if amplified:
            channels = ", ".join(amplified)
            notices.append(
                f"The far-field law has failed for {channels}: the power gain can exceed 1."
            )
        return notices


@dataclass(frozen=True)
class ImportedSource(ChannelSource):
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

    def unmet_needs(self, scenario: Scenario) -> dict[Needs, str]:
        return {Needs.LAYOUT: "the channels come from a file"}

    def notices(self, scenario: Scenario, amplified: list[str]) -> list[str]:
        channels, notices = self.channels, list(self.channels.notices)
        if other := other_settings_notice(channels.name, channels.saved_settings, scenario):
            notices.insert(0, other)
        if amplified and not channels.doubts:
            notices.append(
                f"The power gain of {', '.join(amplified)} can exceed 1: that is not passive."
            )
        if channels.paths and (notice := self._delays_notice(scenario)):
            notices.append(notice)
        return notices

    def _delays_notice(self, scenario: Scenario) -> str | None:
        if self.channels.has_normalised_delays:
            return (
                "There is no rate over the band, since each link's delays count from its own first "
                "path, which loses the time between the links. Save absolute delays "
                "(normalize_delays=False in Sionna, use_absolute_delays in QuaDRiGa)."
            )
        if not scenario.radio:
            return (
                "The delays give a rate over the band only with physical units; "
                "set radio.bandwidth_mhz and radio.power_dbm."
            )
        if self.channels.has_zero_delays:
            return (
                "Some paths have the delay 0. The rate over the band takes each delay as the whole "
                "travel time of its link, so it is too high if a link's first delay was subtracted."
            )
        return None

    def link_paths(self, index: int) -> Mapping[str, LinkPaths]:
        return {} if self.channels.has_normalised_delays else self.channels.paths_of_draw(index)

    def identity(self, scenario: Scenario) -> list[str]:
        """A hash of the paths and their delays. Channels without delays add nothing."""
        if not self.channels.paths:
            return []
        digest = hashlib.sha256()
        for link, paths in self.channels.paths.items():
            digest.update(f"{link} {paths.gains.shape} {paths.delays.shape}".encode())
            digest.update(np.ascontiguousarray(paths.gains, "<c16").data)
            digest.update(np.ascontiguousarray(paths.delays, "<f8").data)
        return [digest.hexdigest()]

    def with_elements(self, elements: int) -> ChannelSource:
        return ImportedSource(self.channels.first(elements))

    def only(self, index: int) -> ChannelSource:
        return ImportedSource(self.channels.only(index))


STATISTICAL = StatisticalSource()


def why_unused(key: str, scenario: Scenario, source: ChannelSource) -> str | None:
    """Why a setting has no effect on the channels or powers, or None if it has one."""
    if scenario.radio:
        units = {Needs.PLAIN_UNITS: "physical units set the power and the path loss"}
    else:
        units = {Needs.PHYSICAL_UNITS: "physical units are off"}
    needs = (PARAMETERS.get(key) or SCALARS[key]).needs
    return next(
        (why for need, why in (source.unmet_needs(scenario) | units).items() if need in needs), None
    )
