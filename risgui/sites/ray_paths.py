"""The exact path of each ray, from the faces and the edge that the tracer found for it.

The tracer works in single precision, and its points can be decimetres off where a ray meets a face
at a low angle. Here they are computed again in double precision, by the method of images.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from risgui.model.arrays import BoolArray, FloatArray, IntArray
from risgui.sites.vectors import dot, norm, unit

_SHORTEST_STEP_M = 1e-3
"""A path with a shorter step meets the same place twice, such as an edge and then its own face."""


@dataclass(frozen=True, eq=False)
class RayPaths:
    """N rays with up to K interactions each. At most one of a ray's interactions is at an edge."""

    sources: FloatArray
    """(N, 3) in metres."""
    targets: FloatArray
    """(N, 3) in metres."""
    normals: FloatArray
    """(K, N, 3): the unit normal of each face that reflects, and zero for anything else."""
    edges: FloatArray
    """(K, N, 3): a unit vector along each edge that diffracts, and zero for anything else."""
    anchors: FloatArray
    """(K, N, 3): any point of that face or edge."""
    materials: IntArray
    """(K, N): the number of each reflecting face's material."""

    @cached_property
    def is_reflection(self) -> BoolArray:
        """(K, N)."""
        return np.asarray(self.normals.any(axis=2))

    @cached_property
    def is_diffraction(self) -> BoolArray:
        """(K, N)."""
        return np.asarray(self.edges.any(axis=2))

    @cached_property
    def corners(self) -> FloatArray:
        """(K + 2, N, 3): the source, each interaction, and the target, which repeats as padding."""
        on_edges, images = self._points_on_edges(), [self.sources]
        for step, is_edge in enumerate(self.is_diffraction):  # an edge acts as a new source
            images.append(np.where(is_edge[:, None], on_edges, self._mirrored(images[-1], step)))
        corners = [self.targets]
        for step in reversed(range(len(self.normals))):
            image, following = images[step + 1], corners[-1]
            # The line from the image to the following corner crosses the face at this share of it.
            share = np.where(self.is_diffraction[step], 0.0, 1.0)
            to_face = dot(self.anchors[step] - image, self.normals[step])
            whole = dot(following - image, self.normals[step])
            np.divide(to_face, whole, out=share, where=whole != 0)
            corners.append(following + (1 - share[:, None]) * (image - following))
        return np.array([self.sources, *reversed(corners)])

    @cached_property
    def step_lengths(self) -> FloatArray:
        """(K + 1, N): the distance from each corner to the next, in metres."""
        return norm(np.diff(self.corners, axis=0))

    @cached_property
    def directions(self) -> FloatArray:
        """(K + 1, N, 3): the unit vector from each corner to the next. Padding repeats the last."""
        directions = unit(np.diff(self.corners, axis=0))
        for step in range(1, len(directions)):
            is_padding = self.step_lengths[step] == 0
            directions[step, is_padding] = directions[step - 1, is_padding]
        return directions

    @property
    def is_possible(self) -> BoolArray:
        """(N,): false where a path exists only through the tracer's rounding."""
        shorter_steps = np.minimum(self.step_lengths[:-1], self.step_lengths[1:])
        is_too_short = (self.is_reflection | self.is_diffraction) & (
            shorter_steps < _SHORTEST_STEP_M
        )
        before, after = (dot(d, self.normals) for d in (self.directions[:-1], self.directions[1:]))
        passes_through = self.is_reflection & (before * after >= 0)
        return np.asarray(~(is_too_short | passes_through).any(axis=0))

    def _mirrored(self, points: FloatArray, step: int) -> FloatArray:
        """Each ray's point, mirrored in its face at this step. Without a face it stays."""
        heights = dot(points - self.anchors[step], self.normals[step])
        return np.asarray(points - 2 * heights[:, None] * self.normals[step])

    def _points_on_edges(self) -> FloatArray:
        """(N, 3): where on its edge each diffracted ray is shortest, which is Keller's law."""
        is_after_edge = self.is_diffraction.cumsum(axis=0) > 0
        source, target = self.sources, self.targets
        for step, is_after in enumerate(is_after_edge):
            source = np.where(is_after[:, None], source, self._mirrored(source, step))
        for step, is_after in reversed(list(enumerate(is_after_edge))):
            target = np.where(is_after[:, None], self._mirrored(target, step), target)
        edge = self.edges.sum(axis=0)
        anchor = (self.anchors * self.is_diffraction[..., None]).sum(axis=0)
        ends = np.array([source, target]) - anchor
        along, away = dot(ends, edge), norm(np.cross(ends, edge))
        total_away = np.maximum(away.sum(axis=0), _SHORTEST_STEP_M)
        position = (along[0] * away[1] + along[1] * away[0]) / total_away
        return np.asarray(anchor + position[:, None] * edge)
