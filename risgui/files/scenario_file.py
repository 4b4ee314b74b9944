"""Scenario files: the user's own, and the records that are saved with results."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import tomli_w

from risgui.files.disk import Content, PathLike, first_bytes, reading, write_files
from risgui.files.inputs import is_input
from risgui.files.presets import presets
from risgui.files.scenario_text import read_table
from risgui.files.scene_copy import with_scene_in
from risgui.model.errors import InputError, quote
from risgui.model.settings.parameters import Parameter, is_name
from risgui.model.settings.parsing import as_pi_fraction
from risgui.model.settings.scenario import Scenario
from risgui.solvers.revision import REVISION

FORMAT = 1
MAX_BYTES = 2**20
_RECORD = "The scenario behind a result of risgui; the next result here replaces it."

_FORMAT = Parameter("Format", "The version of the file format.", (1, 10**9), integer=True)


def load_scenario(source: PathLike = "paper") -> Scenario:
    """Read a scenario file, or take a preset.

    Args:
        source: The path of a TOML file or, if there is no such file, a preset's name.

    Returns:
        The `Scenario`. Keys that the file leaves out have their defaults. On a site, nodes without
        a position are placed in the open when the scene is first used.

    Raises:
        InputError: There is no such file or preset, or the file is not a valid scenario.

    Examples:
        >>> load_scenario("lopsided").positions.R2
        (50.0, -60.0)
    """
    path, name = Path(source), str(source).strip().lower()
    if not _is_file(path):
        if name in presets():
            return presets()[name].scenario
        if re.fullmatch(r"[\w -]*", name):
            raise InputError(
                f"no file or preset is named {quote(str(source))}; "
                f"the presets are {', '.join(presets())}"
            )
    with reading(path) as stream:
        return parse_scenario(stream.read(MAX_BYTES + 1), path.parent)


def save_scenario(scenario: Scenario, path: PathLike) -> None:
    """Write a scenario that `load_scenario` reads back exactly.

    Args:
        scenario: What to save, with the settings of its `as_dict`.
        path: The TOML file. It is replaced whole or not at all.

    Raises:
        InputError: The file cannot be written.
    """
    write_files({Path(path): scenario_bytes(scenario, folder=Path(path).parent)})


def parse_scenario(data: bytes, folder: Path = Path()) -> Scenario:
    """The scenario in the bytes of a file, whose `folder` a scene file's path starts from."""
    if len(data) > MAX_BYTES:
        raise InputError("a scenario can be 1 MiB at most; is this the right file?")
    table = read_table(data)
    _refuse_repeats(table)
    for key in [key for key in table if key.strip().lower() == "format"]:
        if (version := _FORMAT.read("format", table.pop(key))) > FORMAT:
            raise InputError(
                f"format {version} is newer than the format {FORMAT} that this risgui reads; "
                "update risgui"
            )
    _refuse_misplaced(table)
    return Scenario().replace(_with_full_scene_path(folder, table))


def _with_full_scene_path(
    folder: Path, table: Mapping[str, Any], prefix: str = ""
) -> dict[str, Any]:
    """The table, with the path of its scene file made absolute by starting from `folder`."""
    found = dict(table)
    for name, value in table.items():
        key = prefix + name.strip().lower()
        if key == "site" and isinstance(value, dict):
            found[name] = _with_full_scene_path(folder, value, "site.")
        elif key == "site.scene" and isinstance(value, str) and not is_name(value.strip() or "-"):
            _check_letters(value)
            scene = os.path.expanduser(value.strip().replace("\\", "/"))  # noqa: PTH111 (never raises)
            found[name] = str(folder.absolute() / scene)
    return found


def _check_letters(scene: str) -> None:
    """Refuse a path whose letters were lost in decoding, or that this system cannot encode."""
    if "\N{REPLACEMENT CHARACTER}" in scene:
        raise InputError("site.scene has letters in a legacy code page; save the file as UTF-8")
    try:
        os.fsencode(scene)
    except UnicodeError:
        raise InputError(
            "site.scene has letters that this system's locale lacks; set PYTHONUTF8=1"
        ) from None


def _relative_path(folder: Path, scene: str) -> str:
    """A scene's path relative to `folder`, so that a scenario and its scene can move together."""
    try:
        path = Path(os.path.relpath(scene, os.path.realpath(folder))).as_posix()
    except ValueError:  # it is on another drive
        return scene
    return f"./{path}" if is_name(path) else path


def scenario_bytes(
    scenario: Scenario, remarks: Iterable[str] = (), folder: Path | None = None
) -> bytes:
    """A scenario as the bytes of a file in `folder`, with `remarks` as comments on top."""
    table: dict[str, Any] = {"format": FORMAT} | scenario.as_dict()
    if folder and scenario.site and not is_name(scenario.site.scene):
        table["site"]["scene"] = _relative_path(folder, scenario.site.scene)
    table["pso"]["mu"] = as_pi_fraction(scenario.pso.mu) or scenario.pso.mu
    body = re.sub(r"\[\n +(.*),\n +(.*),\n\]", r"[\1, \2]", tomli_w.dumps(table))
    lines = ("".join(c if c.isprintable() else " " for c in remark) for remark in remarks)
    return ("".join(f"# {line}\n" for line in lines) + body).encode()


def record_files(scenario: Scenario, remarks: Iterable[str], path: Path) -> dict[Path, Content]:
    """The record of a result's scenario at `record_path(path)`, and any copy of its scene."""
    portable, scene = with_scene_in(path.parent, scenario)
    remarks = [_RECORD, f"Revision {REVISION} of risgui's numbers.", *remarks]
    record = scenario_bytes(portable, remarks, path.parent)
    if is_input(path) and first_bytes(path, len(record) + 1) == record:
        return scene  # the result was repeated from this same record
    return {record_path(path): record, **scene}


def record_path(path: Path) -> Path:
    """Where a result's scenario is saved: `path`, or next to it if the file there has to stay."""
    while os.path.lexists(path) and not _is_replaceable(path):
        path = path.with_suffix(".result.toml")
    return path


def beside(table: Path) -> Path:
    """The usual name for the record of the scenario that made a table."""
    return table.with_suffix(".scenario.toml")


def _is_replaceable(path: Path) -> bool:
    """Only an earlier record is replaced, and only if this run has not read it."""
    first_line = first_bytes(path, 200).partition(b"\n")[0]
    return _RECORD.encode() in first_line and not (path.is_symlink() or is_input(path))


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:
        return False


def _settings(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each dotted key with its value. No setting lies deeper than site.heights.S."""
    for name, value in table.items():
        if isinstance(value, dict) and value and prefix.count(".") < 2:
            yield from _settings(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def _refuse_repeats(table: Mapping[str, Any]) -> None:
    """For TOML, snr_db, SNR_dB and snr-db are three keys. For risgui they are the same key."""
    seen: dict[str, Any] = {}
    for key, value in _settings(table):
        plain = re.sub(r"[- ]", "_", key.strip().lower())
        if plain in seen and seen[plain] != value:
            raise InputError(f"{quote(key)} is given twice, in different spellings; keep one")
        seen[plain] = value


def _refuse_misplaced(table: Mapping[str, Any]) -> None:
    """Explain a usual mistake: a line that is added at the end of a file is in the last table."""
    for key, value in _settings(table):
        parent, _, name = key.lower().rpartition(".")
        if (
            parent
            and parent != "site.materials"
            and name in (*Scenario.parameters(), "method", "format")
        ):
            raise InputError(
                f"{name} stands in the table {quote(parent)}; move it above the first table"
            )
        if name == "method" and ".py" in str(value).lower():
            raise InputError("a scenario never runs code; name your own method with --method")
