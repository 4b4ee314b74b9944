"""Local ascent for one slot or two together: the Python face of the Newton kernel."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from risgui.model.arrays import ComplexArray, FloatArray, IntArray
from risgui.model.paths import Paths
from risgui.solvers.kernels.state import Objective, Stop, Trail

_TRAIL_ROOM = 24
"""Records kept from one climb: enough for its convergence curve."""
_GLOBAL_STIFFNESS, _LOCAL_STIFFNESS = 3.0, 3000.0
"""The first stage's stiffness, times 2M + 1. At the first, the interference weighs about as much
as the signal and nearby optima merge; at the second, a start keeps to its own basin."""
_MAX_START_ODDS = 3.0
"""Either hop starts with a weight of 5% at least, since a new start may be limited by the other."""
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
    parts = np.empty((*values.shape[:-1], 2, values.shape[-1]))
    parts[..., 0, :], parts[..., 1, :] = values.real, values.imag
    return parts


def unit(vectors: ComplexArray) -> ComplexArray:
    """(..., r, n) with each of the n columns scaled to length 1."""
    vectors = vectors + 1e-100
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-2, keepdims=True))


class Ascent:
    """Climbs the slot rate of one slot, or the end-to-end rate of two, from any start."""

    def __init__(self, slots: Sequence[Paths], min_amplitude: float = 1.0) -> None:
        q = split(np.array([paths.scaled[0] for paths in slots]))
        reach = np.concatenate([paths.scaled[1] for paths in slots]) + _DEAD
        gain, load = np.log(reach[0::2]), reach[1::2].copy()
        self.objective = Objective(q, gain, load, float(min_amplitude), taylor=np.empty(0))
        self.record = -math.inf
        """The best objective so far: the log SINR of one slot, or twice the rate in nats."""

    def linearise(self, point: FloatArray) -> None:
        """From now on climb a round of Algorithm 1, at one slot's Taylor points, (2,)."""
        self.objective = self.objective._replace(taylor=np.array(point, np.float64))

    def climb(
        self, start: ComplexArray, odds: Sequence[float], local: bool = False
    ) -> AscentResult:
        """Ascend from `start`, (slots, r, 2M + 1) unit vectors. Only r = 1 sets records.

        A `local` climb eases the interference less. It is slower, but keeps to the start's basin.
        """
        from risgui.solvers.kernels.newton import ascend

        u, (slots, rank, _) = split(start), start.shape
        anchor = np.clip(np.array(odds, np.float64), -_MAX_START_ODDS, _MAX_START_ODDS)
        eased, multipliers = np.empty(2 * slots), np.zeros((slots, 4, rank), np.complex128)
        room = _TRAIL_ROOM if rank == 1 else 0
        trail = Trail(np.empty((room, *u.shape)), np.empty(room, np.int64))
        stiffness = _LOCAL_STIFFNESS if local else _GLOBAL_STIFFNESS
        stop, progress, value = ascend(
            self.objective, u, anchor, stiffness, self.record, trail,
            eased, multipliers.view(np.float64).ravel(),
        )  # fmt: skip
        self.record, records = progress.record, trail.points[: progress.frames, :, 0]
        phasors = records[:, :, 0] + 1j * records[:, :, 1]
        return AscentResult(
            end=u[:, :, 0] + 1j * u[:, :, 1],
            odds=anchor,
            easing=eased / self.objective.load,
            multipliers=multipliers,
            value=value,
            stop=Stop(stop),
            steps=progress.steps,
            record_steps=trail.steps[: progress.frames],
            record_phases=np.angle(phasors[..., :-1] * phasors[..., -1:].conj()),
        )
