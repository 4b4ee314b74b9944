"""Reading a scene file, in Mitsuba's XML, into shapes with their materials.

Mitsuba itself never sees the user's file, because it would load a library for each `type` in it.
"""

import xml.etree.ElementTree as xml
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from risgui.model.arrays import FloatArray
from risgui.model.errors import InputError, quote
from risgui.sites.materials import NO_MATERIAL, RADIO_TYPES, Material, read_material
from risgui.sites.mesh_files import Mesh
from risgui.sites.shapes import SIMPLE_SHAPES, simple_mesh, to_world

MAX_FILE_MIB = 16
"""San Francisco, the largest of Sionna's scenes, has 1 MiB."""
_MESH_FILES = ("ply", "obj")
_ONLY_FOR_PICTURES = ("integrator", "sensor", "emitter", "texture", "medium", "default")
"""Blender's exporter writes these. They have no effect on radio waves, and are left out."""
_MOST_SHAPES = 200_000
"""More than a file of the largest size can list. Only instances of groups can exceed it."""


class Shape(NamedTuple):
    kind: str
    """Mitsuba's type, such as ply or cube."""
    source: Path | Mesh
    """The mesh's file, or the mesh itself for one of Mitsuba's own shapes."""
    to_world: FloatArray
    material: Material


def read_bytes(path: Path) -> bytes:
    """The content of a scene file that is not too large."""
    if (size := path.stat().st_size / 2**20) > MAX_FILE_MIB:
        raise InputError(f"it has {size:.0f} MiB, and the limit is {MAX_FILE_MIB} MiB")
    return path.read_bytes()


class _TreeBuilder(xml.TreeBuilder):
    def doctype(self, *_: object) -> None:
        raise InputError("it has a DOCTYPE, whose entities could read other files; remove it")


def parse(data: bytes, keep_comments: bool = False) -> xml.Element:
    """The <scene> element in the bytes of a file."""
    parser = xml.XMLParser(target=_TreeBuilder(insert_comments=keep_comments))
    try:
        root = xml.fromstring(data.lstrip(), parser)
    except InputError:
        raise
    except (xml.ParseError, LookupError, ValueError) as error:  # the last two for an encoding
        raise InputError(f"it is not valid XML ({error}); export it again, as UTF-8") from None
    if root.tag != "scene":
        raise InputError(f"it begins with <{root.tag}>, but a Mitsuba scene begins with <scene>")
    return root


def mesh_path(filename: xml.Element) -> Path:
    """The path in a shape's `filename` element, which may have been written on Windows."""
    return Path(filename.get("value", "").replace("\\", "/"))


def refuse_code(root: xml.Element, plugins: set[str]) -> None:
    """Refuse a file that needs other files or other code than Mitsuba's own `plugins`."""
    for element in root.iter():
        kind = element.get("type")
        if element.tag in ("path", "include"):
            raise InputError(f"<{element.tag}> could load code; put the whole scene into one file")
        if kind is not None and kind not in plugins and kind not in RADIO_TYPES:
            raise InputError(f"the type {quote(kind)} is not one of Mitsuba's, and could load code")


def read_shapes(root: xml.Element, folder: Path) -> list[Shape]:
    """Every shape of a scene whose file is in `folder`. Unused materials are not read."""
    for child in root:
        if child.tag not in ("bsdf", "shape", *_ONLY_FOR_PICTURES):
            raise InputError(f"<{child.tag}> is neither a material nor a shape; remove it")
    reader, shapes = _ShapeReader(root, folder), []
    for shape in reader.shapes_in(root, np.eye(4)):
        shapes.append(shape)
        if len(shapes) > _MOST_SHAPES:
            raise InputError(f"it has more than {_MOST_SHAPES} shapes; export a smaller area")
    if not shapes:
        raise InputError('it has no shape; for free space, use the scene "empty"')
    return shapes


class _ShapeReader:
    def __init__(self, root: xml.Element, folder: Path) -> None:
        self._folder = folder
        self._materials: dict[xml.Element, Material] = {}
        self._by_id: dict[str, list[xml.Element]] = {}
        for element in (*root.iter("bsdf"), *root.iterfind("shape[@type='shapegroup']")):
            name = element.get("id") or element.get("name", "")
            self._by_id.setdefault(name, []).append(element)

    def shapes_in(self, parent: xml.Element, outer: FloatArray) -> Iterator[Shape]:
        """The shapes directly in `parent`, each moved by the matrix `outer` after its own."""
        for element in parent.iterfind("shape"):
            kind, matrix = element.get("type", ""), outer @ to_world(element)
            is_in_scene = parent.tag == "scene"  # Mitsuba allows no group inside another
            if kind in _MESH_FILES:
                if (filename := element.find("*[@name='filename']")) is None:
                    raise InputError(f"a shape of the type {kind} has no filename; add it")
                path = self._folder / mesh_path(filename)
                yield Shape(kind, path, matrix, self._material_of(element))
            elif kind in SIMPLE_SHAPES:
                if element.find("emitter") is None:  # with an emitter, it is a lamp
                    yield Shape(kind, simple_mesh(element), matrix, self._material_of(element))
            elif kind == "merge" and is_in_scene:
                yield from self.shapes_in(element, matrix)
            elif kind == "instance" and is_in_scene:
                for group in self._parts(element, "shape"):
                    yield from self.shapes_in(group, matrix)
            elif not (kind == "shapegroup" and is_in_scene):  # only its instances are seen
                raise InputError(
                    f"a shape has the type {quote(kind)}; "
                    f"use {', '.join([*_MESH_FILES, *SIMPLE_SHAPES])}"
                )

    def _material_of(self, shape: xml.Element) -> Material:
        if not (bsdfs := self._parts(shape, "bsdf")):
            return read_material(xml.Element("bsdf", id=NO_MATERIAL))
        if (bsdf := bsdfs[0]) not in self._materials:
            # A twosided material may only refer to the one that has the values.
            whole = xml.Element(bsdf.tag, bsdf.attrib)
            whole.extend([*bsdf, *(self._parts(bsdf, "bsdf") if bsdf.findall("ref") else ())])
            self._materials[bsdf] = read_material(whole)
        return self._materials[bsdf]

    def _parts(self, element: xml.Element, tag: str) -> list[xml.Element]:
        """The elements with this tag that `element` contains or refers to."""
        parts = element.findall(tag)
        for reference in element.iterfind("ref"):
            name = reference.get("id", "")
            found = self._by_id.get(name, [])
            if len(found) > 1:
                raise InputError(f"it defines {quote(name)} more than once; keep one")
            if not found and element.tag == "shape" and tag == "bsdf":
                if reference.get("name", "bsdf") == "bsdf":  # its name is all that is known of it
                    found = self._by_id[name] = [xml.Element("bsdf", id=name)]
            elif not found and tag == "shape":
                raise InputError(f"an instance refers to {quote(name)}, which is not defined")
            parts += [each for each in found if each.tag == tag]
        return parts
