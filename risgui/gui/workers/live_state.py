"""The live solver's states and the moves between them, without Qt. See docs/concurrency.md."""

import math
import time
from collections.abc import Callable
from enum import Enum, auto
from typing import Protocol

from risgui.gui.state.request import Request
from risgui.gui.state.view import BoundState, Completion, ResultState, leading_rate
from risgui.gui.workers.live_status import LiveStatus, State
from risgui.gui.workers.live_tasks import GetProcess, RateRegionTask, SolveTask, can_prove
from risgui.gui.workers.task import Task, TaskState, Update
from risgui.gui.workers.tracing import Tracing
from risgui.solvers.registry import METHODS, Method
from risgui.solvers.results.result import Result
from risgui.solvers.results.surfaces import Surfaces
from risgui.solvers.running.jobs import RateRegion

SLOWEST_IN_DRAG_SECONDS = 0.5
"""A method that takes longer is not run during a drag."""
HANG_SECONDS = 2
"""A user's method hangs if it does not yield for this long. A new process starts in less."""
QUIET_SECONDS, QUIET_IN_DRAG_SECONDS = 0.03, 0.25
"""A run is not announced before this time, or the status and the Run button would flicker. A drag
starts many runs, and drawing delays their results."""
REST_SECONDS = 0.15
"""The end-to-end bound starts this long after a result, so that it never slows a drag."""
DIM_SECONDS, DIM_ON_SITE_SECONDS = 0.1, 1.2
"""When an outdated result is dimmed. A drag's results are always a little behind the mouse, and
dimming those would flicker. On a site they are further behind."""


class Change(Enum):
    """What the window has to show again."""

    RESULT = auto()
    RESULT_DETAILS = auto()
    """The result is the same, but `result_state`, `bound_state` or `rate_region` is not."""
    STATUS = auto()


class DocumentLike(Protocol):
    request: Request
    in_gesture: bool

    def use_surfaces(self, surfaces: Surfaces) -> None: ...


class WorkerLike(Protocol):
    task: Task | None

    def submit(self, task: Task) -> None: ...

    def stop(self) -> None: ...


class LiveStateMachine:
    """Decides what to solve and what to show.

    Its events are `run`, `stop`, `follow_document`, `take_update`, `tick` and the two `set_`
    methods. A subclass provides `_notify` and `_schedule_tick`.
    """

    def __init__(
        self,
        document: DocumentLike,
        worker: WorkerLike,
        get_process: GetProcess,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._document, self._worker = document, worker
        self._get_process, self._clock = get_process, clock
        self.state, self.bound_state = State.STOPPED, BoundState.WAITING_FOR_RESULT
        self.result: Result | None = None
        self.dimmed = False
        self._shown: SolveTask | None = None
        """The task that gave `result`."""
        self._newest: SolveTask | None = None
        """The task that `state` describes; None in the two waiting states."""
        self._overtaking_rate: float | None = None
        """The running method's rate so far, while a better preview stays on screen."""
        self._failure = ""
        """The message that belongs to `State.FAILED` or `BoundState.FAILED`."""
        self._region_task: RateRegionTask | None = None
        self._region_due = math.inf
        self._found_region: RateRegionTask | None = None
        self._with_other_methods = self._is_installing_tracer = False
        self._measured_seconds: tuple[Method | None, float] = None, 0.0
        """The user's method and the time that it last took, since it has no estimate."""
        self._tracing = Tracing()
        self._announced: object = None

    # What the window reads.

    @property
    def running(self) -> bool:
        return self.state in (State.RUNNING, State.STOPPING)

    @property
    def current(self) -> bool:
        """Whether the result belongs to the document's request."""
        return self._shown is not None and self._shown.request == self._document.request

    @property
    def error(self) -> str:
        return self._failure if self.state is State.FAILED else ""

    @property
    def progress(self) -> float | None:
        """From 0 to 1 while a method runs that can tell."""
        return self._newest.status.progress if self._newest and self.running else None

    @property
    def result_state(self) -> ResultState:
        if self._shown is None or self.result is None:
            return ResultState()
        if self.result.finished:
            completion = Completion.FINISHED
        elif self.state in (State.STOPPED, State.FAILED):
            completion = Completion.STOPPED
        else:
            completion = Completion.SO_FAR
        return ResultState(completion, self._shown.preview_method, self._shown.is_coarse)

    @property
    def rate_region(self) -> RateRegion | None:
        """The rate region of the result's channels, if it has been computed."""
        found = self._found_region
        is_known = found and self.result and found.result.has_paths_of(self.result)
        return found.region if found and is_known else None

    @property
    def status(self) -> str:
        """The sentence for the status bar."""
        return LiveStatus(
            state=self.state,
            bound_state=self.bound_state,
            result_state=self.result_state,
            is_result_current=self.current,
            request=self._document.request,
            in_drag=self._document.in_gesture,
            task=self._newest,
            overtaking_rate=self._overtaking_rate,
            failure=self._failure,
        ).sentence()

    # Events.

    def run(self) -> None:
        """Solve the request from the start. If that would run no method, optimise the surfaces."""
        if self.state is State.SOLVED and self._document.request.optimiser is None:
            self._document.use_surfaces(Surfaces.OPTIMISED)  # this leads to `follow_document`
        else:
            self._start()
        self._finish_event()

    def stop(self) -> None:
        """End the run and keep its best result so far, or end the work on the bound."""
        if self.state is State.RUNNING:
            self.state = State.STOPPING
        elif self.bound_state.is_under_way:
            self._set_bound_state(BoundState.STOPPED)
            self._notify(Change.RESULT_DETAILS)
        self._worker.stop()
        self._finish_event()

    def follow_document(self) -> None:
        """The request has changed, or a drag has ended."""
        task, in_drag = self._newest, self._document.in_gesture
        self._mark_if_outdated(task)
        if task and task.outdated_at is None:
            # A preview that is still running is left to finish. The method then follows it.
            awaits_preview = task.preview_method and self.running and not task.drags_on_site
            if not (in_drag or awaits_preview) and (task.preview_method or task.drags_on_site):
                self._start()
        elif task and task.drags_on_site and in_drag and self.running:
            self._tracing.upcoming = self._document.request  # it starts when this task ends
        elif task and not in_drag and self._ends_previewed_drag(task):
            self._start(task.preview_method)
        else:
            self._start_or_wait()
        self._finish_event()

    def take_update(self, update: Update) -> None:
        """The worker has reported on a task, which need not be the newest."""
        if isinstance(update.task, SolveTask):
            self._take_solve_update(update.task, update)
        elif update.task is self._region_task:
            self._take_region_update(update)
        self._finish_event()

    def tick(self) -> None:
        """Time has passed."""
        self._kill_if_hung(self._worker.task)
        if self.bound_state is BoundState.RESTING and self._clock() >= self._region_due:
            assert self.result is not None
            self._set_bound_state(BoundState.COMPUTING)
            task = RateRegionTask(self.result, self._with_other_methods, self._get_process)
            self._region_task = task
            self._worker.submit(task)
        elif self.bound_state is BoundState.WAITING_FOR_KERNEL and can_prove():
            self._start_or_wait()  # the same result again, now with its bounds
        self._finish_event()

    def set_installing_tracer(self, is_installing: bool) -> None:
        """No site is solved while the ray tracer is being installed."""
        self._is_installing_tracer = is_installing
        if self._document.request.scene:
            self._start()
            self._finish_event()

    def set_with_other_methods(self, is_wanted: bool) -> None:
        """Whether the rate region includes the other methods' rates, which take time to solve."""
        self._with_other_methods = is_wanted
        if is_wanted and self._newest and not self.running:
            self._plan_bound()
            self._finish_event()

    # What a subclass provides.

    def _notify(self, change: Change) -> None:
        raise NotImplementedError

    def _schedule_tick(self) -> None:
        """Have `tick` called once, within a few hundredths of a second."""
        raise NotImplementedError

    # Moves.

    def _start_or_wait(self) -> None:
        method = self._document.request.optimiser
        preview_method = METHODS.get(method.preview or "") if method else None
        if method is None or not self._document.in_gesture or self._is_quick(method):
            self._start()
        elif preview_method and self._is_quick(preview_method):
            self._start(preview_method)
        else:
            self._wait(State.WAITING_FOR_RELEASE)

    def _ends_previewed_drag(self, task: SolveTask) -> bool:
        """Whether the changed request is the last step of a drag that `task` gave a preview of."""
        is_same_method = task.request.optimiser == self._document.request.optimiser
        return task.in_drag and task.preview_method is not None and is_same_method

    def _start(self, preview_method: Method | None = None) -> None:
        in_drag = self._document.in_gesture
        request = self._tracing.next_request(self._document.request, in_drag)
        if request.scene and self._is_installing_tracer:
            self._wait(State.WAITING_FOR_TRACER)
            return
        self.state, self._announced, self._overtaking_rate = State.RUNNING, None, None
        self._set_bound_state(BoundState.WAITING_FOR_RESULT)
        self._newest = SolveTask(
            request, preview_method, in_drag, self._clock(), self._tracing, self._get_process
        )
        self._worker.submit(self._newest)

    def _wait(self, state: State) -> None:
        self.state, self._newest = state, None
        self._set_bound_state(BoundState.WAITING_FOR_RESULT)
        self._worker.stop()

    def _take_solve_update(self, task: SolveTask, update: Update) -> None:
        if task.runs_own_method and task.status.finished:
            self._measured_seconds = task.request.chosen, task.status.seconds
        is_shown = update.outcome is not None and not self._is_behind_preview(task, update.outcome)
        if is_shown:
            self._shown, self.result, self._overtaking_rate = task, update.outcome, None
        elif update.outcome is not None and task is self._newest:
            self._overtaking_rate = leading_rate(update.outcome)
        has_ended = task is self._newest and update.state is not TaskState.RUNNING
        if has_ended:
            self._end_run(task, update)
        elif is_shown and self.state is State.STOPPED:
            self._plan_bound()  # the task before the stopped one has only now ended
        if is_shown:
            self._notify(Change.RESULT)
        elif has_ended:
            self._notify(Change.RESULT_DETAILS)

    def _is_behind_preview(self, task: SolveTask, outcome: Result) -> bool:
        """Whether an unfinished result is worse than the preview of its request on screen."""
        shown, preview = self._shown, self.result
        if outcome.finished or shown is None or preview is None or shown.request != task.request:
            return False
        return self.result_state.is_preview and leading_rate(outcome) < leading_rate(preview)

    def _end_run(self, task: SolveTask, update: Update) -> None:
        is_method_next = task.preview_method is not None and not self._document.in_gesture
        was_stopped = self.state is State.STOPPING
        if update.state is TaskState.FINISHED:
            self.state = State.STOPPED if is_method_next and was_stopped else State.SOLVED
        elif update.state is TaskState.STOPPED or task.was_killed:
            self.state = State.STOPPED
        else:
            self.state, self._failure = State.FAILED, update.error
        self._plan_bound()
        has_moved_on = task.drags_on_site and task.request != self._document.request
        if has_moved_on or (is_method_next and not was_stopped):
            self._start_or_wait()

    def _plan_bound(self) -> None:
        """Decide what becomes of the end-to-end bound, now that no solve is running."""
        result = self.result
        if result is None or not self.current:
            # After a finished solve, the document has just changed and the next solve is due.
            is_due = self.state is State.SOLVED
            state = BoundState.WAITING_FOR_RESULT if is_due else BoundState.STOPPED
        elif not result.proved:
            is_solved = self.state is State.SOLVED
            state = BoundState.WAITING_FOR_KERNEL if is_solved else BoundState.STOPPED
        elif result.rate is None or (self.rate_region and not self._with_other_methods):
            state = BoundState.DONE
        else:
            state, self._region_due = BoundState.RESTING, self._clock() + REST_SECONDS
        self._set_bound_state(state)

    def _take_region_update(self, update: Update) -> None:
        if update.outcome is not None:
            self._found_region = update.task
            self._set_bound_state(BoundState.DONE)
        elif update.state is TaskState.FAILED:
            self._failure = self.error or update.error
            self._set_bound_state(BoundState.FAILED)
        else:
            return
        self._notify(Change.RESULT_DETAILS)

    def _set_bound_state(self, state: BoundState) -> None:
        if self._region_task:
            self._region_task.is_wanted = False
        self.bound_state, self._region_task = state, None

    def _kill_if_hung(self, task: Task | None) -> None:
        """A user's method that does not yield can be stopped only by ending its process."""
        if not (isinstance(task, SolveTask) and task.runs_own_method and task.process):
            return
        is_wanted = task is self._newest and self.state is State.RUNNING
        asked_at = task.process.asked_at
        if not is_wanted and asked_at is not None and self._clock() > asked_at + HANG_SECONDS:
            self._measured_seconds, task.was_killed = (task.request.chosen, math.inf), True
            task.process.stop()

    def _finish_event(self) -> None:
        """Tell the window what has changed, and ask for a tick if time can change more."""
        self._update_dimming()
        if not self._has_just_started():
            summary = self.status, self.state, self.progress, self._document.in_gesture
            if summary != self._announced:
                self._announced = summary
                self._notify(Change.STATUS)
        bound_waits = self.bound_state in (BoundState.RESTING, BoundState.WAITING_FOR_KERNEL)
        if self.running or bound_waits or self._worker.task:
            self._schedule_tick()

    def _has_just_started(self) -> bool:
        task = self._newest
        if task is None or not self.running:
            return False
        in_quick_drag = task.in_drag and not task.drags_on_site
        quiet_seconds = QUIET_IN_DRAG_SECONDS if in_quick_drag else QUIET_SECONDS
        return self._clock() < task.submitted_at + quiet_seconds

    def _update_dimming(self) -> None:
        """Dim an outdated result: after a moment if a newer one is coming, or else at once."""
        self._mark_if_outdated(self._shown)
        if self._shown is None or self._shown.outdated_at is None:
            dimmed = False
        elif self.running or self.state is State.SOLVED:
            on_site = self._newest and self._newest.drags_on_site
            delay = DIM_ON_SITE_SECONDS if on_site else DIM_SECONDS
            dimmed = self._clock() >= self._shown.outdated_at + delay
        else:
            dimmed = True
        if dimmed != self.dimmed:
            self.dimmed, self._announced = dimmed, None
            self._notify(Change.STATUS)

    def _mark_if_outdated(self, task: SolveTask | None) -> None:
        if task and task.request == self._document.request:
            task.outdated_at = None
        elif task and task.outdated_at is None:
            task.outdated_at = self._clock()

    def _is_quick(self, method: Method) -> bool:
        """Whether a method can run during a drag."""
        measured_method, seconds = self._measured_seconds
        if method != measured_method:
            seconds = method.seconds(self._document.request.effective)
        return not method.slow and seconds <= SLOWEST_IN_DRAG_SECONDS
