"""Local ascent for one slot or two together: the Python face of the Newton kernel."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from risgui.model.arrays import ComplexArray, FloatArray, IntArray
from risgui.model.paths import Paths

_FRAMES = 24


class Climb(NamedTuple):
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
        self._q = split(np.array([paths.scaled[0] for paths in slots]))
        reach = np.concatenate([paths.scaled[1] for paths in slots])
        self._gain = np.log(reach[0::2] + 1e-200)
        self._load = reach[1::2] + 1e-200
        self._least = float(min_amplitude)
        self.record = -math.inf
        """The best objective so far: the log SINR of one slot, or twice the rate in nats."""

    def climb(self, start: ComplexArray, odds: Sequence[float], local: bool = False) -> Climb:
        """Ascend from `start`, (slots, r, 2M + 1) unit vectors. Only r = 1 sets records.

        A `local` climb eases the interference less. It is slower, but keeps to the start's basin.
        """
        from risgui.solvers.kernels.newton import ascend

        u, anchor = split(start), np.clip(np.array(odds, np.float64), -3, 3)
        eased, pulls = self._load.copy(), np.zeros(8 * start.shape[0] * start.shape[1])
        room = _FRAMES if start.shape[1] == 1 else 0
        trail, at = np.empty((room, *u.shape)), np.empty(room, np.int64)
        problem = self._q, self._gain, self._load, self._least, 3000.0 if local else 3.0
        steps, frames, self.record, value = ascend(
            *problem, u, anchor, eased, pulls, self.record, trail, at
        )
        phasors = trail[:frames, :, 0, 0] + 1j * trail[:frames, :, 0, 1]
        phases = np.angle(phasors[..., :-1] * phasors[..., -1:].conj())
        end = u[:, :, 0] + 1j * u[:, :, 1]
        multipliers = pulls.view(np.complex128).reshape(len(start), 4, -1)
        easing = eased / self._load
        return Climb(end, anchor, easing, multipliers, value, steps, at[:frames], phases)
