"""Opening, saving and importing, without losing anything."""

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

_RECENT = 8


class FileActions(QObject):
    said = Signal(str)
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
        self._displaced = False
        self._importer = Importer(window, store, file_thread)
        self._importer.imported.connect(self._use_channels)
        self.recent_menu = QMenu("Open &recent", window)
        self.recent_menu.aboutToShow.connect(self._list_recent)
        self._keeper = QTimer(self, singleShot=True, interval=300)
        self._keeper.timeout.connect(self._keep_unsaved)
        document.changed.connect(self._keeper.start)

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
        """Open a scenario, or a channel file or a scene if that is what the name says."""
        if path.suffix.lower() == ".xml":
            self.scene_wanted.emit(str(path.absolute()))
            return
        if path.suffix.lower() in READABLE_SUFFIXES or path.is_dir():
            self.import_channels(path)
            return
        try:
            load_scenario(path.absolute())  # a bad file is not worth a question
            if not self.may_discard():
                return
            scenario = load_scenario(path.absolute())  # the answer may have saved over it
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
        """Undo brings back an untitled scenario, so the question about it waits until quitting."""
        if self._document.path is None and self._document.unsaved:
            self._displaced = True
        if self._document.path is None or self.may_discard():
            self._document.load(presets()[name].scenario, None, presets()[name].method)

    def save(self) -> bool:
        return self._save_to(self._document.path) if self._document.path else self.save_as()

    def save_as(self) -> bool:
        start = self._document.path or self.folder / "scenario.toml"
        path = dialogs.file_to_save(self._window, "Save the scenario", start, (".toml",))
        return path is not None and self._save_to(path)

    def may_discard(self) -> bool:
        """Whether the scenario is saved, or the user lets it go."""
        if not self._document.unsaved:
            return True
        answer = dialogs.keep_or_discard(
            self._window, "Save the changes to this scenario?", "Save", "Cancel"
        )
        return self.save() if answer else answer is not None

    def may_quit(self) -> bool:
        """As `may_discard`, and also for an unsaved scenario that a preset has replaced."""
        if self._document.unsaved or not self._displaced:
            return self.may_discard()
        question = "A preset replaced changes that you had not saved; Undo brings them back."
        return dialogs.confirm(self._window, question, "Quit anyway")

    def offer_recovery(self) -> None:
        """Offer the scenario that a killed window left unsaved."""
        if found := self._store.abandoned():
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
        self._keeper.stop()

    def _save_to(self, path: Path) -> bool:
        try:
            save_scenario(self._document.stored, path)
        except InputError as error:
            dialogs.show_error(self._window, str(error))
            return False
        self._document.mark_saved(path)
        self._displaced = False
        self._add_recent(path)
        self.said.emit(f"Saved {path}.")
        return True

    def _keep_unsaved(self) -> None:
        if not self._document.in_gesture:
            self._store.keep_unsaved(self._document.stored if self._document.unsaved else None)

    def _recent(self) -> list[str]:
        names: list[object] = self._store.get("recent", [])
        return [name for name in names if isinstance(name, str)][:_RECENT]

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
