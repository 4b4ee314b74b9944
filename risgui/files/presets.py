"""The scenarios that ship with risgui."""

import tomllib
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from risgui.files.resources import resource
from risgui.model.settings.origin import LayoutOrigin
from risgui.model.settings.scenario import PARAMETERS, Scenario


@dataclass(frozen=True)
class Preset:
    """A scenario with one sentence on what to notice in it."""

    group: str
    title: str
    sentence: str
    scenario: Scenario
    method: str | None
    """The method that the window switches to, if the preset's lesson needs a certain one."""
    panel: str | None = None
    """The name of the panel under Details that the window opens, if the lesson needs one."""

    @cached_property
    def caption(self) -> str:
        """The sentence, and then what differs from the paper's scenario."""
        changes = changes_from_the_paper(self.scenario)
        if not changes:
            return self.sentence
        return f"{self.sentence}\nChanged from the paper: {'; '.join(changes)}."


def changes_from_the_paper(scenario: Scenario) -> list[str]:
    """Each setting that differs from the paper's, in the words of the window's controls.

    >>> changes_from_the_paper(Scenario(snr_db=70, positions={"R1": (40, 10)}))
    ['Transmit SNR 50 → 70 dB', 'R1 moved']
    """
    paper, changes, moved = Scenario(), [], []
    if scenario.site:
        changes.append(f"rays traced in {scenario.site.scene}")
    elif scenario.radio:
        changes.append("physical units")
    for key, parameter in PARAMETERS.items():
        before, now = paper.get(key), scenario.get(key)
        if now == before or key == "site.scene":
            continue
        if key.startswith("positions."):
            moved.append(parameter.label)
        elif key == "radio.facing_deg":
            changes.append("surfaces turned")
        else:
            value = parameter.show(now)
            if parameter.limits and not key.startswith(("radio.", "site.")):
                value = f"{parameter.show(before)} → {value}"  # the paper has a value for these
            value = value.replace("-", "−").replace("inf", "∞")
            changes.append(f"{parameter.label} {value} {parameter.unit}".strip())
    if moved:
        changes.append(f"{', '.join(moved)} moved")
    return changes


def _scenario(table: dict[str, Any]) -> Scenario:
    """A preset's positions are not the user's, so they are chosen anew in another scene."""
    scenario = Scenario().replace(table)
    scene = scenario.site.scene if scenario.site else None
    return scenario.replace({"origin": LayoutOrigin(scene=scene)})


@cache
def presets() -> dict[str, Preset]:
    """All presets by name, in the order of the menu."""
    return {
        name: Preset(
            entry["group"],
            entry["title"],
            entry["sentence"],
            _scenario(entry.get("scenario", {})),
            entry.get("method"),
            entry.get("panel"),
        )
        for name, entry in tomllib.loads(resource("presets.toml").read_text("utf-8")).items()
    }
