"""The link budget: what the relay and the destination hear, with and without the surfaces."""

import math
from typing import NamedTuple

import numpy as np

from risgui.charts import looks
from risgui.charts.chart import Axis, Bars, Chart, Label, Rule
from risgui.charts.looks import Look
from risgui.charts.numbers import signed
from risgui.model.arrays import FloatArray, decibels
from risgui.model.paths import IRI, channel_ends
from risgui.solvers.results.slot_result import SlotResult

_KINDS = ("Signal", "Interference", "Signal", "Interference")
_ROWS = np.array([-1.0, -2.0, -3.85, -4.85])
_HEADINGS = (-0.15, -3.0)
_Y_LIMITS = (-5.4, 0.2)
"""The y of each channel's two bars, of each receiver's heading, and of the axis's ends."""
_RELAY_ROW = 0.75
"""The height of the row that is added if the relay cancels part of the IRI itself."""
_STEP_DB = 20
"""The axis grows in steps of this size, so that it stays still during most drags."""
_USUAL_DB, _MOST_DB = 40, 200
"""The least and the most that the axis extends on each side of the noise level."""
_NUMBER_ROOM = 0.22
"""The axis is longer by this fraction, to fit the number at the end of the longest bar."""


class _BarKind(NamedTuple):
    """The bars that share one entry of the legend."""

    name: str
    look: Look
    channels: list[int]
    has_surfaces: bool


_BAR_KINDS = (
    _BarKind("without surfaces", Look(looks.GREY, opacity=0.6), [0, 1, 2, 3], False),
    _BarKind("signal", Look(looks.SIGNAL), [0, 2], True),
    _BarKind("interference", Look(looks.INTERFERENCE), [1, 3], True),
)


def levels_db(slot: SlotResult) -> FloatArray:
    """(4, 2): each channel's power over the noise, without and with the surfaces.

    Both are before any cancellation by the relay.
    """
    return decibels([slot.direct_powers, slot.antenna_powers]).T


def budget_chart(slot: SlotResult) -> Chart:
    """A bar for each received power, without and with the surfaces.

    All bars start at the left edge, so a stronger power always has a longer bar. Interference that
    is well cancelled has a short bar, or none if it is below the axis.
    """
    levels, ends = levels_db(slot), channel_ends(slot.index)
    left, strongest = _range_db(levels)
    right = strongest + _NUMBER_ROOM * (strongest - left)
    added = _RELAY_ROW if slot.paths.cancellation_db else 0
    rows, headings = _ROWS - [0, 0, added, added], (_HEADINGS[0], _HEADINGS[1] - added)
    bars, labels, ticks = [], [], dict(zip(rows.tolist(), _KINDS, strict=True))
    for name, look, chosen, has_surfaces in _BAR_KINDS:
        values = levels[chosen, int(has_surfaces)]
        offset, thickness = (-0.2, 0.42) if has_surfaces else (0.24, 0.26)  # the grey bar is above
        y, tips = rows[chosen] + offset, np.clip(values, left, strongest)
        texts = [
            _hover_text(_KINDS[channel], *ends[channel], has_surfaces, value)
            for channel, value in zip(chosen, values.tolist(), strict=True)
        ]
        bars.append(Bars(name, look, y, tips - left, thickness, texts, start=left))
        labels += [
            Label(tip, at, signed(value), look.colour, bold=has_surfaces, group=name)
            for tip, at, value in zip(tips.tolist(), y.tolist(), values.tolist(), strict=True)
        ]
    if added:
        name, at, level = "relay", float(rows[IRI]) - 0.2 - added, slot.iri_over_noise_db
        look, tip = Look(looks.RELAY_CANCELLATION), min(max(level, left), strongest)
        text = f"Interference after {slot.receiver}'s own cancellation\n{_in_words(level)}"
        bars.append(Bars(name, look, np.array([at]), np.array([tip - left]), 0.42, [text], left))
        labels.append(Label(tip, at, signed(level), look.colour, bold=True, group=name))
        ticks[at] = "After relay"
    receivers = f"At {slot.receiver}", "At D"
    for at, receiver, sinr in zip(headings, receivers, decibels(slot.sinr).tolist(), strict=True):
        labels.append(Label(left, at, receiver, bold=True))
        labels.append(Label(right, at, f"SINR {signed(sinr)} dB", side=(-1, 0), bold=True))
    return Chart(
        Axis("Power over the noise (dB)", (left, right), names={0: "noise"}),
        Axis("", (_Y_LIMITS[0] - added, _Y_LIMITS[1]), ticks=ticks, zooms=False),
        rules=[Rule("", Look(looks.GREY, "", 0.55, looks.DASHED), 0, True, "The noise")],
        bars=bars,
        labels=labels,
    )


def _range_db(levels: FloatArray) -> tuple[float, float]:
    """The range of the bars in dB. It grows for a weak signal, but not for weak interference."""
    signals = levels[0::2, 1]
    weakest = signals[np.isfinite(signals)].min(initial=0)
    strongest = levels[np.isfinite(levels)].max(initial=_USUAL_DB)
    below = max(_STEP_DB * (math.floor(-weakest / _STEP_DB) + 1), _USUAL_DB)
    above = _STEP_DB * math.ceil(strongest / _STEP_DB)
    return -min(below, _MOST_DB), min(above, _MOST_DB)


def _hover_text(kind: str, sender: str, receiver: str, has_surfaces: bool, level: float) -> str:
    surfaces = "with" if has_surfaces else "without"
    return f"{kind} from {sender} at {receiver}, {surfaces} surfaces\n{_in_words(level)}"


def _in_words(level: float) -> str:
    side = "under" if level < 0 else "over"
    return f"{abs(level):.1f} dB {side} the noise" if math.isfinite(level) else "none"
