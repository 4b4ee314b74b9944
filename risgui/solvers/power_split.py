"""The share of the power that serves the source best, chosen together with the phases."""

import math
from collections.abc import Generator

from risgui.model.network import EQUAL_SHARE, Network
from risgui.solvers.interface import Solver
from risgui.solvers.recording import FixedSplitRun

_COARSE = (-6.0, -3.0, -1.0, 0.0, 1.0, 3.0, 6.0)
"""Log odds of the share."""
_FURTHEST = 14.0
_RESOLUTION = 0.02
_GOLDEN = (3 - math.sqrt(5)) / 2


def best_share(
    network: Network, solver: Solver, over_band: bool = False
) -> Generator[None, None, float]:
    """Search the split, designing the phases anew at each, and pausing in between.

    Alternating between split and phases would stall wherever the phases have balanced the hops.
    This is a coarse scan, then golden sections; SciPy's version cannot pause.
    """
    rates: dict[float, float] = {}

    def probe(odds: float) -> Generator[None, None, None]:
        attempt = FixedSplitRun(network, solver, _share(odds))
        yield from attempt.steps()
        rates[odds] = attempt.expected(over_band)

    for odds in sorted(_COARSE, key=abs):  # a tie goes to the more equal split
        yield from probe(odds)
    while True:
        best = max(rates, key=rates.__getitem__)
        below = max((odds for odds in rates if odds < best), default=-_FURTHEST)
        above = min((odds for odds in rates if odds > best), default=_FURTHEST)
        if above - below < _RESOLUTION:
            return _share(best)
        wider = above if above - best > best - below else below
        yield from probe(best + _GOLDEN * (wider - best))


def _share(odds: float) -> float:
    return 1 / (1 + math.exp(-odds)) if odds else EQUAL_SHARE
