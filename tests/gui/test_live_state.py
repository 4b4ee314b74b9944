"""The live solver's states and moves, with no window, no thread and a clock that the test sets."""

from dataclasses import replace
from functools import cache
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from risgui import Scenario, load_scenario, solve
from risgui.gui.state.request import Request
from risgui.gui.state.view import BoundState
from risgui.gui.workers.live_state import Change, LiveStateMachine
from risgui.gui.workers.live_status import State
from risgui.gui.workers.live_tasks import RateRegionTask
from risgui.gui.workers.task import TaskState, Update
from risgui.solvers.kernels import compiler
from risgui.solvers.registry import method_named
from risgui.solvers.results.surfaces import Surfaces
from risgui.solvers.running.jobs import Status

SMALL = Scenario(elements=2)
RUNNING, FINISHED, STOPPED, FAILED = TaskState


@cache
def result_for(seed, method="random"):
    return solve(SMALL.replace({"seed": seed}), method)


def mine(slot, rng):
    raise AssertionError("no test here runs a method")


class Live(LiveStateMachine):
    """Plays the parts of the document, the worker, the timer and the window."""

    def __init__(self, method="pso", scenario=SMALL):
        own = method_named(mine)
        self.document = SimpleNamespace(
            request=Request(scenario, method, own=own), in_gesture=False
        )
        self.tasks, self.changes, self.now, self.wants_tick = [], [], 0.0, False
        self.worker = Mock(task=None, submit=self.tasks.append)
        super().__init__(self.document, self.worker, Mock(), lambda: self.now)
        self.run()

    def _notify(self, change):
        self.changes.append(change)
        if change is Change.STATUS:
            self.on_screen = self.status, "Stop" if self.running else "Run"

    def _schedule_tick(self):
        self.wants_tick = True

    def wait(self, seconds):
        end = self.now + seconds
        while self.now < end:
            self.now += 0.025
            if self.wants_tick:
                self.wants_tick = False
                self.tick()

    def edit(self, dragging=False, method=None):
        request = self.document.request
        scenario = request.scenario.replace({"seed": request.scenario.seed + 1})
        self.document.request = replace(request, scenario=scenario, method=method or request.method)
        self.document.in_gesture = dragging
        self.follow_document()

    def release(self):
        self.document.in_gesture = False
        self.follow_document()

    def answer(self, state=FINISHED, task=None, proved=True, method="random"):
        task, finished = task or self.tasks[-1], state is FINISHED
        result = replace(
            result_for(task.request.scenario.seed, method), finished=finished, proved=proved
        )
        task.status = Status(finished, None, 0.004, result)
        self.take_update(Update(task, state, result))

    def end(self, state, error=""):
        self.take_update(Update(self.tasks[-1], state, error=error))

    def hang(self):
        self.worker.task = task = self.tasks[-1]
        task.process = Mock(asked_at=self.now)
        return task.process


@pytest.fixture
def live():
    """It has solved its first request."""
    live = Live()
    live.answer()
    return live


def test_a_quick_solve_is_announced_only_when_it_ends(live):
    live.changes.clear()
    live.edit()
    assert (live.state, live.current, live.changes) == (State.RUNNING, False, [])
    live.answer()
    assert (live.state, live.current, live.dimmed) == (State.SOLVED, True, False)
    assert live.changes == [Change.RESULT, Change.STATUS]
    assert live.on_screen == ("PSO solved in 4 ms.", "Run")


def test_an_outdated_result_is_shown_and_dimmed_after_a_moment(live):
    live.edit(dragging=True)
    live.edit(dragging=True)
    live.answer(task=live.tasks[-2])
    assert live.running and live.result.scenario == live.tasks[-2].request.scenario
    live.wait(0.05)
    assert not live.dimmed and live.on_screen[1] == "Run"
    live.wait(0.1)
    assert live.dimmed
    live.answer()
    live.release()
    assert (live.state, live.dimmed, len(live.tasks)) == (State.SOLVED, False, 3)


def test_sdp_has_a_preview_in_a_drag_and_runs_on_release(live):
    live.edit(dragging=True, method="sdp")
    live.answer()
    assert live.result_state.label == "low-rank preview" and "let go" in live.on_screen[0]
    live.release()
    assert live.tasks[-1].preview_method is None
    live.answer(RUNNING)
    assert live.result_state.label == "so far"
    live.stop()
    assert (live.state, live.running) == (State.STOPPING, True)
    live.answer(STOPPED)
    assert live.result_state.label == "stopped"
    assert live.on_screen == ("SDP was stopped: its best result so far is shown.", "Run")


def after_a_previewed_drag(live):
    """The preview is good, and the running method's first result is poor."""
    live.edit(dragging=True, method="sdp")
    live.answer(method="joint")
    preview = live.result
    live.release()
    live.answer(RUNNING)
    assert (live.result, live.result_state.label) == (preview, "low-rank preview")
    assert live.running and not live.dimmed and "stays on screen" in live.status
    return preview


def test_the_preview_stays_until_the_method_reaches_it(live):
    after_a_previewed_drag(live)
    live.answer(RUNNING, method="joint")
    assert (live.result_state.label, live.status) == ("so far", "SDP is running…")


def test_the_methods_final_answer_replaces_even_a_better_preview(live):
    after_a_previewed_drag(live)
    live.answer()
    assert (live.result.method, live.result_state.label) == ("random", "")


def test_stop_keeps_the_better_preview_also_after_another_run(live):
    preview = after_a_previewed_drag(live)
    for _ in range(2):
        live.stop()
        live.answer(STOPPED)
        assert (live.state, live.result, live.dimmed) == (State.STOPPED, preview, False)
        assert "stopped. The low-rank preview is better" in live.status
        assert live.bound_state is BoundState.RESTING
        live.run()


@pytest.mark.parametrize("moves_on_release", [False, True])
@pytest.mark.parametrize("stops", [False, True])
def test_a_release_ahead_of_the_preview_still_gets_one(live, moves_on_release, stops):
    live.edit(dragging=True, method="sdp")
    live.edit() if moves_on_release else live.release()
    assert live.tasks[-1].preview_method and live.tasks[-1].request == live.document.request
    if stops:
        live.stop()
    live.answer(method="joint")
    assert live.current and live.result_state.is_preview
    assert live.state is (State.STOPPED if stops else State.RUNNING)
    assert (live.tasks[-1].preview_method is None) is not stops


def test_no_method_runs_or_delays_a_drag_while_the_surfaces_are_off(live):
    for method in ("sdp", "mine"):
        live.document.request = replace(live.document.request, surfaces=Surfaces.OFF)
        live.edit(dragging=True, method=method)
        task = live.tasks[-1]
        assert (live.state, task.preview_method, task.runs_own_method) == (
            State.RUNNING,
            None,
            False,
        )
        live.answer()
        live.release()
        assert live.status.startswith("The surfaces are off. Choose Optimised")


def test_a_slow_method_waits_for_the_release():
    live = Live(scenario=Scenario().replace({"pso.iterations": 10_000, "pso.particles": 2000}))
    live.answer()
    live.edit(dragging=True)
    assert (live.state, live.dimmed, len(live.tasks)) == (State.WAITING_FOR_RELEASE, True, 1)
    live.release()
    assert (live.state, len(live.tasks)) == (State.RUNNING, 2)


def test_a_drag_on_a_site_lets_each_trace_finish_and_then_traces_finely():
    live = Live(scenario=load_scenario("munich"))
    assert live.status == "Tracing rays…"
    for _ in range(3):
        live.edit(dragging=True)
    assert len(live.tasks) == 2
    live.tasks[-1].is_coarse = True
    live.answer()
    assert live.result_state.label == "coarse trace"
    assert (live.running, live.tasks[-1].request) == (True, live.document.request)
    live.answer()
    live.release()
    assert (len(live.tasks), live.tasks[-1].in_drag) == (4, False)
    live.set_installing_tracer(True)
    live.edit()
    assert (live.state, len(live.tasks)) == (State.WAITING_FOR_TRACER, 4)
    live.set_installing_tracer(False)
    assert live.state is State.RUNNING


def test_a_failure_is_shown_until_the_next_run(live):
    live.edit()
    live.end(FAILED, "no memory")
    assert (live.error, live.dimmed, live.bound_state) == ("no memory", True, BoundState.STOPPED)
    assert live.on_screen == ("PSO could not run: no memory", "Run")
    live.run()
    assert live.error == ""


def test_a_method_that_hangs_is_shown_as_running_also_after_stop_and_run(live):
    live.edit(method="mine")
    for _ in range(2):
        process = live.hang()
        live.wait(10)
        assert live.on_screen == ("mine is running…", "Stop") and not process.stop.called
        live.stop()
        assert live.on_screen == ("Stopping mine…", "Stop")
        live.wait(0.05)
        assert process.stop.called
        live.end(FAILED, "its process ended")
        assert live.on_screen == ("mine was stopped: it had no result yet.", "Run")
        live.run()
    live.edit(dragging=True)
    assert live.state is State.WAITING_FOR_RELEASE


def test_a_hang_is_ended_even_if_the_request_behind_it_was_stopped():
    live = Live("mine")
    process = live.hang()
    live.edit(method="pso")
    live.stop()
    live.end(STOPPED)
    live.wait(1)
    assert not process.stop.called
    live.wait(1.1)
    assert process.stop.called


def test_the_bound_starts_after_a_rest_and_is_kept_for_the_same_channels(live):
    live.wait(0.1)
    assert live.bound_state is BoundState.RESTING
    live.wait(0.1)
    task = live.tasks[-1]
    assert isinstance(task, RateRegionTask)
    task.region = "the region"
    live.take_update(Update(task, FINISHED, task.region))
    live.run()
    live.answer()
    assert (live.bound_state, live.rate_region) == (BoundState.DONE, "the region")
    live.wait(1)
    assert not live.wants_tick
    live.set_with_other_methods(True)
    live.wait(0.2)
    task = live.tasks[-1]
    assert task.with_other_methods
    live.edit()
    live.answer()
    assert not task.is_wanted and live.rate_region is None


@pytest.mark.parametrize("seconds", [0.05, 1])
def test_a_stopped_bound_is_not_still_to_come(live, seconds):
    live.wait(seconds)
    live.changes.clear()
    live.stop()
    live.wait(1)
    assert live.bound_state is BoundState.STOPPED and Change.RESULT_DETAILS in live.changes


def test_a_failed_bound_says_why_and_leaves_the_result(live):
    live.wait(1)
    live.end(FAILED, "no memory")
    assert (live.state, live.bound_state, live.error) == (State.SOLVED, BoundState.FAILED, "")
    assert live.on_screen[0].endswith("bound failed: no memory")


@pytest.mark.parametrize(
    ("ending", "state", "runs"),
    [(FINISHED, BoundState.WAITING_FOR_KERNEL, 2), (STOPPED, BoundState.STOPPED, 1)],
)
def test_only_a_finished_run_is_repeated_once_its_bounds_are_compiled(
    monkeypatch, ending, state, runs
):
    result_for(SMALL.seed, "random")
    monkeypatch.setattr(compiler, "busy", busy := Mock(return_value=True))
    live = Live()
    live.answer(ending, proved=False)
    live.wait(1)
    assert (live.bound_state, len(live.tasks)) == (state, 1)
    busy.return_value = False
    live.wait(1)
    assert len(live.tasks) == runs
