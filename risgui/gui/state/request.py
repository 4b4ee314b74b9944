"""What the window asks the live solver to solve."""

from dataclasses import dataclass, field

from risgui.model.channel.channels import Channels
from risgui.model.channel.sources import ChannelSource
from risgui.model.settings.scenario import Scenario
from risgui.solvers.registry import METHODS, Method
from risgui.solvers.results.surfaces import HeldPhases, Surfaces
from risgui.sources import source_for


@dataclass(frozen=True)
class Request:
    """Everything that a result depends on."""

    scenario: Scenario = field(default_factory=Scenario)
    method: str = "pso"
    channels: Channels | None = None
    draw: int = 0
    own: Method | None = None
    """The user's method, if they have loaded one; `method` may be its name."""
    surfaces: Surfaces = Surfaces.OPTIMISED
    held: HeldPhases | None = None
    """The phases to use. It is None unless the surfaces are held."""

    @property
    def optimiser(self) -> Method | None:
        """The method that runs, or None while the surfaces are held, random or off."""
        return self.chosen if self.surfaces is Surfaces.OPTIMISED else None

    @property
    def chosen(self) -> Method:
        """The method that is selected in the window, even if the surfaces are not optimised."""
        return self.own if self.own and self.own.name == self.method else METHODS[self.method]

    @property
    def source(self) -> ChannelSource:
        return source_for(self.scenario, self.channels)

    @property
    def scene(self) -> str | None:
        """The scene in which the channels are traced, or None if they are not traced."""
        return self.scenario.site.scene if self.scenario.site and not self.channels else None

    @property
    def effective(self) -> Scenario:
        """The scenario to solve. With imported channels, it has their number of elements M."""
        # A site's source is not asked, since it could wait for its scene to be read.
        return self.source.fit(self.scenario) if self.channels else self.scenario
