"""The settings that a rate depends on besides the channels, which a channel file can record."""

import math
from collections.abc import Mapping
from typing import TypeAlias

from risgui.model.settings.parameters import Needs
from risgui.model.settings.scenario import PARAMETERS, Scenario

SavedSettings: TypeAlias = Mapping[str, float | str]
"""Values by their keys in a scenario. `snr_db` is the total SNR, also with physical units."""

POWER_KEYS = ("radio.power_dbm", "radio.bandwidth_mhz", "radio.noise_figure_db")
"""With physical units, these set the SNR."""
RATE_KEYS = tuple(
    key
    for key, parameter in PARAMETERS.items()
    if Needs.LAYOUT not in parameter.needs and key.rpartition(".")[0] in ("", "surface")
)
"""The SNR, the power split, the hardware, and the seed of any estimation error."""
_TOLERANCE = 1e-5
"""An SNR that was copied with eight digits still counts as the same."""


def settings_to_save(scenario: Scenario) -> SavedSettings:
    """The settings in which a scenario's rates differ from those of the default scenario."""
    default = Scenario()
    settings = {
        key: scenario.get(key) for key in RATE_KEYS if scenario.get(key) != default.get(key)
    }
    if scenario.surface.csi_error_db == -math.inf:
        settings.pop("seed", None)  # the seed has already done its work, in the channels
    if scenario.radio:
        settings["snr_db"] = scenario.total_snr_db
        settings |= {key: scenario.get(key) for key in POWER_KEYS}
    return settings


def other_settings_notice(name: str, saved: SavedSettings, scenario: Scenario) -> str | None:
    """A notice with the --set that restores the saved settings, or None if they are in use."""
    if not (differing := _differing(saved, scenario)):
        return None
    values = ", ".join(f"{key} = {_text(value, 8)}" for key, value in differing.items())
    options = options_to_restore(saved, scenario)
    return f"{name} was saved with {values}; to repeat its result, use {options}."


def options_to_restore(saved: SavedSettings, scenario: Scenario) -> str:
    """The --set options that give a scenario the saved settings. Empty if it has them."""
    differing = _differing(saved, scenario)
    changes = {key: value for key, value in differing.items() if key != "snr_db"}
    if "snr_db" in differing:
        changes = {**_changes_for_snr(saved, scenario), **changes}
    return " ".join(f"--set {key}={_text(value, 12)}" for key, value in changes.items())


def _differing(saved: SavedSettings, scenario: Scenario) -> SavedSettings:
    return {
        key: value
        for key, value in saved.items()
        if key not in POWER_KEYS and not _is_in_use(key, value, scenario)
    }


def _is_in_use(key: str, saved: float | str, scenario: Scenario) -> bool:
    current = scenario.total_snr_db if key == "snr_db" else scenario.get(key)
    if current == "best":  # a result records the share that was found to be best
        return True
    if isinstance(saved, str) or isinstance(current, str | int):
        return bool(saved == current)
    return math.isclose(saved, current, abs_tol=_TOLERANCE if key == "snr_db" else 1e-9)


def _changes_for_snr(saved: SavedSettings, scenario: Scenario) -> SavedSettings:
    """`snr_db` has no effect with physical units, and only they reach beyond its limits."""
    snr_db = float(saved["snr_db"])
    lowest, highest = PARAMETERS["snr_db"].limits or (-math.inf, math.inf)
    if not scenario.radio and lowest <= snr_db <= highest:
        return {"snr_db": snr_db}
    if all(key in saved for key in POWER_KEYS):
        return {key: saved[key] for key in POWER_KEYS}
    physical = scenario.replace({"radio": "on"})
    noise_dbm = physical.get("radio.power_dbm") - physical.total_snr_db
    return {"radio.power_dbm": snr_db + noise_dbm}


def _text(value: float | str, digits: int) -> str:
    return f"{value:.{digits}g}" if isinstance(value, float) else str(value)
