"""The tabbed area that Details adds. It shows one of the panels that the first screen omits."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QButtonGroup, QStackedWidget, QToolButton, QWidget

from risgui.gui.panels.band import BandPanel
from risgui.gui.panels.base import ResultPanel
from risgui.gui.panels.break_even import BreakEvenPanel
from risgui.gui.panels.budget import BudgetPanel
from risgui.gui.panels.null_map import NullMapPanel
from risgui.gui.panels.rate_region import RateRegionPanel
from risgui.gui.widgets.basic import column, plain_tip, row, tool

_NO_BAND = "There is a band only with physical units, and with delays that are known."


class Corner(QWidget):
    """A row of tabs over the chosen panel. A tab that has nothing to show says why."""

    switched = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.budget, self.rate_region, self.band = BudgetPanel(), RateRegionPanel(), BandPanel()
        self.null_map, self.break_even = NullMapPanel(), BreakEvenPanel()
        self._tips: dict[ResultPanel, str] = {
            self.budget: "Show the signals and the interference, without and with the surfaces",
            self.rate_region: "Show the rates through R1 and through R2, and their limit",
            self.band: "Show the interference and the rates against frequency",
            self.null_map: "Show how far the listening relay can move before the IRI is back",
            self.break_even: "Show how good a rival would have to be to match this network",
        }
        self.tabs: dict[ResultPanel, QToolButton] = {}
        self._stack, group = QStackedWidget(), QButtonGroup(self)
        for panel, tip in self._tips.items():
            self._stack.addWidget(panel)
            self.tabs[panel] = tab = tool(panel.title, tip, partial(self.switch, panel))
            tab.setObjectName("tab")
            tab.setCheckable(True)
            group.addButton(tab)
        self.tabs[self.null_map].setText("Null")  # so that the tabs fit the narrowest column
        self.setLayout(column(row(*self.tabs.values(), None, gap=2), self._stack, gap=2))
        self.current: ResultPanel = self.budget
        self.tabs[self.budget].setChecked(True)
        self._has_band = False
        self._set_unavailable(self.band, _NO_BAND)
        self.null_map.availability_changed.connect(self._update_null_map_tab)
        self._update_null_map_tab()

    def switch(self, wanted: ResultPanel) -> None:
        if (before := self.current) is wanted:
            return
        self.current = wanted
        self._stack.setCurrentWidget(wanted)
        self.tabs[wanted].setChecked(True)
        if before.fills_window:
            before.toggle_fill()
            wanted.toggle_fill()
        self.switched.emit()

    def set_has_band(self, has_band: bool) -> None:
        """Enable or disable the Band tab. When it becomes enabled, it replaces the link budget."""
        if has_band != self._has_band:
            self._has_band = has_band
            self._set_unavailable(self.band, "" if has_band else _NO_BAND)
            if has_band and self.current is self.budget:
                self.switch(self.band)

    def _update_null_map_tab(self) -> None:
        self._set_unavailable(self.null_map, self.null_map.why_unavailable)

    def _set_unavailable(self, panel: ResultPanel, why_unavailable: str) -> None:
        """Disable a panel's tab, with the reason as its tooltip. An empty reason enables it."""
        self.tabs[panel].setEnabled(not why_unavailable)
        self.tabs[panel].setToolTip(plain_tip(why_unavailable or self._tips[panel]))
        if why_unavailable and self.current is panel:
            self.switch(self.budget)
