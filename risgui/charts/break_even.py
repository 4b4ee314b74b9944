"""Each rival's rate against its cancellation or echo, and where it equals this network's rate."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from risgui.charts import looks
from risgui.charts.chart import Axis, Chart, Curve, Rule, Style
from risgui.charts.looks import Look, look_of
from risgui.charts.numbers import number, round_up
from risgui.solvers.results.break_even import CANCELLING, FULL_DUPLEX, PLOTTED_DB, Answer

_NAMES = {CANCELLING: "No surfaces", FULL_DUPLEX: "Full duplex"}
_ROOM_DB = 5
"""The axis reaches this far beyond a break-even that lies outside the usual range."""


def break_even_chart(target: float, answers: Sequence[Answer]) -> Chart:
    """A curve for each rival, with a marker where it matches the network's value, `target`."""
    unit, found = answers[0].unit, [each.db for each in answers if each.db is not None]
    left = min([PLOTTED_DB[0], *(db - _ROOM_DB for db in found)])
    right = max([PLOTTED_DB[-1], *(db + _ROOM_DB for db in found)])
    curves, top = [], target
    for answer in answers:
        name, look = _NAMES[answer.rival], look_of(answer.rival.scheme)
        x, y = np.transpose(sorted(pair for pair in answer.tried.items() if math.isfinite(pair[0])))
        dashes = looks.DASHED if answer.rival == CANCELLING else ()
        curves.append(Curve(name, "", replace(look, marker="", dashes=dashes), x, y))
        top = max(top, float(y.max()))
        if answer.db is not None:
            at = np.array([answer.db]), np.array([answer.tried[answer.db]])
            curves.append(Curve(name, "", Look(look.colour, "o"), *at, style=Style.ALL_MARKERS))
    top = round_up(1.05 * top) if top > 1e-9 else 1
    text = f"This network: {number(target)} {unit}"
    return Chart(
        Axis("Cancellation, or echo over the noise (dB)", (left, right)),
        Axis(unit, (-0.03 * top, top), may_log=True),
        curves,
        [Rule("This network", Look(looks.SIGNAL), target, text=text)],
    )
