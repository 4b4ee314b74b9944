"""The values that a sweep gives a key."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from itertools import islice
from typing import Any

from risgui.model.errors import InputError, quote
from risgui.model.settings.parameters import Parameter
from risgui.model.settings.parsing import parse_number
from risgui.model.settings.scenario import PARAMETERS, SCALARS, canonical_key
from risgui.studies.engine.study import MAX_POINTS


def sweepable(key: str) -> str:
    """The declared spelling of a key, or an InputError if the key cannot be swept."""
    key = canonical_key(key)
    if key not in SCALARS:
        if not PARAMETERS[key].parts:
            raise InputError(f"{key} cannot be swept, since each needs a layout of its own")
        halves = " or ".join(f"{key}.{part}" for part in PARAMETERS[key].parts)
        raise InputError(f"{key} is a pair; sweep {halves}")
    return key


def read_values(
    key: str, values: str | float | Iterable[object], parameter: Parameter | None = None
) -> tuple[Any, ...]:
    """Valid values for a key, each once, from a range, a list in text, or a sequence.

    >>> read_values("snr_db", "30:40:5"), read_values("elements", "16,32")
    ((30.0, 35.0, 40.0), (16, 32))
    """
    items: Iterable[object]
    if isinstance(values, str):
        items = _range(key, values)[0] if ":" in values else _split(values)
    else:
        items = values if isinstance(values, Iterable) else [values]
    given = list(islice(items, MAX_POINTS + 1))
    if not 1 <= len(given) <= MAX_POINTS:
        raise InputError(f"{key} needs 1 to {MAX_POINTS} values, such as 30:70:5 or 16,32,64")
    return tuple(dict.fromkeys((parameter or SCALARS[key]).read_one(key, item) for item in given))


def range_notices(key: str, values: object) -> list[str]:
    """A notice on how a range was read, if it could be read in two ways."""
    return _range(key, values)[1] if isinstance(values, str) and ":" in values else []


def listed(values: Sequence[Any], show: Callable[[Any], str] = "{:g}".format) -> str:
    """The first few values and the last.

    >>> listed([0, 5, 10, 15, 20, 25, 30])
    '0, 5, 10, ..., 30'
    """
    return ", ".join(
        map(show, values) if len(values) < 6 else [*map(show, values[:3]), "...", show(values[-1])]
    )


def _split(text: str) -> list[str]:
    """Commas separate values, unless semicolons or spaces do: "0,5; 1,5" has decimal commas."""
    text = text.strip().strip("[]")
    if ";" in text:
        parts = text.split(";")
    elif re.search(r"\d,\d", text) and re.search(r"\d\s+[-\d]", text):
        parts = text.split()
    else:
        parts = re.split(r",|(?<=\d)\s+(?=[-\d])", text)
    return [part for part in parts if part.strip()]


def _range(key: str, text: str) -> tuple[list[float], list[str]]:
    """The values of a range, and any notice on how it was read.

    It is read as first:last:step. If only MATLAB's first:step:last gives several values, it is read
    in that way.
    """
    text = text.strip().strip("[]()")
    numbers = [parse_number(part) for part in text.split(":")]
    finite = [number for number in numbers if number is not None and math.isfinite(number)]
    if len(numbers) != 3 or len(finite) != 3:
        raise InputError(f"{key}: {quote(text)} is no range; write first:last:step, as in 30:70:5")
    first, second, third = (Decimal(repr(number)) for number in finite)  # so 0.1 steps are exact
    our_count, matlab_count = _count(first, second, third), _count(first, third, second)
    is_matlab_order = our_count < 2 <= matlab_count
    if not (our_count or is_matlab_order):
        sign = "positive" if second >= first else "negative"
        raise InputError(f"{key}: the range {quote(text)} never ends; make the step {sign}")
    if (matlab_count if is_matlab_order else our_count) > MAX_POINTS:
        raise InputError(f"{key}: {quote(text)} has over {MAX_POINTS} values; use a larger step")
    if is_matlab_order:
        values = _steps(first, third, second, matlab_count)
        return values, [f"{key}: {text} was read as MATLAB's first:step:last: {listed(values)}."]
    values = _steps(first, second, third, our_count)
    other = _steps(first, third, second, matlab_count) if matlab_count <= MAX_POINTS else []
    if len(other) < 2 or other == values:
        return values, []
    a, b, c = text.split(":")
    return values, [
        f"{key}: {text} was read as first:last:step: {listed(values)}. "
        f"For MATLAB's {listed(other)}, write {a}:{c}:{b}."
    ]


def _count(first: Decimal, last: Decimal, step: Decimal) -> int:
    """How many values a range has, or 0 if it never reaches `last`."""
    if step == 0 or (last - first) * step < 0:
        return 0
    return int((last - first) / step + Decimal("1e-9")) + 1


def _steps(first: Decimal, last: Decimal, step: Decimal, count: int) -> list[float]:
    values = [float(first + index * step) for index in range(count)]
    if values and math.isclose(values[-1], float(last), rel_tol=1e-9):
        values[-1] = float(last)
    return values
