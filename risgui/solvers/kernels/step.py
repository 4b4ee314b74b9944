"""One Newton step: build the quadratic model, find its maximum, and move there.

Equation numbers are those of docs/newton.md, and `state` defines the shapes. A step is J^T p, where
p, (m,), is called `coefficients` here.
"""

import numpy as np

from risgui.model.arrays import FloatArray
from risgui.solvers.kernels import dense, elements, merit, tuning
from risgui.solvers.kernels.jit import allocating, inner
from risgui.solvers.kernels.state import Objective, Point, QuadraticModel, Scratch, Smoothing


@allocating
def point_at(u: FloatArray) -> Point:
    """Return a `Point` that holds `u`, (slots, 2r, n). Its other arrays are not yet computed."""
    slots, width, _ = u.shape
    return Point(u, np.empty(4 * width * slots), np.empty(slots), np.empty(slots), np.empty(slots))


@inner
def copy_point(source: Point, target: Point) -> None:
    """Copy `source` into `target`."""
    dense.copy(source.u, target.u)
    dense.copy(source.z, target.z)
    dense.copy(source.next_log_odds, target.next_log_odds)
    dense.copy(source.soft_min, target.soft_min)
    dense.copy(source.soft_min_error, target.soft_min_error)


@allocating
def model_for(point: Point) -> QuadraticModel:
    """Return a `QuadraticModel` of the right size for `point`. Its arrays are not yet computed."""
    slots, width, n = point.u.shape
    square = (point.z.size, point.z.size)
    return QuadraticModel(
        gradient=np.empty(point.z.size),
        curvature=np.zeros(square),
        scale=np.empty((slots, n)),
        axis=np.empty(point.u.shape),
        gram=np.zeros(square),
        factor=np.zeros(square),
        reduced=np.zeros(square),
        damped=np.zeros(square),
        scratch=Scratch(
            values=np.empty((3, n)),
            columns=np.empty((width, n)),
            products=np.empty((4 * width, n)),
            vectors=np.empty((2, point.z.size)),
            square=np.zeros(square),
        ),
    )


@inner
def sum_paths(objective: Objective, point: Point, work: FloatArray) -> None:
    """Compute `point.z` from `point.u`: eq. (1). `work`, (2r, n), is overwritten."""
    rows = 4 * point.u.shape[1]
    for s in range(point.u.shape[0]):
        block = point.z[s * rows : (s + 1) * rows]
        elements.path_sums(objective.q[s], point.u[s], objective.min_amplitude, block, work)


@inner
def expand(
    objective: Objective, smoothing: Smoothing, point: Point, model: QuadraticModel
) -> float:
    """Set g, H, the parts of J, and J J^T of `model` for the expansion at `point`: eq. (4).

    Returns the sensitivity: how much the objective rises per nat by which all log SINRs rise.
    """
    sensitivity = merit.derivatives(
        objective, smoothing, point, model.gradient, model.curvature, model.scratch.vectors
    )
    rows = 4 * point.u.shape[1]
    for s in range(point.u.shape[0]):
        block = model.gradient[s * rows : (s + 1) * rows]
        q, scale, axis = objective.q[s], model.scale[s], model.axis[s]
        elements.linearise(
            q, point.u[s], objective.min_amplitude, block, sensitivity, scale, axis, model.scratch
        )
        elements.fill_gram(q, scale, axis, model.gram, s * rows, model.scratch)
    return sensitivity


@inner
def reduce(model: QuadraticModel) -> bool:
    """Set L and L^T H L of `model`. Return False if J J^T has no Cholesky factor L."""
    if not dense.cholesky(model.gram, 0.0, model.factor):
        return False
    dense.congruence(model.curvature, model.factor, model.scratch.square, model.reduced)
    return True


@inner
def direction(model: QuadraticModel, gradient: FloatArray, coefficients: FloatArray) -> float:
    """Set `coefficients` to p of eq. (5), for the given `gradient`, (m,).

    Returns g^T J J^T p / 2, the gain in nats that the damped model predicts for this step.
    """
    factor = model.factor
    for j in range(coefficients.size):
        coefficients[j] = 0.0
        for k in range(j, coefficients.size):
            coefficients[j] += factor[k, j] * gradient[k]
    dense.solve_lower(model.damped, coefficients)
    predicted_gain = 0.0
    for j in range(coefficients.size):
        predicted_gain += coefficients[j] * coefficients[j] / 2
    dense.solve_upper(model.damped, coefficients)
    dense.solve_upper(factor, coefficients)
    return predicted_gain


@inner
def move(
    objective: Objective,
    model: QuadraticModel,
    point: Point,
    coefficients: FloatArray,
    trial: Point,
) -> None:
    """Set `u` and `z` of `trial` to those of the point at the step J^T p from `point`."""
    rows = 4 * point.u.shape[1]
    for s in range(point.u.shape[0]):
        block = coefficients[s * rows : (s + 1) * rows]
        q, scale, axis = objective.q[s], model.scale[s], model.axis[s]
        elements.move(q, point.u[s], scale, axis, block, trial.u[s], model.scratch)
    sum_paths(objective, trial, model.scratch.columns)


@inner
def take(
    objective: Objective,
    smoothing: Smoothing,
    model: QuadraticModel,
    point: Point,
    value: float,
    coefficients: FloatArray,
    predicted_gain: float,
    trial: Point,
) -> float:
    """Set `trial` to the end of the step, with second-order corrections if the step gains little.

    Returns the smoothed objective at `trial` minus `value`, which is that at `point`, in nats. A
    correction changes `coefficients` in place.
    """
    actual_gain = previous_gain = -np.inf
    for correction in range(tuning.MAX_CORRECTIONS + 1):
        if correction:
            _correct(model, coefficients, point.z, trial.z)
        move(objective, model, point, coefficients, trial)
        actual_gain = merit.smooth(objective, smoothing, trial) - value
        if (
            actual_gain > tuning.RATIO_TO_SKIP_CORRECTION * predicted_gain
            or actual_gain <= previous_gain
        ):
            break
        previous_gain = actual_gain
    return actual_gain


@inner
def _correct(
    model: QuadraticModel, coefficients: FloatArray, z: FloatArray, trial_z: FloatArray
) -> None:
    """Replace `coefficients` by those of the step with the second-order correction of eq. (6).

    The last attempt moved the path sums from `z` to `trial_z`. That differs from the linear
    prediction, because the unit spheres are curved. Without the correction, steps along a narrow
    curved ridge of the objective stay very short.
    """
    gram, curvature = model.gram, model.curvature
    deviation, corrected = model.scratch.vectors[0], model.scratch.vectors[1]
    dense.copy(model.gradient, corrected)
    for j in range(z.size):
        deviation[j] = trial_z[j] - z[j]
        for k in range(z.size):
            deviation[j] -= gram[max(j, k), min(j, k)] * coefficients[k]
    for j in range(z.size):
        for k in range(z.size):
            corrected[j] -= curvature[j, k] * deviation[k]
    direction(model, corrected, coefficients)
