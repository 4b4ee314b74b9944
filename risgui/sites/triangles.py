"""A set of triangles, and what lies over a place or along a line."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from risgui.model.arrays import BoolArray, FloatArray, IntArray
from risgui.model.settings.nodes import Point

_EDGE_TOLERANCE = 1e-9
"""Rounding must not let a point on the edge between two triangles miss both."""


@dataclass(frozen=True, eq=False)
class Triangles:
    corners: FloatArray = field(default_factory=lambda: np.empty((0, 3, 3)))
    """(triangle, corner, xyz) in metres."""

    def __len__(self) -> int:
        return len(self.corners)

    @cached_property
    def boxes(self) -> tuple[FloatArray, FloatArray]:
        """The least and the greatest coordinates of each triangle, both as (xyz, triangle)."""
        return self.corners.min(axis=1).T.copy(), self.corners.max(axis=1).T.copy()

    def area_vectors(self) -> FloatArray:
        """(triangle, xyz): each triangle's normal, with the triangle's area as its length."""
        sides = self.corners[:, 1:] - self.corners[:, :1]
        return np.asarray(np.cross(sides[:, 0], sides[:, 1]) / 2)

    def near(self, place: Point, reach: float = 0) -> IntArray:
        """The indices of the triangles whose box, seen from above, is within reach of a place."""
        (low, high), (x, y) = self.boxes, place
        found = np.flatnonzero((low[0] <= x + reach) & (high[0] >= x - reach))
        return np.asarray(found[(low[1, found] <= y + reach) & (high[1, found] >= y - reach)])

    def heights_at(self, place: Point) -> FloatArray:
        """The z of every triangle that is above or below a place. None may be vertical."""
        heights, covers = heights_over(self.corners[self.near(place)], np.array(place))
        return heights[covers]

    def first_hits(self, start: FloatArray, ends: FloatArray) -> FloatArray:
        """How far each line from `start` to one of `ends` (line, xyz) gets before a triangle.

        The result is a fraction of the line's length, and infinite for a line that is clear.
        """
        (low, high), points = self.boxes, np.vstack([start, ends])
        is_near = (points.max(axis=0) >= low.T) & (points.min(axis=0) <= high.T)
        a, b, c = (self.corners[is_near.all(axis=1)] - start).swapaxes(0, 1)
        # A line meets a triangle if its direction is a sum of the three corners with weights >= 0.
        sides = np.stack([np.cross(b, c), np.cross(c, a), np.cross(a, b)])
        volumes = (a * sides[0]).sum(axis=1)
        weights = sides[:, volumes != 0] @ (ends - start).T / volumes[volumes != 0, None]
        totals = weights.sum(axis=0)
        meets = (weights >= -_EDGE_TOLERANCE).all(axis=0) & (totals >= 1)
        largest = np.where(meets, totals, 0).max(axis=0, initial=0)
        return np.asarray(np.divide(1, largest, out=np.full(len(ends), np.inf), where=largest > 0))


def heights_over(corners: FloatArray, places: FloatArray) -> tuple[FloatArray, BoolArray]:
    """The z of each triangle's plane at its place (x, y), and whether the triangle covers it."""
    offsets = (corners[..., :2] - places[..., None, :]) @ np.array([1, 1j])
    areas = (np.roll(offsets, -1, axis=1).conj() * np.roll(offsets, -2, axis=1)).imag
    with np.errstate(divide="ignore", invalid="ignore"):  # a very thin triangle covers nothing
        weights = areas / areas.sum(axis=1, keepdims=True)  # barycentric coordinates
        return (weights * corners[..., 2]).sum(axis=1), (weights >= -_EDGE_TOLERANCE).all(axis=1)
