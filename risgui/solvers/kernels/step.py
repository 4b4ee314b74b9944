"""One Newton step: the quadratic model, its maximum, and the move there.

Equation numbers are those of docs/newton.md.
"""

import numpy as np

from risgui.model.arrays import FloatArray
from risgui.solvers.kernels import dense, elements, merit, tuning
from risgui.solvers.kernels.jit import allocating, inner
from risgui.solvers.kernels.state import Objective, Point, QuadraticModel, Scratch, Smoothing


@allocating
def point_at(u: FloatArray) -> Point:
    """`u` itself, with room for the rest."""
    slots, rank, _, n = u.shape
    z, amplitude = np.empty(8 * rank * slots), np.ones((slots, n))
    return Point(u, z, amplitude, np.empty(slots), np.empty(slots), np.empty(slots))


@inner
def copy_point(source: Point, target: Point) -> None:
    dense.copy(source.u, target.u)
    dense.copy(source.z, target.z)
    dense.copy(source.odds, target.odds)
    dense.copy(source.level, target.level)
    dense.copy(source.imbalance, target.imbalance)


@allocating
def model_for(point: Point) -> QuadraticModel:
    """Room for a model."""
    slots, rank, _, n = point.u.shape
    square = (point.z.size, point.z.size)
    return QuadraticModel(
        gradient=np.empty(point.z.size),
        curvature=np.zeros(square),
        tangents=np.empty((slots, 2 * rank - 1, rank, 2, n)),
        jacobian=np.empty((slots, 8 * rank, 2 * rank - 1, n)),
        gram=np.zeros(square),
        factor=np.zeros(square),
        reduced=np.zeros(square),
        damped=np.zeros(square),
        scratch=Scratch(
            rows=np.empty((4 + 2 * rank, n)),
            pull=np.empty((rank, 2, n)),
            moved=np.zeros((2 * rank - 1, rank, 2, n)),
            vectors=np.empty((2, point.z.size)),
            square=np.zeros(square),
        ),
    )


@inner
def sum_paths(objective: Objective, point: Point) -> None:
    """Fill z from u: eq. (1)."""
    rows = 8 * point.u.shape[1]
    for s in range(point.u.shape[0]):
        block = point.z[s * rows : (s + 1) * rows]
        elements.path_sums(
            objective.q[s], point.u[s], objective.min_amplitude, point.amplitude[s], block
        )


@inner
def expand(
    objective: Objective, smoothing: Smoothing, point: Point, model: QuadraticModel
) -> float:
    """Fill g, H, J and J J^T of eq. (4). Returns what a nat of SINR is worth to the objective."""
    worth = merit.derivatives(
        objective, smoothing, point, model.gradient, model.curvature, model.scratch.vectors
    )
    rows = 8 * point.u.shape[1]
    for s in range(point.u.shape[0]):
        block = model.gradient[s * rows : (s + 1) * rows]
        elements.linearise(
            objective.q[s], point.u[s], objective.min_amplitude, block, worth,
            model.tangents[s], model.jacobian[s], model.scratch,
        )  # fmt: skip
        elements.add_gram(model.jacobian[s], model.gram, s * rows)
    return worth


@inner
def reduce(model: QuadraticModel) -> bool:
    """Fill L and L^T H L. False if there is no L."""
    if not dense.cholesky(model.gram, 0.0, model.factor):
        return False
    dense.congruence(model.curvature, model.factor, model.scratch.square, model.reduced)
    return True


@inner
def direction(model: QuadraticModel, gradient: FloatArray, pull: FloatArray) -> float:
    """pull := p of eq. (5). Returns the gain that the model promises for it."""
    factor = model.factor
    for j in range(pull.size):
        pull[j] = 0.0
        for k in range(j, pull.size):
            pull[j] += factor[k, j] * gradient[k]
    dense.solve_lower(model.damped, pull)
    promise = 0.0
    for j in range(pull.size):
        promise += pull[j] ** 2 / 2
    dense.solve_upper(model.damped, pull)
    dense.solve_upper(factor, pull)
    return promise


@inner
def move(
    objective: Objective, model: QuadraticModel, point: Point, pull: FloatArray, trial: Point
) -> None:
    """Put `trial` at the step J^T pull from `point`."""
    rows = 8 * point.u.shape[1]
    for s in range(point.u.shape[0]):
        block = pull[s * rows : (s + 1) * rows]
        elements.move(
            point.u[s], model.tangents[s], model.jacobian[s], block, trial.u[s], model.scratch
        )
    sum_paths(objective, trial)


@inner
def take(
    objective: Objective,
    smoothing: Smoothing,
    model: QuadraticModel,
    point: Point,
    value: float,
    pull: FloatArray,
    promise: float,
    trial: Point,
) -> float:
    """Move `trial`, correcting `pull` while that helps. Returns the gain over `value`."""
    gained = before = -np.inf
    for correction in range(tuning.MAX_CORRECTIONS + 1):
        if correction:
            _correct(model, pull, point.z, trial.z)
        move(objective, model, point, pull, trial)
        gained = merit.smooth(objective, smoothing, trial) - value
        if gained > tuning.UNCORRECTED * promise or gained <= before:
            break
        before = gained
    return gained


@inner
def _correct(model: QuadraticModel, pull: FloatArray, z: FloatArray, landed: FloatArray) -> None:
    """Aim `pull` anew by eq. (6), which undoes how far the unit circles bent a step.

    Without this second-order correction, steps along a narrow curved valley stay tiny.
    """
    gram, curvature = model.gram, model.curvature
    bent, corrected = model.scratch.vectors[0], model.scratch.vectors[1]
    dense.copy(model.gradient, corrected)
    for j in range(z.size):
        bent[j] = landed[j] - z[j]
        for k in range(z.size):
            bent[j] -= gram[max(j, k), min(j, k)] * pull[k]
    for j in range(z.size):
        for k in range(z.size):
            corrected[j] -= curvature[j, k] * bent[k]
    direction(model, corrected, pull)
