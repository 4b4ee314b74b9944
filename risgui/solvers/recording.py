"""One method's run at one power split, gathered from its snapshots."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from risgui.model.arrays import FloatArray
from risgui.model.network import Network
from risgui.model.paths import Paths, headline_rate
from risgui.solvers.interface import Problem, Snapshot, Solver
from risgui.solvers.result import History


@dataclass
class SlotRecorder:
    """All that a slot's snapshots have said."""

    found_at: list[int] = field(default_factory=list)
    frames: list[FloatArray] = field(default_factory=list)
    iterations: int = 0
    progress: float | None = None
    details: Mapping[str, float | str | None] = field(default_factory=dict)
    rounded: FloatArray | None = None
    notice: str | None = None
    _rates: list[float] = field(default_factory=list)

    def add(self, snapshot: Snapshot) -> None:
        """Take in the next snapshot."""
        self.found_at += snapshot.found_at.tolist()
        self.frames += list(snapshot.phases)
        self.iterations, self.progress = snapshot.iteration, snapshot.progress
        self.details = snapshot.details or self.details
        self.notice = snapshot.notice or self.notice
        if snapshot.rounded is not None:
            self.rounded = snapshot.rounded

    def history(self, paths: Paths) -> History:
        """A copy that later snapshots leave alone, to be scored on `paths` if anyone asks."""
        rates = partial(self._score, paths, len(self.frames))
        return History(
            np.array(self.found_at, np.int64), tuple(self.frames), self.iterations, rates
        )

    def _score(self, paths: Paths, count: int) -> FloatArray:
        """Each frame is scored once, however often a streaming run is shown."""
        while (done := len(self._rates)) < count:
            batch = self.frames[done : done + max(1, 200_000 // paths.size)]
            self._rates += paths.rate(np.array(batch)).tolist()
        return np.array(self._rates[:count])


class FixedSplitRun:
    """A solver at work on a network, at one split of the power."""

    def __init__(self, network: Network, solver: Solver, share: float) -> None:
        self.share = share
        self.problem = Problem(network.known_slots(share), network.scenario, network.draw)
        self.recorders = [SlotRecorder() for _ in self.problem.slots]
        self._solver = solver

    def steps(self) -> Iterator[None]:
        """Run the solver, pausing after each snapshot."""
        for snapshot in self._solver(self.problem):
            self.recorders[snapshot.slot].add(snapshot)
            yield

    @property
    def answered(self) -> bool:
        """Whether every slot has phases yet."""
        return all(recorder.frames for recorder in self.recorders)

    @property
    def expected_rate(self) -> float:
        """The rate of the newest phases, as far as the designer knows."""
        pairs = zip(self.problem.slots, self.recorders, strict=True)
        return headline_rate([paths.sinr(recorder.frames[-1]) for paths, recorder in pairs])
