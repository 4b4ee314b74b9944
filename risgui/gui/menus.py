"""The menu bar, which also gives every action its shortcut."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QCheckBox, QMenu

from risgui import __version__
from risgui.gui import dialogs
from risgui.gui.theme import THEMES

if TYPE_CHECKING:
    from risgui.gui.window import MainWindow

_Keys = QKeySequence.StandardKey
_ABOUT = f"""risgui {__version__}

An independent implementation of Z. Abdullah, S. Kisseleff, K. Ntontin, W. A. Martins, \
S. Chatzinotas and B. Ottersten, "Successive Decode-and-Forward Relaying with Reconfigurable \
Intelligent Surfaces", arXiv:2109.05316."""


def add_menus(window: "MainWindow") -> None:
    bar = window.menuBar()
    _file(bar.addMenu("&File"), window)
    _edit(bar.addMenu("&Edit"), window)
    _run(bar.addMenu("&Run"), window)
    _view(bar.addMenu("&View"), window)
    menu = bar.addMenu("&Help")
    menu.addAction("&Help", _Keys.HelpContents, partial(dialogs.show_help, window))
    menu.addAction("&About risgui", partial(dialogs.show_note, window, _ABOUT))


def _file(menu: QMenu, window: "MainWindow") -> None:
    filing = window.filing
    menu.addAction("&Open scenario…", _Keys.Open, filing.choose_scenario)
    menu.addMenu(filing.recent_menu)
    menu.addAction("&Import channels…", "Ctrl+I", filing.choose_channels)
    menu.addSeparator()
    menu.addAction("&Save scenario", _Keys.Save, filing.save)
    menu.addAction("Save scenario &as…", "Ctrl+Shift+S", filing.save_as)
    menu.addMenu(window.exporter.menu)
    menu.addSeparator()
    menu.addAction("&Quit", "Ctrl+Q", window.close)


def _edit(menu: QMenu, window: "MainWindow") -> None:
    document, controls = window.document, window.explore.controls
    undo = menu.addAction("&Undo", _Keys.Undo, document.undo)
    redo = menu.addAction("&Redo", document.redo)
    redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])

    def refresh() -> None:
        undo.setEnabled(document.can_undo)
        redo.setEnabled(document.can_redo)

    document.changed.connect(refresh)
    refresh()
    menu.addSeparator()
    menu.addAction("&New fading", "Ctrl+D", document.new_fading)
    for box in (controls.follow, controls.mirror):
        _twin(menu.addAction(box.text()), box)


def _twin(action: QAction, box: QCheckBox) -> None:
    action.setCheckable(True)
    action.setChecked(box.isChecked())
    action.toggled.connect(box.setChecked)
    box.toggled.connect(action.setChecked)


def _run(menu: QMenu, window: "MainWindow") -> None:
    menu.addAction("&Solve again", "Ctrl+R", window.live.run)
    menu.addAction("S&top", "Esc", window.stop)
    menu.addAction("&Pin this run", "Ctrl+P", window.explore.pin)
    menu.addAction("&Replay", "Ctrl+L", window.explore.replay.toggle)
    menu.addSeparator()
    menu.addMenu(window.map_bar.menu)


def _view(menu: QMenu, window: "MainWindow") -> None:
    for index, name in enumerate(("&Explore", "&Sweep")):
        menu.addAction(
            name, f"Ctrl+{index + 1}", partial(window.toolbar.tabs.setCurrentIndex, index)
        )
    menu.addSeparator()
    slots = window.explore.slots
    menu.addAction("&Other slot", "Ctrl+T", lambda: slots.button(1 - slots.checkedId()).click())
    menu.addAction("&Fit the network", "Ctrl+0", window.explore.canvas.fit)
    menu.addAction("F&ull screen", "F11", window.toggle_full_screen)
    menu.addSeparator()
    group = QActionGroup(menu)
    for name in THEMES:
        action = menu.addAction(f"&{name.capitalize()} theme", partial(window.use_theme, name))
        action.setCheckable(True)
        action.setChecked(name == window.theme_name)
        group.addAction(action)
