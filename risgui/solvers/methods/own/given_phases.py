"""Phases that the user made elsewhere, as a solver."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass

from risgui.model.arrays import FloatArray
from risgui.model.errors import InputError
from risgui.solvers.interface import Problem, Snapshot


@dataclass(frozen=True, eq=False)
class GivenPhases:
    """For each slot, (1, 2M) for every draw, or (draws, 2M)."""

    name: str
    slots: tuple[FloatArray, ...]

    @property
    def draws(self) -> int:
        return max(map(len, self.slots))

    @property
    def digest(self) -> str:
        return hashlib.sha256(b"".join(phases.tobytes() for phases in self.slots)).hexdigest()

    def __call__(self, problem: Problem) -> Iterator[Snapshot]:
        if self.draws > 1 and problem.draw >= self.draws:
            raise InputError(f"{self.name} has phases for draws 0 to {self.draws - 1} only")
        for slot, phases in enumerate(self.slots[: len(problem.slots)]):
            yield Snapshot.single(slot, 0, phases[problem.draw % len(phases)])
