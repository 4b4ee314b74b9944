"""A placement map under the canvas's nodes."""

import math

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF

from risgui.charts.chart import RATE_UNIT, HeatMap
from risgui.gui.canvas.nodes import toward
from risgui.gui.panels.base import Plot
from risgui.gui.widgets.drawing import Ink, image_of, pen, rate_text


class MapLayer:
    """A heat map, coloured once and drawn at any zoom."""

    def __init__(self, heat: HeatMap) -> None:
        self.heat = heat
        self._colours = pg.colormap.get("viridis").getLookupTable(nPts=256, alpha=True)
        self._low, self._high = float(np.nanmin(heat.rates)), float(np.nanmax(heat.rates))
        shade = (np.nan_to_num(heat.rates, nan=self._low) - self._low) / (
            self._high - self._low or 1
        )
        pixels = self._colours[np.round(255 * shade).astype(int)]
        pixels[np.isnan(heat.rates)] = 0
        self._image = image_of(pixels[::-1])

    def draw(self, ink: Ink, plot: Plot) -> None:
        left, right, bottom, top = self.heat.extent
        ink.painter.drawImage(QRectF(plot.pixel(left, top), plot.pixel(right, bottom)), self._image)

    def draw_best(self, ink: Ink, plot: Plot) -> None:
        centre = plot.pixel(*self.heat.best)
        star = [toward(math.pi * (0.5 + i / 5), (4 if i % 2 else 10) * ink.zoom) for i in range(10)]
        ink.polygon([centre + corner for corner in star], "white", pen("black", 1.2))

    def draw_bar(self, ink: Ink, area: QRectF) -> None:
        line, width = ink.line_height, ink.width(RATE_UNIT) + 14 * ink.zoom
        plate = QRectF(area.right() - width - 4, area.top() + 4, width, 0.62 * area.height())
        ink.plate(plate)
        ink.text(plate.center().x(), plate.top() + 0.7 * line, RATE_UNIT, align=0.5)
        bar = QRectF(
            plate.left() + 6, plate.top() + 1.8 * line, 11 * ink.zoom, plate.height() - 2.5 * line
        )
        ticks = [(f, rate_text(self._low + f * (self._high - self._low))) for f in (0, 0.5, 1)]
        ink.colour_bar(bar, self._colours, ticks)
