"""A thread that works on the newest task, and streams what it has to the window."""

import threading
import time
import traceback
from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, Protocol

from PySide6.QtCore import QObject, Qt, Signal

from risgui.model.errors import InputError, describe

_GRACE_SECONDS = 0.06
"""How long a task may finish after a newer one arrives, so that a drag keeps showing results."""


class Task(Protocol):
    """Work that pauses often. Both methods run on the worker's thread."""

    def steps(self) -> Generator[None, None, None]:
        """Work; closing the generator cancels."""

    def outcome(self) -> Any:
        """What there is to show so far, or None."""


class State(Enum):
    RUNNING = auto()
    FINISHED = auto()
    STOPPED = auto()
    FAILED = auto()


@dataclass(frozen=True)
class Update:
    """News of a task."""

    task: Any
    state: State
    outcome: Any = None
    error: str = ""


def explain(error: Exception) -> str:
    """An error as the user should read it. One that is not the user's goes to stderr in full."""
    if isinstance(error, InputError):
        return str(error)
    traceback.print_exception(error)
    return f"Unexpected error ({describe(error)})"


class Worker(QObject):
    """The newest task wins. The window gets the latest update only, so none can queue up."""

    updated = Signal(object)
    _posted = Signal()

    def __init__(self, interval: float, parent: QObject) -> None:
        """`interval`: the least seconds between two updates of a running task."""
        super().__init__(parent)
        self._interval = interval
        self._wake = threading.Condition()
        self._next: Task | None = None
        self.task: Task | None = None
        """The one that it works on, or last did."""
        self._mail: Update | None = None
        self._stopping = self._closing = False
        self._posted.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        self._thread = threading.Thread(target=self._serve, name="risgui worker", daemon=True)
        self._thread.start()

    def submit(self, task: Task) -> None:
        with self._wake:
            self._next = task
            self._wake.notify()

    def stop(self) -> None:
        """End the task, keeping what it has. One that has not started ends with nothing."""
        with self._wake:
            waiting, self._next, self._stopping = self._next, None, True
        if waiting is not None:
            self.updated.emit(Update(waiting, State.STOPPED))

    def close(self) -> None:
        """End the thread, and wait for it."""
        with self._wake:
            self._next, self._stopping, self._closing = None, True, True
            self._wake.notify()
        self._thread.join()

    def _serve(self) -> None:
        while True:
            with self._wake:
                self._wake.wait_for(lambda: self._next is not None or self._closing)
                task, self._next, self._stopping = self._next, None, False
            self.task = task
            if task is None:
                return
            try:
                state = self._work(task)
                if not self._closing:
                    self._post(Update(task, state, task.outcome()))
            except Exception as error:
                if not self._closing:
                    self._post(Update(task, State.FAILED, error=explain(error)))

    def _work(self, task: Task) -> State:
        started = time.monotonic()
        due = started + min(self._interval, 0.04)
        with closing(task.steps()) as steps:
            for _ in steps:
                now = time.monotonic()
                if self._stopping or (self._next is not None and now > started + _GRACE_SECONDS):
                    return State.STOPPED
                if now >= due:
                    self._post(Update(task, State.RUNNING, task.outcome()))
                    spent = time.monotonic() - now
                    due = now + max(self._interval, 2 * spent)
        return State.FINISHED

    def _post(self, update: Update) -> None:
        with self._wake:
            was_empty, self._mail = self._mail is None, update
        if was_empty:
            self._posted.emit()

    def _deliver(self) -> None:
        with self._wake:
            update, self._mail = self._mail, None
        if update is not None and not self._closing:
            self.updated.emit(update)
