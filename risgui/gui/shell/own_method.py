"""Loading the user's own method, and again whenever its file or a file that it imports changes."""

from pathlib import Path

from PySide6.QtCore import QFileSystemWatcher, QObject, QTimer
from PySide6.QtWidgets import QWidget

from risgui.gui.state.document import Document
from risgui.gui.widgets import dialogs
from risgui.model.errors import InputError
from risgui.solvers.methods.own import OwnSolver
from risgui.solvers.methods.own.functions import FileFunction
from risgui.solvers.methods.own.source_files import functions_in
from risgui.solvers.registry import own_method

_SETTLE_MS = 120
"""An editor saves in several steps, so the file is read only after this time without a change."""


class OwnMethod(QObject):
    """The window only reads the file. Its code runs in the solver's process and in workers."""

    def __init__(self, window: QWidget, document: Document) -> None:
        super().__init__(window)
        self._window, self._document = window, document
        self._watcher = QFileSystemWatcher(self)
        self._settled = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._settled.timeout.connect(self._reload)
        self._watcher.fileChanged.connect(lambda: self._settled.start())
        self._watcher.directoryChanged.connect(lambda: self._settled.start())
        self._watch()

    @property
    def code(self) -> FileFunction | None:
        solver = self._document.request.own and self._document.request.own.solver
        return (
            solver.code
            if isinstance(solver, OwnSolver) and isinstance(solver.code, FileFunction)
            else None
        )

    def choose(self, start: Path) -> None:
        start = self.code.path.parent if self.code else start
        title = "Load a method of your own; its code will run"
        if path := dialogs.file_to_open(self._window, title, start, "Python (*.py)"):
            self.load(path)

    def load(self, path: Path) -> None:
        try:
            if not (names := functions_in(path)):
                raise InputError(f"{path} has no function of (slot, rng)")
            name = dialogs.pick(self._window, "Which function?", names) if names[1:] else names[0]
            if name is None:
                return
            method = own_method(FileFunction.read(path, name))
        except InputError as error:
            dialogs.show_error(self._window, str(error))
            return
        self._document.use_own(method)
        self._document.use_method(method.name)
        self._watch()

    def _reload(self) -> None:
        if self.code and (now := self.code.again()) != self.code:
            self._document.use_own(own_method(now))
        self._watch()

    def _watch(self) -> None:
        """Watch the files anew, since Qt stops watching a file that an editor has replaced."""
        if watched := self._watcher.files() + self._watcher.directories():
            self._watcher.removePaths(watched)
        if code := self.code:
            self._watcher.addPaths(list({str(p) for p in code.watched_paths() if p.exists()}))
