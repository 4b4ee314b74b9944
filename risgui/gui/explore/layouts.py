"""Which cards and panels the Explore tab shows: the first screen, Details, or a lecture."""

from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QBoxLayout, QWidget

from risgui.gui.canvas.panel import CanvasPanel
from risgui.gui.explore.cards import CALM_CARDS, DETAILED_CARDS, LECTURE_CARDS, Cards
from risgui.gui.explore.corner import Corner
from risgui.gui.explore.panel_area import Arrangement, PanelArea, Shares
from risgui.gui.panels.base import ResultPanel
from risgui.gui.widgets.basic import column, row

_MOST_LECTURE_PANELS = 2


class Parts(NamedTuple):
    """The widgets that a layout arranges."""

    cards: Cards
    sidebar: QWidget
    canvas: CanvasPanel
    phasors: ResultPanel
    convergence: ResultPanel
    phase_maps: ResultPanel
    corner: Corner


class Layouts(QObject):
    """Switches the layout. Each has the cards, the Surfaces switch and the network's captions."""

    changed = Signal()

    def __init__(self, tab: QWidget, parts: Parts) -> None:
        super().__init__(tab)
        self._parts = parts
        self.shows_details = self.is_lecture = False
        self._user_wants_details = False
        """The choice that is saved. If a preset opens Details, the next preset closes it again."""
        self._enlarged: ResultPanel | None = None
        plots = parts.canvas, parts.phasors, parts.convergence, parts.phase_maps
        self.panels: dict[str, ResultPanel] = {p.name: p for p in (*plots, *parts.corner.tabs)}
        self.lecture_panels = [parts.canvas.name, parts.phasors.name]
        """The names of the panels that a lecture shows, in the order in which they were chosen."""
        self.area = PanelArea([*plots, parts.corner])
        middle = row(parts.sidebar)
        middle.addWidget(self.area, 1)
        self._page: QBoxLayout = column(parts.cards, gap=6)
        self._page.addLayout(middle, 1)
        self._page.setContentsMargins(6, 4, 6, 0)
        tab.setLayout(self._page)
        for panel in self.panels.values():
            panel.fill_toggled.connect(partial(self._enlarge, panel))
        parts.corner.switched.connect(self._follow_corner)
        self._arrange()

    @property
    def is_first_screen(self) -> bool:
        return not (self.shows_details or self.is_lecture or self._enlarged)

    def is_shown(self, panel: ResultPanel) -> bool:
        """Whether the layout has this panel, even while another tab is in front."""
        return panel.isVisibleTo(self.area)

    def is_available(self, name: str) -> bool:
        """Whether a panel has something to show for this network."""
        tab = self._parts.corner.tabs.get(self.panels[name])
        return tab is None or tab.isEnabled()

    def show_details(self, shown: bool) -> None:
        """Show or hide Details because the user asked for it, and remember that choice."""
        self.shows_details = self._user_wants_details = shown
        self.is_lecture = False
        self.shrink_panel()
        self._arrange()

    def open_for_preset(self, panel_name: str | None) -> None:
        """Open Details on the panel that a preset needs. With None, the user's choice applies."""
        if panel_name:
            self._parts.corner.switch(self.panels[panel_name])
        if (wanted := self._user_wants_details or bool(panel_name)) != self.shows_details:
            self.shows_details = wanted
            self._arrange()

    def show_lecture(self, shown: bool) -> None:
        self.is_lecture = shown
        self.shrink_panel()
        self._arrange()

    def toggle_lecture_panel(self, name: str) -> None:
        """Show or hide a panel in the lecture. The oldest choice makes room, and one must stay."""
        chosen, place = self.lecture_panels, self._place_of(self.panels[name])
        if name not in chosen:
            others = [each for each in chosen if self._place_of(self.panels[each]) is not place]
            self.lecture_panels = [*others, name][-_MOST_LECTURE_PANELS:]
        elif len(chosen) > 1:
            chosen.remove(name)
        self._arrange()

    def shrink_panel(self) -> bool:
        """Bring an enlarged panel back to its place. Returns whether there was one."""
        if panel := self._enlarged:
            panel.toggle_fill()
        return panel is not None

    def state(self) -> dict[str, Any]:
        """The choices to save between launches. A window never opens in the lecture layout."""
        return {
            "details": self._user_wants_details,
            "lecture_panels": self.lecture_panels,
            "sizes": self.area.sizes,
        }

    def restore(self, state: Mapping[str, Any]) -> None:
        """Apply a dictionary that `state` has returned. Damaged entries are ignored."""
        if isinstance(sizes := state.get("sizes"), dict):
            self.area.restore(sizes)
        if isinstance(names := state.get("lecture_panels"), list):
            known = [name for name in names if isinstance(name, str) and name in self.panels]
            by_place = {self._place_of(self.panels[name]): name for name in known}
            self.lecture_panels = [*by_place.values()][:_MOST_LECTURE_PANELS] or self.lecture_panels
        self._user_wants_details = state.get("details") is True
        self.shows_details = self.shows_details or self._user_wants_details
        self._arrange()

    def _place_of(self, panel: ResultPanel) -> QWidget:
        return self._parts.corner if panel in self._parts.corner.tabs else panel

    def _enlarge(self, panel: ResultPanel, is_enlarged: bool) -> None:
        if is_enlarged:
            self.shrink_panel()
            if panel in self._parts.corner.tabs:
                self._parts.corner.switch(panel)
        self._enlarged = panel if is_enlarged else None
        self._arrange()

    def _follow_corner(self) -> None:
        """In a lecture, a click on one of the corner's tabs changes the chosen panel."""
        corner = self._parts.corner
        if self.is_lecture:
            self.lecture_panels = [
                corner.current.name if self.panels[name] in corner.tabs else name
                for name in self.lecture_panels
            ]
        self.changed.emit()

    def _arrangement(self) -> Arrangement:
        _, _, canvas, phasors, convergence, phase_maps, corner = self._parts
        if self._enlarged:
            return Arrangement("enlarged", self._place_of(self._enlarged))
        if self.is_lecture:
            chosen = [panel for name, panel in self.panels.items() if name in self.lecture_panels]
            if chosen[-1] in corner.tabs and self.is_available(chosen[-1].name):
                corner.switch(chosen[-1])
            first, *second = map(self._place_of, chosen)
            name, share = "lecture " + " ".join(self.lecture_panels), 62 if first is canvas else 50
            return Arrangement(name, first, dict.fromkeys(second, 100), left_share=share)
        if self.shows_details:
            right: Shares = {phasors: 40, corner: 60}
            below: Shares = {convergence: 58, phase_maps: 42}
            return Arrangement("details", canvas, right, below)
        return Arrangement("first screen", canvas, {phasors: 44, convergence: 34, phase_maps: 22})

    def _arrange(self) -> None:
        parts, arrangement = self._parts, self._arrangement()
        self.area.arrange(arrangement)
        parts.sidebar.setVisible(self._enlarged is None)
        if self.is_lecture:
            parts.cards.show_cards(LECTURE_CARDS)
        else:
            parts.cards.show_cards(DETAILED_CARDS if self.shows_details else CALM_CARDS)
        # In the other layouts the network is small or hidden, so its texts get the window's width.
        parts.canvas.place_texts(None if self.is_first_screen else self._page)
        self.changed.emit()
