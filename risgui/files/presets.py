"""The scenarios that ship with risgui."""

import tomllib
from dataclasses import dataclass
from functools import cache

from risgui.files.resources import resource
from risgui.model.settings.scenario import Scenario


@dataclass(frozen=True)
class Preset:
    """A scenario with one sentence on what to notice in it."""

    group: str
    title: str
    sentence: str
    scenario: Scenario
    method: str | None
    """The method that the window switches to, if the preset's lesson needs a certain one."""


@cache
def presets() -> dict[str, Preset]:
    """All presets by name, in the order of the menu."""
    return {
        name: Preset(
            entry["group"],
            entry["title"],
            entry["sentence"],
            Scenario().replace(entry.get("scenario", {})),
            entry.get("method"),
        )
        for name, entry in tomllib.loads(resource("presets.toml").read_text("utf-8")).items()
    }
