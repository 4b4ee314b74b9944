"""The files of a user's scene, and a copy of them that is saved with an export."""

import filecmp
import hashlib
import os
import re
import shutil
import xml.etree.ElementTree as xml
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import BinaryIO

from risgui.files.disk import Content, numbered_names
from risgui.model.errors import InputError
from risgui.model.settings.parameters import is_name
from risgui.model.settings.scenario import Scenario
from risgui.sites import scene_file
from risgui.sites.scenes import missing_scene

_COPY_FOLDER = re.compile(r"scene-[0-9a-f]{8}(-\d+)?")
_UNREADABLE = (OSError, InputError)


@dataclass(frozen=True)
class _SceneFile:
    path: Path
    root: xml.Element
    meshes: dict[xml.Element, Path]
    """Each element that names a mesh file, and the path as it is written there."""

    @classmethod
    def read(cls, path: Path) -> "_SceneFile":
        if not path.is_file():
            raise FileNotFoundError(path)
        root = scene_file.parse(scene_file.read_bytes(path), keep_comments=True)
        filenames = root.iterfind(".//shape/*[@name='filename']")
        meshes = {element: scene_file.mesh_path(element) for element in filenames}
        return cls(path, root, meshes)

    @property
    def files(self) -> list[Path]:
        return [self.path, *(self.path.parent / mesh for mesh in self.meshes.values())]

    def moves_with(self, folder: Path) -> bool:
        """Whether the scene would still open if nothing but `folder` were moved."""
        inside = Path(os.path.realpath(folder))
        if not all(Path(os.path.realpath(file)).is_relative_to(inside) for file in self.files):
            return False
        start = Path(os.path.realpath(self.path)).parent.relative_to(inside)
        paths = [Path(os.path.normpath(start / mesh)) for mesh in self.meshes.values()]
        return not any(path.is_absolute() or ".." in path.parts for path in paths)

    def self_contained(self) -> dict[Path, Path | bytes]:
        """The source of each file of a copy, by its path in the copy's folder."""
        sources: dict[Path, Path | bytes] = {Path(self.path.name): self.path}
        for number, (element, mesh) in enumerate(self.meshes.items(), 1):
            name = mesh
            if mesh.is_absolute() or ".." in mesh.parts:
                name = Path("outside-meshes", f"{number}-{mesh.name}")
                element.set("value", name.as_posix())
            sources[name] = self.path.parent / mesh
        if not sources.keys() >= set(self.meshes.values()):  # some mesh has a new name
            sources[Path(self.path.name)] = xml.tostring(self.root, "utf-8")
        return sources


def scene_path(scenario: Scenario) -> Path | None:
    """The scene file that a scenario names. None for a built-in scene, or without a site."""
    if scenario.site is None or is_name(scenario.site.scene):
        return None
    return Path(scenario.site.scene)


def scene_files(scenario: Scenario) -> list[Path]:
    """The scene file of a scenario and its meshes, as far as the scene file can be read."""
    if (path := scene_path(scenario)) is None:
        return []
    with suppress(*_UNREADABLE):
        return _SceneFile.read(path).files
    return [path]


def check_scene_exists(scenario: Scenario, how_to_name_it: str) -> None:
    """Refuse a scenario whose scene file is missing, as when only the scenario was copied."""
    if (path := scene_path(scenario)) and not os.path.lexists(path):
        raise missing_scene(path, how_to_name_it)


def with_scene_in(folder: Path, scenario: Scenario) -> tuple[Scenario, dict[Path, Content]]:
    """A scenario whose scene lies in `folder`, and the files to write so that it does.

    A scene from elsewhere is copied into a folder that is named after its contents, so that all
    exports of one scene share one copy. A scene that cannot be read is left where it is.
    """
    if path := scene_path(scenario):
        with suppress(*_UNREADABLE):
            scene = _SceneFile.read(path)
            if not scene.moves_with(folder):
                copy, files = _copy(scene.self_contained(), folder)
                moved = scenario.replace({"site.scene": copy / path.name})
                if scenario.origin.scene == str(path):  # the chosen positions suit the copy too
                    origin = replace(scenario.origin, scene=moved.get("site.scene"))
                    moved = moved.replace({"origin": origin})
                return moved, files
    return scenario, {}


def copy_folder_of(path: Path) -> Path | None:
    """The folder of the scene's copy that a file belongs to, if it belongs to one."""
    return next((parent for parent in path.parents if _COPY_FOLDER.fullmatch(parent.name)), None)


def _copy(sources: dict[Path, Path | bytes], folder: Path) -> tuple[Path, dict[Path, Content]]:
    """The copy's folder and its files. There are no files to write if the copy is there already."""
    digest = hashlib.sha256()
    for name, source in sources.items():
        if isinstance(source, Path) and not source.is_file():
            raise FileNotFoundError(source)
        digest.update(os.fsencode(name.as_posix()))
        digest.update(source if isinstance(source, bytes) else source.read_bytes())
    names = numbered_names(folder / f"scene-{digest.hexdigest()[:8]}")
    while os.path.lexists(copy := next(names)):
        is_whole = all(_has_content_of(copy / name, source) for name, source in sources.items())
        if is_whole and not copy.is_symlink():
            return copy, {}
    return copy, {
        copy / name: source if isinstance(source, bytes) else partial(_copy_file, source)
        for name, source in sources.items()
    }


def _has_content_of(path: Path, source: Path | bytes) -> bool:
    if not path.is_file():
        return False
    if isinstance(source, bytes):
        return path.read_bytes() == source
    return filecmp.cmp(path, source, shallow=False)


def _copy_file(source: Path, stream: BinaryIO) -> None:
    with source.open("rb") as original:
        shutil.copyfileobj(original, stream)
