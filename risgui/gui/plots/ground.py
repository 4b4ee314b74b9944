"""The map of a site, under a chart's marks.

It has thousands of triangles, so it is kept as an image until the view's range or size changes.
"""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen, QTransform

from risgui.charts.chart import Ground
from risgui.gui.plots import pyqtgraph_internals as internals
from risgui.gui.plots.items import Unmeasured
from risgui.gui.plots.styling import Styling

_LINE_SHADE = 0.5
"""Outlines are halfway between the background colour and the text colour."""


class GroundItem(Unmeasured, pg.GraphicsObject):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        self.ground: Ground | None = None
        self.styling = Styling()
        self._drawn: tuple[object, QImage] = None, QImage()

    def paint(self, painter: QPainter, *_: Any) -> None:
        to_pixels, ratio = painter.worldTransform(), painter.device().devicePixelRatioF()
        area = to_pixels.mapRect(self.bounds).toAlignedRect()
        if (state := (self.ground, self.styling, to_pixels, area, ratio)) != self._drawn[0]:
            image = QImage(area.size() * ratio, QImage.Format.Format_ARGB32_Premultiplied)
            image.setDevicePixelRatio(ratio)
            image.fill(Qt.GlobalColor.transparent)
            with QPainter(image) as image_painter:
                self._draw(
                    image_painter, to_pixels * QTransform.fromTranslate(-area.x(), -area.y())
                )
            self._drawn = state, image
        painter.setWorldMatrixEnabled(False)
        painter.drawImage(area.topLeft(), self._drawn[1])
        painter.setWorldMatrixEnabled(True)

    def _draw(self, painter: QPainter, to_pixels: QTransform) -> None:
        assert self.ground is not None
        seen = self.bounds
        ground = self.ground.within((seen.left(), seen.right()), (seen.top(), seen.bottom()))
        scale, shift = (to_pixels.m11(), to_pixels.m22()), (to_pixels.dx(), to_pixels.dy())
        painter.setPen(Qt.PenStyle.NoPen)  # antialiasing would show each triangle's edges
        for shade in np.unique(ground.shades):
            painter.setBrush(self._colour(shade))
            for a, b, c in (ground.patches[ground.shades == shade] * scale + shift).tolist():
                painter.drawConvexPolygon([QPointF(*a), QPointF(*b), QPointF(*c)])
        if len(ground.lines):
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(self._colour(_LINE_SHADE), 1 if len(ground.patches) else 2))
            ends = (ground.lines * scale + shift) @ np.array([1, 1j])
            internals.Lines().draw(painter, ends[:, 0], ends[:, 1])

    def _colour(self, shade: float) -> QColor:
        theme = self.styling.theme
        back, text = (np.array(QColor(each).getRgbF()) for each in (theme.card, theme.text))
        return QColor.fromRgbF(*(back + shade * (text - back)))
