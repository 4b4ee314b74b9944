"""The panel that shows the rate region: the rate through R1 against the rate through R2."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache

from risgui.charts.chart import Chart
from risgui.charts.convergence import run_names
from risgui.charts.looks import look_of
from risgui.charts.rate_region import Point, rate_region_chart
from risgui.charts.titles import without_slot
from risgui.files.result_files import labelled
from risgui.files.table import Table, in_ascii
from risgui.gui.panels.base import ResultPanel
from risgui.gui.state.view import View
from risgui.model.arrays import capacity
from risgui.solvers.kernels import cache as kernel_cache
from risgui.solvers.kernels import compiler
from risgui.solvers.registry import METHODS
from risgui.solvers.results.result import Result
from risgui.solvers.running.jobs import RateRegion, RateRegionJob


class RateRegionPanel(ResultPanel):
    def __init__(self) -> None:
        super().__init__("rate-region", "Rate region")

    def charts(self) -> list[Chart]:
        return [] if self.view is None or self.view.result.rate is None else [_chart(self.view)]

    def table(self) -> Table:
        assert self.view is not None
        return _table(self.view)

    def charts_for_print(self) -> list[Chart]:
        assert self.view is not None
        (chart,) = super().charts_for_print()
        where = ", at the carrier" if self.view.result.scenario.radio else ""
        return [replace(chart, title=without_slot(chart.title) + where)]

    @property
    def is_incomplete(self) -> bool:
        """True if the region or the other methods' rates are missing, as in a hidden panel."""
        if self.view is None or self.view.result.rate is None:
            return False
        return not (self.view.rate_region and self.view.rate_region.method_rates)

    def export_job(self) -> Callable[[], tuple[list[Chart], Table]]:
        view, (seen,) = self.view, self.charts_for_print()
        assert view is not None
        hidden, is_zoomed = set(self.plot.hidden), self.plot.zoomed

        @cache
        def compute() -> tuple[list[Chart], Table]:
            whole = replace(view, rate_region=_computed_region(view.run.result))
            chart = replace(_chart(whole).without(hidden), title=seen.title)
            if is_zoomed:
                chart = replace(chart, x=seen.x, y=seen.y)
            return [chart], labelled(_table(whole), view.result)

        return compute

    def _subtitle(self, view: View) -> str:
        return "needs both slots" if view.result.rate is None else view.remark


def _computed_region(result: Result) -> RateRegion:
    for _ in compiler.waiting(kernel_cache.KERNELS):
        pass
    network = result.network
    scenario = network.scenario.replace({"source_power_share": result.source_power_share})
    job = RateRegionJob(scenario, network.source, network.draw, with_other_methods=True).start()
    region: RateRegion | None = None
    while region is None:
        region = job.turn(work=True, proved=True).result
    return region


def _chart(view: View) -> Chart:
    region = view.rate_region
    return rate_region_chart(region.staircase if region else None, _points(view))


def _table(view: View) -> Table:
    region, rows = view.rate_region, []
    if view.result.rate is not None:
        rows = [(in_ascii(name), *route_rates) for name, _, route_rates in _points(view)]
    if region and region.staircase.bound is not None:
        rows += [("corner", *rates) for rates in capacity(region.staircase.corners)]
    return Table(("point", "rate_through_r1", "rate_through_r2"), rows)


def _points(view: View) -> list[Point]:
    """A point for each method. The user's runs come last, so that they are drawn on top."""
    runs = [view.run._replace(result=view.result), *view.pinned]
    shown = {run.result.method for run in runs}
    others = view.rate_region.method_rates if view.rate_region else {}
    points = [
        Point(METHODS[name].label, look_of(name), route_rates)
        for name, route_rates in others.items()
        if name not in shown
    ]
    for name, (result, colour) in zip(run_names([run.result for run in runs]), runs, strict=True):
        points.append(
            Point(name, replace(look_of(result.method), colour=colour), result.route_rates)
        )
    return points
