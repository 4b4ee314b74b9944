"""Tracing a site for the live solver: coarsely during a drag, and finely otherwise."""

from collections.abc import Generator

from risgui.gui.state.request import Request
from risgui.model.channel.sources import ChannelSource
from risgui.model.settings.scenario import Scenario
from risgui.sites import source as sites


class Tracing:
    """In a drag, the next position is traced while the present one is being solved."""

    def __init__(self) -> None:
        self.upcoming: Request | None = None
        """The request to trace ahead: where the mouse is now. The window's thread sets it."""
        self._traced_ahead: Request | None = None
        self._last_fine: Scenario | None = None
        self._warmed_up: set[object] = set()
        """The site settings for which the tracer has compiled its coarse trace."""

    def next_request(self, newest: Request, in_drag: bool) -> Request:
        """The request to solve next: in a drag the one that was traced ahead, or else `newest`."""
        ahead, self._traced_ahead, self.upcoming = self._traced_ahead, None, None
        if not (in_drag and ahead and ahead.scene == newest.scene):
            return newest
        self.upcoming = newest if newest != ahead else None
        return ahead

    def preparing(
        self, request: Request, in_drag: bool
    ) -> Generator[None, None, tuple[ChannelSource, bool]]:
        """Yield while tracing. Return the request's source, and whether its trace is coarse."""
        scenario, last = request.scenario, self._last_fine
        if not (request.scene and scenario.site):
            return request.source, False
        if in_drag and not sites.is_traced(scenario):
            near = last if last and sites.is_traced(last) else None
            source = yield from (coarse := sites.SiteSource(True, near)).preparing(scenario)
            if (upcoming := self.upcoming) and upcoming.scene == request.scene:
                coarse.start(upcoming.scenario)
                self._traced_ahead = upcoming
            return source, True
        source = yield from request.source.preparing(scenario)
        self._last_fine, site = scenario, scenario.site
        if (settings := (site.scene, site.reflections, site.diffraction)) not in self._warmed_up:
            self._warmed_up.add(settings)
            sites.warm_up(scenario)
        return source, False
