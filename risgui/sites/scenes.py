"""Finding a scene, and making sure that it is only materials and meshes.

Mitsuba, which loads scenes for Sionna RT, takes each `type` in a scene file for the name of a
library to load, and looks for it beside the file too. So it never sees the user's file: it gets a
copy that holds only what was checked here.
"""

import codecs
import hashlib
import re
import stat
import xml.etree.ElementTree as xml
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from risgui.model.errors import InputError, quote
from risgui.model.settings.parameters import is_name
from risgui.sites import extra

EMPTY = "empty"
CITIES = ("munich", "etoile", "florence", "san_francisco")
CREDIT = "Map data © OpenStreetMap contributors, ODbL"
MAX_FILE_MIB, MAX_MESHES_MIB = 16, 256
"""San Francisco, the largest of Sionna's scenes, has 1 MiB and 7 MiB."""
_SHAPES = ("ply", "obj", "rectangle", "cube")
_MATERIALS = ("itu-radio-material", "radio-material", "absorber-radio-material")
_VALUES = ("string", "float", "integer", "boolean", "rgb", "point", "vector", "ref")
_STEPS = ("translate", "rotate", "scale", "matrix", "lookat")
_FOR_PICTURES = ("integrator", "sensor", "emitter", "texture", "medium", "default")
"""Blender's exporter writes these. They have no bearing on radio waves, and are left out."""
_FACES = {"ply": rb"\Aply\s[^\0]*?\selement\s+face\s+[1-9]", "obj": rb"(?m)^[ \t]*f[ \t]"}


class _Mesh(NamedTuple):
    path: Path
    kind: str

    def checked_data(self) -> bytes:
        """Mitsuba would take these faults for an empty mesh, or for one without its first point."""
        data = self.path.read_bytes()
        if self.kind not in _FACES or not re.search(_FACES[self.kind], data):
            raise InputError(f"its mesh {self.path} is no {self.kind.upper()} file with faces")
        if data.startswith(codecs.BOM_UTF8 + b"v"):
            raise InputError(f"its mesh {self.path} begins with a byte-order mark; save it without")
        return data


@dataclass(frozen=True)
class Scene:
    """A checked scene. Two are equal if all that they hold is."""

    name: str
    """For messages: a name, or a file's path."""
    digest: str
    text: str = field(compare=False, repr=False)
    """What Mitsuba gets."""

    @property
    def credit(self) -> str:
        return CREDIT if self.name in CITIES else ""


def built_in() -> list[str]:
    """The names of Sionna RT's scenes, cities first; of the cities alone if it is not installed."""
    files = extra.folder("sionna").glob("rt/scenes/*/*.xml") if extra.is_installed() else ()
    return list(dict.fromkeys([*CITIES, EMPTY, *sorted(path.stem for path in files)]))


def open_scene(name: str) -> Scene:
    """A built-in scene, or a file's. It is read again only if one of its files has changed."""
    extra.check_installed()
    if is_name(name):
        return _built_in(name)
    try:
        text, meshes = _read(Path(name), _stamp(Path(name)))
        return _with_digest(name, text, tuple((mesh, _stamp(mesh.path)) for mesh in meshes))
    except InputError as error:
        raise InputError(f"the scene {name} is refused: {error}") from None
    except OSError as error:
        what = "it" if error.filename == name else f"its mesh {error.filename}"
        raise InputError(
            f"the scene {name} is refused: {what} cannot be read ({error.strerror})"
        ) from None


@lru_cache(maxsize=32)
def _built_in(name: str) -> Scene:
    if name == EMPTY:
        return Scene(name, name, "")
    if name not in built_in():
        raise InputError(
            f"no scene is named {quote(name)}; give a file such as {name}.xml, "
            f"or choose from {', '.join(built_in())}"
        )
    path = extra.folder("sionna") / "rt" / "scenes" / name / f"{name}.xml"
    return Scene(name, name, _read(path, (0, 0))[0])


def _stamp(path: Path) -> tuple[int, int]:
    """The size, and when it was last written."""
    facts = path.stat()
    if not stat.S_ISREG(facts.st_mode):
        raise InputError(f"{path} is not a file")
    return facts.st_size, facts.st_mtime_ns


@lru_cache(maxsize=4)
def _with_digest(name: str, text: str, meshes: tuple[tuple[_Mesh, tuple[int, int]], ...]) -> Scene:
    if (size := sum(stamp[0] for _, stamp in meshes) / 2**20) > MAX_MESHES_MIB:
        raise InputError(f"its meshes have {size:.0f} MiB, and the limit is {MAX_MESHES_MIB} MiB")
    digest = hashlib.sha256(text.encode())
    for mesh, _ in meshes:
        digest.update(hashlib.sha256(mesh.checked_data()).digest())
    return Scene(name, digest.hexdigest(), text)


@lru_cache(maxsize=4)
def _read(path: Path, stamp: tuple[int, int]) -> tuple[str, tuple[_Mesh, ...]]:
    """The checked copy of a file, and the meshes that it names."""
    if stamp[0] > MAX_FILE_MIB * 2**20:
        raise InputError(f"it has {stamp[0] / 2**20:.0f} MiB, and the limit is {MAX_FILE_MIB} MiB")
    root = _parse(path.read_bytes())
    _refuse_code(root)
    copy, meshes = xml.Element("scene", version=root.get("version", "2.1.0")), list[_Mesh]()
    for child in root:
        if child.tag == "bsdf":
            copy.append(_material(child))
        elif child.tag == "shape":
            copy.append(_shape(child, path.parent, meshes))
        elif child.tag not in _FOR_PICTURES:
            raise InputError(f"<{child.tag}> is neither a material nor a shape")
    if copy.find("shape") is None:
        raise InputError(f'it has no shape; for free space, use the scene "{EMPTY}"')
    return xml.tostring(copy, "unicode"), tuple(meshes)


class _NoDoctype(xml.TreeBuilder):
    def doctype(self, *_: object) -> None:
        raise InputError("it has a DOCTYPE, whose entities could read other files")


def _parse(data: bytes) -> xml.Element:
    try:
        root = xml.fromstring(data, xml.XMLParser(target=_NoDoctype()))
    except InputError:
        raise
    except (xml.ParseError, LookupError, ValueError) as error:  # the last two for an encoding
        raise InputError(f"it is not valid XML ({error})") from None
    if root.tag != "scene":
        raise InputError(f"it begins with <{root.tag}>, and a Mitsuba scene with <scene>")
    return root


def _refuse_code(root: xml.Element) -> None:
    shipped = {path.name.partition(".")[0] for path in extra.folder("mitsuba").glob("plugins/*")}
    for element in root.iter():
        kind = element.get("type")
        if element.tag in ("path", "include"):
            raise InputError(f"<{element.tag}> could load code; put all into the one file")
        if kind is not None and kind not in shipped and kind not in _MATERIALS:
            raise InputError(f"the type {quote(kind)} is not one of Mitsuba's, and could load code")


def _material(element: xml.Element) -> xml.Element:
    """Sionna makes any material whose name begins with itu an ITU one, whatever its type."""
    name, kind = element.get("id", ""), element.get("type", "")
    if name.removeprefix("mat-").startswith(("itu_", "itu-")):
        kind, kept = _MATERIALS[0], [e for e in element if e.get("name") in ("type", "thickness")]
    elif kind in _MATERIALS:
        kept = list(element)
    else:
        raise InputError(
            f"the material {quote(name)} is {quote(kind)}, which has no radio properties; "
            "name it as one of ITU's, such as itu_brick"
        )
    copy = xml.Element("bsdf", type=kind, id=name)
    copy.extend(_plain(child, _VALUES) for child in kept)
    return copy


def _shape(element: xml.Element, folder: Path, meshes: list[_Mesh]) -> xml.Element:
    if (kind := element.get("type", "")) not in _SHAPES:
        raise InputError(f"a shape is {quote(kind)}; use meshes: {', '.join(_SHAPES)}")
    copy = xml.Element("shape", {k: v for k, v in element.items() if k in ("type", "id")})
    for child in element:
        if child.tag == "bsdf":
            copy.append(_material(child))
        elif child.tag == "transform":
            xml.SubElement(copy, child.tag, child.attrib).extend(_plain(s, _STEPS) for s in child)
        elif child.get("name") == "filename":
            path = folder / child.get("value", "").replace("\\", "/")
            meshes.append(_Mesh(path, kind))
            escaped = path.as_posix().replace("$", "\\$")  # Mitsuba's mark of a variable
            xml.SubElement(copy, "string", name="filename", value=escaped)
        elif child.tag not in _FOR_PICTURES:
            copy.append(_plain(child, _VALUES))
    return copy


def _plain(element: xml.Element, tags: tuple[str, ...]) -> xml.Element:
    if element.tag not in tags or len(element):
        raise InputError(f"<{element.tag}> cannot stand where it does; use {', '.join(tags)}")
    if any("$" in value for value in element.attrib.values()):
        raise InputError(f"<{element.tag}> has a $variable; write its value there")
    return xml.Element(element.tag, element.attrib)
