"""Keeping a result up to date with the document."""

import math
import time
from collections.abc import Callable, Generator

from PySide6.QtCore import QObject, QTimer, Signal

from risgui.gui.state.document import Document, Request
from risgui.gui.workers.site import Tracing
from risgui.gui.workers.trade import TradeFinder
from risgui.gui.workers.worker import State, Update, Worker
from risgui.solvers import remote
from risgui.solvers.jobs import SolveJob, Status
from risgui.solvers.kernels import cache, compiler
from risgui.solvers.proofs import relaxation
from risgui.solvers.registry import METHODS, Method
from risgui.solvers.remote import SolverProcess
from risgui.solvers.result import Result

_FOLLOWS_A_DRAG_SECONDS = 0.5
_HUNG_SECONDS = 2
"""Longer than a new process takes to start."""
_DIM_AFTER_MS = 100
"""A drag's results trail the mouse by a frame or two; dimming those would only flicker."""
_DIM_ON_SITE_AFTER_MS = 1200


class _Solve:
    """Solves a request with its own method, or with a `stand_in`."""

    def __init__(
        self,
        request: Request,
        stand_in: Method | None,
        process: Callable[[], SolverProcess],
        tracing: Tracing,
        in_gesture: bool,
    ) -> None:
        self.request, self.stand_in, self._process = request, stand_in, process
        self._tracing, self.is_tracing, self.is_coarse = tracing, bool(request.scene), False
        self.drags_on_site = in_gesture and bool(request.scene)
        """It takes longer than the mouse waits, so it is left to finish, and shows only its end."""
        self.status = Status(False, None, 0.0, None)
        self.outdated_at: float | None = None
        self.was_stopped = self.was_ended = False
        self._working: SolverProcess | None = None

    def steps(self) -> Generator[None, None, None]:
        request, method = self.request, self.stand_in or self.request.chosen
        source, self.is_coarse = yield from self._tracing.preparing(request, self.drags_on_site)
        self.is_tracing = False
        yield from compiler.waiting(method.kernels)
        self._working = process = self._process()
        process.begin(SolveJob(request.scenario, source, request.draw, method.portable))
        while not self._turn(work=True).finished:
            yield

    def outcome(self) -> Result | None:
        if self._working and not (self.status.finished or self.drags_on_site):
            self._turn(work=False)
        result: Result | None = self.status.result
        return result

    def _turn(self, work: bool) -> Status:
        assert self._working is not None
        self.status = self._working.turn(work, proved=not compiler.busy(relaxation.KERNELS))
        return self.status


class LiveSolver(QObject):
    """Solves each request in another process, and knows whether its result is the document's."""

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
        self._waiting = self._behind = False
        self._tracing, self._held_for = Tracing(), ""
        self.process = remote.borrow()
        self._worker = Worker(1 / 30, self)
        self._worker.updated.connect(self._take)
        self._dimmer = QTimer(self, singleShot=True)
        self._dimmer.timeout.connect(self._judge)
        self._prover = QTimer(self, singleShot=True, interval=200)
        self._prover.timeout.connect(self._add_bounds)
        self._own_seconds: tuple[Method | None, float] = None, 0.0
        self._watchdog = QTimer(self, interval=100)
        self._watchdog.timeout.connect(self._end_a_hang)
        self._stop_wanted = False
        self.trades = TradeFinder(self._worker, self._live_process, self)
        document.changed.connect(self._follow)
        compiler.start(document.request.chosen.kernels)
        compiler.start(cache.KERNELS, urgent=False)

    @property
    def current(self) -> bool:
        """Whether the result came from the document's request."""
        return self._shown is not None and self._shown.request == self._document.request

    @property
    def is_preview(self) -> bool:
        """Whether the result is a quick method's or a coarse trace's, standing in."""
        return self._shown is not None and bool(self._shown.stand_in or self._shown.is_coarse)

    @property
    def result_state(self) -> str:
        """Why the result is not the chosen method's final answer; "" if it is."""
        if self._shown and (stand_in := self._shown.stand_in):
            return f"{'coarse ' * self._shown.is_coarse}{stand_in.label.split()[0].lower()} preview"
        if self._shown and self._shown.is_coarse:
            return "coarse trace"
        if self._shown and self._shown.was_stopped:
            return "stopped"
        return "" if self.result is None or self.result.finished else "so far"

    def run(self) -> None:
        """Solve the document's request from the start."""
        self._submit(None)

    def hold_sites(self, reason: str) -> None:
        """Say this in place of solving a site; with "", solve again."""
        self._held_for = reason
        if self._document.request.scene:
            self.run()

    def stop(self) -> None:
        """End the run and keep its best so far."""
        self._stop_wanted = True
        self._worker.stop()

    def close(self) -> None:
        self._dimmer.stop()
        self._prover.stop()
        self._watchdog.stop()
        self.trades.forget()
        if (
            self.running or self._watchdog.isActive()
        ):  # a turn that hangs must not keep the window from closing
            self.process.stop()
        self._worker.close()
        remote.give_back(self.process)

    def _live_process(self) -> SolverProcess:
        if not self.process.alive:
            self.process = remote.borrow()
        return self.process

    def _stand_in(self) -> Method | None:
        return METHODS.get(self._document.request.chosen.preview or "")

    def _submit(self, stand_in: Method | None) -> None:
        newest, in_gesture = self._document.request, self._document.in_gesture
        self._seen = request = self._tracing.next_request(newest, in_gesture)
        self._behind = request != newest
        if request.scene and self._held_for:
            self._put_off(self._held_for)
            return
        task = _Solve(request, stand_in, self._live_process, self._tracing, in_gesture)
        self._waiting = stand_in is not None or task.drags_on_site
        self._newest, self._stop_wanted = task, False
        self.trades.forget()
        if task.request.chosen.is_own:
            self._watchdog.start()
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
        self._behind = bool(
            in_gesture and self.running and self._newest and self._newest.drags_on_site
        )
        if self._behind:
            self._tracing.wanted = request
            self._judge()
            return
        self._seen, method, stand_in = request, request.chosen, self._stand_in()
        if not in_gesture or self._follows_a_drag(method):
            self.run()
        elif stand_in and self._follows_a_drag(stand_in):
            self._submit(stand_in)
        else:
            self._put_off(f"{method.label} will run when you let go.")
        self._judge()

    def _put_off(self, status: str) -> None:
        self._newest, self._waiting, self.running, self.error = None, True, False, ""
        self._worker.stop()
        self._say(status, None)

    def _follows_a_drag(self, method: Method) -> bool:
        seconds = method.seconds(self._document.request.effective)
        seconds = self._own_seconds[1] if method == self._own_seconds[0] else seconds
        return not method.slow and seconds <= _FOLLOWS_A_DRAG_SECONDS

    def _take(self, update: Update) -> None:
        if not isinstance(task := update.task, _Solve):
            return
        if task.was_ended:  # by us, which is no failure
            update = Update(task, State.STOPPED)
        if task.request.chosen.is_own and task.status.finished:
            self._own_seconds = task.request.chosen, task.status.seconds
        if update.outcome is not None:
            task.was_stopped = update.state is State.STOPPED and task is self._newest
            self._shown, self.result = task, update.outcome
            self.result_changed.emit()
            if not update.outcome.proved:
                self._prover.start()
        if task is self._newest:
            self._last = update
            self.running, self.error = update.state is State.RUNNING, update.error
            self._say(self._describe(update), task.status.progress if self.running else None)
            if not self.running:
                self._watchdog.stop()
                if self.current and self.result and self.result.proved:
                    self.trades.find(self.result)
                if self._behind:
                    self._follow()
        self._judge()

    def _end_a_hang(self) -> None:
        """A user's method that does not yield can be stopped only by ending its process."""
        task, since = self._worker.task, self.process.asked_at
        if isinstance(task, _Solve) and task.request.chosen.is_own and since is not None:
            is_unwanted = self._stop_wanted or task is not self._newest
            if is_unwanted and time.monotonic() > since + _HUNG_SECONDS:
                self._own_seconds, task.was_ended = (task.request.chosen, math.inf), True
                self.process.stop()

    def _add_bounds(self) -> None:
        """Solve once more when the bound's kernel is there. A stopped run stays as it is."""
        if self.result and not self.result.proved:
            if compiler.busy(relaxation.KERNELS) or self.running:
                self._prover.start()
            elif self.current and self.result.finished:
                self.run()

    def _describe(self, update: Update) -> str:
        label = update.task.request.chosen.label
        if update.state is State.RUNNING or (self._document.in_gesture and not update.error):
            return self._working()
        if update.state is State.FAILED:
            return f"{label} could not run: {update.error.removeprefix(f'{label}: ')}"
        if update.state is State.STOPPED:
            has_own = self.current and not self.is_preview
            kept = "showing its best so far" if has_own else "it had no result yet"
            return f"{label} was stopped: {kept}."
        seconds = update.task.status.seconds
        took = f"{seconds * 1e3:.0f} ms" if seconds < 1 else f"{seconds:.1f} s"
        later = "" if update.outcome.proved else " The bounds follow once they are compiled."
        return f"{label} solved in {took}.{later}"

    def _working(self) -> str:
        method, stand_in = self._document.request.chosen, self._stand_in()
        if self._newest and self._newest.drags_on_site and self._shown and self._shown.is_coarse:
            return "Coarse trace; the fine one follows when you let go."
        if self._newest and self._newest.is_tracing and not self._document.in_gesture:
            return "Tracing rays…"
        if compiler.busy(method.kernels):
            return f"Compiling {method.label}. This happens once and takes up to a minute."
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
            on_site = self._newest and self._newest.drags_on_site
            patience = _DIM_ON_SITE_AFTER_MS if on_site else _DIM_AFTER_MS
            dimmed = age_ms >= patience or not self.running
            if not dimmed:
                self._dimmer.start(int(patience - age_ms) + 1)
        if dimmed != self.dimmed:
            self.dimmed = dimmed
            self.state_changed.emit()
