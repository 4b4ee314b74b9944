"""Where a network's channels come from."""

import math
from abc import ABC, abstractmethod
from collections.abc import Generator, Iterable
from contextlib import closing
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from risgui.model.channel import geometry, propagation, validity
from risgui.model.channel.channels import Channels
from risgui.model.channel.links import LINKS, Draw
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

    @abstractmethod
    def lacks(self, scenario: Scenario) -> dict[Needs, str]:
        """What some settings need and this source does not have, with the reason."""

    @abstractmethod
    def notices(self, scenario: Scenario, amplified: list[str]) -> list[str]:
        """What to know before trusting its channels. The `amplified` routes' gain can exceed 1."""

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
        """What else its numbers depend on than the scenario and any given channels."""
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

    def lacks(self, scenario: Scenario) -> dict[Needs, str]:
        lacking = {Needs.SITE: "there is no site"}
        if scenario.radio and not geometry.is_geometric(scenario):
            lacking[Needs.ARRAYS] = "the line of sight is not geometric"
        return lacking

    def notices(self, scenario: Scenario, amplified: list[str]) -> list[str]:
        law = (
            f"The far-field law has failed for {', '.join(amplified)}: the power gain can exceed 1."
        )
        return validity.notices(scenario) + [law] * bool(amplified)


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
