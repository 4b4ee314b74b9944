"""Problem (10) of the paper in cvxpy, solved by SCS in short, warm-started slices."""

import signal
import sys
import threading
import warnings
from contextlib import nullcontext, redirect_stdout
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
import scs
from cvxpy.reductions.solvers.conic_solvers.scs_conif import dims_to_solver_dict

from risgui.model.arrays import ComplexArray, FloatArray
from risgui.model.paths import Paths

_CVXPY = threading.Lock()  # cvxpy is not thread-safe
_SOLVED, _UNFINISHED, _INTERRUPTED = 1, 2, -5


class Iterate(NamedTuple):
    """Where SCS stands after a slice."""

    matrix: ComplexArray
    """V, with E[v v^H] = V for the reflections v."""
    moves: FloatArray
    """u minus its Taylor point, for each hop."""
    rate: float
    """The objective, in bit/s/Hz."""
    solved: bool


class ConicError(RuntimeError):
    """SCS ended without a usable point. The message is its status."""


class LinearisedProblem:
    """The convex problem of one round of Algorithm 1, compiled once for all Taylor points.

    Conic solvers fail on raw gains. So each "at least e^s" row is divided by its largest possible
    value and each linearised row by e^u_bar, and s and u are measured from those.

    That is not enough for a deep null, where an error in V far below SCS's tolerance is worth
    whole bits. So the variable is W, with V = T W T: T shrinks the two directions that carry
    interference until a unit of W there is a unit of noise.
    """

    def __init__(self, paths: Paths) -> None:
        size = paths.size + 1
        self.steps = int(np.clip(100 * (65 / size) ** 2, 25, 100))
        """SCS steps in a slice: SCS has no cancel call, so a slice has to be short."""
        largest = 1 + paths.scaled[1][0::2] + paths.scaled[1][1::2]
        axes, strengths, _ = np.linalg.svd(paths.q[1::2].conj().T, full_matrices=False)
        cuts = axes * (1 - (1 + (strengths * _nullable(paths)) ** 2) ** -0.5)
        self._t = np.eye(size) - cuts @ axes.conj().T
        with _CVXPY:
            w = self._w = cp.Variable((size, size), hermitian=True)
            s, self._u = cp.Variable(2), cp.Variable(2)
            self._point, self._inverse = cp.Parameter(2), cp.Parameter(2, nonneg=True)
            # diag(T W T), through two thin products that keep the problem sparse.
            side, core = cp.Variable((size, 2), complex=True), cp.Variable((2, 2), complex=True)
            change = cp.sum(cp.multiply(cuts @ core - 2 * side, cuts.conj()), axis=1)
            rules = [w >> 0, side == w @ axes, core == axes.conj().T @ side]
            rules.append(cp.real(cp.diag(w) + change) == 1)
            z = [cp.real(cp.sum(cp.multiply(np.outer(q, q.conj()), w))) for q in paths.q @ self._t]
            for hop in range(2):
                disturbance = z[2 * hop + 1] + 1
                rules.append((z[2 * hop] + disturbance) / largest[hop] >= cp.exp(s[hop]))
                rules.append(disturbance * self._inverse[hop] <= self._u[hop] + 1)
            objective = cp.min(s + np.log(largest) - self._u - self._point)
            self._problem = cp.Problem(cp.Maximize(objective), rules)
        self._warm: dict[str, Any] = {}

    def linearise(self, point: FloatArray, accuracy: float) -> None:
        """Start a round at the Taylor points u_bar, (2,), to be solved to SCS's `accuracy`."""
        with _CVXPY, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # advice to the modeller, not to our user
            self._point.value, self._inverse.value = point, np.exp(-point)
            data, self._chain, self._undo = self._problem.get_problem_data(cp.SCS)
        self._solver = scs.SCS(
            {name: data[name] for name in ("A", "b", "c")},
            dims_to_solver_dict(data["dims"]),
            max_iters=self.steps,
            eps_abs=accuracy,
            eps_rel=accuracy,
            verbose=False,
        )

    def advance(self) -> Iterate | None:
        """Run one slice. None if it ended between usable points."""
        on_main = threading.current_thread() is threading.main_thread()
        with redirect_stdout(sys.stderr) if on_main else nullcontext():  # SCS prints on Ctrl-C
            raw = self._solver.solve(warm_start=bool(self._warm), **self._warm)
        status = raw["info"]["status_val"]
        if status == _INTERRUPTED:  # SCS took over Ctrl-C while it ran: pass it on
            signal.raise_signal(signal.SIGINT)
        if status not in (_SOLVED, _UNFINISHED) or not np.isfinite(raw["x"]).all():
            if raw["info"]["iter"] < self.steps:
                raise ConicError(raw["info"]["status"])
            return None
        self._warm = {name: raw[name] for name in ("x", "y", "s")}
        with _CVXPY:
            solution = self._chain.invert(raw, self._undo)
        values = solution.primal_vars
        rate = float(solution.opt_val / np.log(2))
        return Iterate(
            self._t @ values[self._w.id] @ self._t, values[self._u.id], rate, status == _SOLVED
        )


def _nullable(paths: Paths) -> float:
    """The noise amplitude over that of noise and the interference which no phases can cancel."""
    sizes = np.abs(paths.q[1::2])
    return float(1 / np.hypot(1, max(0, (2 * sizes.max(axis=1) - sizes.sum(axis=1)).max())))
