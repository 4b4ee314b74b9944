"""Keeping a result up to date with the document."""

import time
from collections.abc import Generator

from PySide6.QtCore import QObject, QTimer, Signal

from risgui.gui.state.document import Document, Request
from risgui.gui.workers.compiler import BackgroundCompiler
from risgui.gui.workers.worker import State, Update, Worker
from risgui.model.network import Network
from risgui.solvers.registry import METHODS
from risgui.solvers.result import Result
from risgui.solvers.run import MethodRun

_FOLLOWS_A_DRAG_SECONDS = 0.5
_DIM_AFTER_MS = 100
"""A drag's results trail the mouse by a frame or two; dimming those would only flicker."""


class _Solve:
    def __init__(self, request: Request, compiler: BackgroundCompiler) -> None:
        self.request, self._compiler = request, compiler
        self.progress: float | None = None
        self.seconds = 0.0
        self.outdated_at: float | None = None
        self._run: MethodRun | None = None

    def steps(self) -> Generator[None, None, None]:
        request = self.request
        self._run = MethodRun(
            Network(request.scenario, request.source, request.draw), request.method
        )
        yield from self._compiler.wait()
        started = time.monotonic()
        yield from self._run.steps()
        self.seconds = time.monotonic() - started

    def outcome(self) -> Result | None:
        if self._run is None or not self._run.answered:
            return None
        self.progress, result = self._run.progress, self._run.result()
        for slot in result.slots:
            slot.prepare()
        if self._run.method.couples_slots:
            _ = result.convergence
        return result


class LiveSolver(QObject):
    """Solves each new request on a worker, and knows whether its result is the document's."""

    result_changed = Signal()
    state_changed = Signal()

    def __init__(self, document: Document, compiler: BackgroundCompiler, parent: QObject) -> None:
        super().__init__(parent)
        self._document, self._compiler = document, compiler
        self.result: Result | None = None
        self.dimmed = False
        self.running = False
        self.status, self.error = "", ""
        self.progress: float | None = None
        self._shown: _Solve | None = None
        self._newest: _Solve | None = None
        self._seen = document.request
        self._last: Update | None = None
        self._waiting = False
        self._worker = Worker(1 / 30, self)
        self._worker.updated.connect(self._take)
        self._dimmer = QTimer(self, singleShot=True)
        self._dimmer.timeout.connect(self._judge)
        document.changed.connect(self._follow)

    @property
    def current(self) -> bool:
        """Whether the result came from the document's request."""
        return self._shown is not None and self._shown.request == self._document.request

    def run(self) -> None:
        """Solve the document's request from the start."""
        self._newest, self._waiting = _Solve(self._document.request, self._compiler), False
        self._worker.submit(self._newest)
        self.running, self.error = True, ""
        if self._compiler.busy or self._shown is None:
            self._say(self._working(), None)

    def stop(self) -> None:
        """End the run and keep its best so far."""
        self._worker.stop()

    def close(self) -> None:
        self._dimmer.stop()
        self._worker.close()

    def _follow(self) -> None:
        request = self._document.request
        if request == self._seen and not self._waiting:
            if self._last and not self._document.in_gesture and not self.running:
                self._say(self._describe(self._last), None)  # a drag has ended
            return
        self._seen = request
        for task in (self._shown, self._newest):
            if task and task.outdated_at is None:
                task.outdated_at = time.monotonic()
        method = METHODS[request.method]
        is_slow = method.slow or method.seconds(request.effective) > _FOLLOWS_A_DRAG_SECONDS
        if self._document.in_gesture and is_slow:
            self._newest, self._waiting, self.running = None, True, False
            self._worker.stop()
            self._say(f"{method.label} will run when you let go.", None)
        else:
            self.run()
        self._judge()

    def _take(self, update: Update) -> None:
        task: _Solve = update.task
        if update.outcome is not None:
            self._shown, self.result = task, update.outcome
            self.result_changed.emit()
        if task is self._newest:
            self._last = update
            self.running, self.error = update.state is State.RUNNING, update.error
            self._say(self._describe(update), task.progress if self.running else None)
        self._judge()

    def _describe(self, update: Update) -> str:
        label = METHODS[update.task.request.method].label
        if update.state is State.RUNNING or (self._document.in_gesture and not update.error):
            return self._working()
        if update.state is State.FAILED:
            return f"{label} could not run: {update.error}."
        if update.state is State.STOPPED:
            kept = "showing its best so far" if self.current else "it had no result yet"
            return f"{label} was stopped: {kept}."
        seconds = update.task.seconds
        took = f"{seconds * 1e3:.0f} ms" if seconds < 1 else f"{seconds:.1f} s"
        return f"{label} solved in {took}."

    def _working(self) -> str:
        if self._compiler.busy:
            return "Compiling the solvers. This happens once and takes about half a minute."
        return f"{METHODS[self._document.request.method].label} is running…"

    def _say(self, status: str, progress: float | None) -> None:
        self.status, self.progress = status, progress
        self.state_changed.emit()

    def _judge(self) -> None:
        """Dim a result once it has been out of date for a moment."""
        dimmed = False
        if self._shown and not self.current:
            age_ms = (time.monotonic() - (self._shown.outdated_at or 0)) * 1e3
            dimmed = age_ms >= _DIM_AFTER_MS or not self.running
            if not dimmed:
                self._dimmer.start(int(_DIM_AFTER_MS - age_ms) + 1)
        if dimmed != self.dimmed:
            self.dimmed = dimmed
            self.state_changed.emit()
