"""The IRI and the rates against frequency."""

from dataclasses import replace
from functools import partial

import numpy as np
from PySide6.QtWidgets import QBoxLayout, QMenu

from risgui.charts.band import band_charts, iri_at_antenna_db, spectrum
from risgui.charts.chart import Chart
from risgui.files.table import Table
from risgui.gui.panels.base import ResultPanel, add_switch
from risgui.gui.plots.view import ChartView

_COLUMNS = (
    "slot",
    "offset_mhz",
    "iri_over_noise_db",
    "rate_at_relay",
    "rate_at_destination",
    "direct_iri_over_noise_db",
)


class BandPanel(ResultPanel):
    def __init__(self) -> None:
        super().__init__("band", "Band")
        self.plots.append(rates := ChartView())
        rates.setAccessibleName("Rates across the band")
        self.plot.setMinimumHeight(40)
        for plot in self.plots:
            plot.hiding_changed.connect(self.refresh)
        self.plot_row.setDirection(QBoxLayout.Direction.TopToBottom)
        self.plot_row.setSpacing(0)
        self.plot_row.addWidget(rates, 5)

    def charts(self) -> list[Chart]:
        if self.view is None or (band := self.view.result.network.band) is None:
            return []
        levels, rates = band_charts(band, self.view.slot)
        return [replace(levels, x=replace(levels.x, label="")), rates]  # they share the lower label

    def charts_for_print(self) -> list[Chart]:
        """In print the charts are side by side, so each needs a short label for its x axis."""
        return [
            replace(c, x=replace(c.x, label="Offset (MHz)")) for c in super().charts_for_print()
        ]

    def table(self) -> Table:
        if self.view is None or (band := self.view.result.network.band) is None:
            return Table(_COLUMNS, [])
        slot, names = self.view.slot, list(_COLUMNS)
        numbers = np.column_stack(spectrum(band, slot))
        if slot.paths.cancellation_db:
            numbers = np.column_stack([numbers, iri_at_antenna_db(band, slot)])
            names.append("iri_at_antenna_db")
        rows = np.where(np.isfinite(numbers), numbers, np.nan).tolist()
        return Table(names, [(self.view.index + 1, *row) for row in rows])

    def _add_choices(self, menu: QMenu) -> None:
        rates = self.plots[1]
        add_switch(menu, "Logarithmic &rate axis", rates.chart.y.log, partial(rates.set_log, "y"))
