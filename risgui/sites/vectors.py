"""Arrays of 3D vectors, whose last axis is (x, y, z)."""

import numpy as np

from risgui.model.arrays import FloatArray


def dot(a: FloatArray, b: FloatArray) -> FloatArray:
    return np.asarray(np.einsum("...i,...i->...", a, b))


def norm(vectors: FloatArray) -> FloatArray:
    return np.sqrt(dot(vectors, vectors))


def unit(vectors: FloatArray) -> FloatArray:
    """The same directions with length 1. A zero vector stays zero."""
    lengths = norm(vectors)[..., None]
    return vectors / np.where(lengths > 0, lengths, 1)


def perpendicular_to(directions: FloatArray) -> FloatArray:
    """A unit vector at a right angle to each of these."""
    least_parallel_axes = np.eye(3)[np.abs(directions).argmin(axis=-1)]
    return unit(np.cross(directions, least_parallel_axes))
