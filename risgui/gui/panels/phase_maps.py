"""Each surface's phases."""

from risgui.charts.chart import Chart
from risgui.charts.phases import phase_chart
from risgui.files.result_files import phases_table
from risgui.files.table import Table
from risgui.gui.panels.base import ResultPanel


class PhaseMapPanel(ResultPanel):
    def __init__(self) -> None:
        super().__init__("phase-maps", "Phase maps")
        self.plot.reshaped.connect(self.refresh)

    def charts(self) -> list[Chart]:
        aspect = 0.8 * self.plot.width() / max(self.plot.height(), 1)  # the colour bar has the rest
        return [phase_chart(self.view.slot.phases, aspect)] if self.view else []

    def table(self) -> Table:
        assert self.view is not None
        return phases_table((self.view.slot,))
