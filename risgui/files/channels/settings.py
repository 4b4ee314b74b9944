"""The variables in which a channel file records the settings that its rates depend on."""

import math
from collections.abc import Mapping

from risgui.model.channel.saved_settings import POWER_KEYS, RATE_KEYS, SavedSettings
from risgui.model.settings.scenario import PARAMETERS

_SEED_HIGH_BITS = "seed_high_bits"
"""A seed has up to 63 bits, and MATLAB's numbers hold 53, so a large one is saved in two parts."""


def settings_as_variables(settings: SavedSettings) -> dict[str, float]:
    """A number for each setting. A word is saved in the name, as source_power_share_is_best = 1."""
    variables = {}
    for key, value in settings.items():
        if isinstance(value, str):
            variables[_variable_for(key, value)] = 1.0
        elif key == "seed" and value >= 2**32:
            variables[_SEED_HIGH_BITS], variables[key] = map(float, divmod(int(value), 2**32))
        else:
            variables[_variable_for(key)] = float(value)
    return variables


def settings_from_variables(numbers: Mapping[str, float]) -> SavedSettings:
    """The settings among a file's single numbers."""
    settings: dict[str, float | str] = {}
    for key in (*RATE_KEYS, *POWER_KEYS):
        if not math.isnan(value := numbers.get(_variable_for(key), math.nan)):
            settings[key] = value
        for word in PARAMETERS[key].words:
            if numbers.get(_variable_for(key, word)):
                settings[key] = word
    settings.pop("seed", None)
    seed = numbers.get("seed", math.nan), numbers.get(_SEED_HIGH_BITS, 0)
    # Many files record a seed, but with given channels it matters only to the estimation error.
    if all(map(math.isfinite, (*seed, numbers.get("csi_error_db", -math.inf)))):
        settings["seed"] = int(seed[0]) + 2**32 * int(seed[1])
    return settings


def _variable_for(key: str, word: str | None = None) -> str:
    name = key.rpartition(".")[2]
    return f"{name}_is_{word.replace('-', '_')}" if word else name
