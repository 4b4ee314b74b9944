"""The menu bar, which also gives every action its shortcut."""

from functools import partial
from typing import Protocol

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QCheckBox, QMenu, QMenuBar

from risgui import __version__
from risgui.gui.explore.map_bar import MapBar
from risgui.gui.explore.tab import ExploreTab
from risgui.gui.panels.base import Panel
from risgui.gui.platform import shortcut
from risgui.gui.shell.copy_command import CommandCopier
from risgui.gui.shell.export import Exporter
from risgui.gui.shell.file_actions import FileActions
from risgui.gui.shell.own_method import OwnMethod
from risgui.gui.shell.shortcuts import ShortcutsInFields
from risgui.gui.shell.site_actions import SiteActions
from risgui.gui.shell.toolbar import Toolbar
from risgui.gui.state.document import Document
from risgui.gui.sweep.compare_tab import CompareTab
from risgui.gui.sweep.tab import SweepTab
from risgui.gui.theme import THEMES
from risgui.gui.widgets import dialogs
from risgui.gui.workers.live import LiveSolver

_Keys = QKeySequence.StandardKey
_ABOUT = f"""risgui {__version__}

An independent implementation of Z. Abdullah, S. Kisseleff, K. Ntontin, W. A. Martins, \
S. Chatzinotas and B. Ottersten, "Successive Decode-and-Forward Relaying with Reconfigurable \
Intelligent Surfaces", arXiv:2109.05316."""


class Shell(Protocol):
    """What the menus act on."""

    document: Document
    live: LiveSolver
    file_actions: FileActions
    exporter: Exporter
    own_method: OwnMethod
    sites: SiteActions
    explore: ExploreTab
    sweep: SweepTab
    compare: CompareTab
    map_bar: MapBar
    toolbar: Toolbar
    theme_name: str

    def use_theme(self, name: str) -> None: ...
    def toggle_full_screen(self) -> None: ...
    def stop(self) -> None: ...
    def close(self) -> bool: ...


def add_menus(bar: QMenuBar, window: Shell) -> None:
    _file(bar.addMenu("&File"), window)
    _edit(edit := bar.addMenu("&Edit"), window)
    _add_copy_as_command(edit, window)
    _run(bar.addMenu("&Run"), window)
    _view(bar.addMenu("&View"), window)
    menu = bar.addMenu("&Help")
    menu.addAction("&Help", _Keys.HelpContents, partial(dialogs.show_help, bar.window()))
    about = menu.addAction("&About risgui", partial(dialogs.show_note, bar.window(), _ABOUT))
    about.setMenuRole(QAction.MenuRole.AboutRole)  # a Mac moves it to the application's menu
    ShortcutsInFields(bar.window())


def _file(menu: QMenu, window: Shell) -> None:
    file_actions = window.file_actions
    menu.addAction("&Open scenario…", _Keys.Open, file_actions.choose_scenario)
    menu.addMenu(file_actions.recent_menu)
    menu.addAction("&Import channels…", "Ctrl+I", file_actions.choose_channels)
    menu.addMenu(window.sites.menu)
    window.explore.controls.links.clicked.connect(file_actions.review_links)
    menu.addAction(
        "Load a &method of your own…",
        shortcut("Ctrl+M"),
        lambda: window.own_method.choose(file_actions.folder),
    )
    menu.addSeparator()
    menu.addAction("&Save scenario", _Keys.Save, file_actions.save)
    menu.addAction("Save scenario &as…", "Ctrl+Shift+S", file_actions.save_as)
    menu.addMenu(window.exporter.menu)
    menu.addAction("&Keep checkpoints in…", file_actions.choose_checkpoint_folder)
    menu.addSeparator()
    menu.addAction("&Quit", "Ctrl+Q", window.close).setMenuRole(QAction.MenuRole.QuitRole)


def _edit(menu: QMenu, window: Shell) -> None:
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
        _keep_in_step(menu.addAction(box.text()), box)


def _add_copy_as_command(edit: QMenu, window: Shell) -> None:
    """Offer it for the tab in front, and in the export menu of each panel and each study."""
    exporter, text = window.exporter, "Copy as co&mmand"
    copier = CommandCopier(window.explore.window(), window.document, window.live, window.explore)
    copier.said.connect(exporter.said)
    by_tab = (copier.explore_command, window.sweep.command, window.compare.command)
    edit.addSeparator()
    action = edit.addAction(
        text, "Ctrl+K", lambda: copier.copy(by_tab[window.toolbar.tabs.currentIndex()])
    )
    exporter.menu.insertAction(exporter.titles, action)
    canvas = window.explore.canvas

    def copy_for(panel: Panel) -> None:
        if panel is window.explore.break_even:
            copier.copy(copier.break_even_command)
        elif panel is canvas and canvas.heat:
            copier.copy(window.map_bar.command)
        else:
            copier.copy(copier.explore_command)

    for panel in window.explore.panels:
        if panel.exports:
            panel.exports.addAction(text, partial(copy_for, panel))
    studies: dict[str, SweepTab | CompareTab | MapBar] = {
        "sweep": window.sweep,
        "compare": window.compare,
        "map": window.map_bar,
    }
    for name, study in studies.items():
        entry = exporter.study_menus[name].addAction(text, partial(copier.copy, study.command))
        study.command_wanted.connect(entry.trigger)


def _keep_in_step(action: QAction, box: QCheckBox) -> None:
    """Make a menu entry and a check box show and change the same setting."""
    action.setCheckable(True)
    action.setChecked(box.isChecked())
    action.toggled.connect(box.setChecked)
    box.toggled.connect(action.setChecked)


def _run(menu: QMenu, window: Shell) -> None:
    again = menu.addAction("&Solve again", "Ctrl+R", window.live.run)
    menu.addAction("S&top", "Esc", window.stop)
    pin = menu.addAction("&Pin this run", "Ctrl+P", window.explore.pin)
    replay = menu.addAction("&Replay", "Ctrl+L", window.explore.replay.toggle)
    menu.addSeparator()
    for action in (again, pin, replay, menu.addMenu(window.map_bar.menu)):
        window.toolbar.tabs.currentChanged.connect(lambda tab, a=action: a.setVisible(tab == 0))


def _view(menu: QMenu, window: Shell) -> None:
    for index, name in enumerate(("&Explore", "&Sweep", "&Compare")):
        menu.addAction(
            name, f"Ctrl+{index + 1}", partial(window.toolbar.tabs.setCurrentIndex, index)
        )
    menu.addSeparator()
    slots = window.explore.slots
    menu.addAction("&Other slot", "Ctrl+T", lambda: slots.button(1 - slots.checkedId()).click())
    menu.addAction("&Fit the network", "Ctrl+0", window.explore.canvas.fit)
    menu.addAction("F&ull screen", shortcut("F11"), window.toggle_full_screen)
    menu.addSeparator()
    group = QActionGroup(menu)
    for name in THEMES:
        action = menu.addAction(f"&{name.capitalize()} theme", partial(window.use_theme, name))
        action.setCheckable(True)
        action.setChecked(name == window.theme_name)
        group.addAction(action)
