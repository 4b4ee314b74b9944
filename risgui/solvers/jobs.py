"""What the window asks of its solver's process. Each job works in turns, so that it can be left."""

import time
from collections.abc import Generator, Iterator
from typing import Any, NamedTuple, Protocol

from risgui.model.arrays import FloatArray
from risgui.model.channel.sources import ChannelSource
from risgui.model.network import Network
from risgui.model.settings.scenario import Scenario
from risgui.solvers import warmup
from risgui.solvers.methods.own import OwnSolver
from risgui.solvers.proofs.end_to_end import Staircase, cutting
from risgui.solvers.registry import METHODS, Method
from risgui.solvers.run import MethodRun

_TURN_SECONDS, _BRIEF_TURN_SECONDS = 0.03, 0.004
"""How long a job works before it reports; the bound's is brief, since a drag may be waiting."""
_QUICK_SECONDS = 2


class Status(NamedTuple):
    """Where a job stands after a turn."""

    finished: bool
    progress: float | None
    seconds: float
    result: Any
    """If it was asked for, or the job is finished; None while there is none."""


class Work(Protocol):
    def turn(self, work: bool, proved: bool) -> Status:
        """Advance, or with `work` False give the result so far; with bounds if `proved`."""


class SolveJob(NamedTuple):
    """Gives a `Result`."""

    scenario: Scenario
    source: ChannelSource
    draw: int
    method: str | Method

    def start(self) -> Work:
        return _Solving(MethodRun(Network(self.scenario, self.source, self.draw), self.method))


class Trade(NamedTuple):
    """What the two routes can carry, and what the built-in methods make them carry."""

    staircase: Staircase
    rivals: dict[str, FloatArray]


class TradeJob(NamedTuple):
    """Gives a `Trade`. The scenario's power split has to be a number."""

    scenario: Scenario
    source: ChannelSource
    draw: int
    with_rivals: bool

    def start(self) -> Work:
        return _Trading(Network(self.scenario, self.source, self.draw), self.with_rivals)


def _advance(steps: Iterator[None], seconds: float) -> float:
    started = time.perf_counter()
    for _ in steps:
        if time.perf_counter() > started + seconds:
            break
    return time.perf_counter() - started


class _Solving:
    def __init__(self, run: MethodRun) -> None:
        self._run, self._steps, self._seconds = run, run.steps(), 0.0
        warmup.load(run.method.kernels)
        if isinstance(run.method.solver, OwnSolver):
            run.method.solver.warm()

    def turn(self, work: bool, proved: bool) -> Status:
        run = self._run
        self._seconds += _advance(self._steps, _TURN_SECONDS) if work else 0
        result = run.result(proved) if run.answered and (run.finished or not work) else None
        if result:  # its curves are scored here, and go with it
            _ = [s.convergence for s in result.slots], result.is_coupled and result.convergence
        return Status(run.finished, run.progress, self._seconds, result)


class _Trading:
    def __init__(self, network: Network, with_rivals: bool) -> None:
        self._trade: Trade | None = None
        self._steps = self._work(network, with_rivals)

    def turn(self, work: bool, proved: bool) -> Status:
        _advance(self._steps, _BRIEF_TURN_SECONDS)
        return Status(self._trade is not None, None, 0.0, self._trade)

    def _work(self, network: Network, with_rivals: bool) -> Generator[None, None, None]:
        assert network.fixed_share is not None
        stairs, rivals = (yield from cutting(network.true_slots(network.fixed_share))), {}
        for method in METHODS.values() if with_rivals else ():
            is_rival = not (method.slow or method.for_band)
            if is_rival and method.seconds(network.scenario) < _QUICK_SECONDS:
                yield from (run := MethodRun(network, method)).steps()
                rivals[method.name] = run.result(proved=False).routes
        self._trade = Trade(stairs, rivals)
