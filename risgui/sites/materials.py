"""What a scene's materials are made of: from their values, their names or the user's choices."""

import re
import xml.etree.ElementTree as xml
from collections.abc import Iterable
from dataclasses import dataclass, replace

from risgui.model.errors import InputError, quote
from risgui.model.settings.materials import (
    EVERY_UNKNOWN,
    STANDARD_MATERIALS,
    ChosenMaterials,
    normalised_name,
)
from risgui.sites.shapes import numbers

RADIO_TYPES = ("itu-radio-material", "radio-material", "absorber-radio-material")
NO_MATERIAL = "default-bsdf"
"""What Mitsuba's exporter for Blender calls the material of an object that has none."""
ELECTRICAL_VALUES = ("relative_permittivity", "conductivity")
_RANGES = {
    "relative_permittivity": (1, 1e12),
    "conductivity": (0, 1e12),
    "thickness": (0, 1e12),
    "scattering_coefficient": (0, 1),
    "xpd_coefficient": (0, 1),
}
"""The values that a material can state, as Sionna RT names them. 1e12 stands for no limit."""
_SCATTERING_PATTERN_VALUES = ("alpha_r", "alpha_i", "lambda_")
"""These are allowed and have no effect, since diffuse scattering is not traced."""
_GUESSES = {
    # Walls, roofs and ground get the materials that they have in Sionna RT's own cities.
    "marble": "wall walls facade building buildings",
    "metal": "roof roofs steel iron aluminium aluminum copper",
    "concrete": "ground terrain plane floor ceiling default emitter cement pavement sidewalk "
    "paths areas railways",
    "asphalt_concrete": "road roads street highway",
    "medium_dry_ground": "vegetation grass forest soil",
    "wet_ground": "water",
    "brick": "bricks",
    "glass": "window windows",
    "plasterboard": "plaster drywall",
}
"""For each standard material, words that suggest it. Most are the names of Blosm's layers."""
_MOST_NAMES_LISTED = 8


@dataclass(frozen=True)
class Material:
    name: str
    """As in the scene file, without the prefix mat-."""
    standard: str | None = None
    """The standard material that supplies whatever `values` leaves out."""
    values: tuple[tuple[str, float], ...] = ()
    """The user's own values, by Sionna RT's names for them."""
    is_guess: bool = False
    is_absorber: bool = False

    @property
    def is_known(self) -> bool:
        return bool(self.standard) or self.is_absorber or self.has_own_values

    @property
    def has_own_values(self) -> bool:
        """Whether it needs no standard material."""
        return set(ELECTRICAL_VALUES) <= dict(self.values).keys()


def read_material(bsdf: xml.Element) -> Material:
    """The material of a <bsdf> element, which may wrap others, as a twosided one does."""
    layers = list(bsdf.iter("bsdf"))
    kinds = {layer.get("type") for layer in layers}
    names = [each.get("id") for each in bsdf.iter()] + [layer.get("name") for layer in layers]
    name = next((each for each in names if each and each != "bsdf"), NO_MATERIAL)
    name = name.removeprefix("mat-")
    if "absorber-radio-material" in kinds:
        return Material(name, is_absorber=True)
    values = _own_values(name, layers)
    stated_type = bsdf.find(".//string[@name='type']")
    label = name if stated_type is None else stated_type.get("value", "")
    if (standard := _without_number(normalised_name(label))) in STANDARD_MATERIALS:
        material = Material(name, standard, tuple(values.items()))
        is_stated = stated_type is not None or "itu" in re.split(r"[\W_]", name.casefold())
        return replace(material, is_guess=not (is_stated or material.has_own_values))
    if "radio-material" in kinds and values.keys() & set(ELECTRICAL_VALUES):
        values = {"relative_permittivity": 1.0, "conductivity": 0.0} | values  # Sionna's defaults
    if (material := Material(name, None, tuple(values.items()))).has_own_values:
        return material
    if guess := _guess(normalised_name(label)):
        return replace(material, standard=guess, is_guess=True)
    return replace(material, name=label or name)


def _own_values(name: str, layers: list[xml.Element]) -> dict[str, float]:
    values = {}
    for layer in layers:
        for element in layer:
            if (key := element.get("name", "")) in _RANGES:
                values[key] = float(numbers(element, "value")[0])
                low, high = _RANGES[key]
                if not low <= values[key] <= high:
                    raise InputError(
                        f"the {key} of the material {quote(name)} must be from {low} to {high:g}; "
                        f"got {values[key]:g}"
                    )
            elif (
                element.tag == "float"
                and layer.get("type") in RADIO_TYPES
                and key not in _SCATTERING_PATTERN_VALUES
            ):
                raise InputError(
                    f"the material {quote(name)} has the unknown value {quote(key)}; "
                    f"use {', '.join(_RANGES)}"
                )
    return values


def _without_number(name: str) -> str:
    """Blender adds .001, .002 and so on to the copies of a material."""
    return re.sub(r"(_\d{3,})+$", "", name)


def _guess(name: str) -> str | None:
    """The standard material that a part of a plain name suggests, as brick in red_brick_wall."""
    for standard in sorted(STANDARD_MATERIALS, key=len, reverse=True):
        if f"_{standard}_" in f"_{name}_":
            return standard
    for word in name.split("_"):
        for standard, words in _GUESSES.items():
            if word in words.split():
                return standard
    return None


def with_choice(material: Material, choices: ChosenMaterials) -> Material:
    """The material as the scenario chooses it. A choice replaces the scene's electrical values."""
    if not (standard := choice_for(material, choices)):
        return material
    values = tuple(pair for pair in material.values if pair[0] not in ELECTRICAL_VALUES)
    return Material(material.name, standard, values)


def choice_for(material: Material, choices: ChosenMaterials) -> str | None:
    """The standard material that the scenario chooses for a material, if it chooses one."""
    chosen = dict(choices)
    return next((chosen[key] for key in _keys(material) if key in chosen), None)


def used_choices(materials: Iterable[Material], choices: ChosenMaterials) -> ChosenMaterials:
    """Those of the choices that apply to one of the materials."""
    keys = {key for material in materials for key in _keys(material)}
    return tuple(choice for choice in choices if choice[0] in keys)


def _keys(material: Material) -> list[str]:
    """The keys of site.materials that apply to a material, the most specific first."""
    name = normalised_name(material.name)
    return [name, _without_number(name)] + ([] if material.is_known else [EVERY_UNKNOWN])


def how_to_choose(material: Material, standard: str = "MATERIAL") -> str:
    """The setting that chooses a material, as --set takes it."""
    return f"site.materials.{normalised_name(material.name)}={standard}"


def check_known(materials: Iterable[Material], scene_name: str) -> None:
    if unknown := [material for material in materials if not material.is_known]:
        names = _listed([quote(material.name) for material in unknown])
        cure, noun = how_to_choose(unknown[0], "concrete"), "material"
        if len(unknown) > 1:
            noun = "materials"
            cure += f", or site.materials.{EVERY_UNKNOWN}=concrete for all of them"
        raise InputError(
            f"the scene {scene_name} has the unknown {noun} {names}; choose under Materials in "
            f"the window, or with a setting such as {cure}. "
            f"The known ones are {', '.join(STANDARD_MATERIALS)}"
        )


def material_notices(materials: Iterable[Material], choices: ChosenMaterials) -> list[str]:
    """What was guessed, and which choices have no effect. `materials` are without the choices."""
    materials, notices = list(materials), []
    if guessed := [each for each in materials if with_choice(each, choices).is_guess]:
        guesses = _listed([f"{quote(each.name)} as {each.standard}" for each in guessed])
        notices.append(
            f"Materials were guessed from their names: {guesses}. To choose yourself, use "
            f"Materials in the window, or a setting such as {how_to_choose(guessed[0])}."
        )
    used = {*dict(used_choices(materials, choices)), EVERY_UNKNOWN}
    notices += [
        f"site.materials.{name} has no effect, since the scene uses no material of that name."
        for name, _ in choices
        if name not in used
    ]
    return notices


def _listed(texts: list[str]) -> str:
    texts = list(dict.fromkeys(texts))
    shown, more = ", ".join(texts[:_MOST_NAMES_LISTED]), len(texts) - _MOST_NAMES_LISTED
    return f"{shown} and {more} more" if more > 0 else shown
