"""What every solver is given, and what it yields."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from risgui.model.arrays import FloatArray, IntArray
from risgui.model.channel.fading import Stream, generator
from risgui.model.paths import Paths
from risgui.model.settings.scenario import Scenario


@dataclass(frozen=True)
class Problem:
    """The slots to design, as the designer knows them, and the solver settings."""

    slots: tuple[Paths, ...]
    scenario: Scenario
    draw: int = 0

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
    """(k,) the iteration at which each row of `phases` took the lead."""
    phases: FloatArray
    """(k, 2M) in radians; k may be 0."""
    progress: float | None = None
    """From 0 to 1, where the solver can tell."""
    details: Mapping[str, float | str | None] = field(default_factory=dict)
    """The method's own fields for this slot's result."""
    rounded: FloatArray | None = None
    """What rounding to the grid would give, from a method that searches the grid instead."""
    notice: str | None = None
    """What the user should know about how this slot's run ended."""

    @classmethod
    def single(cls, slot: int, iteration: int, phases: FloatArray) -> "Snapshot":
        """One new answer."""
        return cls(slot, iteration, np.array([iteration]), phases[None])


Solver: TypeAlias = Callable[[Problem], Iterator[Snapshot]]


def each_slot(solve_slot: Callable[[Problem, int], Iterator[Snapshot]]) -> Solver:
    """A solver that designs the slots apart, in turns, so that all have an answer early."""

    def solve(problem: Problem) -> Iterator[Snapshot]:
        running = [solve_slot(problem, slot) for slot in range(len(problem.slots))]
        while running:
            turn = running.pop(0)
            if (snapshot := next(turn, None)) is not None:
                running.append(turn)
                yield snapshot

    return solve
