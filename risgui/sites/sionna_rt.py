"""Tracing rays with Sionna RT. Only the tracer's process imports it.

Sionna RT finds which faces and edges each ray meets. The ray's exact path and its gain are then
computed by risgui.
"""

from typing import Any

import drjit as dr
import mitsuba as mi
import numpy as np

from risgui.model.arrays import FloatArray, IntArray
from risgui.sites.loading import rt, triangles_of
from risgui.sites.ray_gains import ray_gains
from risgui.sites.ray_paths import RayPaths
from risgui.sites.ray_search import FoundRays, RaySearch
from risgui.sites.rays import LIGHT_M_PER_S, Rays
from risgui.sites.reflection import Slabs
from risgui.sites.requests import TraceRequest
from risgui.sites.vectors import norm, unit
from risgui.sites.wedges import Hits

_CORES = dr.thread_count()
_VACUUM_PERMITTIVITY = 8.8541878188e-12
"""In farads per metre."""


class LoadedScene:
    """A scene in Sionna RT, ready to trace. Each material has the same index as its mesh."""

    def __init__(self, world: "rt.Scene") -> None:
        self._world = world
        self._search = RaySearch()
        self._meshes = world.mi_scene.shapes()
        identifiers = dr.reinterpret_array(mi.UInt, world.mi_scene.shapes_dr()).numpy()
        self._mesh_numbers = np.zeros(identifiers.max(initial=0) + 1, np.int64)
        self._mesh_numbers[identifiers] = np.arange(len(identifiers))
        triangles = triangles_of(world)
        self._first_triangles = np.cumsum([0, *map(len, triangles)])
        self._triangles = np.concatenate([np.empty((0, 3, 3)), *triangles])
        self._tuned: tuple[float, Slabs] | None = None

    def trace(self, request: TraceRequest) -> list[list[Rays]]:
        """The rays from each source to each target, as [source][target]."""
        dr.set_thread_count(max(_CORES - request.spare_cores, 1))
        slabs = self._tune(request.carrier_ghz)
        found = self._search.run(self._world.mi_scene, request)
        if found is None:
            return [[Rays.none()] * len(request.targets)] * len(request.sources)
        paths = self._paths(found, request)
        gains = ray_gains(paths, slabs, LIGHT_M_PER_S / (1e9 * request.carrier_ghz), self._probe)
        corners = paths.corners.swapaxes(0, 1)

        def between(source: int, target: int) -> Rays:
            kept = (found.sources == source) & (found.targets == target) & np.isfinite(gains)
            return Rays.distinct(gains[kept], corners[kept])

        return [
            [between(s, t) for t in range(len(request.targets))]
            for s in range(len(request.sources))
        ]

    def _paths(self, found: FoundRays, request: TraceRequest) -> RayPaths:
        normals, edges, anchors = np.zeros((3, *found.shapes.shape, 3))
        materials = np.zeros(found.shapes.shape, np.int64)
        at = found.is_reflection
        anchors[at], normals[at], materials[at] = self._faces(found.shapes[at], found.faces[at])
        steps, rays = np.nonzero(found.is_diffraction)
        anchors[steps, rays], edges[steps, rays] = found.edge_starts[rays], unit(found.edges[rays])
        sources, targets = np.array(request.sources, float), np.array(request.targets, float)
        ends = sources[found.sources], targets[found.targets]
        return RayPaths(*ends, normals, edges, anchors, materials)

    def _faces(self, shapes: IntArray, faces: IntArray) -> tuple[FloatArray, FloatArray, IntArray]:
        """A point, the unit normal and the material of triangles that Mitsuba names."""
        meshes = self._mesh_numbers[shapes]
        a, b, c = self._triangles[self._first_triangles[meshes] + faces].swapaxes(0, 1)
        return a, unit(np.cross(b - a, c - a)), meshes

    def _probe(self, starts: FloatArray, ends: FloatArray) -> Hits:
        """Where each of these line segments first meets the scene."""
        directions = unit(ends - starts)
        ray = mi.Ray3f(
            mi.Point3f(starts.T.astype(np.float32)), mi.Vector3f(directions.T.astype(np.float32))
        )
        ray.maxt = mi.Float(norm(ends - starts).astype(np.float32))
        hit = self._world.mi_scene.ray_intersect_preliminary(ray)
        results = hit.t, dr.reinterpret_array(mi.UInt, hit.shape), hit.prim_index
        dr.eval(results)
        distances, shapes, faces = (values.numpy() for values in results)
        at = np.isfinite(distances)
        normals, materials = np.zeros_like(starts), np.zeros(len(starts), np.int64)
        _, normals[at], materials[at] = self._faces(shapes[at], faces[at])
        return Hits(starts + np.where(at, distances, 0)[:, None] * directions, normals, materials)

    def _tune(self, carrier_ghz: float) -> Slabs:
        """Set the scene's carrier, and return the material of each mesh at that carrier."""
        if self._tuned is None or self._tuned[0] != carrier_ghz:
            self._tuned = None  # a material may refuse this carrier after others have taken it
            hertz = 1e9 * carrier_ghz
            self._world.frequency = hertz
            # Dr.Jit compiles numbers in unless they are opaque, so each carrier would compile anew.
            dr.make_opaque(self._world.frequency)
            for material in self._world.radio_materials.values():
                if isinstance(material, rt.RadioMaterial):
                    dr.make_opaque(material.relative_permittivity, material.conductivity)
            self._tuned = carrier_ghz, _slabs_of([mesh.bsdf() for mesh in self._meshes], hertz)
        return self._tuned[1]


def _slabs_of(materials: list[Any], hertz: float) -> Slabs:
    rows = np.tile([1.0, 0.0, 0.0, 0.0], (len(materials), 1))  # an absorber reflects as air does
    for row, each in zip(rows, materials, strict=True):
        if isinstance(each, rt.RadioMaterial):
            values = (each.relative_permittivity, each.conductivity, each.thickness)
            row[:] = [value[0] for value in (*values, each.scattering_coefficient)]
    permittivity, conductivity, thickness, scattering = rows.T
    losses = conductivity / (2 * np.pi * hertz * _VACUUM_PERMITTIVITY)
    return Slabs(
        permittivity - 1j * losses, thickness * hertz / LIGHT_M_PER_S, np.sqrt(1 - scattering**2)
    )
