"""A placement map on a site, where each place costs a trace."""

import math
from collections.abc import Sequence
from typing import Any

from risgui.model.channel.sources import ChannelSource
from risgui.model.metrics import RATE
from risgui.model.settings.nodes import SURFACES, Point
from risgui.model.settings.scenario import Scenario
from risgui.sites.moving import on_site
from risgui.sites.plan import Plan
from risgui.sites.traced import COARSE_NOTICE
from risgui.solvers.registry import MethodSpec
from risgui.studies.placement import Placement

DEFAULT_DRAWS = 3
DEFAULT_RESOLUTION = 17
_TOLERANCE = 0.11
"""In metres or degrees. Putting a surface on its wall again can move it by a rounding of 0.1."""


class SitePlacement(Placement):
    """The moved nodes' links are traced coarsely, and moved surfaces are on their nearest walls.

    Places in a building are left out. So are a surface's places whose cell has no wall.
    """

    plan: Plan
    _caveats = (COARSE_NOTICE,)

    def __init__(
        self,
        plan: Plan,
        scenario: Scenario,
        move: str | Sequence[str],
        method: MethodSpec | None = None,
        draws: int = DEFAULT_DRAWS,
        resolution: int = DEFAULT_RESOLUTION,
        metric: str = RATE.name,
    ) -> None:
        self.plan = plan
        super().__init__(scenario, move, method, draws, resolution, metric)
        assert scenario.site is not None
        ground = plan.ground_at(scenario.positions[self.move[0]]) or 0
        self._height = scenario.site.heights[self.move[0]] - ground

    def moved_to(self, place: Point) -> dict[str, Any]:
        return on_site(self.plan, self._scenario, super().moved_to(place))

    def describes(self, scenario: Scenario) -> bool:
        if scenario == self._scenario or not scenario.site:
            return scenario == self._scenario
        moved = self.moved_to(scenario.positions[self.move[0]])
        in_step = all(_is_same(scenario.get(key), value) for key, value in moved.items())
        return in_step and scenario.replace(moved) == self._scenario.replace(moved)

    def _where(self, place: Point) -> str:
        """Each moved node's place as text. A surface is on a wall, so its offset is not fixed."""
        changes = self.moved_to(place)
        texts: list[str] = []
        for node in self.move:
            text = super()._where(changes[f"positions.{node}"])
            if (facing := changes.get(f"radio.facing_deg.{node}")) is not None:
                text += f" facing {facing:g} degrees"
            texts.append(f"{node} at {text}" if texts else text)
        return " with ".join(texts)

    def _source(self) -> ChannelSource:
        from risgui.sites.source import SiteSource

        return SiteSource(is_coarse=True, near=self._scenario)

    def _can_stand_at(self, place: Point) -> bool:
        changes, lead = self.moved_to(place), self.move[0]
        if lead in SURFACES and len(self.plan.walls):
            half, (x, y) = (self.x[1] - self.x[0]) / 2, changes[f"positions.{lead}"]
            is_mounted = f"radio.facing_deg.{lead}" in changes
            if not is_mounted or max(abs(x - place[0]), abs(y - place[1])) > half:
                return False
        return not any(
            self.plan.enclosure(changes[f"positions.{node}"], changes[f"site.heights.{node}"])
            for node in self.move
        )

    def _holds_at(self, place: Point) -> bool:
        """Always True, since traced channels use no path-loss law with a limited range."""
        return True


def _is_same(a: Any, b: Any) -> bool:
    if isinstance(a, str) or isinstance(b, str):
        return bool(a == b)
    return bool((math.dist(a, b) if isinstance(a, tuple) else abs(a - b)) < _TOLERANCE)
