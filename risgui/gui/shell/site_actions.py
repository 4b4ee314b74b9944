"""Opening a scene, and offering to install the ray tracer."""

from collections.abc import Callable, Generator
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QMenu, QWidget

from risgui.gui.explore.site_choices import ANOTHER_FILE, scene_label
from risgui.gui.state.document import Document
from risgui.gui.widgets import dialogs
from risgui.gui.workers.live import LiveSolver
from risgui.gui.workers.live_state import INSTALLING_TRACER
from risgui.gui.workers.site import GeneratorRunner
from risgui.model.settings.groups import Site
from risgui.sites import extra
from risgui.sites.moving import laid_out
from risgui.sites.scenes import built_in
from risgui.sites.source import surveying
from risgui.sites.tracer import TRACER


class SiteActions(QObject):
    said = Signal(str)

    def __init__(
        self, window: QWidget, document: Document, live: LiveSolver, folder: Callable[[], Path]
    ) -> None:
        super().__init__(window)
        self._window, self._document, self._live, self._folder = window, document, live, folder
        self.opener, self.installer = GeneratorRunner(self), GeneratorRunner(self)
        self.menu = QMenu("&Trace a site", window)
        self.menu.aboutToShow.connect(self._list)
        for runner in (self.opener, self.installer):
            runner.failed.connect(self._fail)
        document.loaded.connect(self.opener.stop)
        document.loaded.connect(lambda: QTimer.singleShot(0, self, self.offer_if_needed))

    def open(self, scene: str) -> None:
        """Put the network into a scene, once that has loaded. If it fails, nothing changes."""
        if scene == ANOTHER_FILE:
            pattern = "Sionna RT scenes (*.xml)"
            path = dialogs.file_to_open(self._window, "Open a scene", self._folder(), pattern)
            if path is None:
                return
            scene = str(path.absolute())
        if not extra.is_installed() and extra.offer():
            self._install(partial(self.open, scene))
            return
        self.said.emit(f"Loading {scene_label(scene)}…")
        self.opener.start(_entering(scene), self._enter)

    def offer_if_needed(self) -> None:
        """Offer to install the ray tracer if the scenario has a site and the tracer is missing."""
        if self._document.request.scene and not extra.is_installed():
            self._install(lambda: None)

    def close(self) -> None:
        for part in (self.opener, self.installer, TRACER):
            part.close()

    def _install(self, then: Callable[[], object]) -> None:
        def installed(_: None) -> None:
            self.said.emit("Sionna RT is installed.")
            self._live.set_installing_tracer(False)
            then()

        question = None if self.installer.busy else extra.offer()
        if question and dialogs.confirm(self._window, question, "Install"):
            self._live.set_installing_tracer(True)
            self.said.emit(INSTALLING_TRACER)
            self.installer.start(extra.installing(), installed)

    def _enter(self, changes: dict[str, Any]) -> None:
        self._document.edit(changes)
        self.said.emit(self._live.status)

    def _fail(self, message: str) -> None:
        self.said.emit("")
        if self.sender() is self.installer:
            self._live.set_installing_tracer(False)
        dialogs.show_error(self._window, message)

    def _list(self) -> None:
        self.menu.clear()
        for name in built_in():
            self.menu.addAction(scene_label(name), partial(self.open, name))
        self.menu.addSeparator()
        self.menu.addAction(ANOTHER_FILE, partial(self.open, ANOTHER_FILE))


def _entering(scene: str) -> Generator[None, None, dict[str, Any]]:
    """Returns the changes that put the network into a scene."""
    scene = Site(scene).scene
    plan = yield from surveying(scene)
    return {"site.scene": scene} | laid_out(plan)
