"""Everything that risgui takes from pyqtgraph outside its public API.

A new pyqtgraph may change any of this without notice. tests/gui/test_pyqtgraph_internals.py then
fails, and this is the file to adapt. Each use saves time in every frame of a drag, or has no public
equivalent.
"""

from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from pyqtgraph.functions import arrayToQPath, arrayToQPolygonF, ndarray_to_qimage
from pyqtgraph.graphicsItems.ScatterPlotItem import drawSymbol, renderSymbol
from pyqtgraph.Qt.internals import PrimitiveArray
from PySide6.QtCore import QLineF
from PySide6.QtGui import (
    QBrush,
    QImage,
    QPainter,
    QPainterPath,
    QPixmap,
    QPolygonF,
    QTransform,
)
from PySide6.QtWidgets import QGraphicsItem, QGraphicsTextItem

from risgui.gui.theme import NO_PEN
from risgui.model.arrays import ComplexArray, FloatArray


def polygon_of(x: FloatArray, y: FloatArray) -> QPolygonF:
    """A polygon with these corners, made without a Python loop."""
    polygon: QPolygonF = arrayToQPolygonF(x, y)
    return polygon


def path_through(points: ComplexArray) -> QPainterPath:
    """A line through these points, given as x + jy. It has a break where one is not finite."""
    path: QPainterPath = arrayToQPath(points.real, points.imag, connect="finite")
    return path


def draw_symbol(painter: QPainter, symbol: str, size: float, brush: QBrush) -> None:
    """Draw a marker at the painter's origin. This changes the painter's scale."""
    drawSymbol(painter, symbol, size, NO_PEN, brush)


def symbol_pixmap(symbol: str, size: float, brush: QBrush) -> QPixmap:
    """A marker that is `size` pixels wide, on a transparent background."""
    return QPixmap.fromImage(renderSymbol(symbol, size, NO_PEN, brush))


class _SharedRows:
    """An array that NumPy writes and Qt reads as its own objects, with no copy between them."""

    def __init__(self, kind: type, columns: int) -> None:
        self._array = PrimitiveArray(kind, columns)
        self._rows: FloatArray = self._array.ndarray()
        self._arguments = self._array.drawargs()

    def _resized(self, count: int) -> FloatArray:
        if count != len(self._rows):
            self._array.resize(count)
            self._rows, self._arguments = self._array.ndarray(), self._array.drawargs()
        return self._rows


class Lines(_SharedRows):
    """Draws many lines in one call."""

    def __init__(self) -> None:
        super().__init__(QLineF, 4)

    def draw(self, painter: QPainter, starts: ComplexArray, ends: ComplexArray) -> None:
        """`starts` and `ends` are (lines,), as x + jy."""
        if starts.size:
            rows = self._resized(starts.size).view(np.complex128)
            rows[:, 0], rows[:, 1] = starts, ends
            painter.drawLines(*self._arguments)


class Pixmaps(_SharedRows):
    """Draws many copies of a pixmap in one call."""

    def __init__(self) -> None:
        super().__init__(QPainter.PixmapFragment, 10)

    def draw(self, painter: QPainter, pixmap: QPixmap, centres: ComplexArray, scale: float) -> None:
        """`centres` is (copies,), as x + jy. The pixmap's size is multiplied by `scale`."""
        rows = self._resized(centres.size)
        # A row is the centre, the rectangle in the pixmap, two scales, a rotation and an opacity.
        rows[:] = 0, 0, 0, 0, pixmap.width(), pixmap.height(), scale, scale, 0, 1
        rows.view(np.complex128)[:, 0] = centres
        painter.drawPixmapFragments(*self._arguments, pixmap)  # type: ignore[call-arg]


def replace_points(item: pg.PlotCurveItem, x: FloatArray, y: FloatArray) -> None:
    """A quick `setData`, for a curve that paints the points of `getData` by itself."""
    item.xData, item.yData = x, y


def set_rendered_pixels(item: pg.ImageItem, pixels: NDArray[np.uint32]) -> None:
    """Finish an override of `ImageItem.render`. `pixels` is (rows, columns) of 0xAARRGGBB."""
    item.qimage = ndarray_to_qimage(pixels, QImage.Format.Format_ARGB32_Premultiplied)
    item._renderRequired = item._unrenderable = False


def data_group(box: pg.ViewBox) -> QGraphicsItem:
    """The parent of all the items in a view box."""
    group: QGraphicsItem = box.childGroup
    return group


def data_transform(box: pg.ViewBox) -> QTransform:
    """From positions on the axes to the scene. pyqtgraph updates it only when it is asked to."""
    box.updateMatrix()
    transform: QTransform = box.childGroup.sceneTransform()
    return transform


def central_item(view: pg.GraphicsView) -> QGraphicsItem:
    """The empty item that a view keeps as large as itself."""
    item: QGraphicsItem = view.centralWidget
    return item


def text_item_of(label: pg.LabelItem | pg.AxisItem) -> QGraphicsTextItem:
    """The item that draws the text of a label, or the title of an axis."""
    item: QGraphicsTextItem = label.label if isinstance(label, pg.AxisItem) else label.item
    return item


def set_bar_width(bar: pg.ColorBarItem, pixels: float) -> None:
    """Make a colour bar this wide and remove its margins."""
    bar.layout.setContentsMargins(0, 0, 0, 0)
    bar.layout.setColumnFixedWidth(1, pixels)  # columns 0 and 2 are for axes


class ViewHooks:
    """A mixin for an item that does not tell its view box about changes to its data.

    Both methods override hooks that pyqtgraph calls.
    """

    def informViewBoundsChanged(self) -> None:
        """The view box would measure the data of all its items here."""

    def viewTransformChanged(self) -> None:
        item: Any = self
        if isinstance(box := item.getViewBox(), pg.ViewBox):
            self.follow_view(box)

    def follow_view(self, box: pg.ViewBox) -> None:
        """Called when the range or the size of the view box has changed."""
        raise NotImplementedError
