"""Strokes and text in pixels, for the panels that draw their own pictures."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import TypeAlias

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QImage, QPainter, QPen, QPolygonF

from risgui.gui.theme import Theme, faded, font

Colour: TypeAlias = QColor | str


def pen(colour: Colour, width: float = 1.0, dashes: Sequence[float] = ()) -> QPen:
    result = QPen(QColor(colour), width)
    result.setCapStyle(Qt.PenCapStyle.FlatCap if dashes else Qt.PenCapStyle.RoundCap)
    if dashes:
        result.setDashPattern(list(dashes))
    return result


def signed(decibels: float) -> str:
    """A level with its sign, such as +9.7 or −19.5."""
    if not math.isfinite(decibels):
        return "none"
    return f"{round(decibels, 1) + 0.0:+.1f}".replace("-", "−")


def rate_text(rate: float) -> str:
    """Two decimals, or two significant digits where those would show nothing."""
    return f"{rate:.2f}" if rate >= 0.095 or rate == 0 else f"{rate:.2g}"


def round_up(value: float, steps: Sequence[float] = (1, 1.5, 2, 3, 4, 5, 6, 8)) -> float:
    """The next round number, so that an axis holds still while its data wobbles."""
    decade = 10.0 ** math.floor(math.log10(value := max(value, 1e-300)))
    return next(step * decade for step in (*steps, 10) if step * decade >= value * (1 - 1e-9))


_font = lru_cache(maxsize=32)(font)


@lru_cache(maxsize=512)
def _width(text: str, size: float, bold: bool) -> float:
    return QFontMetrics(_font(size, bold)).horizontalAdvance(text)


class Ink:
    """A painter with the theme, and a text size that grows with the window."""

    def __init__(self, painter: QPainter, theme: Theme, zoom: float) -> None:
        self.painter, self.theme, self.zoom = painter, theme, zoom
        self._size = 12 * zoom
        self.line_height = 16 * zoom
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def width(self, text: str, bold: bool = False) -> float:
        return _width(text, self._size, bold)

    def text(
        self,
        x: float,
        y: float,
        text: str,
        colour: Colour = "",
        align: float = 0,
        bold: bool = False,
    ) -> float:
        """Text centred on y, aligned from 0 (left) to 1 (right). Returns its width."""
        width = self.width(text, bold)
        self.painter.setFont(_font(self._size, bold))
        self.painter.setPen(QColor(colour or self.theme.text))
        self.painter.drawText(QPointF(x - align * width, y + 4.3 * self.zoom), text)
        return width

    def plate(self, box: QRectF) -> None:
        """A background that keeps text readable over lines."""
        self.painter.setPen(Qt.PenStyle.NoPen)
        self.painter.setBrush(faded(self.theme.card, 0.88))
        self.painter.drawRoundedRect(box, 4, 4)

    def line(self, start: QPointF, end: QPointF, stroke: QPen) -> None:
        self.painter.setPen(stroke)
        self.painter.drawLine(start, end)

    def disc(self, centre: QPointF, radius: float, fill: Colour | None, edge: QPen | None) -> None:
        self.painter.setPen(edge or QPen(Qt.PenStyle.NoPen))
        self.painter.setBrush(Qt.BrushStyle.NoBrush if fill is None else QColor(fill))
        self.painter.drawEllipse(centre, radius, radius)

    def polygon(self, corners: Sequence[QPointF], fill: Colour, edge: QPen | None = None) -> None:
        self.painter.setPen(edge or QPen(Qt.PenStyle.NoPen))
        self.painter.setBrush(QColor(fill))
        self.painter.drawPolygon(QPolygonF(corners))

    def arrow(self, start: QPointF, end: QPointF, stroke: QPen, gap: float = 0) -> None:
        """An arrow that keeps `gap` pixels clear of both ends."""
        length = QLineF(start, end).length()
        if length <= 2 * gap + 1:
            return
        ahead = (end - start) / length
        head = min(6 + 1.6 * stroke.widthF(), length - 2 * gap)
        tip, aside = end - ahead * gap, QPointF(-ahead.y(), ahead.x()) * (0.45 * head)
        neck = tip - ahead * head
        stroke.setCapStyle(Qt.PenCapStyle.FlatCap)
        self.line(start + ahead * gap, neck, stroke)
        self.polygon([tip, neck + aside, neck - aside], stroke.color())

    def key(self, x: float, y: float, entries: Sequence[tuple[str, QPen]]) -> float:
        """A legend in one line. Returns where it ends."""
        for name, stroke in entries:
            self.line(QPointF(x, y), QPointF(x + 14 * self.zoom, y), stroke)
            x += 19 * self.zoom
            x += self.text(x, y, name, self.theme.muted) + 11 * self.zoom
        return x

    def colour_bar(
        self, box: QRectF, colours: np.ndarray, ticks: Sequence[tuple[float, str]]
    ) -> None:
        """An upright bar of (n, 4) RGBA bytes, with ticks at fractions of its height."""
        self.painter.drawImage(box, image_of(colours[::-1, None]))
        for fraction, text in ticks:
            y = box.bottom() - fraction * box.height()
            self.line(QPointF(box.right(), y), QPointF(box.right() + 3, y), pen(self.theme.muted))
            self.text(box.right() + 6, y, text, self.theme.muted)


def image_of(pixels: np.ndarray) -> QImage:
    """(rows, columns, 4) RGBA bytes as an image."""
    rows, columns, _ = pixels.shape
    data = pixels.tobytes()
    return QImage(data, columns, rows, 4 * columns, QImage.Format.Format_RGBA8888).copy()
