"""Damped Newton ascent over unit phasors or unit vectors, at O(M) a step.

A deep null makes the problem stiff. So the interference starts weakened and the minimum smoothed,
and both are restored in stages, each started from the answer of the last. Equation numbers are
those of docs/newton.md.
"""

import numpy as np

from risgui.model.arrays import ComplexArray, FloatArray
from risgui.solvers.kernels import dense, elements, merit, step, tuning
from risgui.solvers.kernels.jit import allocating, inner, kernel
from risgui.solvers.kernels.state import (
    Objective,
    Outcome,
    Pace,
    Point,
    Progress,
    QuadraticModel,
    Smoothing,
    Stop,
    Trail,
)


@kernel
def ascend(
    objective: Objective, start: ComplexArray, odds: FloatArray, pace: Pace, record: float
) -> Outcome:
    """Climb from `start`, (slots, r, n), whose columns may have any length.

    What is done here around `_stages` would take longer than they do if NumPy did it.
    """
    slots, rank, n = start.shape
    u, end = np.empty((slots, rank, 2, n)), np.empty(start.shape, np.complex128)
    elements.split_units(start, u)
    for pair in range(slots):
        odds[pair] = min(max(odds[pair], -tuning.MAX_START_ODDS), tuning.MAX_START_ODDS)
    room = tuning.TRAIL_ROOM if rank == 1 else 0
    trail = Trail(np.empty((room, slots, 2, n - 1)), np.empty(room, np.int64))
    eased, multipliers = np.empty(2 * slots), np.zeros(8 * rank * slots)
    stop, progress, value = _stages(objective, u, odds, pace, record, trail, eased, multipliers)
    elements.join(u, end)
    for hop in range(eased.size):
        eased[hop] /= objective.load[hop]
    steps, frames, record, _ = progress
    return (
        end,
        eased,
        multipliers,
        value,
        stop,
        steps,
        record,
        trail.steps[:frames],
        trail.points[:frames],
    )


@allocating
def _stages(
    objective: Objective,
    u: FloatArray,
    anchor: FloatArray,
    pace: Pace,
    record: float,
    trail: Trail,
    eased: FloatArray,
    multipliers: FloatArray,
) -> tuple[int, Progress, float]:
    """Climb from `u`, in place. Returns a `Stop`, the progress and the last exact objective.

    `anchor` is updated too. Points that beat `record` go into `trail`. `eased` is set to the last
    stage's loads, and `multipliers` to the gradient in z that the last step predicted; at a deep
    null that is far more accurate than the gradient where it landed.
    """
    point, stiffness = step.point_at(u), _stiffness(objective)
    model, trial = step.model_for(point), step.point_at(np.empty(u.shape))
    pull, hardness = np.empty(point.z.size), pace.stiffness / u.shape[3]
    tau, tolerance = pace.tau, pace.tolerance
    step.sum_paths(objective, point)
    progress = Progress(0, 0, record, tuning.FIRST_DAMPING)
    progress, stop = _keep_record(objective, point, trail, progress), Stop.STAGE_LIMIT
    for _ in range(tuning.MAX_STAGES):
        for hop in range(eased.size):
            eased[hop] = objective.load[hop] * min(1.0, hardness / stiffness[hop])  # eq. (7)
        smoothing = Smoothing(eased, anchor, tau)
        ending, progress = _stage(
            objective, smoothing, tolerance, point, model, trial, pull, multipliers, trail, progress
        )
        leak = _leak(objective, eased, point) if hardness < tuning.HARDEST else 0.0
        error = leak
        for imbalance in point.imbalance:
            error = max(error, imbalance)
        # Easing and smoothing only raise a value, so a basin that falls short now always will.
        ceiling = merit.smooth(objective, smoothing, point) + tuning.ERROR_PER_TOLERANCE * tolerance
        if tolerance < tuning.TRUSTED_TOLERANCE and ceiling < record + tuning.WORTHWHILE:
            stop = Stop.OUTCLASSED
            break
        if tolerance == tuning.LAST_TOLERANCE and error < tuning.ERROR_PER_TOLERANCE * tolerance:
            stop = ending
            break
        tolerance = max(tuning.LAST_TOLERANCE, min(tolerance, pace.tolerance_per_error * error))
        hardness = min(hardness * tuning.HARDENING, tuning.HARDEST)
        if leak < tuning.SETTLED_LEAK:
            tau = max(tau / tuning.SHARPENING, tuning.LAST_TAU)
            for pair in range(anchor.size):
                anchor[pair] = min(max(point.odds[pair], -tuning.MAX_ODDS), tuning.MAX_ODDS)
    return stop.value, progress, merit.exact(objective, point.z)


@inner
def _stage(
    objective: Objective,
    smoothing: Smoothing,
    tolerance: float,
    point: Point,
    model: QuadraticModel,
    trial: Point,
    pull: FloatArray,
    multipliers: FloatArray,
    trail: Trail,
    progress: Progress,
) -> tuple[Stop, Progress]:
    """Newton steps on one smoothed objective, until one promises less than `tolerance`."""
    value, damping = merit.smooth(objective, smoothing, point), progress.damping
    for _ in range(tuning.MAX_STAGE_STEPS):
        worth = step.expand(objective, smoothing, point, model)
        if not step.reduce(model):
            return Stop.SINGULAR, progress
        while True:
            if dense.cholesky(model.reduced, 1 + damping, model.damped):
                promise = step.direction(model, model.gradient, pull)
                for j in range(pull.size):
                    multipliers[j] = (1 + damping) * pull[j]
                if promise < tuning.NEGLIGIBLE * worth:
                    return Stop.CONVERGED, progress
                gained = step.take(objective, smoothing, model, point, value, pull, promise, trial)
                if gained > tuning.ACCEPTED * promise:
                    break
            damping = max(tuning.DAMPING_UP * damping, tuning.RETRY_DAMPING)
            if damping > tuning.MAX_DAMPING:
                return Stop.NO_ASCENT, progress
        if gained > tuning.TRUSTED * promise:
            damping = max(damping / tuning.DAMPING_DOWN, tuning.MIN_DAMPING)
        step.copy_point(trial, point)
        value += gained
        progress = Progress(progress.steps + 1, progress.frames, progress.record, damping)
        progress = _keep_record(objective, point, trail, progress)
        if promise * (1 + damping) < tolerance * worth:
            return Stop.CONVERGED, progress
    return Stop.STEP_LIMIT, progress


@inner
def _keep_record(objective: Objective, point: Point, trail: Trail, progress: Progress) -> Progress:
    """Put a point that beats the record into the trail, if there is one."""
    reached = merit.exact(objective, point.z)
    if not (reached > progress.record and trail.steps.size):
        return progress
    frame = min(progress.frames, trail.steps.size - 1)
    elements.relative(point.u, trail.points[frame])
    trail.steps[frame] = progress.steps
    return Progress(progress.steps, frame + 1, reached, progress.damping)


@allocating
def _stiffness(objective: Objective) -> FloatArray:
    """For each hop, the interference that random phases give over the least that any can."""
    load = objective.load
    stiffness = np.empty(load.size)
    for hop in range(load.size):
        row = objective.q[hop // 2, 2 * (hop % 2) + 1]
        total = largest = 0.0
        for i in range(row.shape[1]):
            size = row[0, i] ** 2 + row[1, i] ** 2
            total, largest = total + size, max(largest, size)
        residual = max(0.0, 2 * largest**0.5 - 1)  # the longest path less all the others
        stiffness[hop] = load[hop] * total / (1 + load[hop] * residual**2) + merit.FLOOR
        if objective.taylor.size:  # a round weighs the interference against its Taylor point
            stiffness[hop] = load[hop] * total * np.exp(-objective.taylor[hop]) + merit.FLOOR
    return stiffness


@inner
def _leak(objective: Objective, eased: FloatArray, point: Point) -> float:
    """The most interference, over the noise, that easing still hides in any hop."""
    rank, leak = point.u.shape[1], 0.0
    for hop in range(eased.size):
        if eased[hop] < objective.load[hop]:
            # A relaxed solution serves the proof, for which an eased load is as good.
            for_proof = rank > 1 and not objective.taylor.size
            load = eased[hop] if for_proof else objective.load[hop]
            leak = max(leak, load * merit.path_power(point.z, 2 * hop + 1, 2 * rank))
    return leak
