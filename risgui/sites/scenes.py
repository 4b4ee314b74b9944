"""Finding a scene, checking its file, and noticing when it has changed."""

import hashlib
import stat
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from risgui.model.errors import InputError, quote
from risgui.model.settings.materials import ChosenMaterials
from risgui.model.settings.parameters import is_name
from risgui.sites import extra, scene_file
from risgui.sites.materials import Material, material_notices, with_choice

EMPTY = "empty"
CITIES = ("munich", "etoile", "florence", "san_francisco")
CREDIT = "Map data © OpenStreetMap contributors, ODbL"
MAX_MESHES_MIB = 256
"""San Francisco, the largest of Sionna's scenes, has 7 MiB."""


@dataclass(frozen=True)
class Scene:
    """A checked scene file. Its meshes are read later, in the tracer's process."""

    name: str
    """A built-in scene's name, or a file's path."""
    digest: str
    """A hash of the scene file and its meshes."""
    data: bytes = field(default=b"", compare=False, repr=False)
    """The content of the scene file."""
    folder: Path = field(default=Path(), compare=False)
    materials_in_file: tuple[Material, ...] = field(default=(), compare=False)
    choices: ChosenMaterials = ()
    """The scenario's choices of materials."""

    @property
    def credit(self) -> str:
        return CREDIT if self.name in CITIES else ""

    @property
    def materials(self) -> list[Material]:
        """The materials that shapes use, after the scenario's choices."""
        return [with_choice(material, self.choices) for material in self.materials_in_file]

    @property
    def notices(self) -> list[str]:
        return material_notices(self.materials_in_file, self.choices)

    def shapes(self) -> list[scene_file.Shape]:
        return scene_file.read_shapes(scene_file.parse(self.data), self.folder) if self.data else []


class _FileVersion(NamedTuple):
    """A key for caches that changes whenever the file does."""

    path: Path
    size: int
    modified_ns: int

    @classmethod
    def of(cls, path: Path) -> "_FileVersion":
        facts = path.stat()
        if not stat.S_ISREG(facts.st_mode):
            raise InputError(f"{path} is not a file")
        return cls(path, facts.st_size, facts.st_mtime_ns)


def built_in() -> list[str]:
    """The names of Sionna RT's scenes, cities first. Without Sionna RT, the cities and `empty`."""
    files = extra.folder("sionna").glob("rt/scenes/*/*.xml") if extra.is_installed() else ()
    return list(dict.fromkeys([*CITIES, EMPTY, *sorted(path.stem for path in files)]))


def open_scene(name: str) -> Scene:
    """A built-in scene, or a file's. It is read again only if one of its files has changed."""
    extra.check_installed()
    if is_name(name):
        return _built_in(name)
    try:
        scene, meshes = _read(_FileVersion.of(Path(name)))
        digest = _digest(scene.data, tuple(map(_FileVersion.of, meshes)))
        return replace(scene, name=name, digest=digest)
    except InputError as error:
        raise InputError(f"the scene {name} is refused: {error}") from None
    except OSError as error:
        is_mesh = error.filename != str(Path(name))
        if isinstance(error, FileNotFoundError) and not is_mesh:
            raise missing_scene(Path(name)) from None
        what = f"its mesh {error.filename}" if is_mesh else "it"
        advice = "; copy the mesh there, or correct its filename in the scene" if is_mesh else ""
        raise InputError(
            f"the scene {name} is refused: {what} cannot be read ({error.strerror}){advice}"
        ) from None


def missing_scene(path: Path, other_advice: str = "correct site.scene") -> InputError:
    return InputError(
        f"the scene file {path} is missing; copy it there with its meshes, or {other_advice}"
    )


@lru_cache(maxsize=32)
def _built_in(name: str) -> Scene:
    if name == EMPTY:
        return Scene(name, name)
    if name not in built_in():
        raise InputError(
            f"no scene is named {quote(name)}; give a file such as {name}.xml, "
            f"or choose from {', '.join(built_in())}"
        )
    path = extra.folder("sionna") / "rt" / "scenes" / name / f"{name}.xml"
    return replace(_read(_FileVersion.of(path))[0], name=name, digest=name)


@lru_cache(maxsize=4)
def _read(file: _FileVersion) -> tuple[Scene, tuple[Path, ...]]:
    """A scene that has no name or digest yet, and the mesh files that it names."""
    data = scene_file.read_bytes(file.path)
    root = scene_file.parse(data)
    plugins = extra.folder("mitsuba").glob("plugins/*")
    scene_file.refuse_code(root, {path.name.partition(".")[0] for path in plugins})
    shapes = scene_file.read_shapes(root, file.path.parent)
    materials = tuple(dict.fromkeys(shape.material for shape in shapes))
    meshes = dict.fromkeys(shape.source for shape in shapes if isinstance(shape.source, Path))
    return Scene("", "", data, file.path.parent, materials), tuple(meshes)


@lru_cache(maxsize=4)
def _digest(data: bytes, meshes: tuple[_FileVersion, ...]) -> str:
    if (size := sum(mesh.size for mesh in meshes) / 2**20) > MAX_MESHES_MIB:
        raise InputError(f"its meshes have {size:.0f} MiB, and the limit is {MAX_MESHES_MIB} MiB")
    digest = hashlib.sha256(data)
    for mesh in meshes:
        digest.update(hashlib.sha256(mesh.path.read_bytes()).digest())
    return digest.hexdigest()
