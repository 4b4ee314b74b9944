"""The lines that help to read a plot's scale: its grid, or a scale bar if it has no axes."""

from collections.abc import Mapping

import pyqtgraph as pg
from PySide6.QtCore import QLine, QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from risgui.charts.chart import Chart
from risgui.gui.plots.axis import TICK_PIXELS, AxisItem
from risgui.gui.plots.styling import Styling
from risgui.gui.theme import pen

SCALE_BAR_HEIGHT = 15
"""In pixels: one line of small text, under the data."""


def grid_lines(chart: Chart, box: pg.ViewBox, axes: Mapping[str, AxisItem]) -> list[QLine]:
    """A line at each tick, and the frame of an inset, in the view's pixels."""
    area, (x_range, y_range), lines = box.geometry().toRect(), box.viewRange(), []
    if chart.is_inset:
        # The frame lies one pixel inside, or a scale factor such as 150% would cut off two sides.
        frame = area.adjusted(1, 1, 0, 0)
        corners = frame.topLeft(), frame.topRight(), frame.bottomRight(), frame.bottomLeft()
        lines += [QLine(corners[i - 1], corners[i]) for i in range(4)]
    if chart.x.shown and not (chart.images or chart.ground):
        for place in axes["x"].ticks(x_range, area.width()):
            x = round(box.mapViewToScene(QPointF(place, 0)).x() - 0.5)
            lines.append(QLine(x, area.top(), x, area.bottom()))
        for place in () if chart.bars else axes["y"].ticks(y_range, area.height()):
            y = round(box.mapViewToScene(QPointF(0, place)).y() - 0.5)
            lines.append(QLine(area.left(), y, area.right(), y))
    return lines


def draw_scale_bar(painter: QPainter, chart: Chart, box: pg.ViewBox, styling: Styling) -> None:
    """Draw the bar and its length under the left end of the box."""
    area, units_across = box.geometry(), box.viewRect().width()
    length, text = chart.scale_bar(units_across)
    left, right = area.left() + 1, area.left() + 1 + area.width() * length / units_across
    height, tick = SCALE_BAR_HEIGHT * styling.zoom, 3 * styling.zoom
    y = area.bottom() + height / 2
    painter.setPen(pen(styling.theme.muted))
    painter.drawLine(QLineF(left, y, right, y))
    painter.drawLines([QLineF(x, y - tick, x, y + tick) for x in (left, right)])
    painter.setFont(styling.font(TICK_PIXELS))
    room = QRectF(right + 2 * tick, area.bottom(), styling.width(text), height)
    painter.drawText(room, Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextDontClip, text)
