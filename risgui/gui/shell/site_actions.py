"""Opening a scene, choosing its materials, placing the nodes, and installing the ray tracer."""

from collections.abc import Callable, Generator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QMenu, QWidget

from risgui.gui.explore.site_choices import ANOTHER_FILE, scene_label
from risgui.gui.shell.materials_dialog import MaterialsDialog
from risgui.gui.state.document import Document
from risgui.gui.widgets import dialogs
from risgui.gui.workers.live import LiveSolver
from risgui.gui.workers.live_status import INSTALLING_TRACER
from risgui.gui.workers.site import GeneratorRunner
from risgui.model.errors import InputError
from risgui.model.settings.groups import Site
from risgui.model.settings.materials import ChosenMaterials
from risgui.model.settings.scenario import Scenario
from risgui.sites import extra
from risgui.sites.first_layout import whole_layout
from risgui.sites.materials import used_choices
from risgui.sites.scenes import EMPTY, Scene, built_in, open_scene
from risgui.sites.source import placing, surveying
from risgui.sites.tracer import TRACER


class SiteActions(QObject):
    said = Signal(str)

    def __init__(
        self, window: QWidget, document: Document, live: LiveSolver, folder: Callable[[], Path]
    ) -> None:
        super().__init__(window)
        self._window, self._document, self._live, self._folder = window, document, live, folder
        self.opener, self.installer = GeneratorRunner(self), GeneratorRunner(self)
        self.placer = GeneratorRunner(self)
        """It shows no error, since the live solver reports a scene that cannot be read."""
        self._being_placed: Scenario | None = None
        self.menu = QMenu("&Trace a site", window)
        self.menu.aboutToShow.connect(self._list)
        for runner in (self.opener, self.installer):
            runner.failed.connect(self._fail)
        document.loaded.connect(self.opener.stop)
        document.loaded.connect(lambda: QTimer.singleShot(0, self, self.offer_if_needed))
        document.changed.connect(self._place_if_needed)
        live.result_changed.connect(self._place_if_needed)  # a bad scene may have been mended
        self._place_if_needed()

    def open(self, scene: str) -> None:
        """Put the network into a scene, once that has loaded. If it fails, nothing changes."""
        if scene == ANOTHER_FILE:
            pattern = "Sionna RT scenes (*.xml)"
            path = dialogs.file_to_open(self._window, "Open a scene", self._folder(), pattern)
            if path is None:
                return
            scene = str(path.absolute())
        if not extra.is_installed() and extra.install_question():
            self._install(partial(self.open, scene))
            return
        self.said.emit(f"Loading {scene_label(scene)}…")
        self.opener.start(_entering(scene), lambda outcome: self._enter(*outcome))

    def choose_materials(self) -> None:
        """Ask for the materials of the present scene."""
        if not (site := self._document.scenario.site):
            return
        try:
            scene = replace(open_scene(site.scene), choices=site.materials)
        except InputError as error:
            dialogs.show_error(self._window, str(error))
        else:
            self._ask_for_materials(scene, {})

    def offer_if_needed(self) -> None:
        """Offer to install the ray tracer if the scenario has a site and the tracer is missing."""
        if self._document.request.scene and not extra.is_installed():
            self._install(lambda: None)

    def close(self) -> None:
        for part in (self.opener, self.installer, self.placer, TRACER):
            part.close()

    def _install(self, then: Callable[[], object]) -> None:
        def installed(_: None) -> None:
            self.said.emit("Sionna RT is installed.")
            self._live.set_installing_tracer(False)
            then()

        question = None if self.installer.busy else extra.install_question()
        if question and dialogs.confirm(self._window, question, "Install"):
            self._live.set_installing_tracer(True)
            self.said.emit(INSTALLING_TRACER)
            self.installer.start(extra.installing(), installed)

    def _enter(self, scene: Scene, changes: dict[str, Any]) -> None:
        choices: ChosenMaterials = self._document.scenario.get("site.materials")
        scene = replace(scene, choices=used_choices(scene.materials_in_file, choices))
        if all(material.is_known for material in scene.materials):
            self._document.edit({"site.materials": scene.choices} | changes)
        else:
            self._ask_for_materials(scene, changes)
        self.said.emit(self._live.status)

    def _ask_for_materials(self, scene: Scene, changes: dict[str, Any]) -> None:
        """If the user agrees, apply their choices together with `changes`."""
        dialog = MaterialsDialog(self._window, scene)
        dialog.accepted.connect(
            lambda: self._document.edit({"site.materials": dialog.choices} | changes)
        )
        dialog.open()

    def _place_if_needed(self) -> None:
        """Place the nodes of a scenario that names a scene and lacks positions or heights."""
        scenario = self._document.scenario
        if self.placer.busy and scenario is not self._being_placed:
            self.placer.stop()
        lacks_places = self._document.request.scene and scenario.origin.keys_to_choose(
            scenario.site
        )
        if lacks_places and not self.placer.busy:
            self._being_placed = scenario
            self.placer.start(placing(scenario), self._document.place_nodes)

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


def _entering(name: str) -> Generator[None, None, tuple[Scene, dict[str, Any]]]:
    """Return a scene, and the changes that put the network into it."""
    name = Site(name).scene
    plan = yield from surveying(name)
    layout = {} if name == EMPTY else whole_layout(plan, name)
    return open_scene(name), {"site.scene": name} | layout
