"""A map under a chart's marks. It has thousands of patches, so it is drawn once for each view."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen, QTransform

from risgui.charts.chart import Ground
from risgui.gui.plots.items import Unmeasured
from risgui.gui.plots.styling import Styling

_LINE_SHADE = 0.5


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
            with QPainter(image) as own:
                self._draw(own, to_pixels * QTransform.fromTranslate(-area.x(), -area.y()))
            self._drawn = state, image
        painter.setWorldMatrixEnabled(False)
        painter.drawImage(area.topLeft(), self._drawn[1])
        painter.setWorldMatrixEnabled(True)

    def _draw(self, painter: QPainter, to_pixels: QTransform) -> None:
        assert self.ground is not None
        seen = self.bounds
        ground = self.ground.within((seen.left(), seen.right()), (seen.top(), seen.bottom()))
        scale, shift = (to_pixels.m11(), to_pixels.m22()), (to_pixels.dx(), to_pixels.dy())
        painter.setPen(Qt.PenStyle.NoPen)  # not smoothed, or each patch would show its edges
        for shade in np.unique(ground.shades):
            painter.setBrush(self._colour(shade))
            for a, b, c in (ground.patches[ground.shades == shade] * scale + shift).tolist():
                painter.drawConvexPolygon([QPointF(*a), QPointF(*b), QPointF(*c)])
        lines = pg.Qt.internals.PrimitiveArray(pg.QtCore.QLineF, 4)
        lines.resize(len(ground.lines))
        if len(ground.lines):
            lines.ndarray()[:] = (ground.lines * scale + shift).reshape(-1, 4)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(QPen(self._colour(_LINE_SHADE), 1 if len(ground.patches) else 2))
            painter.drawLines(*lines.drawargs())

    def _colour(self, shade: float) -> QColor:
        theme = self.styling.theme
        paper, ink = (np.array(QColor(each).getRgbF()) for each in (theme.card, theme.text))
        return QColor.fromRgbF(*(paper + shade * (ink - paper)))
