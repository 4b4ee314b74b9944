"""Sorting a scene's triangles into ground, roofs, ceilings and walls.

Triangles that are not walls are joined into sheets wherever they touch. A sheet is ground unless
it stands on walls or lies above another sheet. Its z and its mesh play no part.
"""

from collections.abc import Sequence
from itertools import chain

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from risgui.model.arrays import BoolArray, FloatArray, IntArray
from risgui.model.errors import InputError
from risgui.sites.plan import Plan
from risgui.sites.slips import slip_notices
from risgui.sites.triangles import Triangles, heights_over

_MOST_WALL_LEAN = 0.05
"""The z of a wall's unit normal is less than this, so a wall leans by 3 degrees at most."""
_TOUCHING_M = 0.03
"""Vertices that are this close count as one, since tiles of ground often do not quite meet."""
_STEP_M = 0.5
"""A sheet that is less far above another, as a road or a pavement is, belongs to the same level."""
_STOREY_M = 2.0
"""A little less than the height of the lowest room."""
_HIGHEST_ROOM_M = 12.0
"""If a scene is one closed box, it is a room up to this height. A taller box is a building."""
_SAMPLES = 16
"""Places on each sheet at which to look for other sheets above and below it."""


def survey(meshes: Sequence[FloatArray], credit: str) -> Plan:
    """The plan of some meshes, each given as (triangle, corner, xyz) in metres."""
    everything = Triangles(np.concatenate([np.empty((0, 3, 3)), *meshes]))
    if not np.isfinite(everything.corners).all():
        raise InputError("a mesh has a corner that is not a number")
    normals = everything.area_vectors()
    areas = np.linalg.norm(normals, axis=1)
    is_wall = np.abs(normals[:, 2]) < _MOST_WALL_LEAN * areas
    walls = Triangles(everything.corners[is_wall])
    level = everything.corners[~is_wall & (areas > 0)]
    notices = tuple(slip_notices(everything))
    if not len(level):
        return Plan(Triangles(), Triangles(), walls, np.empty(0), credit, notices)
    scene_area = np.ptp(everything.corners, axis=(0, 1))[:2].prod()
    is_ground, is_indoors = _Sheets(Triangles(level), walls).find_ground(scene_area)
    ground, others = level[is_ground], level[~is_ground]
    below, _, z = _all_heights(ground, others[..., :2].mean(axis=1))
    ground_z = np.full(len(others), everything.corners[..., 2].min())
    np.maximum.at(ground_z, below, z)
    heights = others[..., 2].max(axis=1) - ground_z
    is_ceiling = is_indoors & (heights > _STOREY_M)
    roofs, ceilings = Triangles(others[~is_ceiling]), Triangles(others[is_ceiling])
    return Plan(Triangles(ground), roofs, walls, heights[~is_ceiling], credit, notices, ceilings)


class _Sheets:
    """The connected pieces of the level triangles. Each array has one entry for each sheet."""

    def __init__(self, level: Triangles, walls: Triangles) -> None:
        self._level, self._walls = level, walls
        vertices = _vertex_numbers(np.concatenate([level.corners, walls.corners]))
        on_level, on_walls = vertices[: len(level)], vertices[len(level) :]
        pieces = _components(vertices.max() + 1, on_level[:, :2], on_level[:, 1:])
        self.of_triangle = np.unique(pieces[on_level[:, 0]], return_inverse=True)[1]
        self._triangle_areas = np.abs(level.area_vectors()[:, 2])
        self.areas = np.bincount(self.of_triangle, self._triangle_areas)
        wall_bottoms = np.full(len(pieces), np.inf)
        np.minimum.at(wall_bottoms, on_walls, walls.boxes[0][2, :, None])
        self.lowest = self._least(level.boxes[0][2])
        self.bottoms = np.minimum(self.lowest, self._least(wall_bottoms[on_level].min(axis=1)))
        """The lowest z of the sheet and of the walls that touch it."""

    def find_ground(self, scene_area: float) -> tuple[BoolArray, bool]:
        """Whether each triangle is ground, and whether the scene is indoors."""
        has_sheet_below, headroom = self._look_down_and_up()
        is_covered = np.isfinite(headroom).mean(axis=1) > 0.9
        stands_on_walls = self.lowest - self.bottoms > 2 * _STEP_M
        is_ground = ~stands_on_walls & (has_sheet_below.mean(axis=1) < 0.6)
        # Ground may be the top of a solid slab, or lie above a plane that is the scene's base. On
        # the other hand, a wide building on still wider ground is no slab.
        is_on_wider_ground = stands_on_walls & (self.areas[is_ground].sum() > 1.1 * self.areas)
        is_wide = self.areas > scene_area / 2
        highest = -self._least(-self._level.boxes[1][2])
        is_low = highest < self.bottoms.min() + _STOREY_M
        for sheet in np.flatnonzero(is_wide & ~is_ground).tolist():
            is_open = not (is_covered[sheet] or is_on_wider_ground[sheet])
            is_ground[sheet] = is_low[sheet] or (is_open and self._carries_buildings(sheet))
        if self.areas[is_ground & ~is_covered].sum() > scene_area / 10:
            return is_ground[self.of_triangle], False
        # There is no open ground. What was found is a room's floor, or only the bottoms of houses.
        is_floor = is_ground & (np.median(headroom, axis=1) < _HIGHEST_ROOM_M)
        is_indoors = (is_floor & is_wide).any() or self.areas[is_floor].sum() > 0.8 * scene_area
        return is_ground[self.of_triangle] & is_indoors, bool(is_indoors)

    def _least(self, values: FloatArray) -> FloatArray:
        """The least of each sheet, of values that are given for each triangle."""
        least = np.full(len(self.areas), np.inf)
        np.minimum.at(least, self.of_triangle, values)
        return least

    def _look_down_and_up(self) -> tuple[BoolArray, FloatArray]:
        """As (sheet, sample): whether a sheet lies below, and the distance to the next above."""
        order = np.argsort(self.of_triangle, kind="stable")
        shares = (np.arange(_SAMPLES) + 0.5) / _SAMPLES
        targets = self.areas.cumsum()[:, None] - self.areas[:, None] * shares
        picks = np.searchsorted(self._triangle_areas[order].cumsum(), targets)
        corners = self._level.corners[order[picks.clip(max=len(order) - 1)]]
        weights = np.random.default_rng(0).dirichlet(np.ones(3), _SAMPLES)  # even in a triangle
        points = np.einsum("sc,nscx->nsx", weights, corners).reshape(-1, 3)
        samples, triangles, z = _all_heights(self._level.corners, points[:, :2])
        rise = z - points[samples, 2]
        # The bottom of a house that is sunk into the ground is too small to count as lying below.
        is_large = self.areas[self.of_triangle[triangles]] > self.areas[samples // _SAMPLES] / 10
        has_sheet_below, headroom = np.zeros(len(points), bool), np.full(len(points), np.inf)
        has_sheet_below[samples[is_large & (rise < -_STEP_M)]] = True
        np.minimum.at(headroom, samples[rise > _STEP_M], rise[rise > _STEP_M])
        return has_sheet_below.reshape(-1, _SAMPLES), headroom.reshape(-1, _SAMPLES)

    def _carries_buildings(self, sheet: int) -> bool:
        """Whether at least a fifth of the walls rise a storey above the sheet."""
        sheet_corners = self._level.corners[self.of_triangle == sheet]
        walls, _, z = _all_heights(sheet_corners, self._walls.corners[..., :2].mean(axis=1))
        rising = np.unique(walls[self._walls.boxes[1][2, walls] > z + _STOREY_M])
        return len(rising) > len(self._walls) / 5


def _vertex_numbers(corners: FloatArray) -> IntArray:
    """(triangle, corner): a number for each corner, which is the same for corners that touch."""
    points, index = np.unique(corners.reshape(-1, 3), axis=0, return_inverse=True)
    # Up to four tiles meet at a point. The tree gives len(points) for a neighbour that is missing.
    neighbours = KDTree(points).query(points, k=4, distance_upper_bound=_TOUCHING_M)[1]
    own = np.broadcast_to(np.arange(len(points))[:, None], neighbours.shape)
    exists = neighbours < len(points)
    return _components(len(points), own[exists], neighbours[exists])[index.reshape(-1, 3)]


def _components(count: int, starts: IntArray, ends: IntArray) -> IntArray:
    """For each vertex of a graph with these edges, the number of its connected component."""
    edges = coo_array((np.ones(starts.size), (starts.ravel(), ends.ravel())), (count, count))
    return np.asarray(connected_components(edges, directed=False)[1])


def _all_heights(corners: FloatArray, places: FloatArray) -> tuple[IntArray, IntArray, FloatArray]:
    """Every pair of a place (x, y) and a triangle above or below it: their indices, and the z."""
    low, high = corners[..., :2].min(axis=1), corners[..., :2].max(axis=1)
    near = KDTree(places).query_ball_point((low + high) / 2, (high - low).max(axis=1) / 2, p=np.inf)
    triangles = np.repeat(np.arange(len(corners)), np.fromiter(map(len, near), np.int64))
    indices = np.fromiter(chain.from_iterable(near), np.int64)
    z, covers = heights_over(corners[triangles], places[indices])
    return indices[covers], triangles[covers], z[covers]
