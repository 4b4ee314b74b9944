"""The one module that uses Sionna RT. Only the tracer's process imports it."""

import drjit as dr
import mitsuba as mi
import numpy as np

from risgui.model.arrays import FloatArray
from risgui.sites import extra
from risgui.sites.plan import Plan
from risgui.sites.rays import Rays
from risgui.sites.requests import Position, Shot
from risgui.sites.scenes import Scene
from risgui.sites.survey import survey

mi.set_variant("llvm_ad_mono_polarized")  # the processor, even beside a GPU, for the same numbers
from sionna import rt  # noqa: E402 (it would choose a variant itself)


class LoadedScene:
    """A scene with one transmitter and some receivers."""

    def __init__(self, scene: Scene) -> None:
        resolver = mi.FileResolver()
        resolver.clear()  # of the working folder, where Mitsuba would look for plugins first
        resolver.append(str(extra.folder("mitsuba")))
        mi.set_file_resolver(resolver)
        self.scene = scene
        self._world = rt.load_scene_from_string(scene.text) if scene.text else rt.load_scene()
        antenna = rt.PlanarArray(num_rows=1, num_cols=1, pattern="iso", polarization="V")
        self._world.tx_array = self._world.rx_array = antenna
        self._world.add(rt.Transmitter("risgui source", mi.Point3f(0, 0, 0)))
        self._solver = rt.PathSolver(deterministic=True)

    def plan(self) -> Plan:
        shapes = self._world.mi_scene.shapes()
        return survey([_triangles(shape) for shape in shapes], self.scene.credit)

    def shoot(self, shot: Shot) -> list[Rays]:
        self._tune(shot.carrier_ghz)
        self._place(shot.source, shot.targets)
        paths = self._solver(
            self._world,
            max_depth=shot.reflections,
            samples_per_src=shot.samples,
            refraction=False,
            diffraction=shot.diffraction,
        )
        count, depth = len(shot.targets), shot.reflections
        is_valid = paths.valid.numpy().reshape(count, -1)
        if not is_valid.any():
            return [Rays.none()] * count
        real, imaginary = (part.numpy().reshape(count, -1).astype(np.float64) for part in paths.a)
        shape = (-1, *is_valid.shape)
        is_corner = paths.interactions.numpy().reshape(shape)[:depth] != rt.InteractionType.NONE
        vertices = paths.vertices.numpy().reshape(*shape, 3)[:depth]
        found = []
        for index, (target, kept) in enumerate(zip(shot.targets, is_valid, strict=True)):
            # The ends in double precision, which the tracer's own delays do not have.
            corners = np.tile(np.array(target), (kept.sum(), depth + 2, 1))
            corners[:, 0] = shot.source
            corners[:, 1:-1] = np.where(
                is_corner[:, index, kept, None], vertices[:, index, kept], np.array(target)
            ).swapaxes(0, 1)
            gains = real[index, kept] + 1j * imaginary[index, kept]
            is_number = np.isfinite(gains)
            found.append(Rays.tidied(gains[is_number], corners[is_number]))
        return found

    def _tune(self, carrier_ghz: float) -> None:
        """A number that is not made opaque is compiled in, so each carrier would compile anew."""
        self._world.frequency = 1e9 * carrier_ghz
        dr.make_opaque(self._world.frequency)
        for material in self._world.radio_materials.values():
            if isinstance(material, rt.RadioMaterial):
                dr.make_opaque(material.relative_permittivity, material.conductivity)

    def _place(self, source: Position, targets: tuple[Position, ...]) -> None:
        world = self._world
        world.get("risgui source").position = mi.Point3f(*source)
        if len(world.receivers) != len(targets):
            for name in list(world.receivers):
                world.remove(name)
            for index in range(len(targets)):
                world.add(rt.Receiver(f"risgui target {index}", mi.Point3f(0, 0, 0)))
        for receiver, target in zip(world.receivers.values(), targets, strict=True):
            receiver.position = mi.Point3f(*target)


def _triangles(mesh: "mi.Mesh") -> FloatArray:
    points = np.array(mesh.vertex_positions_buffer(), np.float64).reshape(-1, 3)
    return np.asarray(points[np.array(mesh.faces_buffer()).reshape(-1, 3)])
