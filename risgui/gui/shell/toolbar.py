"""The tabs, and the few things that a user does all the time."""

from itertools import groupby

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QSizePolicy, QTabBar, QToolBar, QToolButton, QWidget

from risgui.files.presets import presets
from risgui.gui.explore.captions import current_preset
from risgui.gui.shell.file_actions import FileActions
from risgui.gui.shell.layout_actions import LayoutActions
from risgui.gui.state.document import Document
from risgui.gui.widgets.basic import ComboBox, label, plain_tip, tool
from risgui.gui.workers.live import LiveSolver
from risgui.solvers.registry import METHODS, Method

_EXPLORE, _LECTURE, _STUDY = "explore", "lecture", "study"
"""The places in which a tool can be shown. The Sweep and Compare tabs are studies."""
_LETTERS_SHOWN = 16
"""How narrow the two lists may become in a small window."""


def _listed(method: Method) -> str:
    return f"{method.label} ({method.kind})" if method.kind else method.label


def _button_for(action: QAction) -> QToolButton:
    button = tool("", action.toolTip())
    button.setDefaultAction(action)
    return button


def _menu_button(text: str, tip: str, menu: QMenu) -> QToolButton:
    button = tool(f"{text} ▾", tip)
    button.setMenu(menu)
    button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    return button


class Toolbar(QToolBar):
    def __init__(
        self,
        document: Document,
        live: LiveSolver,
        file_actions: FileActions,
        exports: QMenu,
        layout_actions: LayoutActions,
    ) -> None:
        super().__init__("Tools", movable=False)
        self._document, self._live, self._file_actions = document, live, file_actions
        self.toggleViewAction().setVisible(False)
        self.tabs = QTabBar(drawBase=False, expanding=False)
        self.tabs.addTab("Explore")
        self.tabs.addTab("Sweep")
        self.tabs.addTab("Compare")
        self.presets = ComboBox("Preset")
        for group, members in groupby(presets().items(), lambda item: item[1].group):
            self.presets.add_heading(group)
            for name, preset in members:
                self.presets.addItem(preset.title, name)
        self.presets.setPlaceholderText("Your own settings")
        self.methods = ComboBox("Method", ((name, _listed(m)) for name, m in METHODS.items()))
        for choice in (self.presets, self.methods):
            choice.let_shrink(_LETTERS_SHOWN)
        for choice, tips in (
            (self.presets, {name: preset.caption for name, preset in presets().items()}),
            (self.methods, {name: method.summary for name, method in METHODS.items()}),
        ):
            for name, tip in tips.items():
                choice.setItemData(
                    choice.findData(name), plain_tip(tip), Qt.ItemDataRole.ToolTipRole
                )
        self.run = tool("Run", "Solve again, or stop and keep the best so far", self.toggle)
        self.run.setMinimumWidth(64)
        self.run.setFocusPolicy(Qt.FocusPolicy.StrongFocus)  # a click then commits a typed value
        fading = tool("New fading", "Use another random draw of the channels", document.new_fading)
        export = _menu_button("Export", "Save or copy pictures and numbers", exports)
        panels = _menu_button("Panels", "Choose one or two panels", layout_actions.panels_menu)
        self._lecture = layout_actions.lecture
        self.details, self.lecture = _button_for(layout_actions.details), _button_for(self._lecture)
        stretch = QWidget()
        stretch.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        everywhere, exploring = {_EXPLORE, _LECTURE, _STUDY}, {_EXPLORE, _LECTURE}
        places: dict[QWidget, set[str]] = {
            self.tabs: {_EXPLORE, _STUDY},
            label("Preset", "muted"): everywhere,
            self.presets: everywhere,
            label(" Method", "muted"): exploring,  # the other tabs have their own methods and Start
            self.methods: exploring,
            self.run: exploring,
            fading: everywhere,
            stretch: everywhere,
            panels: {_LECTURE},
            self.details: {_EXPLORE},
            self.lecture: exploring,
            export: {_EXPLORE, _STUDY},
        }
        self._places = {self.addWidget(widget): where for widget, where in places.items()}
        self._show_tools()
        self.tabs.currentChanged.connect(self._leave_lecture)
        self._lecture.toggled.connect(self._show_tools)
        for action in (layout_actions.details, self._lecture):
            action.triggered.connect(self._go_to_explore)
        self.presets.activated.connect(self._open_preset)
        self.methods.activated.connect(lambda: document.use_method(self.methods.currentData()))
        document.changed.connect(self._refresh)
        live.state_changed.connect(lambda: self.run.setText("Stop" if live.running else "Run"))
        self._refresh()

    def toggle(self) -> None:
        (self._live.stop if self._live.running else self._live.run)()

    def _go_to_explore(self, is_switched_on: bool) -> None:
        if is_switched_on:
            self.tabs.setCurrentIndex(0)

    def _leave_lecture(self, tab: int) -> None:
        """Only the Explore tab has a lecture layout."""
        if tab != 0 and self._lecture.isChecked():
            self._lecture.trigger()
        self._show_tools()

    def _show_tools(self) -> None:
        place = _LECTURE if self._lecture.isChecked() else _EXPLORE
        if self.tabs.currentIndex() != 0:
            place = _STUDY
        for action, places in self._places.items():
            action.setVisible(place in places)

    def _open_preset(self) -> None:
        self._file_actions.open_preset(self.presets.currentData())
        self._refresh()

    def _refresh(self) -> None:
        request = self._document.request
        found = current_preset(self._document)
        self.presets.choose(found[0] if found else None)
        if request.own and self.methods.findData(request.own.name) < 0:
            self.methods.removeItem(len(METHODS))
            self.methods.addItem(request.own.label, request.own.name)
        self.methods.choose(request.method)
