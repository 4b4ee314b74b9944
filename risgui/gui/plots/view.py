"""One chart on screen.

The wheel zooms, a drag pans, a double click fits the data, and the pointer shows values.
"""

import math
from dataclasses import replace
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QLine, QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QGraphicsEllipseItem, QGraphicsView, QSizePolicy

from risgui.charts.chart import Axis, Chart, Limits, along
from risgui.charts.looks import WHITE
from risgui.gui.plots import marks
from risgui.gui.plots import pyqtgraph_internals as internals
from risgui.gui.plots.axis import TICK_PIXELS, AxisItem
from risgui.gui.plots.colour_bar import ColourBarItem
from risgui.gui.plots.data_items import DataBox, DataItems
from risgui.gui.plots.grid import SCALE_BAR_HEIGHT, draw_scale_bar, grid_lines
from risgui.gui.plots.hover import Hit, hit_at
from risgui.gui.plots.legend import Legend
from risgui.gui.plots.ranges import fitted_ranges, quantities, steady_range
from risgui.gui.plots.styling import Styling
from risgui.gui.plots.tip import ValueTip
from risgui.gui.theme import pen
from risgui.gui.widgets.basic import make_opaque

EMPTY = Chart(Axis(limits=(0, 1), shown=False), Axis(limits=(0, 1), shown=False))
_NARROWEST, _WIDEST, _WIDEST_LOG = 1e-4, 30.0, 4.0
"""The zoom's limits, as multiples of the fitted range. Beyond them, Qt draws very slowly."""
_DIMMED_OPACITY = 0.3
_LARGEST_EXPONENT = 300
"""An axis ends at ten to this power, a little before floating-point numbers overflow."""
_WHEEL_NOTCH, _ZOOM_PER_NOTCH = 120, 0.8
"""Qt reports one notch of the wheel as 120."""


class ChartView(pg.GraphicsView):  # type: ignore[misc]
    """Draws a chart. The user's zoom, hidden curves and log scales stay when the data changes."""

    reshaped = Signal()
    hiding_changed = Signal()
    box: Any = None

    def __init__(self) -> None:
        super().__init__()
        self.chart = self.shown = self._given = EMPTY
        """`chart` has the scales that the user chose. `shown` also lacks the hidden curves."""
        self.styling, self.hidden = Styling(), set[str]()
        self.logs: dict[str, bool] = {}
        """For "x" and "y": whether the user wants a log scale, if they have chosen."""
        self.zoomed = self.steady = False
        """`zoomed`: the user chose the range. `steady`: the range changes as seldom as it can."""
        self._frame: object = None
        self._grid: list[QLine] = []
        self.inside = QRect()
        """`area` in whole pixels."""
        self._fitted: tuple[Limits, Limits] | None = None
        self._pointer: QPointF | None = None
        self._pan_from: QPointF | None = None
        """Where the pointer last was, during a pan."""
        self.box = box = DataBox()
        # These draw nothing. Without the flag, Qt would call each of them in every frame.
        for item in (box, internals.data_group(box), internals.central_item(self)):
            item.setFlag(item.GraphicsItemFlag.ItemHasNoContents)
        self.axes = {"x": AxisItem("bottom"), "y": AxisItem("left")}
        self.legend, self._ring = Legend(), QGraphicsEllipseItem(-6, -6, 12, 12)
        self.colour_bar: ColourBarItem | None = None
        for part in (box, *self.axes.values(), self.legend, self._ring):
            self.addItem(part)
        for axis in self.axes.values():
            axis.linkToView(box)
        self.data_items = items = DataItems(box)
        self.images = marks.Layer(marks.ImageItems, items)
        self.bars = marks.Layer(marks.BarItems, items)
        self.rules = marks.Layer(marks.RuleItems, items)
        self.curves = marks.Layer(marks.CurveItems, items)
        self.labels = marks.Layer(marks.LabelItems, items)
        self.grounds = marks.Layer(marks.GroundItems, items)
        self.tip = ValueTip(self)
        self._show_tip(None)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAcceptDrops(False)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setViewportUpdateMode(QGraphicsView.ViewportUpdateMode.NoViewportUpdate)
        self.setCacheMode(QGraphicsView.CacheModeFlag.CacheNone)  # the grid is quick to draw
        make_opaque(self.viewport())
        self.restyle(self.styling)

    @property
    def area(self) -> QRectF:
        """The part inside the axes, in pixels."""
        return QRectF(self.box.geometry())

    def pixel(self, x: float, y: float) -> QPointF:
        """The pixel at which a point of the data is drawn."""
        (x,), (y,) = along(self.chart.x, [x]), along(self.chart.y, [y])
        return QPointF(self.box.mapViewToScene(QPointF(x, y)))

    def show_chart(self, given: Chart) -> None:
        before, self._given = self.chart, given
        x, y = given.x.scaled(self.logs.get("x")), given.y.scaled(self.logs.get("y"))
        self.chart = chart = given if (x, y) == (given.x, given.y) else replace(given, x=x, y=y)
        self.shown = shown = chart.without(self.hidden)
        if quantities(before) != quantities(chart):  # a zoom does not apply to other axes
            self.zoomed, self._fitted = False, None
        for layer, drawn in (
            (self.images, shown.images), (self.bars, shown.bars), (self.rules, shown.rules),
            (self.curves, shown.curves), (self.labels, shown.labels),
            (self.grounds, [shown.ground] if shown.ground else []),
        ):  # fmt: skip
            layer.show(drawn, shown, self.styling)
        is_new = self.legend.configure(chart.legend, self.styling)
        frame = (
            [(a.label, a.log, a.ticks, a.unit, a.shown) for a in (x, y)],
            chart.colour_bar,
            chart.ground,
            self.styling,
        )
        if frame != self._frame:
            self._frame, is_new = frame, True
            self._configure_axes()
        if (not self.zoomed and self._follow_data()) or is_new:
            self._arrange()
        self.repaint_data()
        if self._pointer is not None:
            self._hover(self._pointer)

    def restyle(self, styling: Styling) -> None:
        self.styling = styling
        self._ring.setPen(pen(styling.theme.text, 1.5))
        self.show_chart(self._given)

    def set_dimmed(self, dimmed: bool) -> None:
        self.data_items.set_opacity(_DIMMED_OPACITY if dimmed else 1)
        self.repaint_data()

    def set_log(self, name: str, log: bool) -> None:
        """Make the axis "x" or "y" logarithmic, or linear."""
        self.logs[name] = log
        self.show_chart(self._given)

    def fit(self) -> None:
        """Show all the data, now and whenever it changes."""
        self.zoomed, self._fitted = False, None
        self._follow_data()
        self._arrange()

    def zoom_by(self, factor: float, about: QPointF | None = None) -> None:
        """Multiply the range by a factor. The pixel `about`, or else the middle, stays in place."""
        index = 1 if self.chart.y.zooms else 0  # the axis on which the zoom is measured
        (low, high), (first, last) = self.box.viewRange()[index], fitted_ranges(self.shown)[index]
        widest = _WIDEST_LOG if self.chart.x.log or self.chart.y.log else _WIDEST
        now = (high - low) / (last - first)
        factor = min(max(factor, min(_NARROWEST / now, 1)), max(widest / now, 1))
        self.box.scaleBy((factor, factor if index else 1), about and self.box.mapSceneToView(about))
        self._keep_users_range()

    def as_seen(self) -> Chart:
        """The chart with the user's range, scales and hidden curves, for print."""
        if not self.zoomed:
            return self.shown
        x, y = (
            replace(axis, limits=(10**low, 10**high) if axis.log else (low, high))
            for axis, (low, high) in zip(
                (self.chart.x, self.chart.y), self.box.viewRange(), strict=True
            )
        )
        return replace(self.shown, x=x, y=y)

    def repaint_data(self) -> None:
        """Repaint inside the axes alone, which is all that new data changes."""
        self.viewport().update(self.inside)

    def paintEvent(self, event: QPaintEvent) -> None:
        exposed = event.rect()
        # The ring of a hovered point, the axes and the legend can be drawn only by Qt's scene.
        if self._ring.isVisible() or not self.inside.contains(exposed):
            super().paintEvent(event)
            return
        with QPainter(self.viewport()) as painter:
            self._draw_grid(painter, exposed)
            self.data_items.paint(painter)
            self.drawForeground(painter, exposed)

    def drawBackground(self, painter: QPainter, exposed: QRectF) -> None:
        self._draw_grid(painter, exposed)
        if self.chart.has_scale_bar and exposed.bottom() > self.area.bottom():
            draw_scale_bar(painter, self.chart, self.box, self.styling)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if self.box is not None:
            self._arrange()
            self.reshaped.emit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom_by(_ZOOM_PER_NOTCH ** (event.angleDelta().y() / _WHEEL_NOTCH), event.position())
        self._hover(event.position())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            return
        self._hover(None)
        if name := self.legend.name_at(event.position()):
            self.hidden ^= {name}
            self.show_chart(self._given)
            self._arrange()
            self.hiding_changed.emit()
        else:
            self._pan_from = event.position()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.legend.name_at(event.position()):
            self.mousePressEvent(event)
        elif event.button() == Qt.MouseButton.LeftButton:
            self.fit()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pan_from is not None and event.position() != self._pan_from:
            before, now = map(self.box.mapSceneToView, (self._pan_from, event.position()))
            self._pan_from = event.position()
            shift = before - now
            self.box.translateBy(x=shift.x(), y=shift.y() if self.chart.y.zooms else 0)
            self._keep_users_range()
        elif not event.buttons():
            self._hover(event.position())
            on_legend = self.legend.name_at(event.position())
            self.viewport().setCursor(self._cursor(bool(on_legend)))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._pan_from = None

    def leaveEvent(self, event: QEvent) -> None:
        self._hover(None)

    def _cursor(self, on_legend: bool) -> Qt.CursorShape:
        return Qt.CursorShape.PointingHandCursor if on_legend else Qt.CursorShape.ArrowCursor

    def _keep_users_range(self) -> None:
        self.zoomed = True
        self._arrange()

    def _follow_data(self) -> bool:
        """Take the range that the chart asks for. Returns True if the range has changed."""
        wanted = fitted_ranges(self.shown)
        if self.steady and self._fitted:
            wanted = (
                steady_range(self._fitted[0], wanted[0], self.chart.x),
                steady_range(self._fitted[1], wanted[1], self.chart.y),
            )
        if wanted == self._fitted:
            return False
        self._fitted = wanted
        return True

    def _configure_axes(self) -> None:
        chart = self.chart
        self.box.setAspectLocked(chart.square)
        self.axes["x"].configure(chart.x, self.styling)
        self.axes["y"].configure(chart.y, self.styling)
        x, y = (
            _LARGEST_EXPONENT if axis.log else 10.0**_LARGEST_EXPONENT
            for axis in (chart.x, chart.y)
        )
        self.box.setLimits(xMin=-x, xMax=x, yMin=-y, yMax=y)
        if chart.colour_bar and self.colour_bar is None:
            self.colour_bar = ColourBarItem()
            self.addItem(self.colour_bar)
        if self.colour_bar is not None:
            self.colour_bar.setVisible(chart.colour_bar is not None)
            if chart.colour_bar:
                self.colour_bar.configure(chart.colour_bar, self.styling)

    def _arrange(self) -> None:
        """Place the legend, the axes on the left and below, and the colour bar on the right."""
        zoom, (width, height) = self.styling.zoom, self.size().toTuple()
        x_range, y_range = (
            self.box.viewRange() if self.zoomed else self._fitted or fitted_ranges(self.shown)
        )
        edge = (8 if self.chart.colour_bar else 5) * zoom  # room for the last tick's label
        legend_width, legend_height = self._place_legend()
        top = math.ceil(legend_height + edge)
        below = math.ceil(self.axes["x"].thickness(x_range, width))
        if self.chart.has_scale_bar:
            below = math.ceil(SCALE_BAR_HEIGHT * zoom)
        tall = max(height - top - max(below, edge), 10)
        left = math.ceil(self.axes["y"].thickness(y_range, tall))
        right = self.styling.width("000", TICK_PIXELS) / 2 + 2 if self.chart.x.shown else 2
        if self.colour_bar is not None and self.chart.colour_bar:
            right = self.colour_bar.place(width, top, tall) + 8
        area = QRectF(left, top, max(round(width - left - right - legend_width), 10), round(tall))
        self.box.setGeometry(area)
        self.axes["x"].place(QRectF(area.left(), area.bottom(), area.width(), below))
        self.axes["y"].place(QRectF(0, area.top(), left, area.height()))
        if not self.zoomed:
            self.box.setRange(xRange=x_range, yRange=y_range, padding=0)
        self._grid, self.inside = grid_lines(self.chart, self.box, self.axes), area.toRect()
        self.viewport().update()

    def _place_legend(self) -> tuple[float, float]:
        """Return the width that the legend takes on the right, and the height that it takes on top.

        It goes on the right of a square picture if that leaves the picture larger.
        """
        width, height = self.size().toTuple()
        self.legend.mark_hidden(self.hidden)
        rows_height = self.legend.height_in_rows(width - 4)
        column_width, column_height = self.legend.column_size()
        is_larger = width - column_width > height - rows_height and column_height <= height
        if rows_height and is_larger and self.chart.has_scale_bar and not self.chart.colour_bar:
            self.legend.lay_out(0)
            self.legend.setPos(round(width - column_width), round((height - column_height) / 2))
            return column_width, 0
        self.legend.lay_out(width - 4)
        self.legend.setPos(2, 0)
        return 0, rows_height

    def _draw_grid(self, painter: QPainter, exposed: QRect | QRectF) -> None:
        painter.fillRect(exposed, self.styling.colour(WHITE))
        if self._grid:
            painter.setPen(self.styling.colour(self.styling.theme.grid))
            painter.drawLines(self._grid)

    def _hover(self, pointer: QPointF | None) -> None:
        self._pointer, hit, area = pointer, None, self.area
        if pointer is not None and area.contains(pointer):
            place, seen = self.box.mapSceneToView(pointer), self.box.viewRect()
            scale = area.width() / seen.width(), area.height() / seen.height()
            hit = hit_at(self.shown, (place.x(), place.y()), scale)
        self._show_tip(hit)

    def _show_tip(self, hit: Hit | None) -> None:
        """Show a value beside the pointer, and a ring round its point."""
        if hit or self._ring.isVisible():
            self.viewport().update()
        self._ring.setVisible(hit is not None and hit.place is not None)
        if hit is None or self._pointer is None:
            self.tip.hide()
            return
        if hit.place:
            self._ring.setPos(self.box.mapViewToScene(QPointF(*hit.place)))
        self.tip.show_beside(self._pointer, hit.text)
