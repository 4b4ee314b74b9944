"""The tabs, and the few things that a user does all the time."""

from itertools import groupby

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu, QSizePolicy, QTabBar, QToolBar, QToolButton, QWidget

from risgui.files.presets import presets
from risgui.gui.shell.file_actions import FileActions
from risgui.gui.state.document import Document
from risgui.gui.widgets.basic import ComboBox, label, tool
from risgui.gui.workers.live import LiveSolver
from risgui.solvers.registry import METHODS


class Toolbar(QToolBar):
    def __init__(
        self, document: Document, live: LiveSolver, file_actions: FileActions, exports: QMenu
    ):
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
        self.methods = ComboBox("Method", ((name, m.label) for name, m in METHODS.items()))
        for choice, tips in (
            (self.presets, {name: preset.sentence for name, preset in presets().items()}),
            (self.methods, {name: method.summary for name, method in METHODS.items()}),
        ):
            for name, tip in tips.items():
                choice.setItemData(choice.findData(name), tip, Qt.ItemDataRole.ToolTipRole)
        self.run = tool("Run", "Solve again, or stop and keep the best so far", self.toggle)
        self.run.setMinimumWidth(64)
        self.run.setFocusPolicy(Qt.FocusPolicy.StrongFocus)  # a click then commits a typed value
        fading = tool("New fading", "Use another random draw of the channels", document.new_fading)
        export = tool("Export ▾", "Save or copy pictures and numbers")
        export.setMenu(exports)
        export.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        stretch = QWidget()
        stretch.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        for widget in (self.tabs, label("Preset", "muted"), self.presets):
            self.addWidget(widget)
        self._solving = [
            self.addWidget(w) for w in (label(" Method", "muted"), self.methods, self.run)
        ]
        for other in (fading, stretch, export):
            self.addWidget(other)
        self.tabs.currentChanged.connect(self._show_tools_of_tab)
        self.presets.activated.connect(self._open_preset)
        self.methods.activated.connect(lambda: document.use_method(self.methods.currentData()))
        document.changed.connect(self._refresh)
        live.state_changed.connect(lambda: self.run.setText("Stop" if live.running else "Run"))
        self._refresh()

    def toggle(self) -> None:
        (self._live.stop if self._live.running else self._live.run)()

    def _show_tools_of_tab(self, index: int) -> None:
        """Method and Run belong to Explore. The other tabs have their own methods and Start."""
        for action in self._solving:
            action.setVisible(index == 0)

    def _open_preset(self) -> None:
        self._file_actions.open_preset(self.presets.currentData())
        self._refresh()

    def _refresh(self) -> None:
        request = self._document.request
        names = (name for name, preset in presets().items() if preset.scenario == request.scenario)
        self.presets.choose(None if request.channels else next(names, None))
        if request.own and self.methods.findData(request.own.name) < 0:
            self.methods.removeItem(len(METHODS))
            self.methods.addItem(request.own.label, request.own.name)
        self.methods.choose(request.method)
