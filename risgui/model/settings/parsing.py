"""Numbers as people type and read them, whatever their locale."""

import math
import re
import unicodedata
from fractions import Fraction

_DECIMAL = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
_NUMBER = re.compile(
    rf"(?P<sign>[+-]?) ?(?P<factor>{_DECIMAL})?(?: ?\*? ?(?P<pi>pi))?"
    rf"(?: ?/ ?(?P<divisor>{_DECIMAL}))?"
)
_SPELLINGS = str.maketrans({"π": "pi", "−": "-", "–": "-", "∞": "inf", "×": "*", ",": "."})
_MOST_CHARACTERS = 80
"""The most characters in a number. The limit keeps a huge pasted text from taking long."""


def parse_number(text: str) -> float | None:
    """The number that `text` spells, or None. Nothing is evaluated.

    >>> parse_number("2,5"), parse_number("−inf"), parse_number("π/8") == math.pi / 8
    (2.5, -inf, True)
    """
    text = unicodedata.normalize("NFKC", text).strip().lower().translate(_SPELLINGS)
    if len(text) > _MOST_CHARACTERS:
        return None
    if re.fullmatch(r"[+-]?\d+", text):
        return int(text)  # exact, where a float would round a long seed
    if re.fullmatch(r"[+-]?inf(inity)?", text):
        return -math.inf if text.startswith("-") else math.inf
    match = _NUMBER.fullmatch(text)
    if not match or not (match["factor"] or match["pi"]) or float(match["divisor"] or 1) == 0:
        return None
    value = float(match["factor"] or 1) * (math.pi if match["pi"] else 1)
    value /= float(match["divisor"] or 1)
    return -value if match["sign"] == "-" else value


def as_pi_fraction(angle: float, pi: str = "pi") -> str | None:
    """An angle as a small fraction of pi that reads back exactly, or None.

    >>> as_pi_fraction(3 * math.pi / 8), as_pi_fraction(0.4)
    ('3pi/8', None)
    """
    fraction = Fraction(angle / math.pi).limit_denominator(128)
    text = "" if fraction.numerator == 1 else str(fraction.numerator)
    text += pi if fraction.denominator == 1 else f"{pi}/{fraction.denominator}"
    return text if fraction and parse_number(text) == angle else None
