"""The rays between two points."""

from dataclasses import dataclass

import numpy as np

from risgui.model.arrays import ComplexArray, FloatArray, power
from risgui.model.channel.geometry import LIGHT_M_PER_NS

LIGHT_M_PER_S = 1e9 * LIGHT_M_PER_NS
_NEGLECTED = 1e-4
"""The part of a link's power that its weakest rays may have and be dropped: about 0.1 dB of gain.
Diffraction gives hundreds of such rays, and each would cost as much to spread as a strong one."""


@dataclass(frozen=True, eq=False)
class Rays:
    """Strongest first, between isotropic, vertically polarised antennas."""

    gains: ComplexArray
    """(P,) amplitudes, without the phase that each ray's length adds."""
    corners: FloatArray
    """(P, K, 3) in metres: the start, each interaction and the end. An end repeats as padding."""

    @classmethod
    def none(cls) -> "Rays":
        return cls(np.empty(0, np.complex128), np.empty((0, 2, 3)))

    @classmethod
    def tidied(cls, gains: ComplexArray, corners: FloatArray) -> "Rays":
        """In an order that does not depend on the one given, and without the negligible ones."""
        order = np.lexsort([*corners.reshape(len(gains), 3 * corners.shape[1]).T, -power(gains)])
        rest = power(gains[order])[::-1].cumsum()[::-1]
        kept = order[rest > _NEGLECTED * rest.max(initial=0)]
        return cls(gains[kept], corners[kept])

    def __len__(self) -> int:
        return len(self.gains)

    @property
    def lengths(self) -> FloatArray:
        """(P,) in metres."""
        return np.asarray(np.linalg.norm(np.diff(self.corners, axis=1), axis=2).sum(axis=1))

    @property
    def departures(self) -> FloatArray:
        """(P, 3): the unit vector along which each ray leaves its start."""
        steps = self.corners[:, 1:] - self.corners[:, :1]
        first = steps[np.arange(len(self)), steps.any(axis=2).argmax(axis=1)]
        return np.asarray(first / np.linalg.norm(first, axis=1, keepdims=True))

    def reversed(self) -> "Rays":
        """From the end to the start. A link is reciprocal."""
        return Rays(self.gains, self.corners[:, ::-1])

    def chosen(self, which: slice | np.ndarray) -> "Rays":
        return Rays(self.gains[which], self.corners[which])
