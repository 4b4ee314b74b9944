"""One method's run at one power split, gathered from its snapshots."""

import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from risgui.model.arrays import FloatArray
from risgui.model.network import Network
from risgui.model.paths import Paths, headline_rate
from risgui.solvers.checking import checked
from risgui.solvers.interface import Problem, Snapshot, Solver
from risgui.solvers.results.slot_result import MOST_PLOTTED_ITERATIONS, History


@dataclass
class SlotRecorder:
    """Collects the snapshots of one slot."""

    found_at: list[int] = field(default_factory=list)
    """For each phase vector, the iteration that found it."""
    blocks: list[FloatArray] = field(default_factory=list)
    """The phase vectors, as one (k, 2M) array for each snapshot that had any."""
    iterations: int = 0
    progress: float | None = None
    details: Mapping[str, float | str | None] = field(default_factory=dict)
    rounded: FloatArray | None = None
    """The phases after rounding to the grid, before any search on it."""
    notice: str | None = None
    objectives: dict[int, float] = field(default_factory=dict)
    clock: dict[int, float] = field(default_factory=dict)
    """The seconds by which an iteration was done."""
    _rates: list[FloatArray] = field(default_factory=list)
    _is_last_reading_temporary: bool = False

    @property
    def phases(self) -> FloatArray:
        """The answer so far."""
        return np.asarray(self.blocks[-1][-1])

    def add(self, snapshot: Snapshot, seconds: float) -> None:
        """Take in the next snapshot.

        `seconds` is the solver's time so far. It is used if the snapshot has no time of its own.
        """
        self.found_at += snapshot.found_at.tolist()
        if len(snapshot.phases):
            self.blocks.append(snapshot.phases)
        self.iterations, self.progress = snapshot.iteration, snapshot.progress
        self.details = snapshot.details or self.details
        if snapshot.notice is not None:
            self.notice = snapshot.notice or None  # an empty text removes the notice
        if snapshot.objective is not None:
            self.objectives[snapshot.iteration] = snapshot.objective
        if snapshot.setup_seconds is not None:
            self.clock[0] = snapshot.setup_seconds
        if snapshot.iteration not in self.clock or len(snapshot.phases):
            self._record_time(snapshot, snapshot.seconds or seconds)
        if snapshot.rounded is not None:
            self.rounded = snapshot.rounded

    def _record_time(self, snapshot: Snapshot, seconds: float) -> None:
        """In a very long run, a time without new phases is kept only until the next snapshot."""
        if self._is_last_reading_temporary:
            self.clock.popitem()
        self.clock[snapshot.iteration] = seconds
        is_long = snapshot.iteration > MOST_PLOTTED_ITERATIONS
        self._is_last_reading_temporary = is_long and not len(snapshot.phases)

    def history(self, paths: Paths) -> History:
        """A copy that later snapshots do not change. It is scored on `paths` only when needed."""
        rates = partial(self._score, paths, len(self.blocks))
        found_at, blocks = np.array(self.found_at, np.int64), tuple(self.blocks)
        return History(
            found_at, blocks, self.iterations, rates, dict(self.objectives), dict(self.clock)
        )

    def _score(self, paths: Paths, count: int) -> FloatArray:
        """Each frame is scored once, however often a streaming run is shown."""
        self._rates += map(paths.rate, self.blocks[len(self._rates) : count])
        return np.concatenate(self._rates[:count])


class FixedSplitRun:
    """A solver at work on a network, at one split of the power."""

    def __init__(self, network: Network, solver: Solver, share: float) -> None:
        self.share = share
        self.problem = Problem(
            network.known_slots(share), network.scenario, network.draw, network.band
        )
        self.recorders = [SlotRecorder() for _ in self.problem.slots]
        self._solver = solver

    def steps(self) -> Iterator[None]:
        """Run the solver, pausing after each snapshot."""
        seconds, resumed = 0.0, time.perf_counter()
        for snapshot in self._solver(self.problem):
            seconds += time.perf_counter() - resumed
            phases = checked(snapshot.phases, self.problem.slots[snapshot.slot])
            if phases is not snapshot.phases:
                snapshot = replace(snapshot, phases=phases)
            self.recorders[snapshot.slot].add(snapshot, seconds)
            yield
            resumed = time.perf_counter()

    @property
    def answered(self) -> bool:
        """Whether every slot has phases yet."""
        return all(recorder.blocks for recorder in self.recorders)

    def expected(self, over_band: bool) -> float:
        """The rate of the newest phases, on the estimated channels."""
        slots, phases = self.problem.slots, [recorder.phases for recorder in self.recorders]
        if over_band and self.problem.band:
            return self.problem.band.rate(slots, phases)
        return headline_rate([*map(Paths.sinr, slots, phases)])
