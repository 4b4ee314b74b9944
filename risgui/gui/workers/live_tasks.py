"""The live solver's two tasks. Each runs on the worker's thread and drives the solver's process."""

from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import TypeAlias

from risgui.gui.state.request import Request
from risgui.gui.workers.tracing import Tracing
from risgui.solvers.kernels import cache, compiler
from risgui.solvers.proofs import relaxation
from risgui.solvers.registry import Method
from risgui.solvers.results.result import Result
from risgui.solvers.running.jobs import RateRegion, RateRegionJob, SolveJob, Status
from risgui.solvers.running.remote import SolverProcess

GetProcess: TypeAlias = Callable[[], SolverProcess]


@dataclass(eq=False)
class SolveTask:
    """Traces a request's site if it has one, waits for the kernels, and solves the request."""

    request: Request
    preview_method: Method | None
    """A quick method to use instead of the request's own."""
    in_drag: bool
    submitted_at: float
    tracing: Tracing
    get_process: GetProcess

    outdated_at: float | None = None
    """When the document's request began to differ from this one."""
    was_killed: bool = False
    """Whether its process was stopped because the method did not yield."""

    # The worker's thread sets the fields below.
    has_channels: bool = False
    is_coarse: bool = False
    process: SolverProcess | None = None
    status: Status = Status(False, None, 0.0, None)  # noqa: RUF009 (a tuple cannot be changed)

    @property
    def drags_on_site(self) -> bool:
        """True during a drag on a site.

        A trace is slower than the mouse events, so it is not cancelled and only its final result
        is shown.
        """
        return self.in_drag and self.request.scene is not None

    @property
    def runs_own_method(self) -> bool:
        method = self.request.optimiser
        return method is not None and method.is_own

    def steps(self) -> Generator[None, None, None]:
        request, method = self.request, self.preview_method or self.request.optimiser
        source, self.is_coarse = yield from self.tracing.preparing(request, self.in_drag)
        self.has_channels = True
        yield from compiler.waiting(method.kernels if method else ())
        self.process = self.get_process()
        portable = method.portable if method else None
        self.process.begin(
            SolveJob(
                request.scenario, source, request.draw, portable, request.surfaces, request.held
            )
        )
        while True:
            self.status = self.process.work(proved=can_prove())
            if self.status.finished:
                return
            yield

    def outcome(self) -> Result | None:
        if self.process and not (self.status.finished or self.drags_on_site):
            self.status = self.process.report(proved=can_prove())
        result: Result | None = self.status.result
        return result


@dataclass(eq=False)
class RateRegionTask:
    """Computes the rate region of a result's channels, which gives the end-to-end bound."""

    result: Result
    with_other_methods: bool
    get_process: GetProcess
    is_wanted: bool = True
    """Setting this to False ends the task at its next step, since a drag may be waiting."""
    region: RateRegion | None = None

    def steps(self) -> Generator[None, None, None]:
        network, share = self.result.network, self.result.source_power_share
        scenario = network.scenario.replace({"source_power_share": share})
        yield from compiler.waiting(cache.KERNELS if self.with_other_methods else ())
        process = self.get_process()
        process.begin(
            RateRegionJob(scenario, network.source, network.draw, self.with_other_methods)
        )
        while self.is_wanted and self.region is None:
            self.region = process.work(proved=True).result
            yield

    def outcome(self) -> RateRegion | None:
        return self.region


def can_prove() -> bool:
    """False while the kernels that prove a bound are being compiled."""
    return not compiler.busy(relaxation.KERNELS)
