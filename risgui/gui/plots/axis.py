"""Axes with round ticks at any zoom, true minus signs, and labels that are never markup."""

import html
import math
from collections.abc import Sequence
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QRectF

from risgui.charts.chart import Axis, along
from risgui.charts.numbers import number, round_up
from risgui.gui.plots import pyqtgraph_internals as internals
from risgui.gui.plots.styling import Styling
from risgui.gui.theme import pen

TICK_PIXELS = 11
"""The font size of the ticks' labels."""
_TITLE_PIXELS, _SMALLEST_TITLE_PIXELS = 12, 9
"""The usual font size of an axis's title, and the smallest that is still easy to read."""
_TICK_SPACING = {"bottom": 48, "left": 26, "right": 34}
"""The smallest distance between two ticks, in pixels, at which their labels are easy to read."""
_SHORTEST_LOG_RANGE = 0.7
"""In decades. A shorter range may hold only one of the ticks at 1, 2 and 5, so it gets others."""
_TITLE_HEIGHT, _TICK_HEIGHT, _TICK_MARGIN = 17, 18, 8
"""In pixels: a line of the title, a line of ticks' labels, and the space round the labels."""
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def ticks_of(axis: Axis, low: float, high: float, most: float) -> dict[float, str]:
    """The position and label of each tick between `low` and `high`: about `most` of them.

    On a logarithmic axis, all positions are logarithms.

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
    if high - low < _SHORTEST_LOG_RANGE:
        values = _multiples(10**low, 10**high, most)
    elif high - low < most / 3:  # there is room for three ticks in each decade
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
    def __init__(self, side: str) -> None:
        self.axis, self._styling = Axis(), Styling()
        super().__init__(side)
        self.enableAutoSIPrefix(False)
        # The ticks are transparent, since even one of length 0 leaves a dot inside the axes.
        self.setStyle(tickTextOffset=4, tickLength=0, tickAlpha=0, hideOverlappingLabels=False)
        self.setZValue(-1000)

    def configure(self, axis: Axis, styling: Styling) -> None:
        self.axis, self._styling = axis, styling
        theme = styling.theme
        self.setPen(pen(theme.muted))  # the default hairline would vanish in a large export
        self.setTextPen(theme.muted)
        self.setTickFont(styling.font(TICK_PIXELS))
        self.setLabel(html.escape(axis.label))
        self.setVisible(axis.shown)

    def thickness(self, limits: Sequence[float], length: float) -> float:
        """The pixels that it needs at right angles to itself, if it is `length` pixels long."""
        if not self.axis.shown:
            return 0
        zoom = self._styling.zoom
        label = _TITLE_HEIGHT * zoom if self.axis.label else 0
        if self.orientation == "bottom":
            return _TICK_HEIGHT * zoom + label
        texts = self.ticks(limits, length).values()
        widest = max(self._styling.width(text, TICK_PIXELS) for text in ("00", *texts))
        return label + _TICK_MARGIN + widest

    def place(self, box: QRectF) -> None:
        if self.orientation == "bottom":
            self.setHeight(box.height())
        else:
            self.setWidth(box.width())
        self.setGeometry(box)
        self._fit_title(box.width() if self.orientation == "bottom" else box.height())
        self.resizeEvent()  # centres a label whose text has changed

    def _fit_title(self, length: float) -> None:
        """Shrink a title that is longer than the axis. If that is not enough, drop its unit."""
        text = self.axis.label
        if self._styling.width(text, _SMALLEST_TITLE_PIXELS) > length + _TITLE_HEIGHT:
            text = text.partition(" (")[0]
        if self.labelText != html.escape(text):
            self.setLabel(html.escape(text))
        needed = self._styling.width(text, _TITLE_PIXELS)
        pixels = _TITLE_PIXELS
        if needed > length:
            pixels = max(math.floor(_TITLE_PIXELS * length / needed), _SMALLEST_TITLE_PIXELS)
        title, font = internals.text_item_of(self), self._styling.font(pixels)
        if title.font() != font:
            title.setFont(font)

    def boundingRect(self) -> QRectF:
        """Longer than the axis, since pyqtgraph drops a tick's label that sticks out of this."""
        dx, dy = (
            (_TICK_SPACING["bottom"], 0)
            if self.orientation == "bottom"
            else (0, _TICK_SPACING["left"])
        )
        return QRectF(self.rect().adjusted(-dx, -dy, dx, dy))

    def tickValues(self, low: float, high: float, pixels: float) -> list[tuple[float, list[float]]]:
        self._texts = self.ticks((low, high), pixels)
        return [(1.0, list(self._texts))]

    def tickStrings(self, values: list[float], *_: Any) -> list[str]:
        return [self._texts[value] for value in values]

    def ticks(self, limits: Sequence[float], pixels: float) -> dict[float, str]:
        low, high = limits
        spacing = _TICK_SPACING[self.orientation] * self._styling.zoom
        ticks = ticks_of(self.axis, low, high, pixels / spacing) if high > low else {}
        if self.orientation == "bottom" and not self.axis.ticks and ticks:
            widest = max(self._styling.width(text, TICK_PIXELS) for text in ticks.values())
            # Long labels get a gap of 40% of their width.
            return ticks_of(self.axis, low, high, pixels / max(spacing, 1.4 * widest))
        return ticks
