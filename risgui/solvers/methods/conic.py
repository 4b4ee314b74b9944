"""The paper's problem (10), built in cvxpy and solved by SCS.

SCS cannot be cancelled, so it runs in slices: short runs, each warm-started from the one before.
"""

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

_CVXPY_LOCK = threading.Lock()  # cvxpy is not thread-safe
_SOLVED, _UNFINISHED, _INTERRUPTED = 1, 2, -5  # SCS's status codes
_NEGLIGIBLE_EIGENVALUE = 1e-9
"""An eigenvalue of V below this fraction of the largest is only a numerical error of SCS."""
_HAS_COMPLEX_CONE = tuple(map(int, scs.__version__.split(".")[:2])) >= (3, 3)
"""False on Intel Macs, whose last wheel is SCS 3.2.8. The real cone is slower."""


class LinearisedProblem:
    """The convex problem of one round of Algorithm 1, compiled once for all Taylor points.

    s, u and the Taylor point u_bar are the paper's symbols. Conic solvers fail on unscaled channel
    gains. So each constraint "received power >= e^s" is divided by the largest possible power, and
    each linearised constraint by e^u_bar. The variables s and u are shifted to match.

    That is not enough where strong interference is cancelled, because an error in V far below SCS's
    tolerance then changes the rate by several bit/s/Hz. So the variable is W, with V = T W T. T
    shrinks the two directions that carry interference, so that a change of 1 in W changes the
    interference by about the noise power.

    cvxpy would turn a complex matrix into a real one of twice the order, whose eigenvalues cost
    three times as much. So W is given to cvxpy as the real vector that SCS's complex semidefinite
    cone takes.
    """

    def __init__(self, paths: Paths) -> None:
        size = paths.size + 1
        self.steps = 25 * int(np.clip(4 * (65 / size) ** 2, 1, 4)) + 1
        """The SCS steps in one slice: 101 up to M = 32, and down to 26 on larger surfaces, where a
        step takes longer. SCS checks for convergence and for Ctrl-C at every 25th step, so a slice
        ends just after such a check."""
        largest = 1 + paths.scaled[1][0::2] + paths.scaled[1][1::2]
        axes, singular_values, _ = np.linalg.svd(paths.q[1::2].conj().T, full_matrices=False)
        shrinkage = axes * (1 - (1 + (singular_values * _noise_fraction(paths)) ** 2) ** -0.5)
        self._t = np.eye(size) - shrinkage @ axes.conj().T
        self._unpack = unpack = _unpacking(size)
        with _CVXPY_LOCK:
            w, s, self._u = cp.Variable(size**2), cp.Variable(2), cp.Variable(2)
            self._w = w
            self._point, self._inverse = cp.Parameter(2), cp.Parameter(2, nonneg=True)
            # diag(T W T) = 1, written with two auxiliary variables that keep the problem sparse.
            side, core = cp.Variable((size, 2), complex=True), cp.Variable((2, 2), complex=True)
            change = cp.sum(cp.multiply(shrinkage @ core - 2 * side, shrinkage.conj()), axis=1)
            times_axes = sparse.kron(sparse.eye_array(size), axes.T) @ unpack
            constraints = [cp.vec(side, "C") == times_axes @ w, core == axes.conj().T @ side]
            constraints.append(unpack[:: size + 1].real @ w + cp.real(change) == 1)
            z = [(np.outer(q, q.conj()).ravel() @ unpack).real @ w for q in paths.q @ self._t]
            for hop in range(2):
                disturbance = z[2 * hop + 1] + 1
                constraints.append((z[2 * hop] + disturbance) / largest[hop] >= cp.exp(s[hop]))
                constraints.append(disturbance * self._inverse[hop] <= self._u[hop] + 1)
            self._cone_rows = w if _HAS_COMPLEX_CONE else _real_packing(size, unpack) @ w
            constraints.append(self._cone_rows >= 0)  # `linearise` makes them a semidefinite cone
            objective = cp.min(s + np.log(largest) - self._u - self._point)
            self._problem = cp.Problem(cp.Maximize(objective), constraints)
        self._warm_start: dict[str, Any] = {}

    def linearise(self, taylor_points: FloatArray, accuracy: float) -> None:
        """Start a round at `taylor_points`, (2,) in nats, with `accuracy` as SCS's tolerance."""
        with _CVXPY_LOCK, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # cvxpy's advice on modelling is of no use to a user
            self._point.value, self._inverse.value = taylor_points, np.exp(-taylor_points)
            data, self._chain, self._inverse_data = self._problem.get_problem_data(cp.SCS)
        cones = dims_to_solver_dict(data["dims"])
        cones["l"] -= self._cone_rows.size
        cones |= {"cs": [len(self._t)]} if _HAS_COMPLEX_CONE else {"s": [2 * len(self._t)]}
        self._solver = scs.SCS(
            {name: data[name] for name in ("A", "b", "c")},
            cones,
            max_iters=self.steps,
            eps_abs=accuracy,
            eps_rel=accuracy,
            verbose=False,
        )

    def advance(self) -> Iterate | None:
        """Run one slice, and return its iterate, or None if it ended without a usable one.

        Raises RoundError if SCS gives up, and InterruptedError if SCS caught a Ctrl-C.
        """
        raw = self._solver.solve(warm_start=bool(self._warm_start), **self._warm_start)
        status = raw["info"]["status_val"]
        if status == _INTERRUPTED:
            raise InterruptedError
        if status not in (_SOLVED, _UNFINISHED) or not np.isfinite(raw["x"]).all():
            if raw["info"]["iter"] < self.steps:
                raise RoundError(f"SCS reported {raw['info']['status']}")
            return None
        self._warm_start = {name: raw[name] for name in ("x", "y", "s")}
        with _CVXPY_LOCK:
            solution = self._chain.invert(raw, self._inverse_data)
        values = solution.primal_vars
        rate = float(solution.opt_val / np.log(2))
        w = (self._unpack @ values[self._w.id]).reshape(self._t.shape)
        eigenvalues, vectors = np.linalg.eigh(self._t @ w @ self._t)
        kept = eigenvalues >= _NEGLIGIBLE_EIGENVALUE * abs(eigenvalues[-1])
        factor = (vectors[:, kept] * np.sqrt(eigenvalues[kept])).T
        return Iterate(factor, values[self._u.id], rate, status == _SOLVED) if kept.any() else None


def _unpacking(size: int) -> Any:
    """Return the sparse matrix, (size^2, size^2), that unpacks SCS's vector of a Hermitian matrix.

    Its product with that vector is the Hermitian matrix, flattened row by row. SCS's vector holds
    the lower triangle column by column. A diagonal entry is stored as it is, and any other entry as
    sqrt(2) times its real and imaginary parts.
    """
    column, row = np.triu_indices(size)
    below = row > column
    position = np.cumsum(1 + below) - (1 + below)
    lower, upper, real = (row * size + column)[below], (column * size + row)[below], position[below]
    entries: list[tuple[Any, Any, complex]] = [
        (row[~below] * (size + 1), position[~below], 1),
        (lower, real, 1), (lower, real + 1, 1j),
        (upper, real, 1), (upper, real + 1, -1j),
    ]  # fmt: skip
    rows, columns = (np.concatenate([entry[part] for entry in entries]) for part in (0, 1))
    values = np.concatenate([np.full(len(where), value) for where, _, value in entries])
    values[size:] /= np.sqrt(2)
    return sparse.csr_array((values, (rows, columns)))


def _real_packing(size: int, unpack: Any) -> Any:
    """Return the sparse matrix from SCS's vector of W to its vector of [[Re, -Im], [Im, Re]] of W.

    That real matrix is positive semidefinite exactly if W is. Its vector holds the lower triangle
    column by column, and is scaled here to the length of W's vector.
    """
    column, row = np.triu_indices(2 * size)
    is_imaginary = (row >= size) & (column < size)
    factors = np.where(is_imaginary, -1j, 1) * np.where(row == column, np.sqrt(0.5), 1)
    return (sparse.diags_array(factors) @ unpack[row % size * size + column % size]).real


def _noise_fraction(paths: Paths) -> float:
    """Return sqrt(noise / (noise + I)), where I is the interference that cannot be cancelled.

    I is the larger of the two hops' powers. The result is 1 if each hop's interference can be
    cancelled completely.
    """
    magnitudes = np.abs(paths.q[1::2])
    return float(
        1 / np.hypot(1, max(0, (2 * magnitudes.max(axis=1) - magnitudes.sum(axis=1)).max()))
    )
