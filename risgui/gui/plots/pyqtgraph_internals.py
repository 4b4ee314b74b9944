"""Everything that risgui takes from pyqtgraph outside its public API.

A new pyqtgraph may change any of this without notice. tests/gui/test_pyqtgraph_internals.py then
fails, and this is the file to adapt. Each use saves time in every frame of a drag, or has no public
equivalent.
"""

from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from pyqtgraph.functions import arrayToQPolygonF, ndarray_to_qimage
from pyqtgraph.graphicsItems.ScatterPlotItem import drawSymbol, renderSymbol
from pyqtgraph.Qt.internals import PrimitiveArray
from PySide6.QtCore import QLineF, Qt
from PySide6.QtGui import QBrush, QImage, QPainter, QPen, QPixmap, QPolygonF
from PySide6.QtWidgets import QGraphicsItem, QGraphicsTextItem

from risgui.model.arrays import FloatArray

_NO_OUTLINE = QPen(Qt.PenStyle.NoPen)


def polygon_of(x: FloatArray, y: FloatArray) -> QPolygonF:
    """A polygon with these corners, made without a Python loop."""
    polygon: QPolygonF = arrayToQPolygonF(x, y)
    return polygon


def draw_symbol(painter: QPainter, symbol: str, size: float, brush: QBrush) -> None:
    """Draw a marker at the painter's origin. This changes the painter's scale."""
    drawSymbol(painter, symbol, size, _NO_OUTLINE, brush)


def symbol_pixmap(symbol: str, size: float, brush: QBrush) -> QPixmap:
    """A marker that is `size` pixels wide, on a transparent background."""
    return QPixmap.fromImage(renderSymbol(symbol, size, _NO_OUTLINE, brush))


def draw_lines(painter: QPainter, ends: FloatArray) -> None:
    """Draw many lines in one call. `ends` is (lines, 4): x1, y1, x2 and y2."""
    lines = PrimitiveArray(QLineF, 4)
    lines.resize(len(ends))
    lines.ndarray()[:] = ends
    painter.drawLines(*lines.drawargs())


def draw_pixmaps(painter: QPainter, pixmap: QPixmap, x: FloatArray, y: FloatArray) -> None:
    """Draw a pixmap centred on each point, in one call. Its pixels are the device's own."""
    scale = 1 / painter.device().devicePixelRatioF()
    fragments = PrimitiveArray(QPainter.PixmapFragment, 10)
    fragments.resize(x.size)
    rows = fragments.ndarray()
    # A row is the centre, the rectangle in the pixmap, two scales, the rotation and the opacity.
    rows[:] = 0, 0, 0, 0, pixmap.width(), pixmap.height(), scale, scale, 0, 1
    rows[:, 0], rows[:, 1] = x, y
    painter.drawPixmapFragments(*fragments.drawargs(), pixmap)  # type: ignore[call-arg]


def set_rendered_pixels(item: pg.ImageItem, pixels: NDArray[np.uint32]) -> None:
    """Finish an override of `ImageItem.render`. `pixels` is (rows, columns) of 0xAARRGGBB."""
    item.qimage = ndarray_to_qimage(pixels, QImage.Format.Format_ARGB32_Premultiplied)
    item._renderRequired = item._unrenderable = False


def data_group(box: pg.ViewBox) -> QGraphicsItem:
    """The parent of all the items in a view box."""
    group: QGraphicsItem = box.childGroup
    return group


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
