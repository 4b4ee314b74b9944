"""A study's curves, with their confidence bands."""

from dataclasses import replace

from risgui.charts import looks
from risgui.charts.chart import Chart, Label
from risgui.files.table import Table
from risgui.gui.panels.base import Panel
from risgui.gui.plots.view import EMPTY
from risgui.studies.report import Report

_INVITATION = "Choose what to sweep and press Start, or compute one of the paper's figures."


class SweepPanel(Panel):
    def __init__(self, name: str = "sweep", title: str = "Sweep", invitation: str = _INVITATION):
        super().__init__(name, title)
        self._invitation = invitation
        self.show_report(None)

    @property
    def chart(self) -> Chart | None:
        return self.report.picture if self.report and self.report.picture.legend else None

    def show_report(self, report: Report | None) -> None:
        self.report = report
        self.refresh()

    def charts(self) -> list[Chart]:
        text = "No draws yet." if self.report else self._invitation
        return [self.chart or replace(EMPTY, labels=[Label(0.5, 0.5, text, looks.GREY, (0, 0))])]

    def table(self) -> Table:
        assert self.report is not None
        return self.report.table
