"""Methods that are the user's: a function of theirs, or phases that they made elsewhere."""

import hashlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from risgui.model.arrays import FloatArray
from risgui.model.errors import InputError, describe
from risgui.model.paths import Paths
from risgui.solvers.checking import MethodError
from risgui.solvers.interface import Problem, Snapshot, each_slot
from risgui.solvers.methods.own_code import FileFunction, GivenFunction

_FRAMES_A_DOUBLING = 250
"""Of a method that yields very often, this many answers are kept each time their count doubles."""


class Slot:
    """One time slot, as its designer knows it.

    Attributes:
        q: (4, 2M + 1), read-only, in units of the noise. Rows: signal and interference at the
            relay, then at D. Columns: I1's elements, I2's elements, the direct path.
        phase_bits: Phases have to be multiples of 2 pi / 2^phase_bits; 0 allows any.
    """

    def __init__(self, paths: Paths) -> None:
        self._paths, self.phase_bits = paths, paths.hardware.phase_bits
        self.q = paths.q.copy()
        self.q.flags.writeable = False

    def sinr(self, phases: ArrayLike) -> FloatArray:
        """(..., 2): linear, at the relay and at D, for (..., 2M) phases in radians."""
        return self._paths.sinr(_radians(phases))

    def rate(self, phases: ArrayLike) -> FloatArray:
        """(...): the slot rate in bit/s/Hz, for (..., 2M) phases in radians."""
        return self._paths.rate(_radians(phases))


def _radians(phases: Any) -> FloatArray:
    """A copy, since a method may go on changing its array."""
    array = np.asarray(phases)
    if array.dtype.kind not in "iuf":
        cure = "use np.angle" if array.dtype.kind == "c" else "return or yield 2M numbers"
        what = "nothing" if phases is None else f"{array.dtype.name} values"
        raise MethodError(f"the method gave {what} where phases in radians are needed; {cure}")
    return array.astype(np.float64)


@dataclass(frozen=True)
class OwnSolver:
    code: FileFunction | GivenFunction

    @property
    def digest(self) -> str:
        return self.code.digest

    def warm(self) -> None:
        """Run the file and its imports, which are no part of the method's time."""
        with suppress(Exception, SystemExit):  # the run says what is wrong
            self.code.load()

    def __call__(self, problem: Problem) -> Iterator[Snapshot]:
        return each_slot(self._design)(problem)

    def _design(self, problem: Problem, slot: int) -> Iterator[Snapshot]:
        """One iteration is one yield. The last is the answer."""
        paths, count, unsent = problem.slots[slot], -1, None
        for count, phases in enumerate(self._answers(Slot(paths), problem.rng(slot))):
            unsent = Snapshot.single(slot, count, phases)
            if count % (1 + count // _FRAMES_A_DOUBLING) == 0:
                yield unsent
                unsent = None
            else:
                yield Snapshot(slot, count, np.empty(0, np.int64), np.empty((0, paths.size)))
        if count < 0:
            raise MethodError(f"{self.code.name} yielded nothing; yield or return 2M phases")
        if unsent:
            yield unsent

    def _answers(self, slot: Slot, rng: np.random.Generator) -> Iterator[FloatArray]:
        try:
            answer = self.code.load()(slot, rng)
            while isinstance(answer, Iterator):
                try:
                    yield _radians(next(answer))
                except StopIteration as end:  # a generator may return its last answer
                    if (answer := end.value) is None:
                        return
            yield _radians(answer)
        except (Exception, SystemExit) as error:
            cause = str(error) if isinstance(error, MethodError) else describe(error)
            raise MethodError(f"{self.code.name}: {cause}{self.code.where(error)}") from error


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
