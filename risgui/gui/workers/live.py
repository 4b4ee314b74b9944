"""Keeping a result up to date with the document."""

import time
from collections.abc import Generator

from PySide6.QtCore import QObject, QTimer, Signal

from risgui.gui.state.document import Document, Request
from risgui.gui.workers.worker import State, Update, Worker
from risgui.model.network import Network
from risgui.solvers import warmup
from risgui.solvers.kernels import cache, compiler
from risgui.solvers.proofs import relaxation
from risgui.solvers.registry import METHODS, Method
from risgui.solvers.result import Result
from risgui.solvers.run import MethodRun

_FOLLOWS_A_DRAG_SECONDS = 0.5
_DIM_AFTER_MS = 100
"""A drag's results trail the mouse by a frame or two; dimming those would only flicker."""


class _Solve:
    """Solves a request with a stand-in, with its own method, or with one after the other."""

    def __init__(self, request: Request, preview: Method | None, whole: bool = True) -> None:
        self.request, self.whole = request, whole
        self.methods = [*filter(None, [preview]), *([METHODS[request.method]] if whole else [])]
        self.progress: float | None = None
        self.seconds = 0.0
        self.outdated_at: float | None = None
        self.preview: Result | None = None
        """The stand-in's answer, once the method itself has taken over."""
        self._run: MethodRun | None = None

    def steps(self) -> Generator[None, None, None]:
        request = self.request
        network = Network(request.scenario, request.source, request.draw)
        *previews, run = [MethodRun(network, method.name) for method in self.methods]
        kernels = {kernel for method in self.methods for kernel in method.kernels}
        yield from compiler.waiting(kernels)
        warmup.load(kernels)
        for preview in previews:
            yield from preview.steps()
            self.preview = _prepared(preview)
        self._run, started = run, time.monotonic()
        yield from run.steps()
        self.seconds = time.monotonic() - started

    def outcome(self) -> Result | None:
        if self._run is None or not self._run.answered:
            return None
        self.progress = self._run.progress
        return _prepared(self._run)


def _prepared(run: MethodRun) -> Result:
    """The result, with its curves scored here rather than on the window's thread."""
    result = run.result(proved=not compiler.busy(relaxation.KERNELS))
    _ = [slot.convergence for slot in result.slots], run.method.couples_slots and result.convergence
    return result


class LiveSolver(QObject):
    """Solves each new request on a worker, and knows whether its result is the document's."""

    result_changed = Signal()
    state_changed = Signal()

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document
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
        self._prover = QTimer(self, singleShot=True, interval=200)
        self._prover.timeout.connect(self._add_bounds)
        document.changed.connect(self._follow)
        compiler.start(METHODS[document.request.method].kernels)
        compiler.start(cache.KERNELS, urgent=False)

    @property
    def current(self) -> bool:
        """Whether the result came from the document's request."""
        return self._shown is not None and self._shown.request == self._document.request

    @property
    def is_preview(self) -> bool:
        """Whether the result is a quick method's, standing in for the chosen one."""
        return self._shown is not None and not self._shown.whole

    @property
    def preview(self) -> Result | None:
        """The stand-in's answer to the problem that the result is for."""
        return self._shown.preview if self._shown else None

    def run(self) -> None:
        """Solve the document's request from the start."""
        self._waiting = False
        self._submit(_Solve(self._document.request, self._stand_in()))

    def stop(self) -> None:
        """End the run and keep its best so far."""
        self._worker.stop()

    def close(self) -> None:
        self._dimmer.stop()
        self._prover.stop()
        self._worker.close()

    def _stand_in(self) -> Method | None:
        return METHODS.get(METHODS[self._document.request.method].preview or "")

    def _submit(self, task: _Solve) -> None:
        self._newest = task
        self._worker.submit(task)
        self.running, self.error = True, ""
        if self._shown is None or compiler.busy():
            self._say(self._working(), None)

    def _follow(self) -> None:
        request, in_gesture = self._document.request, self._document.in_gesture
        if request == self._seen and (in_gesture or not self._waiting):
            if self._last and not in_gesture and not self.running:
                self._say(self._describe(self._last), None)  # a drag has ended
            return
        if request != self._seen:
            for task in (self._shown, self._newest):
                if task and task.outdated_at is None:
                    task.outdated_at = time.monotonic()
        self._seen, method, stand_in = request, METHODS[request.method], self._stand_in()
        if not in_gesture or self._follows_a_drag(method):
            self.run()
        elif stand_in and self._follows_a_drag(stand_in):
            self._waiting = True
            self._submit(_Solve(request, stand_in, whole=False))
        else:
            self._newest, self._waiting, self.running = None, True, False
            self._worker.stop()
            self._say(f"{method.label} will run when you let go.", None)
        self._judge()

    def _follows_a_drag(self, method: Method) -> bool:
        seconds = method.seconds(self._document.request.effective)
        return not method.slow and seconds <= _FOLLOWS_A_DRAG_SECONDS

    def _take(self, update: Update) -> None:
        task: _Solve = update.task
        if update.outcome is not None:
            self._shown, self.result = task, update.outcome
            self.result_changed.emit()
            if not update.outcome.proved:
                self._prover.start()
        if task is self._newest:
            self._last = update
            self.running, self.error = update.state is State.RUNNING, update.error
            self._say(self._describe(update), task.progress if self.running else None)
        self._judge()

    def _add_bounds(self) -> None:
        """Solve once more when the bound's kernel is there. A stopped run stays as it is."""
        if self.result and not self.result.proved:
            if compiler.busy(relaxation.KERNELS) or self.running:
                self._prover.start()
            elif self.current and self.result.finished:
                self.run()

    def _describe(self, update: Update) -> str:
        label = METHODS[update.task.request.method].label
        if update.state is State.RUNNING or (self._document.in_gesture and not update.error):
            return self._working()
        if update.state is State.FAILED:
            return f"{label} could not run: {update.error}."
        if update.state is State.STOPPED:
            has_own = self.current and not self.is_preview
            kept = "showing its best so far" if has_own else "it had no result yet"
            return f"{label} was stopped: {kept}."
        seconds = update.task.seconds
        took = f"{seconds * 1e3:.0f} ms" if seconds < 1 else f"{seconds:.1f} s"
        later = "" if update.outcome.proved else " The bounds follow once they are compiled."
        return f"{label} solved in {took}.{later}"

    def _working(self) -> str:
        method, stand_in = METHODS[self._document.request.method], self._stand_in()
        if compiler.busy(method.kernels):
            return f"Compiling {method.label}. This happens once and takes up to half a minute."
        if self._waiting and stand_in:
            return f"Preview by {stand_in.label}; {method.label} will run when you let go."
        return f"{method.label} is running…"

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
