"""Damped Newton ascent over unit phasors or unit vectors, at O(M) a step.

The objective depends on the elements only through the path sums z, so its Hessian is diagonal plus
J^T H J with H small. With J J^T = L L^T, a step needs one Cholesky factor of L^T H L + damping.

A deep null makes the problem stiff. So the interference starts weakened and the minimum smoothed,
and both are restored in stages, each started from the answer of the last.
"""

import numpy as np

from risgui.model.arrays import FloatArray, IntArray
from risgui.solvers.kernels import dense, elements, merit
from risgui.solvers.kernels.jit import inner, kernel

STAGES = 24
STAGE_STEPS = 40
HARDENING = 30.0
HARDEST = 1e13
"""Growth and limit of the interference's stiffness."""
TOLERANCE = 1e-7
"""In nats of SINR: the gain that a last step may still promise."""
WORTHWHILE = 2e-4
"""In nats: the least by which a further start has to promise to beat the record."""
CORRECTIONS = 3


@inner
def _all_sums(q: FloatArray, u: FloatArray, least: float, z: FloatArray) -> None:
    rows = z.size // q.shape[0]
    for s in range(q.shape[0]):
        elements.path_sums(q[s], u[s], least, z[s * rows : (s + 1) * rows])


@inner
def _stiffness(q: FloatArray, load: FloatArray) -> FloatArray:
    """For each hop, the interference that random phases give over the least that any can."""
    stiffness = np.empty(load.size)
    for hop in range(load.size):
        row = q[hop // 2, 2 * (hop % 2) + 1]
        total = largest = 0.0
        for i in range(row.shape[1]):
            size = row[0, i] ** 2 + row[1, i] ** 2
            total, largest = total + size, max(largest, size)
        residual = max(0.0, 2 * largest**0.5 - 1)
        stiffness[hop] = load[hop] * total / (1 + load[hop] * residual**2) + merit.FLOOR
    return stiffness


@inner
def _direction(
    factor: FloatArray, damped: FloatArray, gradient: FloatArray, pull: FloatArray
) -> float:
    """pull := L^-T (L^T H L + damping)^-1 L^T gradient. Returns the gain it promises."""
    for j in range(pull.size):
        pull[j] = 0.0
        for k in range(j, pull.size):
            pull[j] += factor[k, j] * gradient[k]
    dense.solve_lower(damped, pull)
    promise = 0.0
    for j in range(pull.size):
        promise += pull[j] ** 2 / 2
    dense.solve_upper(damped, pull)
    dense.solve_upper(factor, pull)
    return promise


@inner
def _corrected_gradient(
    gradient: FloatArray,
    curvature: FloatArray,
    gram: FloatArray,
    pull: FloatArray,
    z: FloatArray,
    landed: FloatArray,
) -> FloatArray:
    """The gradient that also undoes how far the unit circles bent a step off its straight line.

    Without this second-order correction, steps along a narrow curved valley stay tiny.
    """
    bent, corrected = np.empty(z.size), gradient.copy()
    for j in range(z.size):
        bent[j] = landed[j] - z[j]
        for k in range(z.size):
            bent[j] -= gram[max(j, k), min(j, k)] * pull[k]
    for j in range(z.size):
        for k in range(z.size):
            corrected[j] -= curvature[j, k] * bent[k]
    return corrected


@inner
def _stage(
    q: FloatArray,
    gain: FloatArray,
    load: FloatArray,
    eased: FloatArray,
    least: float,
    anchor: FloatArray,
    tau: float,
    tolerance: float,
    u: FloatArray,
    z: FloatArray,
    pairs: FloatArray,
    multipliers: FloatArray,
    tally: FloatArray,
    trail: FloatArray,
    trail_steps: IntArray,
) -> None:
    """Newton steps on one smoothed objective. tally: steps, frames, record and damping."""
    slots, rank, n = u.shape[0], u.shape[1], u.shape[3]
    rows, size = 8 * rank, z.size
    landed, gradient, pull = np.empty(size), np.empty(size), np.empty(size)
    gram, factor, curvature = np.zeros((size, size)), np.zeros((size, size)), np.zeros((size, size))
    reduced, damped = np.zeros((size, size)), np.zeros((size, size))
    tangents = np.empty((slots, 2 * rank - 1, rank, 2, n))
    jacobian = np.empty((slots, rows, 2 * rank - 1, n))
    trial, trial_pairs, damping = np.empty(u.shape), np.empty(pairs.shape), tally[3]
    value = merit.smooth(z, gain, eased, anchor, tau, pairs)
    for _ in range(STAGE_STEPS):
        worth = merit.derivatives(z, eased, tau, pairs, gradient, curvature)
        for s in range(slots):
            block = gradient[s * rows : (s + 1) * rows]
            elements.linearise(q[s], u[s], least, block, worth, tangents[s], jacobian[s])
            elements.add_gram(jacobian[s], gram, s * rows)
        if not dense.cholesky(gram, 0.0, factor):
            return
        dense.transposed_product(curvature, factor, damped)
        dense.transposed_product(damped, factor, reduced)
        while True:
            if dense.cholesky(reduced, 1 + damping, damped):
                promise = _direction(factor, damped, gradient, pull)
                for j in range(size):
                    multipliers[j] = (1 + damping) * pull[j]
                if promise < 1e-14 * worth:
                    return
                gained = before = -np.inf
                for correction in range(CORRECTIONS + 1):
                    if correction:
                        aim = _corrected_gradient(gradient, curvature, gram, pull, z, landed)
                        _direction(factor, damped, aim, pull)
                    for s in range(slots):
                        block = pull[s * rows : (s + 1) * rows]
                        elements.move(u[s], tangents[s], jacobian[s], block, trial[s])
                    _all_sums(q, trial, least, landed)
                    gained = merit.smooth(landed, gain, eased, anchor, tau, trial_pairs) - value
                    if gained > 0.3 * promise or gained <= before:
                        break
                    before = gained
                if gained > 0.05 * promise:
                    break
            damping = max(4 * damping, 1e-3)
            if damping > 1e12:
                return
        tally[3] = damping = max(damping / 5, 1e-6) if gained > 0.5 * promise else damping
        tally[0] += 1
        dense.copy(trial, u)
        dense.copy(landed, z)
        dense.copy(trial_pairs, pairs)
        value += gained
        _note(merit.exact(z, gain, load), u, tally, trail, trail_steps)
        if promise * (1 + damping) < tolerance * worth:
            return


@inner
def _note(
    reached: float, u: FloatArray, tally: FloatArray, trail: FloatArray, trail_steps: IntArray
) -> None:
    """Keep a point that beats the record. A full trail overwrites its last frame."""
    if reached > tally[2] and trail_steps.size:
        frame = min(int(tally[1]), trail_steps.size - 1)
        dense.copy(u, trail[frame])
        trail_steps[frame], tally[1], tally[2] = int(tally[0]), frame + 1, reached


@kernel
def ascend(
    q: FloatArray,
    gain: FloatArray,
    load: FloatArray,
    least: float,
    softest: float,
    u: FloatArray,
    anchor: FloatArray,
    eased: FloatArray,
    multipliers: FloatArray,
    record: float,
    trail: FloatArray,
    trail_steps: IntArray,
) -> tuple[int, int, float, float]:
    """Climb from `u`, in place. See `merit` and `elements` for the arrays' meaning.

    q: (slots, 4, 2, n), rows scaled. u: (slots, r, 2, n). anchor: (slots,), updated in place.
    `softest` sets the first stage's stiffness: small values merge nearby local optima.
    `eased` is set to the last stage's loads, and `multipliers` to the gradient in z that the last
    step predicted; at a deep null that is far more accurate than the gradient where it landed.
    Points whose exact objective beats `record` go into `trail`, (frames, *u.shape), and their steps
    into `trail_steps`. Returns the counts of steps and frames, the record and the last objective.
    """
    slots, rank, n = u.shape[0], u.shape[1], u.shape[3]
    z, pairs = np.empty(multipliers.size), np.empty((slots, 3))
    stiffness, tally = _stiffness(q, load), np.zeros(4)
    tally[2], tally[3] = record, 0.1
    hardness, tau, tolerance = softest / n, 1.0, 1e-3
    _all_sums(q, u, least, z)
    _note(merit.exact(z, gain, load), u, tally, trail, trail_steps)
    for _ in range(STAGES):
        for hop in range(2 * slots):
            eased[hop] = load[hop] * min(1.0, hardness / stiffness[hop])
        _stage(
            q, gain, load, eased, least, anchor, tau, tolerance,
            u, z, pairs, multipliers, tally, trail, trail_steps,
        )  # fmt: skip
        leak = imbalance = 0.0
        for hop in range(2 * slots):
            if eased[hop] < load[hop] and hardness < HARDEST:
                # A relaxed solution serves the proof, for which an eased load is as good.
                weight = eased[hop] if rank > 1 else load[hop]
                leak = max(leak, weight * merit.path_power(z, 2 * hop + 1, 2 * rank))
        for pair in range(slots):
            imbalance = max(imbalance, pairs[pair, 2])
        # Easing and smoothing only flatter a point, so a basin that falls short now always will.
        flattered = merit.smooth(z, gain, eased, anchor, tau, pairs)
        if tolerance < 1e-4 and flattered + 30 * tolerance < record + WORTHWHILE:
            break
        error = max(leak, imbalance)
        if tolerance == TOLERANCE and error < 30 * TOLERANCE:
            break
        tolerance = max(TOLERANCE, min(tolerance, 1e-3 * error))
        hardness = min(hardness * HARDENING, HARDEST)
        if leak < 0.01:  # until then the hops' levels say little about which one limits
            tau = max(tau / 5, 1e-3)
            for pair in range(slots):
                anchor[pair] = min(max(pairs[pair, 0], -60.0), 60.0)
    return int(tally[0]), int(tally[1]), tally[2], merit.exact(z, gain, load)
