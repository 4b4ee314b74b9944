"""The rate region: the pairs of rates through R1 and R2 that may be possible, and those reached."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from risgui.charts import looks
from risgui.charts.chart import Axis, Chart, Curve, Style
from risgui.charts.looks import Look
from risgui.charts.numbers import rate_text, round_up
from risgui.model.arrays import FloatArray, capacity
from risgui.model.metrics import RATE_UNIT
from risgui.solvers.proofs.end_to_end import Staircase


class Point(NamedTuple):
    name: str
    look: Look
    route_rates: FloatArray
    """(2,): the rates through R1 and through R2."""


def rate_region_chart(staircase: Staircase | None, points: Sequence[Point]) -> Chart:
    """The staircase, outside which no phases give a pair of rates, and a marker for each point.

    On the dashed line, the mean of the two rates equals the end-to-end bound.
    """
    curves, largest = [], np.max([point.route_rates for point in points], axis=0)
    if staircase and (bound := staircase.bound) is not None:
        corners = capacity(staircase.corners)
        x = np.repeat(np.append(0, corners[:, 0]), 2)
        y = np.repeat(np.append(corners[:, 1], 0), 2)
        largest, ends = np.maximum(largest, corners.max(axis=0)), np.array([0, 2 * bound])
        text = f"Proved: no phases give a mean above {bound:.4f} {RATE_UNIT}"
        curves = [
            Curve(
                "not ruled out",
                "",
                Look(looks.GREY, width=0.7),
                x,
                np.append(0, y[:-1]),
                style=Style.AREA,
            ),
            Curve(
                "bound",
                "",
                Look(looks.BLACK, "", 0.6, looks.DASHED),
                ends,
                ends[::-1],
                describe=partial(_fixed_text, text),
            ),
        ]
    for name, look, route_rates in points:
        mean, first, second = map(rate_text, (route_rates.mean(), *route_rates))
        hover_text = f"{name}: {mean} {RATE_UNIT}\nThrough R1 {first}, through R2 {second}"
        dot = Look(look.colour, look.marker, width=0)
        curves.append(
            Curve(
                name,
                "",
                dot,
                route_rates[:1],
                route_rates[1:],
                style=Style.ALL_MARKERS,
                describe=partial(_fixed_text, hover_text),
            )
        )
    # Each axis ends 8% past its largest rate, so that no marker is cut off.
    x_axis, y_axis = (
        Axis(f"Through R{number} ({RATE_UNIT})", (0, round_up(1.08 * most) if most > 1e-9 else 1))
        for number, most in enumerate(largest.tolist(), 1)
    )
    return Chart(x_axis, y_axis, curves)


def _fixed_text(text: str, _index: int) -> str:
    """The hover text of a curve that has the same text at all of its points."""
    return text
