"""The values that a sweep gives a key."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal
from itertools import islice
from typing import Any

from risgui.model.errors import InputError, quote
from risgui.model.settings.parsing import parse_number
from risgui.model.settings.scenario import PARAMETERS, SCALARS, canonical_key
from risgui.studies.engine.study import MAX_POINTS


def sweepable(key: str) -> str:
    """The declared spelling of a key that has one value."""
    key = canonical_key(key)
    if key not in SCALARS:
        halves = " or ".join(f"{key}.{part}" for part in PARAMETERS[key].parts)
        raise InputError(f"{key} is a pair; sweep {halves}")
    return key


def read_values(key: str, values: str | float | Iterable[object]) -> tuple[Any, ...]:
    """Valid values for a key, each once, from a range, a list in text, or a sequence.

    >>> read_values("snr_db", "30:40:5"), read_values("elements", "16,32")
    ((30.0, 35.0, 40.0), (16, 32))
    """
    items: Iterable[object]
    if isinstance(values, str):
        items = _expand(key, values) if ":" in values else _split(values)
    else:
        items = values if isinstance(values, Iterable) else [values]
    given = list(islice(items, MAX_POINTS + 1))
    if not 1 <= len(given) <= MAX_POINTS:
        raise InputError(f"{key} needs 1 to {MAX_POINTS} values, such as 30:70:5 or 16,32,64")
    return tuple(dict.fromkeys(SCALARS[key].read_one(key, item) for item in given))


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


def _expand(key: str, text: str) -> list[float]:
    numbers = [parse_number(part) for part in text.split(":")]
    finite = [number for number in numbers if number is not None and math.isfinite(number)]
    if len(numbers) != 3 or len(finite) != 3:
        raise InputError(f"{key}: {quote(text)} is no range; write first:last:step, as in 30:70:5")
    first, last, step = (Decimal(repr(number)) for number in finite)  # so that 0.1 steps are exact
    if step == 0 or (last - first) * step < 0:
        sign = "positive" if last >= first else "negative"
        raise InputError(f"{key}: the range {quote(text)} never ends; make the step {sign}")
    steps = (last - first) / step
    if steps >= MAX_POINTS:
        raise InputError(f"{key}: {quote(text)} has over {MAX_POINTS} values; use a larger step")
    values = [float(first + index * step) for index in range(int(steps + Decimal("1e-9")) + 1)]
    if math.isclose(values[-1], float(last), rel_tol=1e-9):
        values[-1] = float(last)
    return values
