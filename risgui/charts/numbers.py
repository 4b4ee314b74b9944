"""Numbers as a chart or a card shows them."""

import math
from collections.abc import Sequence

_MOST_DECIMALS = 6


def number(value: float, form: str = ".4g") -> str:
    """A formatted number, with a true minus sign in place of the hyphen."""
    return format(value + 0.0, form).replace("-", "−")


def signed(decibels: float) -> str:
    """A level in dB with its sign and one decimal.

    >>> signed(9.66), signed(-0.01), signed(-math.inf)
    ('+9.7', '+0.0', 'none')
    """
    return number(round(decibels, 1), "+.1f") if math.isfinite(decibels) else "none"


def rate_decimals(largest: float) -> int:
    """The decimals for rates that are shown together, so that the largest has three digits.

    >>> [rate_decimals(rate) for rate in (12.5, 0.5, 0.013, 1e-150)]
    [2, 3, 4, 2]
    """
    if largest < 0.5 * 10**-_MOST_DECIMALS:
        return 2  # it would be rounded to zero with any number of decimals
    return min(max(2, 2 - math.floor(math.log10(largest))), _MOST_DECIMALS)


def rate_text(rate: float) -> str:
    """A rate that is not shown beside others, with at least three digits."""
    return f"{rate:.{rate_decimals(rate)}f}"


def round_up(value: float, steps: Sequence[float] = (1, 1.5, 2, 3, 4, 5, 6, 7, 8)) -> float:
    """The least product of one of `steps` and a power of ten that is at least `value`.

    An axis that ends at such a number stays still when its data changes a little.
    """
    decade = 10.0 ** math.floor(math.log10(value := max(value, 1e-300)))
    return next(step * decade for step in (*steps, 10) if step * decade >= value * (1 - 1e-9))
