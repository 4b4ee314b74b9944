"""Opening, saving and importing files. The user is asked before unsaved changes are lost."""

from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QMenu, QWidget

from risgui.files.channels.formats import READABLE_SUFFIXES
from risgui.files.disk import check_writable
from risgui.files.presets import presets
from risgui.files.scenario_file import load_scenario, save_scenario
from risgui.files.scene_copy import check_scene_exists
from risgui.gui.shell.importing import Importer
from risgui.gui.state.document import Document
from risgui.gui.state.input_files import input_files
from risgui.gui.state.store import CHECKPOINT_FOLDER, StateStore
from risgui.gui.widgets import dialogs
from risgui.gui.workers.file_thread import FileThread
from risgui.model.channel.channels import Channels
from risgui.model.errors import InputError

_MOST_RECENT_FILES = 8


class FileActions(QObject):
    said = Signal(str)
    """A message for the status bar."""
    scene_wanted = Signal(str)

    def __init__(
        self, window: QWidget, document: Document, store: StateStore, file_thread: FileThread
    ):
        super().__init__(window)
        self._window, self._document, self._store, self._file_thread = (
            window,
            document,
            store,
            file_thread,
        )
        self._preset_replaced_changes = False
        self._importer = Importer(window, store, file_thread)
        self._importer.imported.connect(self._use_channels)
        self.recent_menu = QMenu("Open &recent", window)
        self.recent_menu.aboutToShow.connect(self._list_recent)
        self._recovery_timer = QTimer(self, singleShot=True, interval=300)
        self._recovery_timer.timeout.connect(self._keep_unsaved)
        document.changed.connect(self._recovery_timer.start)

    @property
    def folder(self) -> Path:
        """Where file dialogs start."""
        return Path(self._store.get("folder", ""))

    def remember_folder(self, folder: Path) -> None:
        self._store.set(folder=str(folder.absolute()))

    def input_files(self) -> list[Path]:
        """The files that the window's result comes from, which no export may replace."""
        return input_files(self._document.request, self._document.path)

    def choose_scenario(self) -> None:
        if path := dialogs.file_to_open(
            self._window, "Open a scenario", self.folder, "Scenarios (*.toml)"
        ):
            self.open(path)

    def choose_channels(self) -> None:
        pattern = "Channel files (*.npz *.mat *.h5 *.hdf5)"
        if path := dialogs.file_to_open(self._window, "Import channels", self.folder, pattern):
            self.import_channels(path)

    def open(self, path: Path) -> None:
        """Open a scenario, or a channel file or a scene depending on the file's suffix."""
        if path.suffix.lower() == ".xml":
            self.scene_wanted.emit(str(path.absolute()))
            return
        if path.suffix.lower() in READABLE_SUFFIXES or path.is_dir():
            self.import_channels(path)
            return
        try:
            load_scenario(path.absolute())  # report a bad file before asking about saving
            if not self.may_discard():
                return
            scenario = load_scenario(path.absolute())  # the user may just have saved to this file
        except InputError as error:
            dialogs.show_error(self._window, str(error))
            return
        self._document.load(scenario, path)
        self._add_recent(path)
        try:
            check_scene_exists(scenario, f"correct the line that names it in {path.name}")
        except InputError as error:
            dialogs.show_error(self._window, str(error))

    def import_channels(self, path: Path) -> None:
        self.said.emit(f"Reading {path.name}…")
        self._importer.read(path)

    def review_links(self) -> None:
        """Let the user say again which variable of the imported file is which link."""
        if (channels := self._document.request.channels) and channels.path:
            self._importer.review(channels.path)

    def choose_checkpoint_folder(self) -> None:
        if folder := dialogs.folder_to_fill(self._window, "Keep checkpoints in", self.folder):
            try:
                check_writable(folder / CHECKPOINT_FOLDER / "study.checkpoint")
            except InputError as error:
                dialogs.show_error(self._window, str(error))
                return
            self._store.set(checkpoints=str(folder.absolute()))
            self.said.emit(f"Studies started from now on keep their checkpoints in {folder}.")

    def _use_channels(self, channels: Channels, path: Path) -> None:
        self._document.use_channels(channels)
        self._add_recent(path)

    def open_preset(self, name: str) -> None:
        """Open a preset. Changes to an untitled scenario are asked about only on quitting,
        since Undo can bring them back.
        """
        if self._document.path is None and self._document.has_unsaved_changes:
            self._preset_replaced_changes = True
        if self._document.path is None or self.may_discard():
            self._document.load(presets()[name].scenario, None, presets()[name].method)

    def save(self) -> bool:
        return self._save_to(self._document.path) if self._document.path else self.save_as()

    def save_as(self) -> bool:
        start = self._document.path or self.folder / "scenario.toml"
        path = dialogs.file_to_save(self._window, "Save the scenario", start, (".toml",))
        return path is not None and self._save_to(path)

    def may_discard(self) -> bool:
        """Ask about any unsaved changes. Returns False if the user cancels or saving fails."""
        if not self._document.has_unsaved_changes:
            return True
        answer = dialogs.keep_or_discard(
            self._window, "Save the changes to this scenario?", "Save", "Cancel"
        )
        return self.save() if answer else answer is not None

    def may_quit(self) -> bool:
        """Like `may_discard`, but it also asks about unsaved changes that a preset replaced."""
        if self._document.has_unsaved_changes or not self._preset_replaced_changes:
            return self.may_discard()
        question = "A preset replaced changes that you had not saved; Undo brings them back."
        return dialogs.confirm(self._window, question, "Quit anyway")

    def offer_recovery(self) -> None:
        """Offer the scenario that a killed window left unsaved."""
        if found := self._store.abandoned_scenario():
            scenario, path = found
            question = "risgui ended with a scenario unsaved. Restore it?"
            answer = dialogs.keep_or_discard(self._window, question, "Restore", "Later")
            if answer:
                self._document.restore(scenario)
                self._store.keep_unsaved(scenario)
            if answer is not None:
                with suppress(OSError):
                    path.unlink()

    def close(self) -> None:
        self._recovery_timer.stop()

    def _save_to(self, path: Path) -> bool:
        try:
            save_scenario(self._document.scenario_to_save, path)
        except InputError as error:
            dialogs.show_error(self._window, str(error))
            return False
        self._document.mark_saved(path)
        self._preset_replaced_changes = False
        self._add_recent(path)
        if self._document.request.optimiser:
            self.said.emit(f"Saved {path}.")
        else:
            self.said.emit(
                f"Saved {path}. A scenario does not store the Surfaces switch or held phases; "
                "export everything to keep them."
            )
        return True

    def _keep_unsaved(self) -> None:
        if not self._document.in_gesture:
            self._store.keep_unsaved(
                self._document.scenario_to_save if self._document.has_unsaved_changes else None
            )

    def _recent(self) -> list[str]:
        names: list[object] = self._store.get("recent", [])
        return [name for name in names if isinstance(name, str)][:_MOST_RECENT_FILES]

    def _add_recent(self, path: Path) -> None:
        path = path.absolute()
        recent = list(dict.fromkeys([str(path), *self._recent()]))
        self._store.set(recent=recent, folder=str(path.parent))

    def _list_recent(self) -> None:
        self.recent_menu.clear()
        for name in self._recent():
            self.recent_menu.addAction(name.replace("&", "&&"), partial(self.open, Path(name)))
        if self.recent_menu.isEmpty():
            self.recent_menu.addAction("No recent files").setEnabled(False)
