"""The one way in which risgui runs work on another thread. See docs/concurrency.md."""

import queue
import threading
from collections.abc import Callable, Generator
from concurrent.futures import Future, wait
from functools import partial
from typing import Any, TypeVar

T = TypeVar("T")

_PAUSE_SECONDS = 0.01
"""How long `waiting_for` blocks at a time. A user does not notice this delay after Stop."""


class BackgroundThread:
    """Runs calls one after another. The thread starts with the first call.

    It differs from a `ThreadPoolExecutor` with one worker in one way: Python does not wait for it
    at exit, so a call that hangs cannot keep the program from ending.
    """

    def __init__(self, name: str) -> None:
        self._name = f"risgui {name}"
        self._lock = threading.Lock()
        self._thread: threading.Thread | None = None
        self._calls: queue.SimpleQueue[Callable[[], None] | None] = queue.SimpleQueue()

    def submit(self, function: Callable[..., T], *arguments: Any) -> Future[T]:
        """Queue a call. Cancelling its future removes the call, unless it has started."""
        future: Future[T] = Future()
        with self._lock:
            if self._thread is None:
                self._calls = queue.SimpleQueue()
                self._thread = threading.Thread(
                    target=_run_calls, args=[self._calls], name=self._name, daemon=True
                )
                self._thread.start()
            self._calls.put(partial(_call, future, function, *arguments))
        return future

    def close(self, wait: bool = True) -> None:
        """End the thread after the queued calls. A later call starts a new thread."""
        with self._lock:
            thread, self._thread = self._thread, None
            self._calls.put(None)
        if thread and wait:
            thread.join()


def waiting_for(future: Future[T]) -> Generator[None, None, T]:
    """Yield often until the future is done, and return its result. Closing this cancels it."""
    try:
        while not wait([future], _PAUSE_SECONDS).done:
            yield
        return future.result()
    finally:
        future.cancel()


def _run_calls(calls: queue.SimpleQueue[Callable[[], None] | None]) -> None:
    while call := calls.get():
        call()
        del call  # an idle thread must not keep the last result in memory


def _call(future: Future[T], function: Callable[..., T], *arguments: Any) -> None:
    if future.set_running_or_notify_cancel():
        try:
            future.set_result(function(*arguments))
        except BaseException as error:
            future.set_exception(error)
