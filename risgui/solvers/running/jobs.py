"""The jobs that the window gives to the solver's process.

A job works in short turns, so that it can be replaced or stopped between two of them.
"""

import time
from collections.abc import Generator, Iterator
from typing import Any, NamedTuple, Protocol, TypeAlias

from risgui.model.arrays import FloatArray
from risgui.model.channel.sources import ChannelSource
from risgui.model.metrics import METRICS
from risgui.model.network import Network
from risgui.model.settings.scenario import Scenario
from risgui.solvers.baselines import BASELINES
from risgui.solvers.methods.own import OwnSolver
from risgui.solvers.proofs.end_to_end import Staircase, making_cuts
from risgui.solvers.registry import METHODS, Method
from risgui.solvers.results.break_even import RIVALS, Answer, BreakEvenSearch
from risgui.solvers.results.surfaces import HeldPhases, Surfaces
from risgui.solvers.running import warmup
from risgui.solvers.running.run import MethodRun
from risgui.solvers.running.surface_states import run_for

_SOLVE_TURN_SECONDS = 0.03
"""About one frame of the window."""
_REGION_TURN_SECONDS = 0.004
"""This turn is shorter, since the first step of a drag may be waiting for it to end."""
_SLOWEST_OTHER_METHOD_SECONDS = 2
"""A method that would take longer is left out of the rate region."""


class Status(NamedTuple):
    """A job's state after a turn."""

    finished: bool
    progress: float | None
    """From 0 to 1, if the job can tell."""
    seconds: float
    """How long the method has worked."""
    result: Any
    """The final result, or the result so far if that was asked for. Otherwise None."""


class RunningJob(Protocol):
    def turn(self, work: bool, proved: bool) -> Status:
        """Work for a moment or, if `work` is False, only report the result so far.

        The result includes each slot's bound if `proved` is True.
        """


class SolveJob(NamedTuple):
    """Solving one draw with one method. Its result is a `Result`."""

    scenario: Scenario
    source: ChannelSource
    draw: int
    method: str | Method | None
    """None unless the surfaces are optimised."""
    surfaces: Surfaces = Surfaces.OPTIMISED
    held: HeldPhases | None = None

    def start(self) -> RunningJob:
        network = Network(self.scenario, self.source, self.draw)
        return _RunningSolve(run_for(network, self.method, self.surfaces, self.held))


class RateRegion(NamedTuple):
    """The pairs of rates, through R1 and through R2, that any phases could give together."""

    staircase: Staircase
    """The proved outer limit of the region."""
    method_rates: dict[str, FloatArray]
    """The pair of rates in bit/s/Hz that each quick built-in method reaches, by its name."""


class RateRegionJob(NamedTuple):
    """Computing a `RateRegion`. The scenario's power split has to be a number."""

    scenario: Scenario
    source: ChannelSource
    draw: int
    with_other_methods: bool
    """Whether to fill `method_rates`."""

    def start(self) -> RunningJob:
        network = Network(self.scenario, self.source, self.draw)
        return _RunningRateRegion(network, self.with_other_methods)


class BreakEvenJob(NamedTuple):
    """Finding how good each rival has to be on one draw. Its result is a list of `Answer`."""

    scenario: Scenario
    source: ChannelSource
    draw: int
    metric: str
    target: float
    """The network's own value of the metric."""

    def start(self) -> RunningJob:
        return _RunningBreakEven(self.answering())

    def answering(self) -> Generator[None, None, list[Answer]]:
        """The work itself, with pauses. A rival that these channels do not allow is left out."""
        network, answers = Network(self.scenario, self.source, self.draw), []
        for rival in RIVALS:
            if not BASELINES[rival.scheme].why_missing(network):
                search = BreakEvenSearch(
                    rival, self.scenario, self.source, [self.draw], METRICS[self.metric]
                )
                yield from search.trying_for_plot()
                answers.append((yield from search.matching(self.target)))
        return answers


Job: TypeAlias = SolveJob | RateRegionJob | BreakEvenJob


def _advance(steps: Iterator[None], seconds: float) -> float:
    """Take steps for about so many seconds, and return the time that they took."""
    started = time.perf_counter()
    for _ in steps:
        if time.perf_counter() > started + seconds:
            break
    return time.perf_counter() - started


class _RunningSolve:
    def __init__(self, run: MethodRun) -> None:
        self._run, self._steps, self._seconds = run, run.steps(), 0.0
        warmup.load(run.method.kernels)
        if isinstance(run.method.solver, OwnSolver):
            run.method.solver.warm()

    def turn(self, work: bool, proved: bool) -> Status:
        run = self._run
        if work:
            self._seconds += _advance(self._steps, _SOLVE_TURN_SECONDS)
        result = run.result(proved) if run.answered and (run.finished or not work) else None
        if result and result.is_coupled:
            _ = result.convergence  # it is cached, so the window's thread need not compute it
        return Status(run.finished, run.progress, self._seconds, result)


class _RunningRateRegion:
    def __init__(self, network: Network, with_other_methods: bool) -> None:
        self._region: RateRegion | None = None
        self._steps = self._compute(network, with_other_methods)

    def turn(self, work: bool, proved: bool) -> Status:
        _advance(self._steps, _REGION_TURN_SECONDS)
        return Status(self._region is not None, None, 0.0, self._region)

    def _compute(self, network: Network, with_other_methods: bool) -> Generator[None, None, None]:
        assert network.fixed_share is not None
        staircase = yield from making_cuts(network.true_slots(network.fixed_share))
        method_rates = {}
        for method in METHODS.values() if with_other_methods else ():
            if method.slow or method.for_band:
                continue
            if method.seconds(network.scenario) < _SLOWEST_OTHER_METHOD_SECONDS:
                yield from (run := MethodRun(network, method)).steps()
                method_rates[method.name] = run.result(proved=False).route_rates
        self._region = RateRegion(staircase, method_rates)


class _RunningBreakEven:
    def __init__(self, answering: Generator[None, None, list[Answer]]) -> None:
        self._answers: list[Answer] | None = None
        self._steps = self._compute(answering)

    def turn(self, work: bool, proved: bool) -> Status:
        _advance(self._steps, _SOLVE_TURN_SECONDS)
        return Status(self._answers is not None, None, 0.0, self._answers)

    def _compute(self, answering: Generator[None, None, list[Answer]]) -> Iterator[None]:
        self._answers = yield from answering
