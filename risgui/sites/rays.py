"""The rays between two points."""

from dataclasses import dataclass

import numpy as np

from risgui.model.arrays import BoolArray, ComplexArray, FloatArray, power
from risgui.model.channel.geometry import LIGHT_M_PER_NS
from risgui.sites.vectors import norm, unit

LIGHT_M_PER_S = 1e9 * LIGHT_M_PER_NS
RAYS_REVISION = 4
"""The last revision in risgui/solvers/revision.py that changed the rays. It is part of the key
under which a checkpoint stores a site's results, so results from other rays are never resumed."""
_DROPPED_POWER_SHARE = 1e-4
"""A link's weakest rays are dropped as long as, together, they have at most this share of its
power. That changes its gain by about 0.1 dB. Diffraction gives hundreds of such rays, and each
would take as long to evaluate at a surface's elements as a strong one."""
_SAME_LENGTH_M = 0.001
_SAME_CORNER_M = 0.05
"""Two rays are one if their lengths and all their corners agree this closely. Copies differ only
where they met two triangles of one wall, whose planes differ by the rounding of their vertices."""


@dataclass(frozen=True, eq=False)
class Rays:
    """The P rays of one link between isotropic, vertically polarised antennas, strongest first."""

    gains: ComplexArray
    """(P,) complex amplitudes, without the phase that each ray's length adds."""
    corners: FloatArray
    """(P, K, 3) in metres: the start, each point of reflection or diffraction, and the end. A ray
    with fewer than K points repeats its end."""

    @classmethod
    def none(cls) -> "Rays":
        return cls(np.empty(0, np.complex128), np.empty((0, 2, 3)))

    @classmethod
    def distinct(cls, gains: ComplexArray, corners: FloatArray) -> "Rays":
        """Each ray once, sorted by power, without the negligible ones.

        The corners must be padded at their end. The given order has no effect on the result.
        """
        order = np.lexsort([*corners.reshape(len(gains), 3 * corners.shape[1]).T, -power(gains)])
        rays = cls(gains[order], corners[order])
        rays = rays.subset(~rays._is_copy())
        remaining_power = power(rays.gains)[::-1].cumsum()[::-1]
        return rays.subset(remaining_power > _DROPPED_POWER_SHARE * remaining_power.max(initial=0))

    def __len__(self) -> int:
        return len(self.gains)

    @property
    def lengths(self) -> FloatArray:
        """(P,) in metres."""
        return np.asarray(norm(np.diff(self.corners, axis=1)).sum(axis=1))

    @property
    def departures(self) -> FloatArray:
        """(P, 3): the unit vector along which each ray leaves its start."""
        return unit(self.corners[:, 1] - self.corners[:, 0])

    def reversed(self) -> "Rays":
        """The same rays from the end to the start. The gains stay, since a link is reciprocal."""
        count = self.corners.shape[1]
        last = np.diff(self.corners, axis=1).any(axis=2).sum(axis=1)
        backwards = np.maximum(last[:, None] - np.arange(count), 0)
        return Rays(self.gains, self.corners[np.arange(len(self))[:, None], backwards])

    def joined(self, other: "Rays") -> "Rays":
        """The rays that either of two traces of the same link has found."""
        if not (len(self) and len(other)):
            return self if len(self) else other
        gains = np.concatenate([self.gains, other.gains])
        return Rays.distinct(gains, np.concatenate([self.corners, other.corners]))

    def subset(self, which: slice | np.ndarray) -> "Rays":
        """The rays that a slice, a mask or an array of indices selects."""
        return Rays(self.gains[which], self.corners[which])

    def _is_copy(self) -> BoolArray:
        """(P,): whether each ray repeats an earlier one."""
        lengths, is_copy = self.lengths, np.zeros(len(self), bool)
        by_length = np.argsort(lengths, kind="stable")
        for distance in range(1, len(self)):  # compare rays that are this far apart in that order
            shorter, longer = by_length[:-distance], by_length[distance:]
            is_near = lengths[longer] - lengths[shorter] < _SAME_LENGTH_M
            if not is_near.any():
                break
            a, b = shorter[is_near], longer[is_near]
            is_same = norm(self.corners[a] - self.corners[b]).max(axis=1) < _SAME_CORNER_M
            # A ray that a face reflects next to its edge has the same corners as the ray that the
            # edge diffracts. They are two rays, and their gains have opposite signs.
            is_same &= (self.gains[a] * self.gains[b].conj()).real > 0
            is_copy[np.maximum(a, b)[is_same]] = True
        return is_copy
