"""The panel that shows the null: the small region round the relay where the IRI is cancelled."""

from collections.abc import Generator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QHideEvent

from risgui.charts.chart import Chart
from risgui.charts.null_map import null_chart
from risgui.files.table import Table
from risgui.gui.panels.base import OnDemandPanel
from risgui.gui.state.view import View
from risgui.gui.widgets.basic import label, tool
from risgui.model.channel.sources import finish
from risgui.solvers.results.null_map import NullMap, mapping_null, wavelength_mm, why_no_null_map
from risgui.solvers.results.slot_result import SlotResult

_WIDE_WAVELENGTHS, _CLOSE_UP_WAVELENGTHS = 1.5, 0.06
"""How far each map reaches from the relay. A null is about a hundredth of a wavelength wide."""
_DELAY_MS = 150
"""The maps are computed once the result has not changed for this long."""
_COLUMNS = ("slot", "move_x_mm", "move_y_mm", "iri_over_noise_db")


class _Maps(NamedTuple):
    slot: SlotResult
    wide: NullMap
    close_up: NullMap
    wavelength_mm: float


class NullMapPanel(OnDemandPanel):
    """The maps are computed in short steps between the window's events, and never during a drag."""

    availability_changed = Signal()
    """`why_unavailable` has changed."""

    def __init__(self) -> None:
        super().__init__("null-in-space", "Null in space")
        self.why_unavailable = "There is no result yet."
        self._maps: _Maps | None = None
        self._steps: Generator[None, None, _Maps] | None = None
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._take_step)
        self.close_up = tool("Close-up", "Show only the nearest millimetres", self.refresh)
        self.close_up.setCheckable(True)
        self.tools.addWidget(self.close_up)
        self.note = label(self.why_unavailable, "muted", wrap=True)
        self.box.addWidget(self.note)

    @property
    def is_up_to_date(self) -> bool:
        """Whether the maps belong to the result and the slot on screen."""
        return bool(self._maps and self.view and self._maps.slot is self.view.slot)

    def show_view(self, view: View) -> None:
        if (reason := why_no_null_map(view.result.network)) != self.why_unavailable:
            self.why_unavailable, self._maps = reason, None
            self.note.setText(reason)
            self.close_up.setEnabled(not reason)
            self.availability_changed.emit()
            self.refresh()
        self.view = view
        self.subtitle.say(self._subtitle(view))
        self._schedule()

    def set_dimmed(self, dimmed: bool) -> None:
        self._is_result_dimmed = dimmed
        super().set_dimmed(dimmed or not self.is_up_to_date)

    def charts(self) -> list[Chart]:
        if (maps := self._maps) is None:
            return []
        highest_db = float(maps.wide.iri_db.max())
        return [null_chart(self._chosen(maps), maps.slot.receiver, highest_db, maps.wavelength_mm)]

    def charts_for_print(self) -> list[Chart]:
        self._complete()
        (chart,) = super().charts_for_print()
        if self.why_unavailable:
            return [chart]
        return [replace(chart, title=f"{chart.title}\n{self._what_is_fixed()}")]

    def table(self) -> Table:
        self._complete()
        if self._maps is None:
            return Table(_COLUMNS, [])
        shown, number = self._chosen(self._maps), self._maps.slot.index + 1
        x, y = np.meshgrid(shown.offsets_mm, shown.offsets_mm)
        levels = np.where(np.isfinite(shown.iri_db), shown.iri_db, np.nan)
        rows = np.column_stack([x.ravel(), y.ravel(), levels.ravel()]).tolist()
        return Table(_COLUMNS, [(number, *row) for row in rows])

    def hideEvent(self, event: QHideEvent) -> None:
        self._timer.stop()

    def _subtitle(self, view: View) -> str:
        if self.why_unavailable:
            return "not available"
        return ", ".join(filter(None, (f"IRI round {view.slot.receiver}", view.remark)))

    def _chosen(self, maps: _Maps) -> NullMap:
        return maps.close_up if self.close_up.isChecked() else maps.wide

    def _schedule(self) -> None:
        """Drop any unfinished work, and start again after `_DELAY_MS` if the maps are needed."""
        self._steps = None
        self._timer.stop()
        self.set_dimmed(self._is_result_dimmed)
        is_needed = self.isVisible() and not (self.is_up_to_date or self.why_unavailable)
        if is_needed and not self.plot.steady:
            self._timer.start(_DELAY_MS)

    def _computing(self) -> Generator[None, None, _Maps]:
        assert self.view is not None
        network, slot = self.view.result.network, self.view.slot
        wavelength = wavelength_mm(network)
        wide = yield from mapping_null(network, slot, _WIDE_WAVELENGTHS * wavelength)
        close_up = yield from mapping_null(network, slot, _CLOSE_UP_WAVELENGTHS * wavelength)
        return _Maps(slot, wide, close_up, wavelength)

    def _take_step(self) -> None:
        self._steps = self._steps or self._computing()
        try:
            next(self._steps)
        except StopIteration as end:
            self._show_maps(end.value)
        else:
            self._timer.start(0)

    def _complete(self) -> None:
        """Compute the maps now, for an export."""
        if not (self.is_up_to_date or self.why_unavailable):
            self._show_maps(finish(self._steps or self._computing()))

    def _show_maps(self, maps: _Maps) -> None:
        self._maps = maps
        self.note.setText(f"{_size_of_null(maps)} {self._what_is_fixed()}")
        self._schedule()
        self.refresh()

    def _what_is_fixed(self) -> str:
        if self.view and self.view.result.scenario.site:
            return "The phases and the traced rays are held fixed."
        return "The phases and the scattered part are held fixed."


def _size_of_null(maps: _Maps) -> str:
    relay = maps.slot.receiver
    if maps.slot.iri_over_noise_db > 0:
        return f"The IRI is above the noise even where {relay} is."
    move = maps.close_up.shortest_move_above_noise_mm or maps.wide.shortest_move_above_noise_mm
    if move is None:
        return "The IRI stays under the noise on the whole map."
    return f"Moving {relay} by {float(f'{move:.2g}'):g} mm lifts the IRI above the noise."
