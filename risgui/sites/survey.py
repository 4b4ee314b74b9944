"""Sorting a scene's triangles into ground, roofs and walls."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from risgui.model.arrays import BoolArray, FloatArray
from risgui.model.errors import InputError
from risgui.sites.plan import Plan, Triangles

_STEEPEST_ROOF = 0.05
"""The upward part of a wall's unit normal is less than this: it leans by 3 degrees at most."""
_GROUND_SHARE = 0.5
"""Of the scene's area, that one connected piece has to cover to be ground, or a room."""


def survey(meshes: Sequence[FloatArray], credit: str) -> Plan:
    """The plan of meshes, each (n, 3, 3)."""
    triangles = np.concatenate([np.empty((0, 3, 3)), *meshes])
    if not np.isfinite(triangles).all():
        raise InputError("a mesh has a corner that is not a number")
    normals = _normals(triangles)
    sizes = np.linalg.norm(normals, axis=1)
    is_wall = np.abs(normals[:, 2]) < _STEEPEST_ROOF * sizes
    is_level = ~is_wall & (sizes > 0)
    area = np.ptp(triangles, axis=(0, 1))[:2].prod() if len(triangles) else 0
    is_ground = np.concatenate([np.empty(0, bool), *(_in_wide_piece(m, area) for m in meshes)])
    ground, roofs = triangles[is_level & is_ground], triangles[is_level & ~is_ground]
    feet = np.full(len(roofs), triangles[..., 2].min(initial=0))
    if len(ground) and len(roofs):
        lowest = ground[np.arange(len(ground)), ground[..., 2].argmin(axis=1)]
        feet = lowest[KDTree(lowest[:, :2]).query(roofs[..., :2].mean(axis=1))[1], 2]
    heights = roofs[..., 2].max(axis=1) - feet
    return Plan(Triangles(ground), Triangles(roofs), Triangles(triangles[is_wall]), heights, credit)


def _normals(triangles: FloatArray) -> FloatArray:
    """Each as long as its triangle's area."""
    sides = triangles[:, 1:] - triangles[:, :1]
    return np.asarray(np.cross(sides[:, 0], sides[:, 1]) / 2)


def _in_wide_piece(triangles: FloatArray, scene_area: float) -> BoolArray:
    points, index = np.unique(triangles.reshape(-1, 3), axis=0, return_inverse=True)
    faces = index.reshape(-1, 3)
    edges = coo_array(
        (np.ones(2 * len(faces)), (faces[:, :2].ravel(), faces[:, 1:].ravel())), (len(points),) * 2
    )
    pieces = connected_components(edges, directed=False)[1][faces[:, 0]]
    upward = _normals(triangles)[:, 2]
    # A closed piece covers its area twice, once facing up and once facing down.
    up, down = (np.bincount(pieces, np.maximum(sign * upward, 0)) for sign in (1, -1))
    return np.asarray(np.maximum(up, down)[pieces] > _GROUND_SHARE * scene_area)
