"""Algorithm 1, with each round built in cvxpy and solved by SCS."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, redirect_stdout
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING

import numpy as np
from threadpoolctl import ThreadpoolController

from risgui.model.arrays import FloatArray
from risgui.model.paths import Paths
from risgui.solvers.interface import Problem, Snapshot, side_by_side
from risgui.solvers.methods import algorithm1
from risgui.solvers.methods.algorithm1 import Iterate, RoundError

if TYPE_CHECKING:
    from risgui.solvers.methods.conic import LinearisedProblem

MAX_ELEMENTS = 128
_STEPS_PER_ROUND = 3000
_COARSE, _FINE, _NEARLY_THERE = 3e-4, 3e-5, 0.5
"""SCS's tolerance while the Taylor points still move by more than this, and afterwards."""


class ConicRounds:
    """Rounds in short, warm-started slices of SCS steps, so that they stream and stop."""

    limit = 30
    """SCS's noise can keep the paper's test from ever passing."""

    def __init__(self, paths: Paths, start: FloatArray) -> None:
        self._paths, self._moved = paths, np.inf
        self._convex: LinearisedProblem | None = None
        self._state: Iterate | None = None

    def solve(self, point: FloatArray) -> Iterator[Iterate | None]:
        """An iterate for each slice."""
        if self._convex is None:
            yield from _import_slowly("risgui.solvers.methods.conic")
            from risgui.solvers.methods.conic import LinearisedProblem

            self._convex = LinearisedProblem(self._paths)
            yield None
        fine = self._moved < _NEARLY_THERE
        self._convex.linearise(point, _FINE if fine else _COARSE)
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


def _import_slowly(module: str) -> Iterator[None]:
    """cvxpy takes up to a second to import, and Stop must not wait for it."""
    loader = threading.Thread(target=import_module, args=[module])
    loader.start()
    while loader.is_alive():
        loader.join(0.05)
        if loader.is_alive():
            yield


_thread_pools = cache(ThreadpoolController)


def _quiet_and_single_threaded() -> ExitStack:
    """With one BLAS thread, a worker gets the same last digits as the window."""
    stack = ExitStack()
    stack.enter_context(_thread_pools().limit(limits=1))
    if threading.current_thread() is threading.main_thread():  # SCS prints on Ctrl-C
        stack.enter_context(redirect_stdout(sys.stderr))
    return stack
