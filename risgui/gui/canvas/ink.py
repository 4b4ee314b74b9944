"""Drawing in pixels. The nodes and links use it, because they keep their size at any zoom."""

import math
from collections.abc import Callable, Hashable, Sequence
from functools import lru_cache
from typing import TypeAlias

from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPixmap, QPolygonF

from risgui.charts.looks import Look
from risgui.gui.canvas.boxes import Box, qt_point
from risgui.gui.plots.styling import Styling
from risgui.gui.theme import NO_PEN, faded

Colour: TypeAlias = QColor | str


class Ink:
    """A QPainter that draws simple shapes in the window's theme and text size."""

    def __init__(self, painter: QPainter, styling: Styling) -> None:
        self.painter, self.styling = painter, styling
        self.theme, self.zoom, self.line_height = styling.theme, styling.zoom, 16 * styling.zoom
        self._pixel_ratio = painter.device().devicePixelRatioF()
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

    def text_background(self, box: Box) -> None:
        """Draw a nearly opaque box, which keeps text readable over lines."""
        self.rounded_box(box, 4, faded(self.theme.card, 0.88))

    def rounded_box(self, box: Box, radius: float, fill: Colour) -> None:
        self.painter.setPen(NO_PEN)
        self.painter.setBrush(QColor(fill))
        self.painter.drawRoundedRect(box.qt_rect(), radius, radius)

    def line(self, start: complex, end: complex, stroke: QPen) -> None:
        self.painter.setPen(stroke)
        self.painter.drawLine(QLineF(start.real, start.imag, end.real, end.imag))

    def disc(self, centre: complex, radius: float, fill: Colour | None, edge: QPen | None) -> None:
        self.painter.setPen(edge or NO_PEN)
        self.painter.setBrush(Qt.BrushStyle.NoBrush if fill is None else QColor(fill))
        self.painter.drawEllipse(qt_point(centre), radius, radius)

    def polygon(self, corners: Sequence[complex], fill: Colour, edge: QPen | None = None) -> None:
        self.painter.setPen(edge or NO_PEN)
        self.painter.setBrush(QColor(fill) if isinstance(fill, str) else fill)
        self.painter.drawPolygon(QPolygonF([*map(qt_point, corners)]))

    def arrow(self, start: complex, end: complex, look: Look, gap: float, lead: float) -> None:
        """Draw an arrow that begins `lead` pixels after `start` and ends `gap` before `end`."""
        length = abs(end - start)
        if length <= gap + lead + 1:
            return
        stroke, ahead = self.styling.pen(look, has_flat_ends=True), (end - start) / length
        head = min(6 + 1.6 * stroke.widthF(), length - gap - lead)
        tip, aside = end - ahead * gap, 0.45j * head * ahead
        neck = tip - ahead * head
        self.line(start + ahead * lead, neck, stroke)
        self.polygon([tip, neck + aside, neck - aside], stroke.color())

    def stamp(
        self, at: complex, reach: tuple[float, float], draw: Callable[..., None], *what: Hashable
    ) -> None:
        """Copy a cached picture to the place `at`.

        The picture is what `draw(ink, *what)` draws round the origin, up to `reach` pixels away in
        x and y. It is cached because antialiased shapes are slow to draw at every frame.
        """
        ratio, half = self._pixel_ratio, (math.ceil(reach[0]), math.ceil(reach[1]))
        left, top = round((at.real - half[0]) * ratio), round((at.imag - half[1]) * ratio)
        picture = _cached_picture(self.styling, ratio, half, draw, what)
        self.painter.drawPixmap(QPointF(left / ratio, top / ratio), picture)


@lru_cache(maxsize=256)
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
