"""Finding the source's share of the power that gives the highest rate."""

import math
from collections.abc import Callable, Generator

from risgui.model.network import EQUAL_SHARE

USUAL_SHARES_TRIED = 20
"""About how many shares one search tries."""
# The search variable is ln(share / (1 - share)), since the best share can be very near 0 or 1.
_FIRST_LOG_RATIOS = (-6.0, -3.0, -1.0, 0.0, 1.0, 3.0, 6.0)
"""The first values that are tried: shares from 0.2% to 99.8%."""
_LARGEST_LOG_RATIO = 14.0
"""The search ends here, where one sender has a millionth of the power."""
_RESOLUTION = 0.02
"""The search stops when the ratio of the two powers is known to about 0.1 dB."""
_GOLDEN = (3 - math.sqrt(5)) / 2


def best_share(
    rate_at: Callable[[float], Generator[None, None, float]],
) -> Generator[None, None, float]:
    """Returns the best share. `rate_at` designs the phases anew for a share, and may pause.

    The search is a coarse scan and then a golden-section search; SciPy's version cannot pause.
    Optimising the share and the phases in turns would stop at once, since the phases have already
    made the two hops equal.
    """
    rates: dict[float, float] = {}

    def try_share(log_ratio: float) -> Generator[None, None, None]:
        rates[log_ratio] = yield from rate_at(_share(log_ratio))

    for log_ratio in sorted(_FIRST_LOG_RATIOS, key=abs):  # a tie goes to the more equal split
        yield from try_share(log_ratio)
    while True:
        best = max(rates, key=rates.__getitem__)
        below = max(
            (log_ratio for log_ratio in rates if log_ratio < best), default=-_LARGEST_LOG_RATIO
        )
        above = min(
            (log_ratio for log_ratio in rates if log_ratio > best), default=_LARGEST_LOG_RATIO
        )
        if above - below < _RESOLUTION:
            return _share(best)
        wider = above if above - best > best - below else below
        yield from try_share(best + _GOLDEN * (wider - best))


def _share(log_ratio: float) -> float:
    return 1 / (1 + math.exp(-log_ratio)) if log_ratio else EQUAL_SHARE
