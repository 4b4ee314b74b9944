"""What every solver is given, and what it yields."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from typing import TypeAlias

import numpy as np

from risgui.model.arrays import FloatArray, IntArray
from risgui.model.band import Band
from risgui.model.channel.fading import Stream, generator
from risgui.model.paths import Paths
from risgui.model.settings.scenario import Scenario

_TURN_SECONDS = 0.1
"""How long the threads work between pauses. One step is far shorter, so they seldom wait."""


@dataclass(frozen=True)
class Problem:
    """The slots to design, as the designer knows them, and the solver settings."""

    slots: tuple[Paths, ...]
    scenario: Scenario
    draw: int = 0
    band: Band | None = None

    def rng(self, slot: int) -> np.random.Generator:
        """The solver's random numbers for one slot."""
        return generator(self.scenario.seed, self.draw, Stream.SOLVER, slot)


@dataclass(frozen=True)
class Snapshot:
    """What has happened in one slot since its last snapshot.

    A slot's first snapshot has at least one row of phases; its newest row is its answer.
    """

    slot: int
    iteration: int
    """Iterations done so far."""
    found_at: IntArray
    """(k,) the iteration at which each row of `phases` became the best so far."""
    phases: FloatArray
    """(k, 2M) in radians; k may be 0."""
    progress: float | None = None
    """From 0 to 1, where the solver can tell."""
    details: Mapping[str, float | str | None] = field(default_factory=dict)
    """The method's own fields for this slot's result."""
    rounded: FloatArray | None = None
    """What rounding to the grid would give, from a method that searches the grid instead."""
    notice: str | None = None
    """What the user should know about this slot's answer. "" withdraws an earlier notice."""
    objective: float | None = None
    """The relaxed problem's value at this iteration, from a method that solves one."""
    seconds: float | None = None
    """The time spent on this slot so far, where the slots are designed apart."""
    setup_seconds: float | None = None
    """The seconds before iteration 0. It is given only by a first snapshot of many iterations."""

    @classmethod
    def single(cls, slot: int, iteration: int, phases: FloatArray) -> "Snapshot":
        """One new answer."""
        return cls(slot, iteration, np.array([iteration]), phases[None])


Solver: TypeAlias = Callable[[Problem], Iterator[Snapshot]]


def each_slot(solve_slot: Callable[[Problem, int], Iterator[Snapshot]]) -> Solver:
    """A solver that designs the slots apart, in turns, so that all have an answer early."""

    def solve(problem: Problem) -> Iterator[Snapshot]:
        running = [_timed(solve_slot(problem, slot)) for slot in range(len(problem.slots))]
        while running:
            turn = running.pop(0)
            if (snapshot := next(turn, None)) is not None:
                running.append(turn)
                yield snapshot

    return solve


def side_by_side(
    slots: Sequence[Iterator[Snapshot]], setting: Callable[[], AbstractContextManager[object]]
) -> Iterator[Snapshot]:
    """Solve each slot in a thread of its own, and yield their snapshots.

    The threads work only inside the context `setting`, and never while the caller has control.
    """

    def turn(slot: Iterator[Snapshot]) -> list[Snapshot]:
        end, snapshots = time.perf_counter() + _TURN_SECONDS, []
        for snapshot in slot:
            snapshots.append(snapshot)
            if time.perf_counter() > end or not snapshot.iteration:
                break
        return snapshots

    running = [_timed(slot) for slot in slots]
    while running:
        with setting(), ThreadPoolExecutor(len(running), "risgui slot") as pool:
            turns = list(pool.map(turn, running))
        running = [slot for slot, snapshots in zip(running, turns, strict=True) if snapshots]
        for snapshots in turns:
            yield from snapshots


def _timed(snapshots: Iterator[Snapshot]) -> Iterator[Snapshot]:
    seconds, resumed = 0.0, time.perf_counter()
    for snapshot in snapshots:
        seconds += time.perf_counter() - resumed
        yield replace(snapshot, seconds=seconds)
        resumed = time.perf_counter()
