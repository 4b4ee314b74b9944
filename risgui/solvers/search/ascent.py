"""Local ascent for one slot or two together: the Python face of the Newton kernel."""

import math
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from risgui.model.arrays import ComplexArray, FloatArray, IntArray, power
from risgui.model.paths import Paths
from risgui.solvers.kernels.state import Objective, Outcome, Pace, Stop
from risgui.solvers.kernels.tuning import BRISK, BROAD

FEW_PHASES = 16
"""Up to this many, local optima differ by bits."""
_DEAD = 1e-200
"""Stands in for the power of a path that is not there, whose logarithm has to be finite."""


class AscentResult(NamedTuple):
    """Where one ascent ended, and the records it set on the way."""

    end: ComplexArray
    """(slots, r, 2M + 1) unit vectors."""
    odds: FloatArray
    """(slots,): log odds that a relay's first hop, not its second, is what limits the rate."""
    easing: FloatArray
    """(2 slots,): the part of each hop's interference that the last stage counted."""
    multipliers: ComplexArray
    """(slots, 4, r): the objective's gradient in each scaled path sum."""
    value: float
    stop: Stop
    steps: int
    record_steps: IntArray
    record_phases: FloatArray
    """(records, slots, 2M), each better than all before it, earlier climbs included."""


def split(values: ComplexArray) -> FloatArray:
    """(..., n) complex as (..., 2, n) real, the layout of the kernels."""
    pairs = np.asarray(values, np.complex128)[..., None].view(np.float64)
    return pairs.swapaxes(-1, -2).copy()


def unit(vectors: ComplexArray) -> ComplexArray:
    """(..., r, n) with each of the n columns scaled to length 1."""
    vectors = vectors + 1e-100
    return np.asarray(vectors / np.sqrt(power(vectors).sum(axis=-2, keepdims=True)))


def usual_pace(paths: Paths) -> Pace:
    """Brisk for one slot of an ideal surface that is not tiny, where nearly all starts agree."""
    is_ideal = not (paths.hardware.lossy or paths.hardware.phase_bits)
    return BRISK if is_ideal and paths.size > FEW_PHASES else BROAD


@lru_cache(maxsize=4)
def _objective(slots: tuple[Paths, ...], min_amplitude: float) -> Objective:
    q = split(np.array([paths.scaled[0] for paths in slots]))
    reach = np.concatenate([paths.scaled[1] for paths in slots]) + _DEAD
    return Objective(q, np.log(reach[0::2]), reach[1::2].copy(), min_amplitude, taylor=np.empty(0))


@cache
def _kernel() -> Callable[..., Outcome]:
    """Imported late, since numba is slow to load."""
    from risgui.solvers.kernels.newton import ascend

    return ascend


class Ascent:
    """Climbs the slot rate of one slot, or the end-to-end rate of two, from any start."""

    def __init__(self, slots: Sequence[Paths], min_amplitude: float = 1.0) -> None:
        self.objective = _objective(tuple(slots), float(min_amplitude))
        self.record = -math.inf
        """The best objective so far: the log SINR of one slot, or twice the rate in nats."""

    def linearise(self, point: FloatArray) -> None:
        """From now on climb a round of Algorithm 1, at one slot's Taylor points, (2,)."""
        self.objective = self.objective._replace(taylor=np.array(point, np.float64))

    def climb(self, start: ComplexArray, odds: Sequence[float], pace: Pace = BROAD) -> AscentResult:
        """Ascend from `start`, (slots, r, 2M + 1) of any length. Only r = 1 sets records."""
        anchor, start = np.array(odds, np.float64), np.ascontiguousarray(start, np.complex128)
        outcome = _kernel()(self.objective, start, anchor, pace, self.record)
        end, easing, gradient, value, stop, steps, self.record, found_at, phasors = outcome
        multipliers = gradient.view(np.complex128).reshape(len(end), 4, -1)
        phases = np.arctan2(phasors[:, :, 1], phasors[:, :, 0])
        return AscentResult(
            end, anchor, easing, multipliers, value, Stop(stop), steps, found_at, phases
        )
