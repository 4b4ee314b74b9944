"""Graphics items that are quick enough for data that changes a hundred times a second.

pyqtgraph measures an item's data in order to fit the view and to repaint a part of it. That costs
more than drawing the data. Our view takes its range from the chart and is repainted whole, so these
items are never measured.
"""

import cmath
from functools import lru_cache
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import (
    QBrush,
    QFontMetricsF,
    QPainter,
    QPen,
    QPixmap,
    QPolygonF,
    QStaticText,
    QTransform,
)

from risgui.charts.chart import Label
from risgui.charts.looks import WHITE, Look
from risgui.gui.plots import pyqtgraph_internals as internals
from risgui.gui.plots.styling import Styling
from risgui.gui.plots.thinning import visible_corners
from risgui.gui.theme import NO_PEN
from risgui.model.arrays import ComplexArray, FloatArray

_EVERYWHERE = QRectF(-1e6, -1e6, 2e6, 2e6)
"""The bounds of an item that is not in a view yet."""
_TEXT_GAP, _HALF_LETTER_HEIGHT = 4, 4.3
"""In pixels: the gap between a label and its point, and half the height of a capital letter."""
_FEWEST_THINNED_POINTS = 100
"""For a curve with fewer points, finding the invisible ones takes longer than drawing them."""
_ANTIALIASING = QPainter.RenderHint.Antialiasing


class Unmeasured(internals.ViewHooks):
    """A mixin for an item whose bounds are simply the whole range of its view."""

    bounds = _EVERYWHERE

    def boundingRect(self) -> QRectF:
        return self.bounds

    def follow_view(self, box: pg.ViewBox) -> None:
        self.prepareGeometryChange()  # type: ignore[attr-defined]
        self.bounds = box.viewRect()


class CurveItem(Unmeasured, pg.PlotCurveItem):  # type: ignore[misc]
    """A line with a break at each NaN.

    A wide line is drawn much faster as separate segments. But each segment would restart the dash
    pattern, and transparent segments would show their overlaps. So a dashed or transparent line is
    drawn as one path.
    """

    def __init__(self) -> None:
        super().__init__()
        self._segments, self._is_solid = internals.Lines(), False

    def set_look(self, name: str, look: Look, styling: Styling) -> None:
        self.setData(name=name, pen=styling.pen(look))
        self._is_solid = not look.dashes and look.opacity >= 1

    def paint(self, painter: QPainter, *_: Any) -> None:
        points = _in_pixels(_switch_to_pixels(painter), *self.getData())
        painter.setRenderHint(_ANTIALIASING)
        if self._is_solid:
            painter.setPen(self.opts["pen"])
            self._segments.draw(painter, *_visible_segments(points))
        else:
            painter.strokePath(internals.path_through(points), self.opts["pen"])


def _visible_segments(points: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
    """The starts and the ends of the straight pieces that draw a curve."""
    if not cmath.isfinite(points.sum()):
        is_drawn = np.isfinite(points[:-1] + points[1:])
        return points[:-1][is_drawn], points[1:][is_drawn]
    if points.size >= _FEWEST_THINNED_POINTS:
        points = points[visible_corners(points)]
    return points[:-1], points[1:]


def _switch_to_pixels(painter: QPainter) -> QTransform:
    """Make the painter draw in pixels. Returns the transform from the data to those pixels."""
    to_pixels = QTransform(painter.worldTransform())
    painter.setWorldTransform(QTransform())
    return to_pixels


def _in_pixels(to_pixels: QTransform, x: FloatArray, y: FloatArray) -> ComplexArray:
    """The pixels of these points, as x + jy."""
    pixels = np.empty(x.size, np.complex128)
    pixels.real, pixels.imag = x * to_pixels.m11(), y * to_pixels.m22()
    return pixels + complex(to_pixels.dx(), to_pixels.dy())


class BarItem(Unmeasured, pg.BarGraphItem):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(x0=[0], width=[0], y=[0], height=0, pen=NO_PEN)


class MarkerItem(Unmeasured, pg.GraphicsObject):  # type: ignore[misc]
    """One symbol at many points. It is five times as quick as pyqtgraph's ScatterPlotItem."""

    def __init__(self) -> None:
        super().__init__()
        self._style = Look("#000000", "o"), Styling()
        self._x = self._y = np.empty(0)
        self._copies = internals.Pixmaps()

    def setData(self, x: FloatArray, y: FloatArray, look: Look, styling: Styling) -> None:
        known = np.isfinite(x + y)
        self._x, self._y, self._style = x[known], y[known], (look, styling)

    def getData(self) -> tuple[FloatArray, FloatArray]:
        return self._x, self._y

    def paint(self, painter: QPainter, *_: Any) -> None:
        if not self._x.size:
            return
        ratio = painter.device().devicePixelRatioF()
        centres = _in_pixels(_switch_to_pixels(painter), self._x, self._y)
        self._copies.draw(painter, _marker_pixmap(*self._style, ratio), centres, 1 / ratio)


@lru_cache(maxsize=64)
def _marker_pixmap(look: Look, styling: Styling, pixel_ratio: float) -> QPixmap:
    symbol, size = styling.marker(look)
    return internals.symbol_pixmap(symbol, size * pixel_ratio, styling.brush(look))


class ImageItem(pg.ImageItem):  # type: ignore[misc]
    """An image that converts its colour table once. pyqtgraph's does that in every frame."""

    def __init__(self) -> None:
        super().__init__(axisOrder="row-major")

    def setLookupTable(self, lut: Any, update: bool = True) -> None:
        """`lut` is the colour table: (256, 3) bytes of red, green and blue."""
        self._argb = (
            lut.astype(np.uint32) @ np.array([1 << 16, 1 << 8, 1], np.uint32)
        ) | 0xFF000000
        super().setLookupTable(lut, update)

    def render(self) -> None:
        (low, high), known = self.levels, np.isfinite(self.image)
        shades = (np.where(known, self.image, low) - low) * (len(self.lut) / (high - low))
        pixels = self._argb[shades.clip(0, len(self.lut) - 1).astype(np.intp)] * known
        internals.set_rendered_pixels(self, pixels)


class RuleItem(Unmeasured, pg.GraphicsObject):  # type: ignore[misc]
    """A line across the view. It is quicker than pyqtgraph's InfiniteLine, which can be dragged."""

    def __init__(self) -> None:
        super().__init__()
        self.place, self.vertical, self.pen = 0.0, False, QPen()

    def paint(self, painter: QPainter, *_: Any) -> None:
        seen, at = self.bounds, self.place
        if self.vertical:
            line = QLineF(at, seen.top(), at, seen.bottom())
        else:
            line = QLineF(seen.left(), at, seen.right(), at)
        painter.setPen(self.pen)
        painter.drawLine(_switch_to_pixels(painter).map(line))


class PolygonItem(Unmeasured, pg.GraphicsObject):  # type: ignore[misc]
    """A filled, antialiased polygon, such as a confidence band.

    With `in_pixels`, its corners are in pixels from `anchor`, so an arrowhead keeps its size.
    """

    def __init__(self, in_pixels: bool = False) -> None:
        super().__init__()
        self.polygon, self.brush = QPolygonF(), QBrush()
        self.anchor = QPointF() if in_pixels else None

    def paint(self, painter: QPainter, *_: Any) -> None:
        if self.anchor is not None:
            painter.translate(_switch_to_pixels(painter).map(self.anchor))
        painter.setRenderHint(_ANTIALIASING)
        painter.setPen(NO_PEN)
        painter.setBrush(self.brush)
        painter.drawPolygon(self.polygon)


class TextItem(Unmeasured, pg.GraphicsObject):  # type: ignore[misc]
    """Plain text beside a point. It is quicker than pyqtgraph's TextItem, which lays out HTML."""

    def show_label(self, label: Label, styling: Styling, has_background: bool) -> None:
        """A background keeps a line from running through the text."""
        self.label, self._font = label, styling.font(bold=label.bold)
        self._colour = styling.text_colour(label.colour)
        (across, up), width = label.side, styling.width(label.text, bold=label.bold)
        self._place, self._text = QPointF(label.x, label.y), QStaticText(label.text)
        self._text.setTextFormat(Qt.TextFormat.PlainText)
        zoom, baseline = styling.zoom, _HALF_LETTER_HEIGHT - up * (_HALF_LETTER_HEIGHT + _TEXT_GAP)
        start = QPointF((across - 1) * width / 2, 0) + QPointF(_TEXT_GAP * across, baseline) * zoom
        self._offset = start - QPointF(0, QFontMetricsF(self._font).ascent())
        capitals = QRectF(start, start + QPointF(width, -2 * _HALF_LETTER_HEIGHT * zoom))
        self._background = capitals.normalized().adjusted(-1, -1, 1, 1) if has_background else None
        self._paper = styling.colour(WHITE)

    def paint(self, painter: QPainter, *_: Any) -> None:
        at = _switch_to_pixels(painter).map(self._place)
        if self._background is not None:
            painter.fillRect(self._background.translated(at), self._paper)
        painter.setFont(self._font)
        painter.setPen(self._colour)
        painter.drawStaticText(at + self._offset, self._text)
