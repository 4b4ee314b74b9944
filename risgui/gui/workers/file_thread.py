"""Reading and writing files without blocking the window."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal

from risgui.gui.workers.worker import explain
from risgui.threads import BackgroundThread


class FileThread(QObject):
    """Runs every call that it is given, in order. A `Worker` would drop all but the newest."""

    failed = Signal(str)
    _done = Signal(object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._thread = BackgroundThread("files")
        self._done.connect(self._finish, Qt.ConnectionType.QueuedConnection)
        self.pending = 0
        """How many calls have not finished."""

    def run(self, work: Callable[[], Any], then: Callable[[Any], object]) -> None:
        """Call `work` on the thread, then `then` with its value on the window's thread."""

        def attempt() -> None:
            try:
                self._done.emit(then, work())
            except Exception as error:
                self._done.emit(self.failed.emit, explain(error))

        self.pending += 1
        self._thread.submit(attempt)

    def close(self) -> None:
        """Wait for all calls, so that no export is lost."""
        self._thread.close()

    def _finish(self, then: Callable[[Any], object], value: Any) -> None:
        self.pending -= 1
        then(value)
