"""Chores that must stay off the window's thread, and one that must stay on it."""

import gc
import subprocess
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QApplication

from risgui.gui.worker import explain
from risgui.solvers.kernels import cache, warm


class Compiler:
    """Compiles the solvers in another process if they are not cached; a thread would stutter."""

    def __init__(self) -> None:
        self._process = cache.start_compiling()

    @property
    def busy(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def wait(self) -> Iterator[None]:
        """For a task's steps: pause until the solvers are compiled, then load them."""
        while self._process and self.busy:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(0.05)
            yield
        warm.load()

    def close(self) -> None:
        if self._process and self.busy:
            self._process.kill()
            self._process.wait()


class Errands(QObject):
    """Reads and writes files in turn, on a thread of its own."""

    failed = Signal(str)
    _done = Signal(object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._pool = ThreadPoolExecutor(1, "risgui errands")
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


class Collector(QTimer):
    """Collects garbage on the window's thread only: freeing Qt objects elsewhere can crash."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent, interval=250)
        self._was_enabled = gc.isenabled()
        gc.disable()
        self.timeout.connect(self._collect)
        self.start()

    def close(self) -> None:
        self.stop()
        if self._was_enabled:
            gc.enable()

    def _collect(self) -> None:
        young, _, middling = gc.get_count()
        if middling > 100 and not QApplication.mouseButtons():  # a full pass would jolt a drag
            gc.collect()
        elif young > 700:
            gc.collect(1)
