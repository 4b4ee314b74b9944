"""The panel that shows the rate region: the rate through R1 against the rate through R2."""

from dataclasses import replace

from risgui.charts.chart import Chart
from risgui.charts.convergence import run_names
from risgui.charts.looks import look_of
from risgui.charts.rate_region import Point, rate_region_chart
from risgui.files.table import Table, in_ascii
from risgui.gui.panels.base import ResultPanel
from risgui.gui.state.view import View
from risgui.model.arrays import capacity
from risgui.solvers.registry import METHODS


class RateRegionPanel(ResultPanel):
    def __init__(self) -> None:
        super().__init__("rate-region", "Rate region")

    def charts(self) -> list[Chart]:
        if self.view is None or self.view.result.rate is None:
            return []
        region = self.view.rate_region
        return [rate_region_chart(region.staircase if region else None, self._points())]

    def table(self) -> Table:
        assert self.view is not None
        region, rows = self.view.rate_region, []
        if self.view.result.rate is not None:
            rows = [(in_ascii(name), *routes) for name, _, routes in self._points()]
        if region and region.staircase.bound is not None:
            rows += [("corner", *rates) for rates in capacity(region.staircase.corners)]
        return Table(("point", "rate_through_r1", "rate_through_r2"), rows)

    def _points(self) -> list[Point]:
        """A point for each method. The user's runs come last, so that they are drawn on top."""
        view = self.view
        assert view is not None
        runs = [view.run._replace(result=view.result), *view.pinned]
        shown = {run.result.method for run in runs}
        return [
            Point(METHODS[name].label, look_of(name), routes)
            for name, routes in (view.rate_region.method_rates if view.rate_region else {}).items()
            if name not in shown
        ] + [
            Point(name, replace(look_of(result.method), colour=colour), result.routes)
            for name, (result, colour) in zip(
                run_names([run.result for run in runs]), runs, strict=True
            )
        ]

    def _subtitle(self, view: View) -> str:
        return "needs both slots" if view.result.rate is None else view.remark
