"""What one setting is: its name, unit, range and help, and how a value for it is read."""

import math
import os
import re
import unicodedata
from dataclasses import dataclass, field, replace
from enum import Flag, auto
from numbers import Integral, Real
from pathlib import Path
from typing import Any, cast

import numpy as np

from risgui.model.errors import InputError, quote
from risgui.model.settings.nodes import REACH_ON_SITE_M
from risgui.model.settings.parsing import as_pi_fraction, parse_number

_TRUTH_VALUES = dict.fromkeys(("true", "on", "yes", "1"), True) | dict.fromkeys(
    ("false", "off", "no", "0"), False
)


class Needs(Flag):
    """The conditions under which a setting has an effect."""

    NOTHING = 0
    LAYOUT = auto()
    """The channels follow from where the nodes stand."""
    PLAIN_UNITS = auto()
    """The paper's units: an SNR and two path-loss exponents."""
    PHYSICAL_UNITS = auto()
    """The units of the radio table, such as dBm and MHz."""
    ARRAYS = auto()
    """The surfaces are arrays in space, with a facing."""
    LAWS = auto()
    """The channels follow from path-loss laws and random fading."""
    SITE = auto()
    """The channels follow from rays through a scene."""


@dataclass(frozen=True)
class Parameter:
    """The declaration of one setting. The window's controls, `--set` and sweeps all read it."""

    label: str
    help: str
    limits: tuple[float, float] | None = None
    """The range of a numeric setting; None where only `words` are allowed."""
    unit: str = ""
    integer: bool = False
    excluded: tuple[float, ...] = ()
    """Ends of `limits` that are not allowed themselves."""
    words: tuple[str, ...] = ()
    """Words that are allowed as values, besides any numbers."""
    parts: tuple[str, ...] = ()
    """Names of the two halves of a setting that is a pair, such as x and y."""
    travel: tuple[float, float] | None = None
    """The range of its slider, if that is narrower than `limits`."""
    logarithmic: bool = False
    """True if its slider has a logarithmic scale."""
    binary: bool = False
    """True if its slider should stop at the powers of two."""
    in_pi: bool = False
    """True if it is an angle that is shown as a fraction of pi."""
    needs: Needs = Needs.NOTHING
    is_saved_at_default: bool = True
    """False if files leave it out at its default, so that releases without it can read them."""

    def default(self, value: Any) -> Any:
        """A dataclass field that carries this declaration."""
        return field(default=value, metadata={"parameter": self})

    def read(self, key: str, value: object) -> Any:
        """`value` in its canonical form, or an InputError that names `key`."""
        if not self.parts:
            return self.read_one(key, value)
        halves = _split_pair(value)
        if len(halves) == 1 and self.words:
            halves *= 2
        if len(halves) != len(self.parts):
            raise InputError(
                f"{key} needs two values, {' and '.join(self.parts)}, such as 40,10; "
                f"got {quote(value)}"
            )
        named = zip(self.parts, halves, strict=True)
        return tuple(self.read_one(f"{key}.{part}", half) for part, half in named)

    def read_one(self, key: str, value: object) -> Any:
        """As `read`, for a single value or one half of a pair."""
        number: float | None = None
        if type(value) in (float, int):  # the usual case, and much quicker than the test for Real
            number = cast(float, value)
        elif isinstance(value, str):
            if (word := unicodedata.normalize("NFKC", value).strip().lower()) in self.words:
                return word
            number = parse_number(value)
            self._refuse_grouped_digits(key, value.strip())
        elif isinstance(value, Real) and not isinstance(value, bool):
            number = int(value) if isinstance(value, Integral) else float(value)
        if number is None or not self._allows(number):
            raise InputError(f"{key} must be {self.allowed()}; got {quote(value)}")
        return int(number) if self.integer else float(number) + 0.0  # + 0.0 clears a negative zero

    def half(self, part: str) -> "Parameter":
        """The declaration of one half of a pair."""
        return replace(self, label=f"{self.label} {part}", parts=())

    def allowed(self) -> str:
        """The allowed values, in words."""
        choices = [f'"{word}"' for word in self.words]
        if self.limits:
            low, high = (self.show(end, pi="pi") for end in self.limits)
            start = f"above {low}" if self.limits[0] in self.excluded else f"from {low}"
            if self.limits[1] in self.excluded:
                end = f"and below {high}"
            else:
                end = f"and up to {high}" if self.excluded else f"to {high}"
            choices.insert(0, f"a {'whole ' if self.integer else ''}number {start} {end}")
        return " or ".join(choices)

    def show(self, value: float | str, pi: str = "π") -> str:
        """One value as short text for a label or a message."""
        if isinstance(value, str | int):
            return str(value)
        digits = 8 if abs(value) < 100_000 else 12  # map coordinates keep their millimetres
        return (self.in_pi and as_pi_fraction(value, pi)) or f"{value:.{digits}g}"

    @property
    def symbol(self) -> str:
        """The symbol that the label ends in, such as M, or else the whole label."""
        last = self.label.split()[-1]
        return last if (len(last) <= 2 or last.isupper()) and last not in "xy" else self.label

    @property
    def title(self) -> str:
        """The label with its unit, for an axis."""
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def _allows(self, number: float) -> bool:
        return (
            self.limits is not None
            and self.limits[0] <= number <= self.limits[1]
            and number not in self.excluded
            and (not self.integer or number == math.floor(number))
            and not (isinstance(number, int) and number.bit_length() > 64)
        )

    def _refuse_grouped_digits(self, key: str, text: str) -> None:
        """Refuse text like 1,500, which may mean 1500 or 1.5, if 1500 would be a valid value."""
        marks = "[,.]" if self.integer else ","
        if re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}{marks}\d{{3}}", text):
            whole = int(re.sub(marks, "", text))
            if self._allows(whole):
                raise InputError(f"{key}: {text} is ambiguous; write {whole} or {whole / 1000:g}")


@dataclass(frozen=True)
class Coordinates(Parameter):
    """A position. It may exceed `limits` on a site; the `Scenario` checks that there is one."""

    def allowed(self) -> str:
        return f"{super().allowed()}, or on a site from -{REACH_ON_SITE_M} to {REACH_ON_SITE_M}"

    def _allows(self, number: float) -> bool:
        return abs(number) <= REACH_ON_SITE_M


@dataclass(frozen=True)
class Switch(Parameter):
    """A setting that is true or false."""

    words: tuple[str, ...] = ("true", "false")

    def read_one(self, key: str, value: object) -> bool:
        word = str(value).strip().lower() if isinstance(value, str | Integral | np.bool_) else ""
        if word not in _TRUTH_VALUES:
            raise InputError(f"{key} must be true or false; got {quote(value)}")
        return _TRUTH_VALUES[word]

    def show(self, value: float | str, pi: str = "π") -> str:
        return str(value).lower()


@dataclass(frozen=True)
class NameOrFile(Parameter):
    """A setting that is a name or a file. A name is kept in lower case, a file as its full path."""

    def read_one(self, key: str, value: object) -> str:
        text = str(value).strip() if isinstance(value, str | Path) else ""
        if not text or not text.isprintable():
            raise InputError(f"{key} must be a name or a file's path; got {quote(value)}")
        return text.lower() if is_name(text) else os.path.realpath(os.path.expanduser(text))  # noqa: PTH111


def is_name(text: str) -> bool:
    """Whether a `NameOrFile` is a name.

    >>> is_name("san_francisco"), is_name("campus.xml")
    (True, False)
    """
    return bool(re.fullmatch(r"[\w -]+", text))


def _split_pair(value: object) -> list[object]:
    """The parts of a value such as "40,10", "40; 10" or [40, 10]."""
    if isinstance(value, str):
        text = value.strip().strip("[]()")
        if ";" in text:
            return list(text.split(";"))
        spaced = re.split(r"\s*,\s+|\s+,\s*|\s+", text.strip())  # "40,5 10,5" has decimal commas
        return list(spaced if len(spaced) > 1 else text.split(","))
    if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim == 1):
        return list(value)
    return [value]
