"""A damped Newton method that maximises over unit vectors, at a cost of O(M) for each step.

Cancelling strong interference makes the problem ill-conditioned. So this is a continuation method:
the first stage has reduced interference and a smooth minimum, and each later stage is closer to the
exact problem and starts from the result of the stage before.

Equation numbers are those of docs/newton.md, and `state` defines the shapes.
"""

import math

import numpy as np

from risgui.model.arrays import ComplexArray, FloatArray
from risgui.solvers.kernels import dense, elements, merit, step, tuning
from risgui.solvers.kernels.jit import allocating, inner, kernel
from risgui.solvers.kernels.state import (
    History,
    Objective,
    Outcome,
    Point,
    Progress,
    QuadraticModel,
    Schedule,
    Smoothing,
    Stop,
)


@kernel
def ascend(
    objective: Objective,
    start: ComplexArray,
    log_odds: FloatArray,
    schedule: Schedule,
    best_value: float,
) -> Outcome:
    """Find a local maximum of `objective` from `start`, (slots, r, n), which is normalised here.

    `log_odds`, (slots,), gives the first weights of the soft minimum and is updated in place.
    `best_value` is the best objective of earlier starts, in nats, or minus infinity.

    Returns, in this order:

    - the final unit vectors, (slots, r, n);
    - the fraction of each hop's interference that the last stage counted, (2 slots,);
    - the objective's gradient with respect to the path sums, (m,);
    - the exact objective at the end, in nats;
    - the value of a `Stop`, the number of steps, and the new `best_value`;
    - the steps, (k,), and the phases, (k, slots, n - 1), of the `History`. k is 0 if r > 1.

    The arrays are converted here, because in NumPy that would take longer than the ascent itself.
    """
    slots, rank, n = start.shape
    point = step.point_at(np.empty((slots, 2 * rank, n)))
    model, end = step.model_for(point), np.empty(start.shape, np.complex128)
    elements.split_and_normalise(start, point.u, model.scratch)
    for relay in range(slots):
        log_odds[relay] = min(
            max(log_odds[relay], -tuning.MAX_START_LOG_ODDS), tuning.MAX_START_LOG_ODDS
        )
    length = tuning.HISTORY_LENGTH if rank == 1 else 0
    history = History(np.empty((length, slots, n - 1)), np.empty(length, np.int64))
    stage_scale, multipliers = np.empty(2 * slots), np.zeros(8 * rank * slots)
    stop, progress, value = _run_stages(
        objective, point, model, log_odds, schedule, best_value, history, stage_scale, multipliers
    )
    elements.join(point.u, end)
    for hop in range(stage_scale.size):
        stage_scale[hop] /= objective.interference_scale[hop]
    steps, stored, best_value, _ = progress
    return (
        end,
        stage_scale,
        multipliers,
        value,
        stop,
        steps,
        best_value,
        history.steps[:stored],
        history.phases[:stored],
    )


@allocating
def _run_stages(
    objective: Objective,
    point: Point,
    model: QuadraticModel,
    log_odds: FloatArray,
    schedule: Schedule,
    best_value: float,
    history: History,
    stage_scale: FloatArray,
    multipliers: FloatArray,
) -> tuple[int, Progress, float]:
    """Run all stages from `point`. Return a `Stop`'s value, the progress and the objective.

    `point` and `log_odds` are updated in place, and points above `best_value` go into `history`.
    `stage_scale`, (2 slots,), is set to the last stage's interference scale. `multipliers`, (m,),
    is set to the gradient in z that the last step predicted for its end. Where the interference is
    almost cancelled, that is far more accurate than the gradient computed at the end itself.
    """
    trial = step.point_at(np.empty(point.u.shape))
    typical_interference = _typical_interference(objective)
    coefficients, cap = np.empty(point.z.size), schedule.interference_cap / point.u.shape[2]
    tau, tolerance = schedule.tau, schedule.tolerance
    step.sum_paths(objective, point, model.scratch.columns)
    progress = Progress(0, 0, best_value, tuning.FIRST_DAMPING)
    progress, stop = _store_if_best(objective, point, history, progress), Stop.STAGE_LIMIT
    for _ in range(tuning.MAX_STAGES):
        for hop in range(stage_scale.size):
            fraction = min(1.0, cap / typical_interference[hop])  # eq. (7)
            stage_scale[hop] = objective.interference_scale[hop] * fraction
        smoothing = Smoothing(stage_scale, log_odds, tau)
        stage_stop, progress = _run_stage(
            objective,
            smoothing,
            tolerance,
            point,
            model,
            trial,
            coefficients,
            multipliers,
            history,
            progress,
        )
        uncounted = (
            _uncounted_interference(objective, stage_scale, point) if cap < tuning.MAX_CAP else 0.0
        )
        error = uncounted
        for soft_min_error in point.soft_min_error:
            error = max(error, soft_min_error)
        # Reduced interference and the soft minimum can only raise the objective. So if this
        # stage's optimum is below the best value, the exact local optimum is below it too.
        upper_estimate = (
            merit.smooth(objective, smoothing, point) + tuning.ERROR_PER_TOLERANCE * tolerance
        )
        if (
            tolerance < tuning.TOLERANCE_TO_ABANDON
            and upper_estimate < best_value + tuning.MIN_IMPROVEMENT
        ):
            stop = Stop.CANNOT_IMPROVE
            break
        if tolerance == tuning.LAST_TOLERANCE and error < tuning.ERROR_PER_TOLERANCE * tolerance:
            stop = stage_stop
            break
        tolerance = max(tuning.LAST_TOLERANCE, min(tolerance, schedule.tolerance_per_error * error))
        cap = min(cap * tuning.CAP_GROWTH, tuning.MAX_CAP)
        if uncounted < tuning.MAX_UNCOUNTED_INTERFERENCE:
            tau = max(tau / tuning.TAU_REDUCTION, tuning.LAST_TAU)
            for relay in range(log_odds.size):
                log_odds[relay] = min(
                    max(point.next_log_odds[relay], -tuning.MAX_LOG_ODDS), tuning.MAX_LOG_ODDS
                )
    return stop.value, progress, merit.exact(objective, point.z)


@inner
def _run_stage(
    objective: Objective,
    smoothing: Smoothing,
    tolerance: float,
    point: Point,
    model: QuadraticModel,
    trial: Point,
    coefficients: FloatArray,
    multipliers: FloatArray,
    history: History,
    progress: Progress,
) -> tuple[Stop, Progress]:
    """Take Newton steps on one smoothed objective, until the predicted gain is below `tolerance`.

    Returns why the stage ended, and the new progress. `point`, `multipliers` and `history` are
    updated in place. `model`, `trial` and `coefficients` are work space.
    """
    value, damping = merit.smooth(objective, smoothing, point), progress.damping
    for _ in range(tuning.MAX_STAGE_STEPS):
        sensitivity = step.expand(objective, smoothing, point, model)
        if not step.reduce(model):
            return Stop.SINGULAR, progress
        while True:
            if dense.cholesky(model.reduced, 1 + damping, model.damped):
                predicted_gain = step.direction(model, model.gradient, coefficients)
                for j in range(coefficients.size):
                    multipliers[j] = (1 + damping) * coefficients[j]
                if predicted_gain < tuning.NEGLIGIBLE_GAIN * sensitivity:
                    return Stop.CONVERGED, progress
                actual_gain = step.take(
                    objective, smoothing, model, point, value, coefficients, predicted_gain, trial
                )
                if actual_gain > tuning.RATIO_TO_ACCEPT * predicted_gain:
                    break
            damping = max(tuning.DAMPING_UP * damping, tuning.RETRY_DAMPING)
            if damping > tuning.MAX_DAMPING:
                return Stop.NO_ASCENT, progress
        if actual_gain > tuning.RATIO_TO_LOWER_DAMPING * predicted_gain:
            damping = max(damping / tuning.DAMPING_DOWN, tuning.MIN_DAMPING)
        step.copy_point(trial, point)
        value += actual_gain
        progress = Progress(progress.steps + 1, progress.stored, progress.best_value, damping)
        progress = _store_if_best(objective, point, history, progress)
        if predicted_gain * (1 + damping) < tolerance * sensitivity:
            return Stop.CONVERGED, progress
    return Stop.STEP_LIMIT, progress


@inner
def _store_if_best(
    objective: Objective, point: Point, history: History, progress: Progress
) -> Progress:
    """Store `point` in `history` if it exceeds the best value, and return the new progress.

    Nothing changes if the history has length 0, as it has for a relaxed solution.
    """
    reached = merit.exact(objective, point.z)
    if not (reached > progress.best_value and history.steps.size):
        return progress
    entry = min(progress.stored, history.steps.size - 1)
    elements.relative_phases(point.u, history.phases[entry])
    history.steps[entry] = progress.steps
    return Progress(progress.steps, entry + 1, reached, progress.damping)


@allocating
def _typical_interference(objective: Objective) -> FloatArray:
    """Return s of eq. (7) for each hop, (2 slots,), as a linear power ratio.

    s is the mean interference power with random phases, divided by the sum of the noise and the
    interference that no phases can cancel.
    """
    scale = objective.interference_scale
    typical_interference = np.empty(scale.size)
    for hop in range(scale.size):
        q, row = objective.q[hop // 2], 4 * (hop % 2) + 2
        total = largest = 0.0
        for i in range(q.shape[1]):
            power = q[row, i] * q[row, i] + q[row + 1, i] * q[row + 1, i]
            total, largest = total + power, max(largest, power)
        residual = max(0.0, 2 * math.sqrt(largest) - 1)  # the largest gain minus all the others
        typical_interference[hop] = (
            scale[hop] * total / (1 + scale[hop] * residual * residual) + merit.POWER_FLOOR
        )
        if objective.taylor.size:  # Algorithm 1 divides the interference by exp(Taylor point)
            typical_interference[hop] = (
                scale[hop] * total * math.exp(-objective.taylor[hop]) + merit.POWER_FLOOR
            )
    return typical_interference


@inner
def _uncounted_interference(objective: Objective, stage_scale: FloatArray, point: Point) -> float:
    """Return the largest interference-to-noise ratio among the hops whose interference is reduced.

    It is 0 if the stage counts the full interference of every hop.
    """
    width, uncounted = point.u.shape[1], 0.0
    for hop in range(stage_scale.size):
        if stage_scale[hop] < objective.interference_scale[hop]:
            # A relaxed solution is used for a certificate. A certificate for reduced interference
            # also holds for the full interference, so only the reduced power matters there.
            for_proof = width > 2 and not objective.taylor.size
            scale = stage_scale[hop] if for_proof else objective.interference_scale[hop]
            uncounted = max(uncounted, scale * merit.path_power(point.z, 2 * hop + 1, width))
    return uncounted
