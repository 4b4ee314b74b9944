"""A study's curves, with their confidence bands."""

from dataclasses import replace

from risgui.charts import looks
from risgui.charts.chart import Chart, Label
from risgui.files.table import Table
from risgui.gui.panels.base import Panel
from risgui.gui.platform import with_local_keys
from risgui.gui.plots.view import EMPTY
from risgui.gui.widgets.basic import label
from risgui.studies.report import Report

_INVITATION = "Choose what to sweep and press Start, or compute one of the paper's figures."
COMMAND_TIP = with_local_keys("Copy the command line that gives these numbers (Ctrl+K)")


class SweepPanel(Panel):
    def __init__(self, name: str = "sweep", title: str = "Sweep", invitation: str = _INVITATION):
        super().__init__(name, title)
        self._invitation = invitation
        self.progress = label(role="muted", wrap=True)
        """The progress text has its own line, since the header's buttons leave too little room."""
        self.box.insertWidget(1, self.progress)
        self.show_report(None)

    @property
    def chart(self) -> Chart | None:
        return self.report.picture if self.report and self.report.picture.legend else None

    def show_report(self, report: Report | None) -> None:
        self.report = report
        self.refresh()

    def show_progress(self, text: str) -> None:
        self.progress.setText(text)
        self.progress.setVisible(bool(text))

    def set_dimmed(self, dimmed: bool) -> None:
        super().set_dimmed(dimmed)
        self.subtitle.say("for earlier settings" if dimmed else "")

    def charts(self) -> list[Chart]:
        text = "No draws yet." if self.report else self._invitation
        return [self.chart or replace(EMPTY, labels=[Label(0.5, 0.5, text, looks.GREY, (0, 0))])]

    def table(self) -> Table:
        assert self.report is not None
        return self.report.table
