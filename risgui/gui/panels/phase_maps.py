"""Each surface's phases, which the user can turn by hand."""

from risgui.charts.chart import Chart
from risgui.charts.phases import phase_chart
from risgui.files.result_files import phases_table
from risgui.files.table import Table
from risgui.gui.panels.base import ResultPanel
from risgui.gui.panels.phase_cells import PhaseCells
from risgui.gui.state.view import View
from risgui.solvers.results.surfaces import Surfaces

_SHARE_OF_WIDTH = 0.8
"""The maps' share of the plot's width. The colour bar has the rest."""


class PhaseMapPanel(ResultPanel):
    def __init__(self) -> None:
        self.cells = PhaseCells()
        super().__init__("phase-maps", "Phase maps", self.cells)
        self.plot.reshaped.connect(self._follow_size)

    def charts(self) -> list[Chart]:
        if self.view is None:
            return []
        slot, is_off = self.view.slot, self.view.result.surfaces is Surfaces.OFF
        self.cells.slot = None if is_off else slot
        aspect = _SHARE_OF_WIDTH * self.plot.width() / max(self.plot.height(), 1)
        return [phase_chart(slot.phases, aspect, is_off, self.cells.how_to_turn)]

    def table(self) -> Table:
        assert self.view is not None
        return phases_table((self.view.slot,))

    def _follow_size(self) -> None:
        if self.view:
            self.show_view(self.view)

    def _subtitle(self, view: View) -> str:
        if view.remark or view.surfaces_label:
            return view.caption
        with_hint = f"{view.caption}, drag a cell to turn it"
        return with_hint if self.subtitle.has_room_for(with_hint) else view.caption
