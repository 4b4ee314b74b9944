"""Strokes and text in pixels, for the nodes and links, which keep their size at any zoom."""

import math
from collections.abc import Callable, Hashable, Sequence
from functools import lru_cache
from typing import TypeAlias

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPixmap, QPolygonF

from risgui.gui.plots.styling import Styling
from risgui.gui.theme import faded

Colour: TypeAlias = QColor | str


class Ink:
    """A painter with the window's styling."""

    def __init__(self, painter: QPainter, styling: Styling) -> None:
        self.painter, self.styling = painter, styling
        self.theme, self.zoom, self.line_height = styling.theme, styling.zoom, 16 * styling.zoom
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def width(self, text: str, bold: bool = False) -> float:
        return self.styling.width(text, bold=bold)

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
        self.painter.setFont(self.styling.font(bold=bold))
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

    def arrow(self, start: QPointF, end: QPointF, stroke: QPen, gap: float, lead: float) -> None:
        """An arrow that keeps `gap` pixels clear of its end, and `lead` of its start."""
        length = QLineF(start, end).length()
        if length <= gap + lead + 1:
            return
        ahead = (end - start) / length
        head = min(6 + 1.6 * stroke.widthF(), length - gap - lead)
        tip, aside = end - ahead * gap, QPointF(-ahead.y(), ahead.x()) * (0.45 * head)
        neck = tip - ahead * head
        stroke.setCapStyle(Qt.PenCapStyle.FlatCap)
        self.line(start + ahead * lead, neck, stroke)
        self.polygon([tip, neck + aside, neck - aside], stroke.color())

    def stamp(
        self, at: QPointF, reach: tuple[float, float], draw: Callable[..., None], *what: Hashable
    ) -> None:
        """draw(ink, *what) about the origin and within `reach` of it, copied to `at`.

        Smooth shapes are slow to draw, and a node keeps its shape while it moves.
        """
        ratio = self.painter.device().devicePixelRatioF()
        half = (math.ceil(reach[0]), math.ceil(reach[1]))
        corner = (
            QPointF(round((at.x() - half[0]) * ratio), round((at.y() - half[1]) * ratio)) / ratio
        )
        self.painter.drawPixmap(corner, _sprite(self.styling, ratio, half, draw, what))


@lru_cache(maxsize=64)
def _sprite(
    styling: Styling,
    ratio: float,
    half: tuple[int, int],
    draw: Callable[..., None],
    what: tuple[Hashable, ...],
) -> QPixmap:
    sprite = QPixmap(math.ceil(2 * half[0] * ratio), math.ceil(2 * half[1] * ratio))
    sprite.setDevicePixelRatio(ratio)
    sprite.fill(Qt.GlobalColor.transparent)
    with QPainter(sprite) as painter:
        painter.translate(*half)
        draw(Ink(painter, styling), *what)
    return sprite
