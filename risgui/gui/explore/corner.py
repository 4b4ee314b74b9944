"""One place in the window that shows the link budget, the rate region or the band."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QStackedWidget, QToolButton

from risgui.gui.panels.band import BandPanel
from risgui.gui.panels.base import Panel, ResultPanel
from risgui.gui.panels.budget import BudgetPanel
from risgui.gui.panels.rate_region import RateRegionPanel
from risgui.gui.widgets.basic import tool


class Corner(QStackedWidget):
    switched = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.budget, self.rate_region, self.band = BudgetPanel(), RateRegionPanel(), BandPanel()
        self._has_band, self._to_band = False, list[QToolButton]()
        buttons: dict[ResultPanel, tuple[str, str]] = {
            self.budget: ("Budget", "Show the link budget"),
            self.rate_region: ("Rate region", "Show the rates through R1 and R2, and their limit"),
            self.band: ("Band", "Show the interference and the rates against frequency"),
        }
        for panel in buttons:
            self.addWidget(panel)
            for other in (other for other in buttons if other is not panel):
                panel.tools.addWidget(button := tool(*buttons[other], partial(self.switch, other)))
                if other is self.band:
                    self._to_band.append(button)
                    button.hide()

    def switch(self, wanted: Panel) -> None:
        if (before := self.currentWidget()) is wanted:
            return
        self.setCurrentWidget(wanted)
        if isinstance(before, Panel) and before.fills_window:
            before.toggle_fill()
            wanted.toggle_fill()
        self.switched.emit()

    def offer_band(self, has_band: bool) -> None:
        """Show the band in place of the link budget when a result begins to have a band."""
        if has_band != self._has_band:
            self._has_band = has_band
            for button in self._to_band:
                button.setVisible(has_band)
            if self.currentWidget() is (self.budget if has_band else self.band):
                self.switch(self.band if has_band else self.budget)
