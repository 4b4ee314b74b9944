"""Reading and writing files without holding up the window."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal

from risgui.gui.workers.worker import explain


class FileThread(QObject):
    """Reads and writes files in turn, on a thread of its own."""

    failed = Signal(str)
    _done = Signal(object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._pool = ThreadPoolExecutor(1, "risgui files")
        self._done.connect(self._finish, Qt.ConnectionType.QueuedConnection)
        self.pending = 0

    def run(self, work: Callable[[], Any], then: Callable[[Any], object]) -> None:
        """Call `work` on the thread, then `then` with its value on the window's thread."""

        def attempt() -> None:
            try:
                self._done.emit(then, work())
            except Exception as error:
                self._done.emit(None, explain(error))

        self.pending += 1
        self._pool.submit(attempt)

    def close(self) -> None:
        """Wait, so that no export is lost."""
        self._pool.shutdown()

    def _finish(self, then: Callable[[Any], object] | None, value: Any) -> None:
        self.pending -= 1
        (then or self.failed.emit)(value)
