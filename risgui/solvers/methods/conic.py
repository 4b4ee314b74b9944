"""Problem (10) of the paper in cvxpy, solved by SCS in short, warm-started slices."""

import threading
import warnings
from typing import Any

import cvxpy as cp
import numpy as np
import scs
from cvxpy.reductions.solvers.conic_solvers.scs_conif import dims_to_solver_dict
from scipy import sparse

from risgui.model.arrays import FloatArray
from risgui.model.paths import Paths
from risgui.solvers.methods.algorithm1 import Iterate, RoundError

_CVXPY = threading.Lock()  # cvxpy is not thread-safe
_SOLVED, _UNFINISHED, _INTERRUPTED = 1, 2, -5
_NEGLIGIBLE = 1e-9
"""An eigenvalue of V, against the largest, that is only SCS's noise."""


class LinearisedProblem:
    """The convex problem of one round of Algorithm 1, compiled once for all Taylor points.

    Conic solvers fail on raw gains. So each "at least e^s" row is divided by its largest possible
    value and each linearised row by e^u_bar, and s and u are measured from those.

    That is not enough for a deep null, where an error in V far below SCS's tolerance is worth
    whole bits. So the variable is W, with V = T W T: T shrinks the two directions that carry
    interference until a unit of W there is a unit of noise.

    cvxpy would double a complex matrix into a real one, whose eigenvalues cost three times as much.
    So W is given to it as the real vector that SCS's own complex cone takes.
    """

    def __init__(self, paths: Paths) -> None:
        size = paths.size + 1
        self.steps = 25 * int(np.clip(4 * (65 / size) ** 2, 1, 4)) + 1
        """SCS steps in a slice: SCS has no cancel call, so a slice has to be short. It looks for
        convergence and for Ctrl-C at every 25th step, so a slice ends just after one."""
        largest = 1 + paths.scaled[1][0::2] + paths.scaled[1][1::2]
        axes, strengths, _ = np.linalg.svd(paths.q[1::2].conj().T, full_matrices=False)
        cuts = axes * (1 - (1 + (strengths * _nullable(paths)) ** 2) ** -0.5)
        self._t = np.eye(size) - cuts @ axes.conj().T
        self._unpack = unpack = _unpacking(size)
        with _CVXPY:
            w, s, self._u = cp.Variable(size**2), cp.Variable(2), cp.Variable(2)
            self._w = w
            self._point, self._inverse = cp.Parameter(2), cp.Parameter(2, nonneg=True)
            # diag(T W T), through two thin products that keep the problem sparse.
            side, core = cp.Variable((size, 2), complex=True), cp.Variable((2, 2), complex=True)
            change = cp.sum(cp.multiply(cuts @ core - 2 * side, cuts.conj()), axis=1)
            times_axes = sparse.kron(sparse.eye_array(size), axes.T) @ unpack
            rules = [cp.vec(side, "C") == times_axes @ w, core == axes.conj().T @ side]
            rules.append(unpack[:: size + 1].real @ w + cp.real(change) == 1)
            z = [(np.outer(q, q.conj()).ravel() @ unpack).real @ w for q in paths.q @ self._t]
            for hop in range(2):
                disturbance = z[2 * hop + 1] + 1
                rules.append((z[2 * hop] + disturbance) / largest[hop] >= cp.exp(s[hop]))
                rules.append(disturbance * self._inverse[hop] <= self._u[hop] + 1)
            rules.append(w >= 0)  # these rows, the last inequalities, become the cone
            objective = cp.min(s + np.log(largest) - self._u - self._point)
            self._problem = cp.Problem(cp.Maximize(objective), rules)
        self._warm: dict[str, Any] = {}

    def linearise(self, point: FloatArray, accuracy: float) -> None:
        """Start a round at the Taylor points u_bar, (2,), to be solved to SCS's `accuracy`."""
        with _CVXPY, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # advice to the modeller, not to our user
            self._point.value, self._inverse.value = point, np.exp(-point)
            data, self._chain, self._undo = self._problem.get_problem_data(cp.SCS)
        cones = dims_to_solver_dict(data["dims"])
        cones |= {"l": cones["l"] - self._w.size, "cs": [len(self._t)]}
        self._solver = scs.SCS(
            {name: data[name] for name in ("A", "b", "c")},
            cones,
            max_iters=self.steps,
            eps_abs=accuracy,
            eps_rel=accuracy,
            verbose=False,
        )

    def advance(self) -> Iterate | None:
        """Run one slice. None if it ended between usable points."""
        raw = self._solver.solve(warm_start=bool(self._warm), **self._warm)
        status = raw["info"]["status_val"]
        if status == _INTERRUPTED:
            raise InterruptedError
        if status not in (_SOLVED, _UNFINISHED) or not np.isfinite(raw["x"]).all():
            if raw["info"]["iter"] < self.steps:
                raise RoundError(f"SCS reported {raw['info']['status']}")
            return None
        self._warm = {name: raw[name] for name in ("x", "y", "s")}
        with _CVXPY:
            solution = self._chain.invert(raw, self._undo)
        values = solution.primal_vars
        rate = float(solution.opt_val / np.log(2))
        w = (self._unpack @ values[self._w.id]).reshape(self._t.shape)
        sizes, vectors = np.linalg.eigh(self._t @ w @ self._t)
        kept = sizes >= _NEGLIGIBLE * abs(sizes[-1])
        factor = (vectors[:, kept] * np.sqrt(sizes[kept])).T
        return Iterate(factor, values[self._u.id], rate, status == _SOLVED) if kept.any() else None


def _unpacking(size: int) -> Any:
    """The sparse map from SCS's vector for a Hermitian matrix to the matrix, row by row.

    The vector has the lower triangle, column by column: a diagonal entry as it is, and the others
    as sqrt(2) times their real and imaginary parts.
    """
    column, row = np.triu_indices(size)
    below = row > column
    at = np.cumsum(1 + below) - (1 + below)
    lower, upper, real = (row * size + column)[below], (column * size + row)[below], at[below]
    entries: list[tuple[Any, Any, complex]] = [
        (row[~below] * (size + 1), at[~below], 1),
        (lower, real, 1), (lower, real + 1, 1j),
        (upper, real, 1), (upper, real + 1, -1j),
    ]  # fmt: skip
    rows, columns = (np.concatenate([entry[part] for entry in entries]) for part in (0, 1))
    values = np.concatenate([np.full(len(where), value) for where, _, value in entries])
    values[size:] /= np.sqrt(2)
    return sparse.csr_array((values, (rows, columns)))


def _nullable(paths: Paths) -> float:
    """The noise amplitude over that of noise and the interference which no phases can cancel."""
    sizes = np.abs(paths.q[1::2])
    return float(1 / np.hypot(1, max(0, (2 * sizes.max(axis=1) - sizes.sum(axis=1)).max())))
