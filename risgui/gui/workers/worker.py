"""Running the newest task on a thread, and sending its outcomes to the window."""

import threading
import time
import traceback
from concurrent.futures import Future
from contextlib import closing

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from risgui.gui.workers.task import Task, TaskState, Update
from risgui.model.errors import InputError, describe
from risgui.threads import BackgroundThread

_GRACE_SECONDS = 0.06
"""A task may run this long even if a newer one waits, so that a drag keeps showing results."""
_FIRST_UPDATE_SECONDS = 0.04
"""The first update is sent this early, so that the user sees at once that the task runs."""


def explain(error: Exception) -> str:
    """An error's message for the user. An unexpected error is also printed to stderr in full."""
    if isinstance(error, InputError):
        return str(error)
    traceback.print_exception(error)
    return f"Unexpected error ({describe(error)})"


class Worker(QObject):
    """A new task replaces the old one. Only the latest update is delivered, so none queue up."""

    updated = Signal(object)
    _posted = Signal()

    def __init__(self, interval: float, parent: QObject) -> None:
        """`interval` is the least time between two updates of a running task, in seconds."""
        super().__init__(parent)
        self.task: Task | None = None
        """The task that the thread is working on now."""
        self._interval = interval
        self._thread = BackgroundThread("worker")
        self._newest: tuple[Task, Future[None]] | None = None
        self._stop = threading.Event()
        """Stops the tasks that were submitted since the last `stop`."""
        self._lock = threading.Lock()
        self._undelivered: Update | None = None
        self._is_closed = False
        # Qt handles queued signals before any timer. If they delivered the updates themselves,
        # several could be drawn in a row while the window's timers wait.
        delivery = QTimer(self, singleShot=True, interval=0)
        delivery.timeout.connect(self._deliver)
        self._posted.connect(delivery.start, Qt.ConnectionType.QueuedConnection)

    def submit(self, task: Task) -> None:
        """Run the task as soon as the present one has ended or used its grace time."""
        if self._is_closed:
            return
        if self._newest:
            self._newest[1].cancel()
        self._newest = task, self._thread.submit(self._run, task, self._stop)

    def stop(self) -> None:
        """End the task and report its outcome so far. One that has not started has no outcome."""
        self._stop.set()
        newest, self._newest, self._stop = self._newest, None, threading.Event()
        if newest and newest[1].cancel() and not self._is_closed:
            self.updated.emit(Update(newest[0], TaskState.STOPPED))

    def close(self) -> None:
        """Stop without any more updates, and wait for the thread."""
        self._is_closed = True
        self.stop()
        self._thread.close()

    def _run(self, task: Task, stop: threading.Event) -> None:
        self.task = task
        try:
            state = self._run_steps(task, stop)
            if not self._is_closed:
                self._post(Update(task, state, task.outcome()))
        except Exception as error:
            if not self._is_closed:
                self._post(Update(task, TaskState.FAILED, error=explain(error)))
        finally:
            self.task = None

    def _run_steps(self, task: Task, stop: threading.Event) -> TaskState:
        started = time.monotonic()
        update_due = started + min(self._interval, _FIRST_UPDATE_SECONDS)
        with closing(task.steps()) as steps:
            for _ in steps:
                now, newest = time.monotonic(), self._newest
                is_replaced = newest is not None and newest[0] is not task
                if stop.is_set() or (is_replaced and now > started + _GRACE_SECONDS):
                    return TaskState.STOPPED
                if now >= update_due:
                    self._post(Update(task, TaskState.RUNNING, task.outcome()))
                    spent = time.monotonic() - now
                    # Making outcomes may take at most half of the time.
                    update_due = now + max(self._interval, 2 * spent)
        return TaskState.FINISHED

    def _post(self, update: Update) -> None:
        with self._lock:
            was_empty, self._undelivered = self._undelivered is None, update
        if was_empty:
            self._posted.emit()

    def _deliver(self) -> None:
        with self._lock:
            update, self._undelivered = self._undelivered, None
        if update is not None and not self._is_closed:
            self.updated.emit(update)
