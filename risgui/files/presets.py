"""The scenarios that ship with risgui, and its other resources."""

import tomllib
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from risgui.model.scenario import Scenario


@dataclass(frozen=True)
class Preset:
    """A scenario with one sentence on what to notice in it."""

    title: str
    sentence: str
    scenario: Scenario
    method: str | None
    """The method that the window switches to, where the point needs one."""


def resource(name: str) -> bytes:
    """A file from the package's resources folder."""
    return (files("risgui") / "resources" / name).read_bytes()


@cache
def presets() -> dict[str, Preset]:
    """All presets by name, in the order of the menu."""
    return {
        name: Preset(
            entry["title"],
            entry["sentence"],
            Scenario().replace(entry.get("scenario", {})),
            entry.get("method"),
        )
        for name, entry in tomllib.loads(resource("presets.toml").decode()).items()
    }
