"""The trade between the two relays, under the proved staircase."""

from dataclasses import replace

from risgui.charts.chart import Chart
from risgui.charts.convergence import run_names
from risgui.charts.looks import look_of
from risgui.charts.trade import Point, trade_chart
from risgui.files.table import Table, in_ascii
from risgui.gui.panels.base import ResultPanel
from risgui.gui.state.view import View
from risgui.model.arrays import capacity
from risgui.solvers.registry import METHODS


class TradePanel(ResultPanel):
    def __init__(self) -> None:
        super().__init__("trade", "Trade")

    def charts(self) -> list[Chart]:
        if self.view is None or self.view.result.rate is None:
            return []
        return [trade_chart(self.view.trade and self.view.trade.staircase, self._points())]

    def table(self) -> Table:
        assert self.view is not None
        trade, rows = self.view.trade, []
        if self.view.result.rate is not None:
            rows = [(in_ascii(name), *routes) for name, _, routes in self._points()]
        if trade and trade.staircase.bound is not None:
            rows += [("corner", *rates) for rates in capacity(trade.staircase.corners)]
        return Table(("point", "rate_through_r1", "rate_through_r2"), rows)

    def _points(self) -> list[Point]:
        """The user's runs go last, which is on top."""
        view = self.view
        assert view is not None
        runs = [view.run._replace(result=view.result), *view.pinned]
        shown = {run.result.method for run in runs}
        return [
            Point(METHODS[name].label, look_of(name), routes)
            for name, routes in (view.trade.rivals if view.trade else {}).items()
            if name not in shown
        ] + [
            Point(name, replace(look_of(result.method), colour=colour), result.routes)
            for name, (result, colour) in zip(
                run_names([run.result for run in runs]), runs, strict=True
            )
        ]

    def _subtitle(self, view: View) -> str:
        return (
            "needs both slots" if view.result.rate is None else view.remark or "between the relays"
        )
