"""The wedge at a point of diffraction: the two faces between which the ray passes the edge.

The faces are found by probing the scene around the point, and not from how a mesh is connected.
A wall and its roof are often separate meshes, and an edge that is free in its own mesh may lie on
the ground or against the next house.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from risgui.model.arrays import BoolArray, FloatArray, IntArray
from risgui.sites.vectors import dot, perpendicular_to, unit

_RING_RADIUS_M = 0.005
"""Well above the tracer's rounding, which is 0.1 mm at 1 km from the origin, and below the size of
any detail of a building."""
_RING_SIDES = 8
_SIDE_OVERLAP = 0.1
"""Each side of the ring is this much longer at both ends, so that no face slips between two."""
_LARGEST_TILT = 0.02
"""In radians. A face that is tilted further from the edge's direction is not part of its wedge."""
_FLAT_RADIANS = 1e-3
"""Two faces that bend by less are one plane. Rounding of their vertices bends them by less."""
_GRAZING_RADIANS = 1e-6
"""A ray this close to a face runs along it, and cannot be told from a ray behind the face."""


class Hits(NamedTuple):
    """Where line segments first meet the scene. The normal is zero for one that meets nothing."""

    points: FloatArray
    normals: FloatArray
    materials: IntArray


Probe = Callable[[FloatArray, FloatArray], Hits]
"""Follows line segments through the scene, from (N, 3) starts to (N, 3) ends."""


@dataclass(frozen=True, eq=False)
class Wedges:
    """One wedge for each of N rays.

    Angles are in radians. They start at the first face, and turn about the edge by the right-hand
    rule, through the open air, to the second face.
    """

    edges: FloatArray
    """(N, 3): a unit vector along the edge."""
    opening: FloatArray
    """(N,): the angle of the second face. A house's corner has 3 pi / 2, a thin screen 2 pi."""
    source_angle: FloatArray
    """(N,): the angle of the direction from which the ray comes."""
    target_angle: FloatArray
    """(N,): the angle of the direction in which it leaves."""
    materials: IntArray
    """(N, 2): those of the first and the second face."""

    @property
    def diffracts(self) -> BoolArray:
        """(N,): whether the edge juts out, and the ray stays in the open air on both sides."""
        lower = np.minimum(self.source_angle, self.target_angle)
        upper = np.maximum(self.source_angle, self.target_angle)
        is_in_the_open = (lower > _GRAZING_RADIANS) & (upper < self.opening - _GRAZING_RADIANS)
        return np.asarray(is_in_the_open & (self.opening > np.pi + _FLAT_RADIANS))


def find_wedges(
    points: FloatArray, edges: FloatArray, incoming: FloatArray, outgoing: FloatArray, probe: Probe
) -> Wedges:
    """The wedges at points on edges, for rays that travel in these directions. All are (N, 3)."""
    x_axes = perpendicular_to(edges)
    y_axes = np.cross(edges, x_axes)

    def angle_of(directions: FloatArray) -> FloatArray:
        return np.arctan2(dot(directions, y_axes), dot(directions, x_axes))

    hits = _probe_ring(points, x_axes, y_axes, probe)
    along_faces = unit(np.cross(hits.normals, edges))
    along_faces *= np.sign(dot(along_faces, hits.points - points))[..., None]
    is_face = along_faces.any(axis=2) & (np.abs(dot(hits.normals, edges)) < _LARGEST_TILT)

    # The wedge consists of the nearest face on each side of the direction to the source.
    to_source = angle_of(-incoming)
    ahead = (angle_of(along_faces) - to_source) % (2 * np.pi)
    first = np.where(is_face, ahead, -np.inf).argmax(axis=0)
    second = np.where(is_face, ahead, np.inf).argmin(axis=0)
    rays = np.arange(len(points))
    source_angle = 2 * np.pi - ahead[first, rays]
    opening = np.where(is_face.any(axis=0), source_angle + ahead[second, rays], 0)
    target_angle = (angle_of(outgoing) - to_source + source_angle) % (2 * np.pi)
    materials = np.column_stack([hits.materials[first, rays], hits.materials[second, rays]])
    return Wedges(edges, opening, source_angle, target_angle, materials)


def _probe_ring(centres: FloatArray, x_axes: FloatArray, y_axes: FloatArray, probe: Probe) -> Hits:
    """Follow each side of a small ring about each centre, both ways. The hits are (side, N)."""
    angles = np.linspace(0, 2 * np.pi, _RING_SIDES + 1)[:, None, None]
    ring = centres + _RING_RADIUS_M * (np.cos(angles) * x_axes + np.sin(angles) * y_axes)
    overlap = _SIDE_OVERLAP * np.diff(ring, axis=0)
    starts, ends = ring[:-1] - overlap, ring[1:] + overlap
    starts, ends = np.concatenate([starts, ends]), np.concatenate([ends, starts])
    points, normals, materials = probe(starts.reshape(-1, 3), ends.reshape(-1, 3))
    shape = starts.shape
    return Hits(points.reshape(shape), normals.reshape(shape), materials.reshape(shape[:2]))
