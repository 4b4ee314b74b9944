"""A user's function as a solver."""

from collections.abc import Generator, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from risgui.model.arrays import FloatArray
from risgui.model.paths import Paths
from risgui.solvers.checking import MethodError, checked
from risgui.solvers.interface import Problem, Snapshot, each_slot
from risgui.solvers.methods.own.answers import phases_in
from risgui.solvers.methods.own.calling import call
from risgui.solvers.methods.own.functions import FileFunction, GivenFunction
from risgui.solvers.methods.own.slot import Slot
from risgui.solvers.methods.own.units import suspected_unit

_ANSWERS_KEPT_WHOLE = 250
"""After this many answers, every second is kept, after twice as many every third, and so on."""


@dataclass(frozen=True)
class OwnSolver:
    """Runs a user's function on each slot. `name` is what messages call it."""

    code: FileFunction | GivenFunction
    name: str

    @property
    def digest(self) -> str:
        return self.code.digest

    def warm(self) -> None:
        """Run the file and its imports, which are no part of the method's time."""
        with suppress(Exception, SystemExit):  # the run itself reports what is wrong
            self.code.load()

    def __call__(self, problem: Problem) -> Iterator[Snapshot]:
        return each_slot(self._design)(problem)

    def _design(self, problem: Problem, index: int) -> Iterator[Snapshot]:
        """Each answer that the method yields is one iteration, and the last one counts."""
        paths, count, unsent = problem.slots[index], -1, None
        for count, phases in enumerate(self._guarded_answers(problem, index)):
            if count % (1 + count // _ANSWERS_KEPT_WHOLE) == 0:
                unsent = None
                yield self._snapshot(paths, index, count, phases)
            else:
                unsent = phases
                yield Snapshot(index, count, np.empty(0, np.int64), np.empty((0, paths.size)))
        if count < 0:
            raise MethodError(f"{self.name} yielded nothing; yield or return 2M phases")
        if unsent is not None:
            yield self._snapshot(paths, index, count, unsent)

    def _snapshot(self, paths: Paths, index: int, count: int, phases: FloatArray) -> Snapshot:
        """One answer, with a notice if it does not seem to be in radians."""
        snapshot = Snapshot.single(index, count, phases)
        unit = suspected_unit(phases, paths.q) if phases.shape == (paths.size,) else None
        if unit is None:
            return replace(snapshot, notice="")
        notice = f"{self.name} gave values that are read as radians, but look like {unit}"
        try:
            checked(snapshot.phases, paths)
        except MethodError:
            bits = paths.hardware.phase_bits
            raise MethodError(f"{notice}. As radians they are off the {bits}-bit grid") from None
        return replace(snapshot, notice=f"{notice}.")

    def _guarded_answers(self, problem: Problem, index: int) -> Iterator[FloatArray]:
        """The method's answers. Its code runs only in its surroundings, and fails in one line."""
        # A child of the slot's generator, so that the global streams differ from that of `rng`.
        seed = int(problem.rng(index).spawn(1)[0].integers(2**63))
        try:
            method, surroundings = self.code.load(), self.code.surroundings(seed)
            answers = _answers(method, Slot(problem.slots[index], index), problem.rng(index))
            try:
                while True:
                    with surroundings:
                        phases = next(answers, None)
                    if phases is None:
                        return
                    yield phases
            finally:
                if answers.gi_suspended:  # type: ignore[attr-defined]
                    # A stopped method closes its pools and files. Nobody is left to hear of errors.
                    with suppress(Exception), surroundings:
                        answers.close()
        except (Exception, SystemExit) as error:
            raise MethodError(f"{self.name}: {self.code.explain(error)}") from error


def _answers(
    method: object, slot: Slot, rng: np.random.Generator
) -> Generator[FloatArray, None, None]:
    """The phases in all that a method yields, and in what it returns."""
    size = slot.q.shape[1] - 1
    answer, has_yielded = call(method, slot, rng), False
    while isinstance(answer, Iterator):
        try:
            value = next(answer)
        except StopIteration as end:
            # A generator may return its last answer, or the rate of the last one that it yielded.
            answer = end.value
            if answer is None or (has_yielded and np.isscalar(answer)):
                return
        else:
            has_yielded = True
            yield phases_in(value, size)
    yield phases_in(answer, size)
