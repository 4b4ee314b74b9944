"""Drawing in pixels. The nodes and links use it, because they keep their size at any zoom."""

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
    """A QPainter that draws simple shapes in the window's theme and text size."""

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
        """Draw text, centred on y, and return its width. `align` is 0 for left and 1 for right."""
        width = self.width(text, bold)
        self.painter.setFont(self.styling.font(bold=bold))
        self.painter.setPen(QColor(colour or self.theme.text))
        baseline = y + 4.3 * self.zoom  # half the height of a capital letter below y
        self.painter.drawText(QPointF(x - align * width, baseline), text)
        return width

    def text_background(self, box: QRectF) -> None:
        """Draw a nearly opaque box, which keeps text readable over lines."""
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
        """Draw an arrow that begins `lead` pixels after `start` and ends `gap` before `end`."""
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
        """Copy a cached picture to the place `at`.

        The picture is what `draw(ink, *what)` draws round the origin, up to `reach` pixels away in
        x and y. It is cached because antialiased shapes are slow to draw at every frame.
        """
        ratio = self.painter.device().devicePixelRatioF()
        half = (math.ceil(reach[0]), math.ceil(reach[1]))
        corner = (
            QPointF(round((at.x() - half[0]) * ratio), round((at.y() - half[1]) * ratio)) / ratio
        )
        self.painter.drawPixmap(corner, _cached_picture(self.styling, ratio, half, draw, what))


@lru_cache(maxsize=64)
def _cached_picture(
    styling: Styling,
    ratio: float,
    half: tuple[int, int],
    draw: Callable[..., None],
    what: tuple[Hashable, ...],
) -> QPixmap:
    picture = QPixmap(math.ceil(2 * half[0] * ratio), math.ceil(2 * half[1] * ratio))
    picture.setDevicePixelRatio(ratio)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        painter.translate(*half)
        draw(Ink(painter, styling), *what)
    return picture
