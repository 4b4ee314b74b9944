"""Axes with round ticks at any zoom, true minus signs, and labels that are never markup."""

import html
import math
from collections.abc import Sequence
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QRectF

from risgui.charts.chart import Axis, along
from risgui.charts.numbers import number, round_up
from risgui.gui.plots.styling import Styling
from risgui.gui.theme import pen

TICK_PIXELS = 11
_APART = {"bottom": 48, "left": 26, "right": 34}
"""The least pixels between two ticks."""
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def ticks_of(axis: Axis, low: float, high: float, most: float) -> dict[float, str]:
    """Up to about `most` places between two places of an axis, with their labels.

    >>> ticks_of(Axis(), -1, 7, 4), list(ticks_of(Axis(log=True), -6.5, 0, 3).values())
    ({0.0: '0', 2.0: '2', 4.0: '4', 6.0: '6'}, ['10⁻⁶', '0.001', '1'])
    """
    if axis.ticks:
        given = zip(along(axis, list(axis.ticks)).tolist(), axis.ticks.values(), strict=True)
        return {place: text for place, text in given if low <= place <= high}
    if not axis.log:
        return {
            value: axis.names.get(value) or f"{number(value, '.7g')} {axis.unit}".strip()
            for value in _multiples(low, high, most)
        }
    if high - low < 0.7:  # too short for round powers
        values = _multiples(10**low, 10**high, most)
    elif high - low < most / 3:
        values = [d * 10.0**e for e in range(math.floor(low), math.ceil(high)) for d in (1, 2, 5)]
    else:
        stride = math.ceil((high - low) / max(most, 1))
        values = [10.0**e for e in range(math.ceil(low), math.floor(high) + 1) if e % stride == 0]
    return {math.log10(v): _power_text(v) for v in values if low <= math.log10(v) <= high}


def _multiples(low: float, high: float, most: float) -> list[float]:
    step = round_up((high - low) / max(most, 2), (1, 2, 5))
    return [count * step for count in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _power_text(value: float) -> str:
    digits, _, exponent = f"{value:.5e}".partition("e")
    if -4 < int(exponent) < 5:
        return f"{value:.6g}"
    factor = "" if float(digits) == 1 else f"{float(digits):g}×"
    return f"{factor}10{str(int(exponent)).translate(_SUPERSCRIPTS)}"


class AxisItem(pg.AxisItem):  # type: ignore[misc]
    is_spared = False
    """Set while only the data's area is repainted, which touches an axis but changes none of it."""

    def __init__(self, side: str) -> None:
        self.axis, self._styling = Axis(), Styling()
        super().__init__(side)
        self.enableAutoSIPrefix(False)
        self.setStyle(tickTextOffset=4, tickLength=0, hideOverlappingLabels=False)
        self.setZValue(-1000)

    def describe(self, axis: Axis, styling: Styling) -> None:
        self.axis, self._styling = axis, styling
        theme = styling.theme
        self.setPen(pen(theme.muted))  # not a hairline, which would vanish in a large picture
        self.setTextPen(theme.muted)
        self.setTickFont(styling.font(TICK_PIXELS))
        self.label.setFont(styling.font())
        self.setLabel(html.escape(axis.label))
        self.setVisible(axis.shown)

    def thickness(self, limits: Sequence[float], length: float) -> float:
        """The pixels that it needs across, to show a range along `length` pixels."""
        if not self.axis.shown:
            return 0
        zoom = self._styling.zoom
        label = 17 * zoom if self.axis.label else 0
        if self.orientation == "bottom":
            return 18 * zoom + label
        texts = self.ticks(limits, length).values()
        return label + 8 + max(self._styling.width(text, TICK_PIXELS) for text in ("00", *texts))

    def place(self, box: QRectF) -> None:
        if self.orientation == "bottom":
            self.setHeight(box.height())
        else:
            self.setWidth(box.width())
        self.setGeometry(box)
        self.resizeEvent()  # centres a label whose text has changed

    def boundingRect(self) -> QRectF:
        """With room for the text of a tick at either end, which is left out otherwise."""
        dx, dy = (_APART["bottom"], 0) if self.orientation == "bottom" else (0, _APART["left"])
        return QRectF(self.rect().adjusted(-dx, -dy, dx, dy))

    def paint(self, *arguments: Any) -> None:
        if not self.is_spared:
            super().paint(*arguments)

    def tickValues(self, low: float, high: float, pixels: float) -> list[tuple[float, list[float]]]:
        self._texts = self.ticks((low, high), pixels)
        return [(1.0, list(self._texts))]

    def tickStrings(self, values: list[float], *_: Any) -> list[str]:
        return [self._texts[value] for value in values]

    def ticks(self, limits: Sequence[float], pixels: float) -> dict[float, str]:
        low, high = limits
        apart = _APART[self.orientation] * self._styling.zoom
        ticks = ticks_of(self.axis, low, high, pixels / apart) if high > low else {}
        if self.orientation == "bottom" and not self.axis.ticks and ticks:
            widest = max(self._styling.width(text, TICK_PIXELS) for text in ticks.values())
            return ticks_of(self.axis, low, high, pixels / max(apart, 1.4 * widest))
        return ticks
