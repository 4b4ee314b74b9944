"""The main window: it puts the parts together, remembers its layout, and closes cleanly."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from PySide6.QtCore import QByteArray, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QResizeEvent
from PySide6.QtWidgets import QApplication, QMainWindow, QStackedWidget

from risgui.gui import theme
from risgui.gui.explore.map_bar import MapBar
from risgui.gui.explore.tab import ExploreTab
from risgui.gui.shell.export import Exporter
from risgui.gui.shell.file_actions import FileActions
from risgui.gui.shell.layout_actions import LayoutActions
from risgui.gui.shell.menus import add_menus
from risgui.gui.shell.own_method import OwnMethod
from risgui.gui.shell.site_actions import SiteActions
from risgui.gui.shell.toolbar import Toolbar
from risgui.gui.state.document import Document
from risgui.gui.state.request import Request
from risgui.gui.state.store import StateStore
from risgui.gui.sweep.compare_tab import CompareTab
from risgui.gui.sweep.tab import SweepTab
from risgui.gui.widgets import dialogs
from risgui.gui.widgets.basic import ElidedLabel, ProgressBar, label
from risgui.gui.workers.file_thread import FileThread
from risgui.gui.workers.garbage import GarbageCollector
from risgui.gui.workers.live import LiveSolver
from risgui.gui.workers.site import PlanKeeper
from risgui.gui.workers.study import StudyController
from risgui.solvers.kernels import compiler

SMALLEST_DESIGNED = (1280, 720)
_DAMAGED_SETTINGS = (TypeError, ValueError, KeyError, OverflowError)
"""What a stored setting of the wrong form can raise. Such a setting is ignored."""


class MainWindow(QMainWindow):
    def __init__(self, request: Request, path: Path | None, store: StateStore) -> None:
        super().__init__()
        self._store, self._closed = store, False
        self._collector, self.file_thread = GarbageCollector(self), FileThread(self)
        self.document = Document(request, path, self)
        self.live = LiveSolver(self.document, self)
        self.file_actions = FileActions(self, self.document, store, self.file_thread)
        self.plans = PlanKeeper(self.document, self)
        self.sites = SiteActions(self, self.document, self.live, lambda: self.file_actions.folder)
        self.explore = ExploreTab(self.document, self.live, self.plans)
        self.sweep = SweepTab(self.document, StudyController(store, self))
        self.compare = CompareTab(self.document, StudyController(store, self))
        self.own_method = OwnMethod(self, self.document)
        self.map_bar = MapBar(self.document, self.explore, StudyController(store, self))
        self.exporter = Exporter(
            self, self.explore, self.live, self.file_actions, self.file_thread, self._on_paper
        )
        self.layout_actions = LayoutActions(self, self.explore.layouts)
        self.toolbar = Toolbar(
            self.document, self.live, self.file_actions, self.exporter.menu, self.layout_actions
        )
        self.addToolBar(self.toolbar)
        self.setCentralWidget(pages := QStackedWidget())
        pages.addWidget(self.explore)
        pages.addWidget(self.sweep)
        pages.addWidget(self.compare)
        self.status, self._sweeping, self._progress = (
            ElidedLabel("muted"),
            label(role="muted"),
            ProgressBar(),
        )
        self._progress.setFixedWidth(140)
        self.statusBar().setSizeGripEnabled(False)
        self.statusBar().setContentsMargins(8, 0, 8, 0)
        for widget, stretch in ((self.status, 1), (self._sweeping, 0), (self._progress, 0)):
            self.statusBar().addPermanentWidget(widget, stretch)
        self.setAcceptDrops(True)

        self.toolbar.tabs.currentChanged.connect(pages.setCurrentIndex)
        self.document.changed.connect(self._show_title)
        self.live.state_changed.connect(self._show_state)
        self.sweep.controller.changed.connect(self._show_sweep)
        self.file_thread.failed.connect(self._fail)
        self.file_actions.said.connect(self.status.say)
        self.exporter.said.connect(self.status.say)
        self.sites.said.connect(self.status.say)
        self.explore.controls.site.scene_wanted.connect(self.sites.open)
        self.explore.controls.site.materials_wanted.connect(self.sites.choose_materials)
        self.file_actions.scene_wanted.connect(self.sites.open)
        self.exporter.add_study(
            "&Sweep", "sweep", self.sweep.controller, self.sweep.export_wanted, self.sweep.panel
        )
        self.exporter.add_study(
            "Placement &map", "map", self.map_bar.controller, self.map_bar.export_wanted
        )
        compare = self.compare
        self.exporter.add_study(
            "&Comparison", "compare", compare.controller, compare.export_wanted, compare.panel
        )
        remembered = store.get("theme", "")
        self.theme_name = remembered if remembered in theme.THEMES else theme.system_theme()
        # A zoom is never 0, so the first call of `_update_zoom` always applies the theme.
        self._zoom = 0.0
        self._restore_layout()  # on Windows, maximising the window calls `resizeEvent` at once
        self._update_zoom()
        add_menus(self.menuBar(), self)
        self.layout_actions.add_to_view_menu(self.menuBar())
        self.explore.layouts.changed.connect(self._follow_layout)
        self._show_title()
        self.explore.canvas.plot.setFocus()
        self.live.run()

    def use_theme(self, name: str) -> None:
        self.theme_name = name
        self._apply_theme(theme.THEMES[name])

    def stop(self) -> None:
        """What Esc does on the current tab: shrink an enlarged panel, or else stop the work."""
        if not self.explore.isVisible():
            tab = self.sweep if self.sweep.isVisible() else self.compare
            if tab.panel.fills_window:
                tab.panel.toggle_fill()
            else:
                tab.controller.stop()
        elif not self.explore.come_back():
            self.live.stop()
            self.map_bar.controller.stop()

    def toggle_full_screen(self) -> None:
        self.setWindowState(self.windowState() ^ Qt.WindowState.WindowFullScreen)

    def shut_down(self, keep_unsaved: bool = False) -> None:
        """Stop all work and wait for it. Finished parts of studies are in their checkpoints."""
        if self._closed:
            return
        self._closed = True
        self.explore.come_back()
        self._save_layout()
        self.hide()
        self.explore.replay.pause()
        workers = (
            self.live,
            self.sweep.controller,
            self.compare.controller,
            self.map_bar.controller,
            self.explore.break_even.worker,
        )
        for worker in workers:
            worker.stop()
        for part in (
            *workers,
            self.plans,
            self.sites,
            self.file_thread,
            self.file_actions,
            self._collector,
        ):
            part.close()
        compiler.stop()
        self._store.keep_unsaved(
            self.document.scenario_to_save
            if keep_unsaved and self.document.has_unsaved_changes
            else None
        )
        self._store.close()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._update_zoom()

    def _follow_layout(self) -> None:
        self.setProperty(theme.LECTURE_PROPERTY, self.explore.layouts.is_lecture)
        self._update_zoom()

    def _update_zoom(self) -> None:
        if (zoom := theme.zoom_of(self)) != self._zoom:
            self._zoom = zoom
            self._apply_theme(theme.THEMES[self.theme_name])

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._closed or self.file_actions.may_quit():
            self.shut_down()
            event.accept()
        else:
            event.ignore()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        for path in sorted(paths, key=lambda path: path.suffix.lower() != ".toml")[:2]:
            # Opening can show a dialog, which must wait until the drop has ended.
            QTimer.singleShot(0, self, lambda path=path: self.file_actions.open(path))

    @contextmanager
    def _on_paper(self) -> Iterator[None]:
        self._apply_theme(theme.PAPER)
        try:
            yield
        finally:
            self._apply_theme(theme.THEMES[self.theme_name])

    def _apply_theme(self, colours: theme.Theme) -> None:
        QApplication.setPalette(theme.palette(colours))
        self.setStyleSheet(theme.style_sheet(colours, self._zoom))
        self.explore.set_theme(colours)
        self.sweep.panel.set_theme(colours)
        self.compare.panel.set_theme(colours)

    def _fail(self, message: str) -> None:
        self.status.say("")
        if not self._closed:
            dialogs.show_error(self, message)

    def _show_title(self) -> None:
        name = self.document.path.name if self.document.path else "Untitled"
        mark = "*" if self.document.has_unsaved_changes else ""
        title = f"{name}{mark} – risgui" if self.document.path or mark else "risgui"
        title = title.replace("[*]", "[*][*]")  # Qt's own placeholder, escaped
        if title != self.windowTitle():  # Qt would tell the window system at every step of a drag
            self.setWindowTitle(title)

    def _show_state(self) -> None:
        self.status.say(self.live.status)
        busy = self.live.running and not self.document.in_gesture
        self._progress.report(busy, self.live.progress)

    def _show_sweep(self) -> None:
        controller = self.sweep.controller
        self._sweeping.setText(f"Sweep: {controller.status}" if controller.running else "")

    def _save_layout(self) -> None:
        controls = self.explore.controls
        self._store.set(
            theme=self.theme_name,
            geometry=bytes(self.saveGeometry().data()).hex(),
            explore=self.explore.layouts.state(),
            surface_follows=controls.follows["model"],
            follow=controls.follows["site"],
            mirror=controls.mirror.isChecked(),
            sweep=self.sweep.form.state(),
        )

    def _restore_layout(self) -> None:
        store, screen = self._store, self.screen().availableSize()
        size = (screen * 0.86).expandedTo(screen.boundedTo(type(screen)(*SMALLEST_DESIGNED)))
        self.resize(size)
        if size.height() == screen.height():  # no room is left for the window's frame
            self.setWindowState(Qt.WindowState.WindowMaximized)
        with suppress(*_DAMAGED_SETTINGS):
            self.restoreGeometry(QByteArray(bytes.fromhex(store.get("geometry", ""))))
        self.explore.layouts.restore(store.get("explore", {}))
        with suppress(*_DAMAGED_SETTINGS):
            self.sweep.form.restore(store.get("sweep", {}))
        # Earlier releases stored "follow" as false for every user, so it now applies to sites only.
        self.explore.controls.follows.update(
            model=store.get("surface_follows", True), site=store.get("follow", False)
        )
        self.explore.controls.show_follows()
        self.explore.controls.mirror.setChecked(store.get("mirror", False))
