"""pyqtgraph's items, trimmed for data that changes sixty times a second.

An item's bounds serve only to fit the view and to repaint a part of it. Ours is fitted by the chart
and repainted whole, so these items skip measuring their data, which costs more than drawing it.
"""

from functools import lru_cache
from typing import Any

import numpy as np
import pyqtgraph as pg
from pyqtgraph.graphicsItems.ScatterPlotItem import renderSymbol
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QImage, QPainter, QPen, QPixmap, QPolygonF, QTransform

from risgui.charts.chart import Label
from risgui.charts.looks import Look
from risgui.gui.plots.styling import Styling
from risgui.model.arrays import FloatArray

_EVERYWHERE = QRectF(-1e6, -1e6, 2e6, 2e6)


class Unmeasured:
    """It claims whatever its view shows."""

    bounds = _EVERYWHERE

    def boundingRect(self) -> QRectF:
        return self.bounds

    def informViewBoundsChanged(self) -> None:
        pass

    def viewTransformChanged(self) -> None:
        if isinstance(box := self.getViewBox(), pg.ViewBox):  # type: ignore[attr-defined]
            self.prepareGeometryChange()  # type: ignore[attr-defined]
            self.bounds = box.viewRect()


class CurveItem(Unmeasured, pg.PlotCurveItem):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(antialias=True, connect="finite")


class BarItem(Unmeasured, pg.BarGraphItem):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(x0=[0], width=[0], y=[0], height=0, pen=QPen(Qt.PenStyle.NoPen))


class MarkerItem(Unmeasured, pg.GraphicsObject):  # type: ignore[misc]
    """One symbol at many points. A ScatterPlotItem styles each point, at five times the cost."""

    def __init__(self) -> None:
        super().__init__()
        self._style = Look("#000000", "o"), Styling()
        self._x = self._y = np.empty(0)
        self._fragments = pg.Qt.internals.PrimitiveArray(QPainter.PixmapFragment, 10)

    def setData(self, x: FloatArray, y: FloatArray, look: Look, styling: Styling) -> None:
        known = np.isfinite(x + y)
        self._x, self._y, self._style = x[known], y[known], (look, styling)

    def getData(self) -> tuple[FloatArray, FloatArray]:
        return self._x, self._y

    def paint(self, painter: QPainter, *_: Any) -> None:
        if not self._x.size:
            return
        ratio, to_pixels = painter.device().devicePixelRatioF(), painter.worldTransform()
        sprite = _sprite(*self._style, ratio)
        self._fragments.resize(self._x.size)
        rows = self._fragments.ndarray()
        rows[:] = 0, 0, 0, 0, sprite.width(), sprite.height(), 1 / ratio, 1 / ratio, 0, 1
        rows[:, 0] = self._x * to_pixels.m11() + to_pixels.dx()
        rows[:, 1] = self._y * to_pixels.m22() + to_pixels.dy()
        painter.setWorldMatrixEnabled(False)
        painter.drawPixmapFragments(*self._fragments.drawargs(), sprite)  # type: ignore[call-arg]
        painter.setWorldMatrixEnabled(True)


@lru_cache(maxsize=64)
def _sprite(look: Look, styling: Styling, ratio: float) -> QPixmap:
    symbol, size = styling.marker(look)
    image = renderSymbol(symbol, size * ratio, QPen(Qt.PenStyle.NoPen), styling.brush(look))
    return QPixmap.fromImage(image)


class ImageItem(pg.ImageItem):  # type: ignore[misc]
    """For a few values and a table of 256 colours, which pyqtgraph would convert at every frame."""

    def __init__(self) -> None:
        super().__init__(axisOrder="row-major")

    def setLookupTable(self, lut: Any, update: bool = True) -> None:
        """lut: (256, 3) bytes."""
        self._words = (
            lut.astype(np.uint32) @ np.array([1 << 16, 1 << 8, 1], np.uint32)
        ) | 0xFF000000
        super().setLookupTable(lut, update)

    def render(self) -> None:
        (low, high), known = self.levels, np.isfinite(self.image)
        shades = (np.where(known, self.image, low) - low) * (len(self.lut) / (high - low))
        pixels = self._words[shades.clip(0, len(self.lut) - 1).astype(np.intp)] * known
        self.qimage = pg.functions.ndarray_to_qimage(
            pixels, QImage.Format.Format_ARGB32_Premultiplied
        )
        self._renderRequired = self._unrenderable = False


class RuleItem(Unmeasured, pg.GraphicsObject):  # type: ignore[misc]
    """A line across the view. pyqtgraph's own can be dragged, and measures itself for that."""

    def __init__(self) -> None:
        super().__init__()
        self.place, self.vertical, self.pen = 0.0, False, QPen()

    def paint(self, painter: QPainter, *_: Any) -> None:
        seen, at = self.bounds, self.place
        painter.setPen(self.pen)
        if self.vertical:
            painter.drawLine(QLineF(at, seen.top(), at, seen.bottom()))
        else:
            painter.drawLine(QLineF(seen.left(), at, seen.right(), at))


class PolygonItem(Unmeasured, pg.GraphicsObject):  # type: ignore[misc]
    """A smooth patch: a band, a disc, or with `in_pixels` an arrowhead."""

    def __init__(self, in_pixels: bool = False) -> None:
        super().__init__()
        self.polygon, self.brush = QPolygonF(), QBrush()
        self.anchor = QPointF() if in_pixels else None

    def paint(self, painter: QPainter, *_: Any) -> None:
        if self.anchor is not None:
            painter.setWorldTransform(
                QTransform.fromTranslate(*painter.worldTransform().map(self.anchor).toTuple())
            )
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(self.brush)
        painter.drawPolygon(self.polygon)


class TextItem(Unmeasured, pg.GraphicsObject):  # type: ignore[misc]
    """Plain text beside a place. pyqtgraph's own lays out a whole document for each change."""

    def show_label(self, label: Label, styling: Styling) -> None:
        self.label, self._font = label, styling.font(bold=label.bold)
        self._colour = styling.text_colour(label.colour)
        (across, up), width = label.side, styling.width(label.text, bold=label.bold)
        self._place = QPointF(label.x, label.y)
        self._offset = (
            QPointF((across - 1) * width / 2, 0)
            + QPointF(4 * across, 4.3 - 8.5 * up) * styling.zoom
        )

    def paint(self, painter: QPainter, *_: Any) -> None:
        at = painter.worldTransform().map(self._place) + self._offset
        painter.setWorldMatrixEnabled(False)
        painter.setFont(self._font)
        painter.setPen(self._colour)
        painter.drawText(at, self.label.text)
        painter.setWorldMatrixEnabled(True)
