"""The graphics items that show a chart's data, and a quick way to paint only them."""

from bisect import insort
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter, QTransform
from PySide6.QtWidgets import QStyleOptionGraphicsItem

from risgui.gui.plots import pyqtgraph_internals as internals
from risgui.gui.plots.items import Unmeasured


class DataBox(pg.ViewBox):  # type: ignore[misc]
    """A view box whose items are cut off exactly at its edges.

    In pyqtgraph's own box, items can draw half a pixel beyond the edge. Repainting only the box
    would not erase those pixels.
    """

    def __init__(self) -> None:
        super().__init__(enableMenu=False, defaultPadding=0)
        self.disableAutoRange()

    def boundingRect(self) -> QRectF:
        return QRectF(self.rect())


class DataItems:
    """The items in a view box, from the back to the front."""

    def __init__(self, box: pg.ViewBox) -> None:
        self._box, self._group = box, internals.data_group(box)
        self._items: list[Any] = []
        self._option = QStyleOptionGraphicsItem()

    def add(self, item: Any, z: float) -> None:
        """An item with a greater `z` lies in front, and so does the later one of equal `z`."""
        self._box.addItem(item, ignoreBounds=True)
        item.setZValue(z)
        if isinstance(item, Unmeasured):
            item.follow_view(self._box)
        insort(self._items, item, key=lambda each: each.zValue())

    def remove(self, item: Any) -> None:
        self._box.removeItem(item)
        self._items.remove(item)

    def set_opacity(self, opacity: float) -> None:
        self._group.setOpacity(opacity)

    def to_pixels(self) -> QTransform:
        """The transform from positions on the axes to the view's pixels."""
        return internals.data_transform(self._box)

    def paint(self, painter: QPainter) -> None:
        """Paint what Qt's scene would paint inside the axes.

        The scene first asks every item for its bounds, also the axes and the legend. In Python,
        that takes nearly as long as the drawing itself.
        """
        if not self._items:
            return
        painter.save()
        painter.setOpacity(self._group.opacity())
        painter.setWorldTransform(self.to_pixels())
        for item in self._items:
            painter.save()
            if isinstance(item, pg.ImageItem):  # no other item has a transform of its own
                painter.setWorldTransform(item.transform(), combine=True)
            item.paint(painter, self._option, None)
            painter.restore()
        painter.restore()
