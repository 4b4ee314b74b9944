"""The panel with the rate at each iteration, for the current run and any pinned runs."""

from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QMenu

from risgui.charts.chart import Chart
from risgui.charts.convergence import ColouredRun, convergence_chart, needs_time_axis, run_names
from risgui.charts.titles import without_slot
from risgui.files.table import Table, in_ascii
from risgui.gui.panels.base import ResultPanel, add_switch
from risgui.gui.state.view import View
from risgui.gui.widgets.basic import tool
from risgui.model.arrays import FloatArray
from risgui.solvers.results.slot_result import History

_COLUMNS = ("method", "slot", "iteration", "rate", "relaxation", "seconds")
_GAP_TIP = "Show the gap to the proved bound, on a log axis"
_NO_GAP_OVER_BAND = "There is no gap to show: no bound is proved for the rate over the band"
_NO_GAP_YET = "There is no gap to show, since this rate has no proved bound at the moment"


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
        self.against_time = False
        self.gap = tool("Gap", _GAP_TIP, self.refresh)
        self.gap.setCheckable(True)
        self.tools.addWidget(self.gap)

    @property
    def table_name(self) -> str:
        return "convergence-plot"  # the result's own files include a convergence.csv

    def charts(self) -> list[Chart]:
        if (view := self.view) is None:
            return []
        bound = view.rate_region.staircase.bound if view.rate_region else None
        self._update_gap_button(view, bound)
        as_gap, runs = self.gap.isChecked(), self._runs()
        return [
            convergence_chart(runs, view.index, as_gap, self.against_time, view.iteration, bound)
        ]

    def charts_for_print(self) -> list[Chart]:
        assert self.view is not None
        (chart,) = super().charts_for_print()
        if self.view.result.is_coupled:  # its curve is of both slots
            return [replace(chart, title=without_slot(chart.title))]
        return [chart]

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

    def use_time(self, against_time: bool) -> None:
        self.against_time = against_time
        self.refresh()

    def _update_gap_button(self, view: View, end_to_end_bound: float | None) -> None:
        result, tip = view.result, _GAP_TIP
        if result.for_band:
            tip = _NO_GAP_OVER_BAND
        elif (end_to_end_bound if result.is_coupled else view.slot.bound) is None:
            tip = _NO_GAP_YET
        self.gap.setEnabled(tip == _GAP_TIP)
        self.gap.setToolTip(tip)

    def _subtitle(self, view: View) -> str:
        # There is little room, and the legend names the slot too.
        return view.remark or ("both slots" if view.result.is_coupled else view.caption)

    def _add_choices(self, menu: QMenu) -> None:
        forced = bool(self.view) and needs_time_axis([run.result for run in self._runs()])
        add_switch(menu, "Against &time", self.against_time or forced, self.use_time).setEnabled(
            not forced
        )

    def _runs(self) -> list[ColouredRun]:
        assert self.view is not None
        return [self.view.run, *self.view.pinned]
