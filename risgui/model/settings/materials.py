"""The standard materials, and the setting that chooses among them for a scene's own materials."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

from risgui.model.errors import InputError, quote
from risgui.model.settings.parameters import Parameter

STANDARD_MATERIALS = (
    "asphalt_concrete", "brick", "carpet_tile", "ceiling_board", "chipboard", "clear_acrylic",
    "concrete", "floorboard", "glass", "marble", "medium_dry_ground", "metal", "plasterboard",
    "plywood", "vacuum", "very_dry_ground", "vinyl_tile", "wet_ground", "wood",
)  # fmt: skip
"""The materials of Recommendation ITU-R P.2040, Table 3, as Sionna RT names them."""
EVERY_UNKNOWN = "unknown"
"""The name under which one choice is made for all materials that are not known."""

ChosenMaterials: TypeAlias = tuple[tuple[str, str], ...]
"""Sorted pairs of a scene's material, by its `normalised_name`, and the standard material that
replaces it."""


def normalised_name(name: str) -> str:
    """A material's name in lower case, with _ between words, and without "mat-" and "itu_".

    >>> normalised_name("mat-ITU_Wet Ground.001")
    'wet_ground_001'
    """
    words = re.sub(r"[\W_]+", "_", name.casefold()).strip("_")
    return re.sub(r"^(mat_)*(itu_)?", "", words)


@dataclass(frozen=True)
class MaterialChoices(Parameter):
    """A setting that maps the names of a scene's materials to standard materials."""

    def read(self, key: str, value: object) -> ChosenMaterials:
        if isinstance(value, Mapping):
            value = tuple(value.items())
        if not isinstance(value, tuple | list) or not all(map(_is_pair, value)):
            raise InputError(
                f"{key} takes one entry for each material, as {key}.NAME_IN_SCENE=STANDARD; "
                f"for example, {key}.asphalt=concrete treats the scene's asphalt as concrete"
            )
        choices = {}
        for name, material in value:
            if not isinstance(material, str) or normalised_name(material) not in STANDARD_MATERIALS:
                raise InputError(
                    f"{key}.{normalised_name(str(name))} must be one of "
                    f"{', '.join(STANDARD_MATERIALS)}; got {quote(material)}"
                )
            choices[normalised_name(str(name))] = normalised_name(material)
        return tuple(sorted(choices.items()))


def _is_pair(value: object) -> bool:
    return isinstance(value, tuple | list) and len(value) == 2
