"""What the live solver is doing, and the sentence that tells the user."""

from enum import Enum, auto
from typing import NamedTuple

from risgui.gui.state.request import Request
from risgui.gui.state.view import BoundState, ResultState
from risgui.gui.workers.live_tasks import SolveTask
from risgui.solvers.kernels import compiler
from risgui.solvers.results.surfaces import Surfaces

INSTALLING_TRACER = "Installing Sionna RT; this takes a minute or two."
_WITHOUT_OPTIMISER = {
    Surfaces.HELD: "The phases are held",
    Surfaces.RANDOM: "The phases are random",
    Surfaces.OFF: "The surfaces are off",
}


class State(Enum):
    """What the live solver is doing about the document's request."""

    WAITING_FOR_RELEASE = auto()
    """The method is too slow for a drag, and runs when the mouse button is released."""
    WAITING_FOR_TRACER = auto()
    """The request has a site, and the ray tracer is being installed."""
    RUNNING = auto()
    STOPPING = auto()
    """The user has pressed Stop, and the method has not yet yielded."""
    SOLVED = auto()
    STOPPED = auto()
    FAILED = auto()


class LiveStatus(NamedTuple):
    """The facts that the status bar's sentence depends on."""

    state: State
    bound_state: BoundState
    result_state: ResultState
    is_result_current: bool
    request: Request
    in_drag: bool
    task: SolveTask | None
    """The task that `state` describes."""
    overtaking_rate: float | None
    """The running method's rate so far, while a better preview stays on screen."""
    failure: str

    def sentence(self) -> str:
        method, task = self.request.optimiser, self.task
        label = method.label if method else "The rate's computation"
        if self.state is State.WAITING_FOR_TRACER:
            return INSTALLING_TRACER
        if self.state is State.WAITING_FOR_RELEASE:
            return f"{label} will run when you let go."
        if task is None:
            return ""
        if self.state is State.FAILED:
            return f"{label} could not run: {self.failure.removeprefix(f'{label}: ')}"
        if self.state is State.STOPPING:
            return f"Stopping {label}…"
        if self.state is State.RUNNING or (task.in_drag and self.in_drag):
            return self._while_running(task)
        if self.state is State.STOPPED:
            if not self.is_result_current:
                return f"{label} was stopped: it had no result yet."
            if (shown := self.result_state).is_preview:
                return f"{label} was stopped. The {shown.label} is better, so it stays on screen."
            return f"{label} was stopped: its best result so far is shown."
        seconds = task.status.seconds
        took = f"{seconds * 1e3:.0f} ms" if seconds < 1 else f"{seconds:.1f} s"
        solved = f"{label} solved in {took}." if method else self._without_optimiser()
        if self.bound_state is BoundState.WAITING_FOR_KERNEL:
            return f"{solved} The upper bounds on the rate take a moment on this first run."
        if self.bound_state is BoundState.FAILED:
            return f"{solved} The end-to-end bound failed: {self.failure}"
        return solved

    def _without_optimiser(self) -> str:
        request = self.request
        state = _WITHOUT_OPTIMISER[request.surfaces]
        return f"{state}. Choose Optimised to let {request.chosen.label} set the phases."

    def _while_running(self, task: SolveTask) -> str:
        method = task.request.optimiser
        if task.drags_on_site and self.result_state.is_coarse:
            return "Coarse trace; the fine one follows when you let go."
        if task.request.scene and not (task.has_channels or task.in_drag):
            return "Tracing rays…"
        if method is None:
            return self._without_optimiser()
        if compiler.busy(method.kernels):
            return f"Compiling {method.label}. This happens once and takes up to a minute."
        if self.overtaking_rate is not None:
            return (
                f"{method.label} is running, and has reached {self.overtaking_rate:.2f} so far. "
                f"The {self.result_state.label} stays on screen until it is beaten."
            )
        if task.preview_method and self.in_drag:
            preview = task.preview_method.label
            return f"Preview by {preview}; {method.label} will run when you let go."
        return f"{method.label} is running…"
