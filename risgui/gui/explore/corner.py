"""The place that the link budget, the rate region and the band share."""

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
        ways: dict[ResultPanel, tuple[str, str]] = {
            self.budget: ("Budget", "Show the link budget"),
            self.rate_region: ("Rate region", "Show the rates through R1 and R2, and their limit"),
            self.band: ("Band", "Show the interference and the rates against frequency"),
        }
        for panel in ways:
            self.addWidget(panel)
            for other in (other for other in ways if other is not panel):
                panel.tools.addWidget(button := tool(*ways[other], partial(self.switch, other)))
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
        """The band takes the link budget's place when there comes to be one."""
        if has_band != self._has_band:
            self._has_band = has_band
            for button in self._to_band:
                button.setVisible(has_band)
            if self.currentWidget() is (self.budget if has_band else self.band):
                self.switch(self.band if has_band else self.budget)
