"""The link budget: what the relay and the destination hear, with and without the surfaces."""

import math

import numpy as np

from risgui.charts import looks
from risgui.charts.chart import Axis, Bars, Chart, Label, Rule
from risgui.charts.looks import Look
from risgui.charts.numbers import signed
from risgui.model.arrays import FloatArray, decibels
from risgui.solvers.results.slot_result import SlotResult

_KINDS = ("Signal", "IRI", "Signal", "From S")
_ROWS = np.array([-1.0, -2.0, -3.75, -4.75])
_HEADINGS = (-0.25, -3.0)
_STEP_DB, _USUAL_DB, _MOST_DB = 20, 40, 200
"""The axis is the same both ways, and grows in steps: for a strong level, not for a deep null."""


def levels_db(slot: SlotResult) -> FloatArray:
    """(4, 2): each route's power over the noise, without and with the surfaces."""
    return decibels([slot.direct_powers, slot.powers]).T


def budget_chart(slot: SlotResult) -> Chart:
    """Bars from the noise level: a level below it points left."""
    levels, receivers = levels_db(slot), (slot.receiver, "D")
    needed = np.append(levels, -levels[0::2, 1])
    reach = _STEP_DB * math.ceil(needed[np.isfinite(needed)].max(initial=_USUAL_DB) / _STEP_DB)
    reach = min(reach, _MOST_DB)
    bars, labels = [], []
    for group, look, paths, column in (
        ("no surfaces", Look(looks.GREY, opacity=0.6), [0, 1, 2, 3], 0),
        ("signal", Look(looks.SIGNAL), [0, 2], 1),
        ("interference", Look(looks.INTERFERENCE), [1, 3], 1),
    ):
        values, y = levels[paths, column], _ROWS[paths] + (0.23, -0.17)[column]
        texts = [
            f"{_KINDS[path]} at {receivers[path // 2]}, {('without', 'with')[column]} surfaces\n"
            + (f"{signed(value)} dB over the noise" if math.isfinite(value) else "none")
            for path, value in zip(paths, values, strict=True)
        ]
        lengths = np.where(np.isfinite(values), values, 0)
        bars.append(Bars(group, look, y, lengths, (0.24, 0.4)[column], texts))
        labels += [  # across the noise line from the bar, where there is always room
            Label(
                0, at, signed(value), look.colour, (1 if value < 0 else -1, 0), bool(column), group
            )
            for at, value in zip(y.tolist(), values.tolist(), strict=True)
        ]
    for at, receiver, sinr in zip(_HEADINGS, receivers, decibels(slot.sinr).tolist(), strict=True):
        labels.append(Label(-reach, at, f"At {receiver}", bold=True))
        labels.append(Label(reach, at, f"SINR {signed(sinr)}", side=(-1, 0), bold=True))
    return Chart(
        Axis("dB over the noise", (-reach, reach), names={0: "noise"}),
        Axis("", (-5.3, 0.15), ticks=dict(zip(_ROWS.tolist(), _KINDS, strict=True)), zooms=False),
        rules=[Rule("", Look(looks.BLACK, width=0.55), 0, vertical=True)],
        bars=bars,
        labels=labels,
    )
