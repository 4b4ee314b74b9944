"""A scene seen from above: its ground, its roofs and its walls."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from risgui.model.arrays import BoolArray, ComplexArray, FloatArray
from risgui.model.settings.nodes import Point
from risgui.sites.triangles import Triangles

WALL_GAP_M = 0.05
"""Between a wall and a surface on it: far more than the tracer's rounding, too little to see."""
_WALLS_TRIED = 60
"""The nearest wall may be shared by two houses and have no outside, so more are tried."""
_WIDEST_CRACK_M = 0.2
"""Tiles of ground often do not quite meet. A place in such a crack is still on the ground."""
_COMPASS = np.exp(2j * np.pi * (np.arange(8) + 0.3) / 8)
"""Eight directions, as x + jy, which are turned a little so that they run along no usual wall."""


class Mount(NamedTuple):
    """A place on a wall, and the direction that faces away from the wall."""

    place: Point
    facing_deg: float


@dataclass(frozen=True, eq=False)
class Plan:
    ground: Triangles
    roofs: Triangles
    """Everything that is neither ground, wall nor ceiling. A table's top is a roof too."""
    walls: Triangles
    roof_heights: FloatArray
    """For each triangle of `roofs`: how far its top is above the ground, in metres."""
    credit: str = ""
    """The credit that the map's licence asks for."""
    notices: tuple[str, ...] = ()
    """What the user should know about the scene's meshes."""
    ceilings: Triangles = field(default_factory=Triangles)
    """Only a scene that is indoors has these. They are not drawn, and nodes belong under them."""

    @property
    def is_indoors(self) -> bool:
        return len(self.ceilings) > 0

    @cached_property
    def everything(self) -> Triangles:
        parts = self.ground, self.roofs, self.walls, self.ceilings
        return Triangles(np.concatenate([part.corners for part in parts]))

    @cached_property
    def box(self) -> tuple[FloatArray, FloatArray] | None:
        """The least and the greatest x, y and z; None for an empty scene."""
        points = self.everything.corners
        return (points.min(axis=(0, 1)), points.max(axis=(0, 1))) if len(points) else None

    def ground_at(self, place: Point) -> float | None:
        """The z of the ground. None beyond its edge, or if the scene has no ground."""
        for offset in (0, *(_WIDEST_CRACK_M * _COMPASS[1::2])):
            if (heights := self.ground.heights_at(as_point(complex(*place) + offset))).size:
                return float(heights.max())  # a road, say, may lie on top of the terrain
        return None

    def roof_at(self, place: Point) -> float:
        """The z of the highest roof at a place, or -inf if there is none."""
        return float(self.roofs.heights_at(place).max(initial=-math.inf))

    def ceiling_above(self, place: Point, z: float) -> float | None:
        """The z of the lowest ceiling above a point, if there is one."""
        return _lowest_above(self.ceilings, place, z)

    def enclosure(self, place: Point, z: float) -> str | None:
        """What covers a point, as the rest of a sentence about a node; None if it is in the open.

        The ceiling of a scene that is indoors does not count here.
        """
        if (ground := self.ground_at(place)) is not None and z <= ground:
            return f"is not above the ground, which is at z = {ground:.1f} m there"
        if (roof := _lowest_above(self.roofs, place, z)) is None:
            return None
        if self.is_indoors:
            return f"is under an object at z = {roof:.1f} m"
        if self._is_walled_in(place, z):
            return f"is inside a building, under a roof at z = {roof:.1f} m; no ray passes a wall"
        return f"is under a roof at z = {roof:.1f} m"

    def off_ground(self, place: Point) -> str | None:
        """For a place beside the scene's ground: the rest of a sentence that says so."""
        is_off = len(self.ground) and self.ground_at(place) is None
        return "is beyond the edge of the scene's ground" if is_off else None

    def in_sight(self, start: FloatArray, ends: FloatArray) -> BoolArray:
        """Whether the straight line from `start` (xyz) to each of `ends` (end, xyz) is clear."""
        return np.isinf(self.everything.first_hits(start, ends))

    def mount(self, place: Point, z: float, reach: float) -> Mount | None:
        """The nearest place on the outside of a wall at the height z, if one is within reach."""
        wanted, (starts, ends) = complex(*place), self._wall_lines(place, z, reach)
        spans = ends - starts
        along = ((wanted - starts) * spans.conj()).real / np.abs(spans) ** 2
        inset = np.minimum(WALL_GAP_M / np.abs(spans), 0.5)  # keeps it out of an inner corner
        nearest = starts + np.clip(along, inset, 1 - inset) * spans
        normals = 1j * spans / np.abs(spans)
        normals = np.where(((wanted - nearest) * normals.conj()).real < 0, -normals, normals)
        distances = np.abs(nearest - wanted)
        # Rounding makes the order of equally near walls the same wherever the scene stands.
        for wall in np.argsort(distances.round(6), kind="stable")[:_WALLS_TRIED]:
            if distances[wall] > reach:
                break
            for normal in (normals[wall], -normals[wall]):
                spot = complex(nearest[wall] + WALL_GAP_M * normal)
                there = round(spot.real, 2), round(spot.imag, 2)
                if self.roof_at(there) <= z:
                    return Mount(there, round(float(np.angle(normal, deg=True)), 1))
        return None

    def _is_walled_in(self, place: Point, z: float) -> bool:
        """Whether, in every direction, a wall comes before the open sky does."""
        assert self.box is not None
        steps = np.ptp(self.box, axis=0)[:2].sum() * _COMPASS
        ends = [(*as_point(complex(*place) + step), z) for step in steps]
        fractions = self.walls.first_hits(np.array([*place, z]), np.array(ends))
        if not np.isfinite(fractions).all():
            return False
        before_walls = complex(*place) + 0.99 * fractions * steps
        return all(self.roof_at(as_point(each)) > z for each in before_walls)

    def _wall_lines(
        self, place: Point, z: float, reach: float
    ) -> tuple[ComplexArray, ComplexArray]:
        """The starts and the ends, as x + jy, of the lines in which the level z cuts the walls."""
        (low, high), near = self.walls.boxes, self.walls.near(place, reach)
        corners = self.walls.corners[near[(low[2, near] <= z) & (high[2, near] > z)]]
        flat, over = corners[..., 0] + 1j * corners[..., 1], corners[..., 2] - z
        flat_next, over_next = np.roll(flat, -1, axis=1), np.roll(over, -1, axis=1)
        is_cut = (over > 0) != (over_next > 0)  # true for two edges of each triangle
        parts = over[is_cut] / (over[is_cut] - over_next[is_cut])
        starts, ends = (flat[is_cut] + parts * (flat_next[is_cut] - flat[is_cut])).reshape(-1, 2).T
        is_line = np.abs(ends - starts) > 1e-3
        return starts[is_line], ends[is_line]


def as_point(place: complex) -> Point:
    return float(place.real), float(place.imag)


def _lowest_above(triangles: Triangles, place: Point, z: float) -> float | None:
    heights = triangles.heights_at(place)
    return float(heights[heights > z].min()) if (heights > z).any() else None
