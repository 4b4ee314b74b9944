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

from risgui.model.arrays import ComplexArray, FloatArray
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
    tolerance then changes the rate by several bit/s/Hz. So the variable is W, with V = P W P. The
    preconditioner P scales down the two directions that carry interference, so that a change of 1
    in W changes the interference by about the noise power.

    cvxpy would turn a complex matrix into a real one of twice the order, whose eigenvalues cost
    three times as much. So W is given to cvxpy as the real vector that SCS's complex semidefinite
    cone takes.
    """

    def __init__(self, paths: Paths) -> None:
        size = paths.size + 1
        self.steps = _steps_per_slice(size)
        # P = I - reduction basis^H, where the two columns of `basis` span the interference rows.
        basis, singular_values, _ = np.linalg.svd(paths.q[1::2].conj().T, full_matrices=False)
        remaining_scale = (1 + (singular_values * _noise_fraction(paths)) ** 2) ** -0.5
        reduction = basis * (1 - remaining_scale)
        self._preconditioner = np.eye(size) - reduction @ basis.conj().T
        self._unpack = _unpacking(size)
        with _CVXPY_LOCK:
            self._w, s, self._u_minus_point = cp.Variable(size**2), cp.Variable(2), cp.Variable(2)
            self._point, self._exp_minus_point = cp.Parameter(2), cp.Parameter(2, nonneg=True)
            constraints = self._unit_diagonal(basis, reduction)
            signals, interferences = (
                paths.scaled.largest_power[0::2],
                paths.scaled.largest_power[1::2],
            )
            largest_totals = 1 + signals + interferences
            powers = [
                (np.outer(q, q.conj()).ravel() @ self._unpack).real @ self._w
                for q in paths.q @ self._preconditioner
            ]
            for hop in range(2):
                signal, interference_and_noise = powers[2 * hop], powers[2 * hop + 1] + 1
                total = signal + interference_and_noise
                constraints.append(total / largest_totals[hop] >= cp.exp(s[hop]))
                constraints.append(
                    interference_and_noise * self._exp_minus_point[hop]
                    <= self._u_minus_point[hop] + 1
                )
            # This is a placeholder, and has to come last. `start_round` tells SCS that its rows
            # are the semidefinite cone.
            self._cone_rows = self._w
            if not _HAS_COMPLEX_CONE:
                self._cone_rows = _real_packing(size, self._unpack) @ self._w
            constraints.append(self._cone_rows >= 0)
            objective = cp.min(s + np.log(largest_totals) - self._u_minus_point - self._point)
            self._problem = cp.Problem(cp.Maximize(objective), constraints)
        self._warm_start: dict[str, Any] = {}

    def _unit_diagonal(self, basis: ComplexArray, reduction: ComplexArray) -> list[Any]:
        """The constraints for diag(P W P) = 1. Two auxiliary variables keep them sparse."""
        size, w = len(basis), self._w
        w_basis = cp.Variable((size, 2), complex=True)  # W basis
        basis_w_basis = cp.Variable((2, 2), complex=True)  # basis^H W basis
        times_basis = sparse.kron(sparse.eye_array(size), basis.T) @ self._unpack
        terms = cp.multiply(reduction @ basis_w_basis - 2 * w_basis, reduction.conj())
        change_of_diagonal = cp.real(cp.sum(terms, axis=1))  # diag(P W P) - diag(W)
        return [
            cp.vec(w_basis, "C") == times_basis @ w,
            basis_w_basis == basis.conj().T @ w_basis,
            self._unpack[:: size + 1].real @ w + change_of_diagonal == 1,
        ]

    def start_round(self, taylor_points: FloatArray, accuracy: float) -> None:
        """Start a round at `taylor_points`, (2,) in nats, with `accuracy` as SCS's tolerance."""
        with _CVXPY_LOCK, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # cvxpy's advice on modelling is of no use to a user
            self._point.value, self._exp_minus_point.value = taylor_points, np.exp(-taylor_points)
            data, self._chain, self._inverse_data = self._problem.get_problem_data(cp.SCS)
        cones = dims_to_solver_dict(data["dims"])
        cones["l"] -= self._cone_rows.size
        size = len(self._preconditioner)
        cones |= {"cs": [size]} if _HAS_COMPLEX_CONE else {"s": [2 * size]}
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
        w = (self._unpack @ values[self._w.id]).reshape(self._preconditioner.shape)
        eigenvalues, vectors = np.linalg.eigh(self._preconditioner @ w @ self._preconditioner)
        kept = eigenvalues >= _NEGLIGIBLE_EIGENVALUE * abs(eigenvalues[-1])
        factor = (vectors[:, kept] * np.sqrt(eigenvalues[kept])).T
        steps = values[self._u_minus_point.id]
        return Iterate(factor, steps, rate, status == _SOLVED) if kept.any() else None


def _steps_per_slice(size: int) -> int:
    """The SCS steps in one slice, for a matrix with `size` rows.

    They are 101 up to M = 32, which is 65 rows, and down to 26 on larger surfaces, where a step
    takes longer. SCS checks for convergence and for Ctrl-C at every 25th step, so a slice ends just
    after such a check.
    """
    return 25 * int(np.clip(4 * (65 / size) ** 2, 1, 4)) + 1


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
