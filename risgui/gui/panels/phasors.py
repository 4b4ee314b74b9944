"""The interference as a chain of phasors, with a close-up where its ends would be too small."""

from risgui.charts.chart import Chart
from risgui.charts.phasors import chain_order, iri_phasors, phasor_charts
from risgui.files.table import Table
from risgui.gui.panels.base import ResultPanel
from risgui.gui.plots.view import ChartView
from risgui.gui.state.view import View
from risgui.gui.widgets.basic import plain_tip
from risgui.model.settings.nodes import SURFACES

_HELP = (
    "The direct interference, then each element's reflection of it, head to tail and sorted by "
    "direction. The cross is what the relay hears, and the circle is the noise."
)


class PhasorPanel(ResultPanel):
    def __init__(self) -> None:
        super().__init__("iri-phasors", "IRI phasors")
        self.close_up = ChartView()
        self.close_up.setAccessibleName("Close-up of the IRI phasors")
        self.close_up.hide()
        self.plots.append(self.close_up)
        self.plot_row.addWidget(self.close_up, 3)
        self.plot.hiding_changed.connect(self.refresh)
        self.setToolTip(plain_tip(_HELP))
        self._highlighted: int | None = None

    def highlight(self, element: int | None) -> None:
        """Draw one element's phasor as an arrow. It counts from 0 over both surfaces."""
        self._highlighted = element
        self.refresh()

    def charts(self) -> list[Chart]:
        if self.view is None:
            return []
        keep = True if self.plot.steady and not self.close_up.isHidden() else None
        slot = self.view.slot
        return phasor_charts(slot, keep, chain_order(self.view.result, slot), self._highlighted)

    def table(self) -> Table:
        assert self.view is not None
        slot = self.view.slot
        *reflected, direct = iri_phasors(slot).tolist()
        size = len(reflected) // 2
        rows = [(slot.index + 1, "direct", None, direct.real, direct.imag)] + [
            (slot.index + 1, SURFACES[i // size], i % size + 1, value.real, value.imag)
            for i, value in enumerate(reflected)
        ]
        return Table(("slot", "path", "element", "real", "imag"), rows)

    def _subtitle(self, view: View) -> str:
        return ", ".join(filter(None, (f"at {view.slot.receiver}", view.remark)))
