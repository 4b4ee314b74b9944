"""Loading a checked scene into Sionna RT. Only the tracer's process imports this module."""

import mitsuba as mi
import numpy as np

from risgui.model.arrays import FloatArray
from risgui.sites import extra
from risgui.sites.scenes import Scene

mi.set_variant("llvm_ad_mono_polarized")  # the processor, even beside a GPU, for the same numbers
from sionna import rt  # noqa: E402 (it would choose a variant itself)

__all__ = ["load_world", "rt", "triangles_of"]


def load_world(scene: Scene) -> "rt.Scene":
    """Sionna RT's own form of a scene, with no antennas yet."""
    resolver = mi.FileResolver()
    resolver.clear()  # removes the working folder, where Mitsuba would look for plugins first
    resolver.append(str(extra.folder("mitsuba")))
    mi.set_file_resolver(resolver)
    return rt.load_scene_from_string(scene.text) if scene.text else rt.load_scene()


def triangles_of(world: "rt.Scene") -> list[FloatArray]:
    """The triangles of each mesh of a loaded scene, as (triangle, corner, xyz) in metres."""
    meshes = []
    for mesh in world.mi_scene.shapes():
        points = np.array(mesh.vertex_positions_buffer(), np.float64).reshape(-1, 3)
        meshes.append(points[np.array(mesh.faces_buffer()).reshape(-1, 3)])
    return meshes
