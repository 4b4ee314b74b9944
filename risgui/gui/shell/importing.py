"""Importing channels off the window's thread, and asking where a file is unclear."""

from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QWidget

from risgui.files.channels import matching
from risgui.files.channels.channel_file import MissingLinksError, read_channels
from risgui.files.channels.formats import read_variables
from risgui.files.channels.variables import Opaque, Variables
from risgui.gui.shell.link_dialog import LinkDialog, Reading
from risgui.gui.state.store import StateStore
from risgui.gui.workers.file_thread import FileThread
from risgui.model.channel.channels import Channels
from risgui.model.channel.shapes import DRAWS_AXES
from risgui.model.errors import InputError

_REMEMBERED = 50


class Importer(QObject):
    imported = Signal(object, object)
    """The channels, and their file."""

    def __init__(self, window: QWidget, store: StateStore, file_thread: FileThread) -> None:
        super().__init__(window)
        self._window, self._store, self._file_thread = window, store, file_thread

    def read(self, path: Path, reading: Reading | None = None) -> None:
        """As given, or as the user last said for this file."""
        how = reading or self._remembered(path)

        def attempt() -> Channels | tuple[Variables, str]:
            try:
                return read_channels(path, how.links, draws_axis=how.draws_axis)
            except MissingLinksError as error:
                if all(isinstance(value, Opaque) for value in error.variables.values()):
                    raise
                return error.variables, ""
            except InputError as error:
                if not how.links:
                    raise
                return read_variables(path), str(error)

        def use(outcome: Channels | tuple[Variables, str]) -> None:
            if not isinstance(outcome, Channels):
                self._ask(path, how, *outcome)
                return
            if reading:
                known = self._store.get("readings", dict[str, Any]())
                known = {k: v for k, v in known.items() if k != _key(path)} | {_key(path): how}
                self._store.set(readings=dict(list(known.items())[-_REMEMBERED:]))
            self.imported.emit(outcome, path)

        self._file_thread.run(attempt, use)

    def review(self, path: Path) -> None:
        """Open the dialog for a file that could be read."""
        ask = partial(self._ask, path, self._remembered(path))
        self._file_thread.run(partial(read_variables, path), ask)

    def _ask(self, path: Path, how: Reading, variables: Variables, problem: str = "") -> None:
        matched = matching.match(variables, how.links)
        guesses = matching.guesses(variables, matched)
        reading = Reading(matched, how.draws_axis)
        dialog = LinkDialog(self._window, path, variables, reading, guesses, problem)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.accepted.connect(lambda: self.read(path, dialog.reading))
        dialog.open()

    def _remembered(self, path: Path) -> Reading:
        match self._store.get("readings", dict[str, Any]()).get(_key(path)):
            case [dict(links), axis] if axis is None or axis in DRAWS_AXES:
                return Reading({str(k): str(v) for k, v in links.items()}, axis)
        return Reading({})


def _key(path: Path) -> str:
    return str(path.resolve())
