"""The panel with the rate at each iteration, for the run on show and any pinned runs."""

from typing import Any

from PySide6.QtWidgets import QMenu

from risgui.charts.chart import Chart
from risgui.charts.convergence import ColouredRun, convergence_chart, need_time, run_names
from risgui.files.table import Table, in_ascii
from risgui.gui.panels.base import ResultPanel, add_switch
from risgui.gui.state.view import View
from risgui.gui.widgets.basic import tool
from risgui.model.arrays import FloatArray
from risgui.solvers.results.slot_result import History

_COLUMNS = ("method", "slot", "iteration", "rate", "relaxation", "seconds")


def _rows(name: str, slot: int | str, history: History, rates: FloatArray) -> list[tuple[Any, ...]]:
    """The table's rows for one curve, whose `rates` are at its plotted iterations."""
    steps = history.plotted_iterations()
    points = zip(steps.tolist(), rates.tolist(), history.seconds(steps).tolist(), strict=True)
    return [
        (name, slot, step, rate, history.objectives.get(step), seconds)
        for step, rate, seconds in points
    ]


class ConvergencePanel(ResultPanel):
    def __init__(self) -> None:
        super().__init__("convergence", "Convergence")
        self.timed = False
        self.gap = tool("Gap", "Show the gap to the proved bound, on a log axis", self.refresh)
        self.gap.setCheckable(True)
        self.tools.addWidget(self.gap)

    @property
    def table_name(self) -> str:
        return "convergence-plot"  # the result's own files include a convergence.csv

    def charts(self) -> list[Chart]:
        if (view := self.view) is None:
            return []
        self.gap.setEnabled(view.slot.bound is not None)
        as_gap = self.gap.isChecked()
        return [convergence_chart(self._runs(), view.index, as_gap, self.timed, view.iteration)]

    def table(self) -> Table:
        results, rows = [run.result for run in self._runs()], []
        for name, result in zip(run_names(results), results, strict=True):
            name = result.method + in_ascii(name.removeprefix(result.label))
            for slot in result.slots:
                rates = slot.history.rates_at(slot.history.plotted_iterations())
                rows += _rows(name, slot.index + 1, slot.history, rates)
            if result.is_coupled:
                history = result.slots[1].history
                rows += _rows(
                    name, "both", history, result.convergence[history.plotted_iterations()]
                )
        return Table(_COLUMNS, rows)

    def use_time(self, timed: bool) -> None:
        self.timed = timed
        self.refresh()

    def _subtitle(self, view: View) -> str:
        return view.remark or view.caption  # the legend names the slot, and there is little room

    def _add_choices(self, menu: QMenu) -> None:
        forced = bool(self.view) and need_time([run.result for run in self._runs()])
        add_switch(menu, "Against &time", self.timed or forced, self.use_time).setEnabled(
            not forced
        )

    def _runs(self) -> list[ColouredRun]:
        assert self.view is not None
        return [self.view.run, *self.view.pinned]
