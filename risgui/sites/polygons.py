"""Cutting a mesh's polygons into triangles."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from risgui.model.arrays import FloatArray, IntArray


def triangulate(points: FloatArray, polygons: Sequence[Any]) -> IntArray:
    """(triangle, corner) indices that cover the polygons, each given by its corners' indices."""
    if isinstance(polygons, np.ndarray):
        groups = [polygons]
    else:
        sizes = sorted(set(map(len, polygons)))
        groups = [np.array([each for each in polygons if len(each) == size]) for size in sizes]
    return np.concatenate([_of_equal_size(points, group.astype(np.int64)) for group in groups])


def _of_equal_size(points: FloatArray, polygons: IntArray) -> IntArray:
    """A fan from the first corner covers most polygons, but not, for example, an L-shaped roof."""
    if (size := polygons.shape[1]) == 3:
        return polygons
    fans = polygons[:, [(0, corner, corner + 1) for corner in range(1, size - 1)]]
    sides = points[fans[..., 1:]] - points[fans[..., :1]]
    normals = np.cross(sides[:, :, 0], sides[:, :, 1])
    whole_normals = normals.sum(axis=1)
    folds_over = (np.einsum("ptx,px->pt", normals, whole_normals) < 0).any(axis=1)
    for index in np.flatnonzero(folds_over):
        fans[index] = _clip_ears(points, polygons[index], whole_normals[index])
    return fans.reshape(-1, 3)


def _clip_ears(points: FloatArray, polygon: IntArray, normal: FloatArray) -> list[IntArray]:
    """Ear clipping: again and again, cut off a convex corner that contains no other corner."""
    triangles = []
    while len(polygon) > 3:
        for tip in range(len(polygon)):
            ear = polygon[[tip - 1, tip, (tip + 1) % len(polygon)]]
            corners, others = points[ear], points[polygon]
            others = others[(others[:, None] != corners).any(axis=2).all(axis=1)]
            sides = np.roll(corners, -1, axis=0) - corners
            is_inside = (np.cross(sides, others[:, None] - corners) @ normal >= 0).all(axis=1)
            if np.cross(sides[0], sides[1]) @ normal >= 0 and not is_inside.any():
                break
        triangles.append(ear)  # a polygon that crosses itself may have no ear: take the last
        polygon = np.delete(polygon, tip)
    return [*triangles, polygon]
