"""The rays between two points."""

from dataclasses import dataclass

import numpy as np

from risgui.model.arrays import ComplexArray, FloatArray, power
from risgui.model.channel.geometry import LIGHT_M_PER_NS

LIGHT_M_PER_S = 1e9 * LIGHT_M_PER_NS
_DROPPED_POWER_SHARE = 1e-4
"""A link's weakest rays are dropped as long as, together, they have at most this share of its
power. That changes its gain by about 0.1 dB. Diffraction gives hundreds of such rays, and each
would take as long to evaluate at a surface's elements as a strong one."""


@dataclass(frozen=True, eq=False)
class Rays:
    """The P rays of one link between isotropic, vertically polarised antennas, strongest first."""

    gains: ComplexArray
    """(P,) complex amplitudes, without the phase that each ray's length adds."""
    corners: FloatArray
    """(P, K, 3) in metres: the start, each point of reflection or diffraction, and the end. A ray
    with fewer than K points repeats one of its ends."""

    @classmethod
    def none(cls) -> "Rays":
        return cls(np.empty(0, np.complex128), np.empty((0, 2, 3)))

    @classmethod
    def strongest_first(cls, gains: ComplexArray, corners: FloatArray) -> "Rays":
        """Sort rays by power and drop the negligible ones. The given order has no effect."""
        order = np.lexsort([*corners.reshape(len(gains), 3 * corners.shape[1]).T, -power(gains)])
        remaining_power = power(gains[order])[::-1].cumsum()[::-1]
        kept = order[remaining_power > _DROPPED_POWER_SHARE * remaining_power.max(initial=0)]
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
        """The same rays from the end to the start. The gains stay, since a link is reciprocal."""
        return Rays(self.gains, self.corners[:, ::-1])

    def subset(self, which: slice | np.ndarray) -> "Rays":
        """The rays that a slice, a mask or an array of indices selects."""
        return Rays(self.gains[which], self.corners[which])
