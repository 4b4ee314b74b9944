"""Importing channels off the window's thread, and asking where a file is unclear."""

from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QWidget

from risgui.files.channels import matching
from risgui.files.channels.channel_file import MissingLinksError, read_channels, read_link_variables
from risgui.files.channels.variables import Unreadable, Variables
from risgui.gui.shell.link_dialog import PATHS_AXES, LinkDialog, Reading
from risgui.gui.state.store import StateStore
from risgui.gui.workers.file_thread import FileThread
from risgui.model.channel.channels import Channels
from risgui.model.channel.path_axis import UnclearPathsError
from risgui.model.channel.shapes import DRAWS_AXES
from risgui.model.errors import InputError

_REMEMBERED = 50
"""For how many files the answers in the dialog are kept."""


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
                return read_channels(
                    path, how.links, draws_axis=how.draws_axis, paths_axis=how.paths_axis
                )
            except MissingLinksError as error:
                if all(isinstance(value, Unreadable) for value in error.variables.values()):
                    raise
                return error.variables, ""
            except UnclearPathsError as error:
                cause = str(error).removeprefix(f"{path}: ").partition("; choose with")[0]
                advice = "Choose the axis of the paths below."
                return read_link_variables(
                    path
                ).variables, f"{cause[0].upper()}{cause[1:]}. {advice}"
            except InputError as error:
                if not how.links:
                    raise
                return read_link_variables(path).variables, str(error)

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
        self._file_thread.run(lambda: read_link_variables(path).variables, ask)

    def _ask(self, path: Path, how: Reading, variables: Variables, problem: str = "") -> None:
        matched = matching.match(variables, how.links)
        guesses = matching.guesses(variables, matched)
        reading = how._replace(links=matched)
        dialog = LinkDialog(self._window, path, variables, reading, guesses, problem)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.accepted.connect(lambda: self.read(path, dialog.reading))
        dialog.open()

    def _remembered(self, path: Path) -> Reading:
        match self._store.get("readings", dict[str, Any]()).get(_key(path)):
            case [dict(links), draws_axis, *rest] if draws_axis in (None, *DRAWS_AXES):
                paths_axis = rest[0] if rest and rest[0] in list(PATHS_AXES) else None
                return Reading({str(k): str(v) for k, v in links.items()}, draws_axis, paths_axis)
        return Reading({})


def _key(path: Path) -> str:
    return str(path.resolve())
