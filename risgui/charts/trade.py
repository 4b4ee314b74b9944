"""The trade between the two relays: what their routes can carry together, and what methods get."""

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
    routes: FloatArray
    """(2,): the rates through R1 and through R2."""


def trade_chart(stairs: Staircase | None, points: Sequence[Point]) -> Chart:
    """Nothing lies outside the staircase. Along the dashed line the mean rate is the bound."""
    curves, reach = [], np.max([point.routes for point in points], axis=0)
    if stairs and (bound := stairs.bound) is not None:
        corners = capacity(stairs.corners)
        x, y = np.repeat(np.append(0, corners[:, 0]), 2), np.repeat(np.append(corners[:, 1], 0), 2)
        reach, ends = np.maximum(reach, corners.max(axis=0)), np.array([0, 2 * bound])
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
                describe=partial(_say, text),
            ),
        ]
    for name, look, routes in points:
        mean, first, second = map(rate_text, (routes.mean(), *routes))
        told = f"{name}: {mean} {RATE_UNIT}\nThrough R1 {first}, through R2 {second}"
        dot = Look(look.colour, look.marker, width=0)
        curves.append(
            Curve(
                name,
                "",
                dot,
                routes[:1],
                routes[1:],
                style=Style.JOINTED,
                describe=partial(_say, told),
            )
        )
    x_axis, y_axis = (
        Axis(f"Through R{number} ({RATE_UNIT})", (0, round_up(1.08 * most) if most > 1e-9 else 1))
        for number, most in enumerate(reach.tolist(), 1)
    )
    return Chart(x_axis, y_axis, curves)


def _say(text: str, _: int) -> str:
    return text
