"""A scene seen from above: its ground, its roofs and its walls."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from risgui.model.arrays import BoolArray, ComplexArray, FloatArray, IntArray
from risgui.model.settings.nodes import Point

WALL_GAP_M = 0.05
"""Between a wall and a surface on it: far above the tracer's rounding, and too little to see."""
_WALLS_TRIED = 60
"""Nearest first. The nearest may be shared by two houses, and so have no outside."""


class Mount(NamedTuple):
    """A place on a wall."""

    place: Point
    facing_deg: float


@dataclass(frozen=True, eq=False)
class Triangles:
    corners: FloatArray
    """(n, 3, 3) in metres."""

    def __len__(self) -> int:
        return len(self.corners)

    @cached_property
    def boxes(self) -> tuple[FloatArray, FloatArray]:
        """(3, n) twice: the least and the greatest of each coordinate."""
        return self.corners.min(axis=1).T.copy(), self.corners.max(axis=1).T.copy()

    def near(self, place: Point, reach: float = 0) -> IntArray:
        """Those whose box, seen from above, comes within reach of a place."""
        (low, high), (x, y) = self.boxes, place
        found = np.flatnonzero((low[0] <= x + reach) & (high[0] >= x - reach))
        return np.asarray(found[(low[1, found] <= y + reach) & (high[1, found] >= y - reach)])

    def heights_at(self, place: Point) -> FloatArray:
        """The z of each that covers a place."""
        corners = self.corners[self.near(place)]
        flat = corners[..., 0] + 1j * corners[..., 1] - complex(*place)
        areas = (np.roll(flat, -1, axis=1).conj() * np.roll(flat, -2, axis=1)).imag
        weights = areas / areas.sum(axis=1, keepdims=True)
        return np.asarray((weights * corners[..., 2]).sum(axis=1)[(weights >= 0).all(axis=1)])


@dataclass(frozen=True, eq=False)
class Plan:
    """Roofs are all that is neither ground nor wall."""

    ground: Triangles
    roofs: Triangles
    walls: Triangles
    roof_heights: FloatArray
    """(n,): how far each roof's top is above the ground."""
    credit: str = ""
    """For the map's data."""
    notices: tuple[str, ...] = ()
    """What the user should know about the scene's meshes."""

    @cached_property
    def box(self) -> tuple[FloatArray, FloatArray] | None:
        """The least and the greatest x, y and z; None for an empty scene."""
        points = np.concatenate([t.corners for t in (self.ground, self.roofs, self.walls)])
        return (points.min(axis=(0, 1)), points.max(axis=(0, 1))) if len(points) else None

    def ground_at(self, place: Point) -> float | None:
        """None beyond the scene's edge, or where it has no ground."""
        heights = self.ground.heights_at(place)
        return float(heights.min()) if heights.size else None

    def roof_at(self, place: Point) -> float:
        """The z of the highest roof over a place; -inf in the open."""
        return float(self.roofs.heights_at(place).max(initial=-math.inf))

    def enclosure(self, place: Point, z: float) -> str | None:
        """Why no ray can reach a point, as the rest of a sentence; None if it is in the open."""
        if (ground := self.ground_at(place)) is not None and z <= ground:
            return f"is not above the ground, which is at z = {ground:.1f} m there"
        if z < (roof := self.roof_at(place)):
            return f"is inside a building, under a roof at z = {roof:.1f} m; no ray passes a wall"
        return None

    def off_ground(self, place: Point) -> str | None:
        """As `enclosure`, for a place beside the scene's ground."""
        is_off = len(self.ground) and self.ground_at(place) is None
        return "is beyond the edge of the scene's ground" if is_off else None

    def in_sight(self, start: Point, ends: ComplexArray, z: float) -> BoolArray:
        """Whether no wall stands between a place and each of others, given as x + jy, at z."""
        ways = (ends - complex(*start))[:, None]
        sections = self._sections(start, z, float(np.abs(ways).max()))
        a, b = (each - complex(*start) for each in sections)
        straddles = (ways.conj() * a).imag * (ways.conj() * b).imag <= 0
        separates = ((b - a).conj() * -a).imag * ((b - a).conj() * (ways - a)).imag < 0
        return np.asarray(~(straddles & separates).any(axis=1))

    def mount(self, place: Point, z: float, reach: float) -> Mount | None:
        """The nearest place on the outside of a wall at the height z, if one is within reach."""
        wanted, (starts, ends) = complex(*place), self._sections(place, z, reach)
        spans = ends - starts
        along = ((wanted - starts) * spans.conj()).real / np.abs(spans) ** 2
        inset = np.minimum(WALL_GAP_M / np.abs(spans), 0.5)  # keeps it out of an inner corner
        feet = starts + np.clip(along, inset, 1 - inset) * spans
        normals = 1j * spans / np.abs(spans)
        normals = np.where(((wanted - feet) * normals.conj()).real < 0, -normals, normals)
        distances = np.abs(feet - wanted)
        for wall in np.argsort(distances, kind="stable")[:_WALLS_TRIED]:
            for normal in (normals[wall], -normals[wall]) if distances[wall] <= reach else ():
                spot = complex(feet[wall] + WALL_GAP_M * normal)
                there = round(spot.real, 2), round(spot.imag, 2)
                if self.roof_at(there) <= z:
                    return Mount(there, round(float(np.angle(normal, deg=True)), 1))
        return None

    def _sections(self, place: Point, z: float, reach: float) -> tuple[ComplexArray, ComplexArray]:
        """The ends of each line in which the level z cuts a wall, as x + jy."""
        (low, high), near = self.walls.boxes, self.walls.near(place, reach)
        corners = self.walls.corners[near[(low[2, near] <= z) & (high[2, near] > z)]]
        flat, over = corners[..., 0] + 1j * corners[..., 1], corners[..., 2] - z
        flat_next, over_next = np.roll(flat, -1, axis=1), np.roll(over, -1, axis=1)
        cut = (over > 0) != (over_next > 0)  # two edges of each triangle
        parts = over[cut] / (over[cut] - over_next[cut])
        starts, ends = (flat[cut] + parts * (flat_next[cut] - flat[cut])).reshape(-1, 2).T
        is_line = np.abs(ends - starts) > 1e-3
        return starts[is_line], ends[is_line]
