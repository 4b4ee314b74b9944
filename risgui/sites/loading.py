"""Giving a scene's meshes and materials to Sionna RT. Only the tracer's process imports this."""

from collections.abc import Iterable
from typing import Any

import mitsuba as mi
import numpy as np

from risgui.model.arrays import FloatArray
from risgui.model.errors import InputError, quote
from risgui.model.settings.materials import ChosenMaterials
from risgui.sites import extra
from risgui.sites.geometry import Geometry
from risgui.sites.materials import ELECTRICAL_VALUES, Material, how_to_choose, with_choice

mi.set_variant("llvm_ad_mono_polarized")  # never a GPU, which would give other numbers
from sionna import rt  # noqa: E402 (it would choose a variant itself)
from sionna.rt.radio_materials.itu import ITU_MATERIALS_PROPERTIES  # noqa: E402

__all__ = ["check_carrier", "load_world", "rt", "triangles_of"]


def load_world(geometry: Geometry, choices: ChosenMaterials) -> "rt.Scene":
    """Sionna RT's own form of a scene, moved so that `geometry.origin` is at (0, 0, 0)."""
    resolver = mi.FileResolver()
    resolver.clear()  # removes the working folder, where Mitsuba would look for plugins first
    resolver.append(str(extra.folder("mitsuba")))
    mi.set_file_resolver(resolver)
    parts: dict[str, Any] = {"type": "scene"}
    for index, (material, mesh) in enumerate(geometry.meshes.items()):
        properties = mi.Properties()
        properties["bsdf"] = _radio_material(f"material-{index}", with_choice(material, choices))
        properties["face_normals"] = True
        shape = mi.Mesh(f"mesh-{index}", len(mesh.points), len(mesh.faces), props=properties)
        buffers = mi.traverse(shape)
        buffers["vertex_positions"] = (mesh.points - geometry.origin).astype(np.float32).ravel()
        buffers["faces"] = mesh.faces.astype(np.uint32).ravel()
        buffers.update()
        shape.set_id(f"mesh-{index}")
        parts[f"mesh-{index}"] = shape
    return rt.Scene(mi.load_dict(parts, optimize=False))


def triangles_of(world: "rt.Scene") -> list[FloatArray]:
    """The triangles of each mesh of a loaded scene, as (triangle, corner, xyz) in metres."""
    meshes = []
    for mesh in world.mi_scene.shapes():
        points = np.array(mesh.vertex_positions_buffer(), np.float64).reshape(-1, 3)
        meshes.append(points[np.array(mesh.faces_buffer()).reshape(-1, 3)])
    return meshes


def check_carrier(materials: Iterable[Material], carrier_ghz: float) -> None:
    """Refuse a carrier at which the standard gives no values for one of the materials."""
    usable = [name for name in ITU_MATERIALS_PROPERTIES if _standard_values(name, carrier_ghz)]
    for material in materials:
        if material.standard and not material.has_own_values and material.standard not in usable:
            ranges = sorted(ITU_MATERIALS_PROPERTIES[material.standard])
            raise InputError(
                f"its material {quote(material.name)} is {material.standard}, which ITU-R P.2040 "
                f"defines only from {' and '.join(f'{low:g} to {high:g}' for low, high in ranges)} "
                "GHz; change radio.carrier_ghz, give the material its own values in the scene "
                f"file, or set {how_to_choose(material)} with one of {', '.join(sorted(usable))}"
            )


def _standard_values(standard: str, ghz: float) -> tuple[float, float] | None:
    """The relative permittivity and the conductivity in S/m, or None outside their ranges."""
    for (low, high), (a, b, c, d) in ITU_MATERIALS_PROPERTIES[standard].items():
        if low <= float(f"{ghz:.6g}") <= high:  # Sionna keeps the carrier in single precision
            return a * ghz**b, c * ghz**d  # ITU-R P.2040, the model of its Table 3
    return None


def _radio_material(name: str, material: Material) -> Any:
    if material.is_absorber:
        return rt.AbsorberRadioMaterial(name)
    own_values, standard = dict(material.values), material.standard
    if standard is None:
        return rt.RadioMaterial(name, **own_values)

    def values_at(hertz: Any) -> tuple[float, ...]:
        # Sionna first asks at its default carrier, which may be outside the material's range.
        # Nothing is traced with the stand-in values, because `check_carrier` comes first.
        values = _standard_values(standard, hertz[0] / 1e9) or (1.0, 0.0)
        return tuple(map(own_values.get, ELECTRICAL_VALUES, values))

    return rt.RadioMaterial(name, frequency_update_callback=values_at, **own_values)
