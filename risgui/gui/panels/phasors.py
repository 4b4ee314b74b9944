"""The interference as a chain of phasors, with a close-up where its ends would be too small."""

from risgui.charts.chart import Chart
from risgui.charts.phasors import chain_order, iri_phasors, phasor_charts, relay_phasor
from risgui.files.table import Table
from risgui.gui.panels.base import ResultPanel
from risgui.gui.plots.view import ChartView
from risgui.gui.state.view import View
from risgui.gui.widgets.basic import plain_tip
from risgui.model.settings.nodes import SURFACES

_HELP = (
    "The inter-relay interference (IRI) as a sum of phasors. The arrow is the direct path. Each "
    "element of the surfaces I1 and I2 adds its reflection, head to tail. The cross is the sum, "
    "which the relay hears. Inside the grey circle it is weaker than the noise. If the relay "
    "cancels part of the IRI itself, a last arrow shows that."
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
        self._is_in_drag = False

    def highlight(self, element: int | None) -> None:
        """Draw one element's phasor as an arrow. `element` is from 0 to 2M - 1, I1's first."""
        self._highlighted = element
        self.refresh()

    def set_steady(self, steady: bool) -> None:
        if steady != self._is_in_drag:
            self._is_in_drag = steady
            self.refresh()

    def charts(self) -> list[Chart]:
        if self.view is None:
            return []
        view, is_turning = self.view, self._highlighted is not None
        for plot in self.plots:
            plot.steady = self._is_in_drag or is_turning or view.iteration is not None
        # A replay draws the phasors in the order of the run's final result.
        orders = chain_order(view.run.result, view.index)
        return phasor_charts(view.slot, self._needs_close_up(view), orders, self._highlighted)

    def table(self) -> Table:
        assert self.view is not None
        slot = self.view.slot
        *reflected, direct = iri_phasors(slot).tolist()
        size = len(reflected) // 2
        rows = [(slot.index + 1, "direct", None, direct.real, direct.imag)] + [
            (slot.index + 1, SURFACES[i // size], i % size + 1, value.real, value.imag)
            for i, value in enumerate(reflected)
        ]
        if slot.paths.cancellation_db:
            added = relay_phasor(slot, direct + sum(reflected))
            rows.append((slot.index + 1, "relay", None, added.real, added.imag))
        return Table(("slot", "path", "element", "real", "imag"), rows)

    def _needs_close_up(self, view: View) -> bool | None:
        """Whether to show the close-up, or None to let `phasor_charts` decide.

        It stays during a replay or a drag, since adding or removing it would move the main plot.
        """
        if view.iteration is not None:
            return len(phasor_charts(view.run.result.slots[view.index])) > 1
        is_shown = not self.close_up.isHidden()
        if self._highlighted is not None and self._is_in_drag:
            return is_shown
        return True if is_shown and self.plot.steady else None

    def _subtitle(self, view: View) -> str:
        relay = view.slot.receiver
        if view.remark or view.surfaces_label:
            return ", ".join(filter(None, (f"at {relay}", view.remark)))
        return f"the interference at {relay}, added up"
