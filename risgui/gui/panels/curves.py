"""A study's curves, with their confidence bands."""

import numpy as np
import pyqtgraph as pg
from pyqtgraph.graphicsItems.ScatterPlotItem import Symbols
from PySide6.QtCore import QPointF, QRectF, Qt

from risgui.charts.chart import Chart, Look
from risgui.files.table import Table
from risgui.gui.panels.base import Panel
from risgui.gui.theme import faded
from risgui.gui.widgets.drawing import Ink, pen
from risgui.model.arrays import FloatArray
from risgui.studies.report import Report

_SYMBOLS = {
    "o": "o",
    "D": "d",
    "s": "s",
    "*": "star",
    "+": "+",
    "v": "t",
    "^": "t1",
    "x": "x",
    "p": "p",
}
_MOST_CURVES = 120
_MOST_CORNERS = 800
_MOST_VARIANTS = 12
_INVITATION = "Choose what to sweep and press Start, or compute one of the paper's figures."


class CurvesPanel(Panel):
    def __init__(self) -> None:
        super().__init__("sweep", "Sweep", plotted=True)
        self.report: Report | None = None

    @property
    def chart(self) -> Chart | None:
        picture = self.report and self.report.picture
        return picture if isinstance(picture, Chart) and picture.curves else None

    def show_report(self, report: Report | None) -> None:
        self.report = report
        self.refresh()

    def table(self) -> Table:
        assert self.report is not None
        return self.report.table

    def refresh(self) -> None:
        chart, plot = self.chart, self.picture
        for side in ("bottom", "left"):
            plot.showAxis(side, chart is not None)
        if chart:
            x = np.concatenate([self._along(curve.x) for curve in chart.curves])
            y = np.concatenate([curve.y for curve in chart.curves] + [np.zeros(1)])
            pad = 0.02 * float(np.ptp(x)) or 1.0
            top = float(np.nanmax(y)) or 1.0
            plot.show_range((x.min() - pad, x.max() + pad), (-0.02 * top, 1.06 * top))
            plot.name_axes(chart.x_label, chart.y_label)
            places = self._along(np.array(list(chart.ticks)))
            ticks = list(zip(places.tolist(), chart.ticks.values(), strict=True))
            plot.getAxis("bottom").setTicks([ticks] if ticks else None)
            plot.getAxis("bottom").setLogMode(chart.log_x and not ticks)
        super().refresh()

    def draw(self, ink: Ink, area: QRectF) -> None:
        if (chart := self.chart) is None:
            text = "No draws yet." if self.report else _INVITATION
            ink.text(area.center().x(), area.center().y(), text, self.theme.muted, 0.5)
            return
        variants, heights = chart.variants, []
        for curve in chart.curves[:_MOST_CURVES]:
            known = np.flatnonzero(np.isfinite(curve.y))
            known = known[:: known.size // _MOST_CORNERS + 1]
            colour, x = self.theme.ink(curve.look.colour), curve.x[known]
            if curve.spread is not None:
                y, spread = curve.y[known], np.nan_to_num(curve.spread[known])
                band = self._pixels(
                    np.append(x, x[::-1]), np.append(y + spread, (y - spread)[::-1])
                )
                ink.painter.setPen(Qt.PenStyle.NoPen)
                ink.painter.setBrush(faded(colour, 0.22))
                ink.painter.drawPolygon(pg.functions.arrayToQPolygonF(*band))
            px, py = self._pixels(x, curve.y[known])
            ink.painter.setPen(pen(colour, 1.8 * ink.zoom, variants[curve.variant]))
            ink.painter.drawPolyline(pg.functions.arrayToQPolygonF(px, py))
            for index in range(0, px.size, px.size // 13 + 1):
                self._marker(ink, QPointF(px[index], py[index]), curve.look)
            heights.append(np.column_stack([px, py]))
        self._legend(ink, area, chart, np.concatenate(heights))

    def _along(self, x: FloatArray) -> FloatArray:
        return np.log10(x) if self.chart and self.chart.log_x else x

    def _pixels(self, x: FloatArray, y: FloatArray) -> tuple[FloatArray, FloatArray]:
        (left, right), (bottom, top) = self.picture.box.viewRange()
        area = self.picture.area
        return (
            area.left() + (self._along(x) - left) * (area.width() / (right - left)),
            area.bottom() - (y - bottom) * (area.height() / (top - bottom)),
        )

    def _marker(self, ink: Ink, centre: QPointF, look: Look) -> None:
        ink.painter.save()
        ink.painter.translate(centre)
        ink.painter.scale(9 * ink.zoom, 9 * ink.zoom)
        ink.painter.fillPath(Symbols[_SYMBOLS[look.marker]], faded(self.theme.ink(look.colour), 1))
        ink.painter.restore()

    def _legend(self, ink: Ink, area: QRectF, chart: Chart, points: FloatArray) -> None:
        """In the corner that hides least."""
        variants = [item for item in chart.variants.items() if item[0]][:_MOST_VARIANTS]
        entries = [
            (name, look, pen(self.theme.ink(look.colour), 2)) for name, look in chart.groups.items()
        ]
        lines = [*entries, *((name, None, pen(self.theme.muted, 1.8, d)) for name, d in variants)]
        line, indent = 1.15 * ink.line_height, 44 * ink.zoom
        width, height = (
            max(ink.width(name) for name, _, _ in lines) + indent + 8,
            line * len(lines) + 6,
        )
        corners = [
            QRectF(x, y, width, height)
            for y in (area.top() + 8, area.bottom() - height - 8)
            for x in (area.left() + 8, area.right() - width - 8, area.center().x() - width / 2)
        ]

        def hidden(box: QRectF) -> int:
            offsets = np.abs(points - (box.center().x(), box.center().y()))
            return int((offsets < (width / 2 + 20, height / 2 + 20)).all(axis=1).sum())

        ink.plate(box := min(corners, key=hidden))
        for index, (name, look, stroke) in enumerate(lines):
            start = QPointF(box.left() + 6, box.top() + 3 + (index + 0.5) * line)
            ink.line(start, start + QPointF(indent - 14, 0), stroke)
            if look:
                self._marker(ink, start + QPointF(indent / 2 - 7, 0), look)
            ink.text(box.left() + indent, start.y(), name)
