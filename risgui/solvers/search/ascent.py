"""Local maximisation of the rate of one slot or of two: the Python interface of the Newton kernel.

docs/newton.md describes the method. In the shapes, r is the rank: 1 for phases, and larger for a
solution of the semidefinite relaxation. The last of the 2M + 1 columns is the direct path.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from risgui.model.arrays import ComplexArray, FloatArray, IntArray, power
from risgui.model.paths import Paths
from risgui.solvers.kernels.state import Objective, Outcome, Schedule, Stop
from risgui.solvers.kernels.tuning import FAST, GRADUAL

FEW_PHASES = 16
"""With at most this many phases (2M), the rates of local optima can differ by several bit/s/Hz."""
_POWER_FLOOR = 1e-200
"""Added to each path's power, so that its logarithm is finite even if the path is absent."""


class AscentResult(NamedTuple):
    """Where one ascent ended, and the improvements that it found on the way."""

    end: ComplexArray
    """(slots, r, 2M + 1): the final point, with columns of length 1."""
    log_odds: FloatArray
    """(slots,): for each relay, the log of its first hop's weight over its second hop's weight in
    the soft minimum. It is positive where the first hop limits the rate more."""
    interference_fraction: FloatArray
    """(2 slots,): the fraction of each hop's interference power that the last stage counted."""
    multipliers: ComplexArray
    """(slots, 4, r): the gradient of the objective with respect to each scaled path sum."""
    value: float
    """The objective at `end`, in nats, as in `Ascent.best_value`."""
    stop: Stop
    steps: int
    """The number of accepted Newton steps."""
    improved_at: IntArray
    """(k,): the step at which each row of `improved_phases` was found."""
    improved_phases: FloatArray
    """(k, slots, 2M) in radians. Each row is better than all before it, also those of earlier
    starts."""


def split_complex(values: ComplexArray) -> FloatArray:
    """Return complex `values`, (..., n), as real and imaginary parts, (..., 2, n), for a kernel."""
    pairs = np.asarray(values, np.complex128)[..., None].view(np.float64)
    return pairs.swapaxes(-1, -2).copy()


def unit_columns(vectors: ComplexArray) -> ComplexArray:
    """Return `vectors`, (..., r, n), with each of the n columns scaled to length 1."""
    vectors = vectors + 1e-100  # avoids 0 / 0 for a column of zeros
    return np.asarray(vectors / np.sqrt(power(vectors).sum(axis=-2, keepdims=True)))


def default_schedule(paths: Paths) -> Schedule:
    """Return the schedule of Newton stages for maximising the rate of this one slot.

    It is the fast one for ideal surfaces with more than FEW_PHASES phases, where nearly all starts
    reach the same rate.
    """
    is_ideal = not (paths.hardware.lossy or paths.hardware.phase_bits)
    return FAST if is_ideal and paths.size > FEW_PHASES else GRADUAL


@lru_cache(maxsize=4)
def _objective(slots: tuple[Paths, ...], min_amplitude: float) -> Objective:
    """Return the paths of one slot or of two, in the scaled form that the Newton kernel takes."""
    q = split_complex(np.array([paths.scaled.q for paths in slots])).reshape(len(slots), 8, -1)
    max_power = np.concatenate([paths.scaled.largest_power for paths in slots]) + _POWER_FLOOR
    return Objective(
        q, np.log(max_power[0::2]), max_power[1::2].copy(), min_amplitude, taylor=np.empty(0)
    )


@cache
def _kernel() -> Callable[..., Outcome]:
    """Return the Newton kernel. It is imported only now, because numba is slow to import."""
    from risgui.solvers.kernels.newton import ascend

    return ascend


class Ascent:
    """Maximises the slot rate of one slot, or the end-to-end rate of two, from one start at a time.

    `min_amplitude` is the smallest amplitude of a reflection, which is 1 for lossless surfaces. The
    phases are continuous, whatever the hardware of `slots` is.
    """

    def __init__(self, slots: Sequence[Paths], min_amplitude: float = 1.0) -> None:
        self.objective = _objective(tuple(slots), float(min_amplitude))
        self.best_value = -math.inf
        """The best objective of all starts so far, in nats. For one slot it is the log of the
        smaller SINR. For two slots it is twice the end-to-end rate."""

    def linearise(self, taylor_points: FloatArray) -> None:
        """Change the objective to that of a round of Algorithm 1, for one slot.

        `taylor_points`, (2,), are the values of ln(1 + interference power) at which the two hops'
        rates are linearised.
        """
        self.objective = self.objective._replace(taylor=np.array(taylor_points, np.float64))

    def maximise(
        self, start: ComplexArray, log_odds: Sequence[float], schedule: Schedule = GRADUAL
    ) -> AscentResult:
        """Return the local optimum that is reached from `start`, (slots, r, 2M + 1).

        The columns of `start` are normalised first. `log_odds`, (slots,), is a first guess of
        `AscentResult.log_odds`; 0 weights both hops equally. `best_value` is updated, and
        improvements are reported, only if r = 1.
        """
        final_log_odds = np.array(log_odds, np.float64)
        start = np.ascontiguousarray(start, np.complex128)
        outcome = _kernel()(self.objective, start, final_log_odds, schedule, self.best_value)
        end, fraction, gradient, value, stop, steps, self.best_value, found_at, phases = outcome
        multipliers = gradient.view(np.complex128).reshape(len(end), 4, -1)
        return AscentResult(
            end, final_log_odds, fraction, multipliers, value, Stop(stop), steps, found_at, phases
        )
