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
    """A scenario that ships with risgui, and one sentence that says what it shows."""

    group: str
    title: str
    sentence: str
    scenario: Scenario
    method: str | None
    """The method that the window selects with this preset. None keeps the user's method."""
    panel: str | None = None
    """The name of the panel under Details that the window opens with this preset, or None."""

    @cached_property
    def caption(self) -> str:
        """The sentence, and then what differs from the paper's scenario."""
        changes = describe_differences_from_paper(self.scenario)
        if not changes:
            return self.sentence
        return f"{self.sentence}\nChanged from the paper: {'; '.join(changes)}."


def describe_differences_from_paper(scenario: Scenario) -> list[str]:
    """Short phrases that say how `scenario` differs from the default one, which is the paper's.

    Each phrase uses the label and the unit of the setting's control in the window.

    >>> describe_differences_from_paper(Scenario(snr_db=70, positions={"R1": (40, 10)}))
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
                value = f"{parameter.show(before)} → {value}"  # with the paper's value first
            value = value.replace("-", "−").replace("inf", "∞")
            changes.append(f"{parameter.label} {value} {parameter.unit}".strip())
    if moved:
        changes.append(f"{', '.join(moved)} moved")
    return changes


def _scenario(table: dict[str, Any]) -> Scenario:
    """The scenario of a preset's table in presets.toml.

    Its positions are marked as not set by the user, so risgui replaces them if the scene changes.
    """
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
