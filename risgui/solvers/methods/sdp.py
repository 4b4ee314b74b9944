"""Algorithm 1, with each round built in cvxpy and solved by SCS."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, redirect_stdout
from functools import lru_cache
from importlib import import_module
from typing import TYPE_CHECKING

import numpy as np
from threadpoolctl import ThreadpoolController

from risgui.model.arrays import FloatArray
from risgui.model.paths import Paths
from risgui.solvers.interface import Problem, Snapshot, side_by_side
from risgui.solvers.methods import algorithm1
from risgui.solvers.methods.algorithm1 import Iterate, RoundError
from risgui.threads import BackgroundThread, waiting_for

if TYPE_CHECKING:
    from risgui.solvers.methods.conic import LinearisedProblem

MAX_ELEMENTS = 128
_STEPS_PER_ROUND = 3000
"""The most SCS steps in one round. The next round continues from the point that was reached."""
_COARSE_TOLERANCE, _FINE_TOLERANCE = 3e-4, 3e-5
_SMALL_MOVE = 0.5
"""SCS uses the coarse tolerance, which is quicker, until the Taylor points move less than this."""


class ConicRounds:
    """Solves each round in short, warm-started slices, so that it can be shown and stopped."""

    limit = 30
    """The most rounds. With SCS's rounding errors, the paper's stopping test may never pass."""

    def __init__(self, paths: Paths, start: FloatArray) -> None:
        self._paths, self._moved = paths, np.inf
        self._convex: LinearisedProblem | None = None
        self._state: Iterate | None = None

    def solve(self, point: FloatArray) -> Iterator[Iterate | None]:
        """Yield an iterate after each slice of SCS steps, and None at other pauses."""
        if self._convex is None:
            yield from _importing("risgui.solvers.methods.conic")
            from risgui.solvers.methods.conic import LinearisedProblem

            self._convex = LinearisedProblem(self._paths)
            yield None
        fine = self._moved < _SMALL_MOVE
        self._convex.start_round(point, _FINE_TOLERANCE if fine else _COARSE_TOLERANCE)
        yield None
        for _ in range(_STEPS_PER_ROUND // self._convex.steps):
            if (state := self._convex.advance() or self._state) is None:
                raise RoundError("SCS reported no usable point")
            self._state, self._moved = state, float(np.abs(state.moves).sum())
            yield state._replace(accurate=state.accurate and fine)
            if state.accurate:
                return


def solve(problem: Problem) -> Iterator[Snapshot]:
    """One iteration is one slice of SCS steps. SCS releases the GIL, so each slot gets a thread."""
    slots = [algorithm1.run(problem, slot, ConicRounds) for slot in range(len(problem.slots))]
    try:
        yield from side_by_side(slots, _quiet_and_single_threaded)
    except InterruptedError:  # SCS took over Ctrl-C while it ran: pass it on
        signal.raise_signal(signal.SIGINT)
        raise


def _importing(module: str) -> Iterator[None]:
    """Import a module, and yield often. cvxpy takes a second, and Stop must not wait for that."""
    thread = BackgroundThread("import")
    imported = thread.submit(import_module, module)
    thread.close(wait=False)
    yield from waiting_for(imported)


@lru_cache(maxsize=1)
def _thread_pools(module_count: int) -> ThreadpoolController:
    """A controller knows only the libraries loaded before it, so any import makes a new one."""
    return ThreadpoolController()


def _quiet_and_single_threaded() -> ExitStack:
    """Limit BLAS to one thread, so that a study's worker gets the same digits as the window."""
    stack = ExitStack()
    stack.enter_context(_thread_pools(len(sys.modules)).limit(limits=1))
    if threading.current_thread() is threading.main_thread():  # SCS prints on Ctrl-C
        stack.enter_context(redirect_stdout(sys.stderr))
    return stack
