"""A scene's triangles in its own coordinates, in double precision. This needs no ray tracer."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from risgui.model.arrays import FloatArray
from risgui.model.errors import InputError
from risgui.sites.materials import Material
from risgui.sites.mesh_files import Mesh, read_mesh
from risgui.sites.scene_file import Shape
from risgui.sites.scenes import Scene
from risgui.sites.shapes import ROUND_SHAPES, SIDES_OF_A_CIRCLE

_LARGEST_COORDINATE = 1e12
"""Beyond any map, even in millimetres. Damaged files give such numbers, whose products overflow."""
_COARSE_STEP_M = 0.01
"""Rounding to this step moves a wall by a tenth of the wavelength at 3 GHz."""
_FRACTIONS_AS_EVIDENCE = 8
"""A few coordinates like 5334029.5 may be exact. So many, and no finer ones, were rounded."""


@dataclass(frozen=True, eq=False)
class Geometry:
    meshes: dict[Material, Mesh]
    """For each material of the scene file, all shapes that are made of it, as one mesh."""
    notices: tuple[str, ...]

    @property
    def triangles(self) -> list[FloatArray]:
        """The triangles of each mesh, as (triangle, corner, xyz) in metres."""
        return [mesh.points[mesh.faces] for mesh in self.meshes.values()]

    @cached_property
    def origin(self) -> FloatArray:
        """The point of the scene that the tracer takes as (0, 0, 0).

        The tracer computes in single precision, which is exact enough only near its origin. This
        point moves with the scene, so the tracer gets the same numbers wherever the scene stands.
        The median lies among the buildings, even if the ground reaches much further on one side.
        """
        points = np.concatenate([mesh.points for mesh in self.meshes.values()])
        return np.array([*np.median(points[:, :2], axis=0), points[:, 2].min()])


def read_geometry(scene: Scene) -> Geometry:
    """Read a scene's meshes, and put each where its transform says."""
    shapes = scene.shapes()
    parts: dict[Material, list[Mesh]] = {}
    rounded: dict[Path, float] = {}
    for shape in shapes:
        mesh = _mesh_of(shape)
        if isinstance(shape.source, Path) and (step := _rounding_step(mesh)):
            rounded[shape.source] = step * np.abs(shape.to_world[:3, :3]).max()
        points = mesh.points @ shape.to_world[:3, :3].T + shape.to_world[:3, 3]
        if not np.abs(points).max() < _LARGEST_COORDINATE:
            name = shape.source if isinstance(shape.source, Path) else shape.kind
            raise InputError(f"its mesh {name} has a vertex beyond any map; export it again")
        parts.setdefault(shape.material, []).append(Mesh(points, mesh.faces))
    notices = []
    if coarse := [path for path, step in rounded.items() if step > _COARSE_STEP_M]:
        others = f" and {len(coarse) - 1} more" if coarse[1:] else ""
        notices.append(
            f"The mesh {coarse[0].name}{others} was saved in single precision far from the origin, "
            f"which has rounded its vertices to steps of {max(rounded.values()):.2g} m. Export it "
            "near the origin, or in double precision."
        )
    if any(shape.kind in ROUND_SHAPES for shape in shapes):
        notices.append(
            f"Round shapes are traced as flat faces, {SIDES_OF_A_CIRCLE} to a circle, so their "
            "reflections are only approximate."
        )
    meshes = {material: _joined(each) for material, each in parts.items()}
    meshes = {material: mesh for material, mesh in meshes.items() if len(mesh.faces)}
    if shapes and not meshes:
        raise InputError("none of its faces has an area; check the scale of its shapes")
    return Geometry(meshes, tuple(notices))


def _mesh_of(shape: Shape) -> Mesh:
    if isinstance(shape.source, Mesh):
        return shape.source
    try:
        return read_mesh(shape.source.read_bytes(), shape.kind)
    except InputError as error:
        raise InputError(f"its mesh {shape.source} {error}") from None


def _rounding_step(mesh: Mesh) -> float:
    """The step to which single precision has rounded a mesh far from the origin, or else 0."""
    size = np.abs(mesh.points)
    if not 2**16 < size.max() < _LARGEST_COORDINATE:  # nearer, the step is less than a centimetre
        return 0
    far = np.unique(size[size > 2**16])
    fits_single = np.abs(far - far.astype(np.float32)).max() < 1e-6  # text has about six decimals
    was_rounded = fits_single and np.count_nonzero(far % 1) >= _FRACTIONS_AS_EVIDENCE
    if mesh.is_single_precision or was_rounded:
        return float(np.spacing(np.float32(far[-1])))
    return 0


def _joined(meshes: list[Mesh]) -> Mesh:
    """One mesh of several, without faces that have no area.

    Within each of the meshes, equal vertices become one. The tracer finds an edge, and so
    diffracts, only between faces that share their vertices, and exporters often repeat them.
    """
    sizes = [len(mesh.points) for mesh in meshes]
    starts = np.cumsum([0, *sizes[:-1]])
    faces = np.concatenate([mesh.faces + start for mesh, start in zip(meshes, starts, strict=True)])
    owners = np.repeat(np.arange(len(meshes)), sizes)
    labelled = np.column_stack([owners, np.concatenate([mesh.points for mesh in meshes])])
    corners = labelled[faces, 1:]
    faces = faces[
        np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]).any(axis=1)
    ]
    used, faces = np.unique(faces.ravel(), return_inverse=True)
    distinct, new_index = np.unique(labelled[used], axis=0, return_inverse=True)
    return Mesh(distinct[:, 1:], new_index.ravel()[faces].reshape(-1, 3))
