"""Changes to the titles of printed charts."""

import re
from collections.abc import Sequence
from dataclasses import replace

from risgui.charts.chart import Chart


def without_slot(title: str) -> str:
    """A panel's title, for a picture that shows both slots.

    >>> without_slot("Rate region: PSO, slot 1, iteration 5")
    'Rate region: PSO, iteration 5'
    """
    return re.sub(r", slot [12]\b", "", title)


def untitled(charts: Sequence[Chart], warning: str = "") -> list[Chart]:
    """The charts without their title, for a paper that has a caption instead.

    A `warning`, such as "Unfinished", takes the title's place.
    """
    first, *others = charts
    return [replace(first, title=warning), *others]
