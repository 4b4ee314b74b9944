"""A panel is a titled picture of a view, with no state of its own."""

import sys
from collections.abc import Callable
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QFrame, QGraphicsView, QMenu, QSizePolicy, QWidget

from risgui.files.table import Table
from risgui.gui.state.view import View
from risgui.gui.theme import LIGHT, Theme, faded, font, zoom_of
from risgui.gui.widgets.basic import ElidedLabel, column, holder, label, row
from risgui.gui.widgets.drawing import Ink, pen


class Sketch(QWidget):
    """A surface that a panel draws on by itself."""

    def __init__(self, paint: Callable[[QPainter], None]) -> None:
        super().__init__()
        self._paint = paint
        self.setMouseTracking(True)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)  # spares repainting the card

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            self._paint(painter)


class _Axis(pg.AxisItem):  # type: ignore[misc]
    """An axis with true minus signs, and a unit on each tick if it has one."""

    def __init__(self, side: str, unit: str) -> None:
        super().__init__(side)
        self._unit = unit

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        if self.logMode:
            values = [10**value for value in values]
        unit = self._unit
        if unit and spacing >= 1000:
            unit, values = f"k{unit}", [value / 1000 for value in values]
        tidy = (value if abs(value) > 1e-9 * spacing else 0 for value in values)
        return [f"{value:.7g} {unit}".strip().replace("-", "−") for value in tidy]


class Plot(pg.PlotWidget):  # type: ignore[misc]
    """Axes from pyqtgraph, without its menus, and with the panel's own drawing on top."""

    def __init__(self, paint: Callable[[QPainter], None], unit: str = "") -> None:
        super().__init__(
            enableMenu=False, axisItems={side: _Axis(side, unit) for side in ("bottom", "left")}
        )
        self._paint = paint
        self.box = self.getPlotItem().getViewBox()
        self.hideButtons()
        self.box.disableAutoRange()
        self.setMouseEnabled(False, False)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setViewportUpdateMode(QGraphicsView.ViewportUpdateMode.FullViewportUpdate)
        self.getPlotItem().layout.setContentsMargins(0, 7, 14, 0)
        self.showGrid(x=True, y=True, alpha=0.16)
        self._names, self._theme, self._zoom, self._margin = ("", ""), LIGHT, 1.0, 52
        for side in ("bottom", "left"):
            self.getAxis(side).enableAutoSIPrefix(False)
            self.getAxis(side).setStyle(
                maxTickLevel=0, maxTextLevel=0, tickTextOffset=4, hideOverlappingLabels=False
            )
            self.getAxis(side).setTickDensity(1.3)
            self.getAxis(side).setZValue(-1000)

    @property
    def area(self) -> QRectF:
        """The part inside the axes, in pixels."""
        return QRectF(self.box.sceneBoundingRect())

    def pixel(self, x: float, y: float) -> QPointF:
        return QPointF(self.box.mapViewToScene(QPointF(x, y)))

    def name_axes(self, x: str, y: str) -> None:
        if (x, y) != self._names:
            self._names = x, y
            self.restyle(self._theme, self._zoom)

    def restyle(self, theme: Theme, zoom: float) -> None:
        self._theme, self._zoom = theme, zoom
        self.setBackground(theme.card)
        for side, name in zip(("bottom", "left"), self._names, strict=True):
            axis = self.getAxis(side)
            axis.setPen(pen(theme.muted))  # not a hairline, which would vanish in print
            axis.setTextPen(theme.muted)
            axis.setTickFont(font(11 * zoom))
            axis.label.setFont(font(12 * zoom))
            axis.setLabel(name)
        self.getAxis("bottom").setHeight((35 if self._names[0] else 18) * zoom)
        self.getAxis("left").setWidth(self._margin * zoom)
        for side in ("bottom", "left"):
            self.getAxis(side).resizeEvent()  # centres a label whose text has changed

    def show_range(self, x: tuple[float, float], y: tuple[float, float]) -> None:
        if self.box.targetRange() != [list(x), list(y)]:
            self.box.setRange(xRange=x, yRange=y, padding=0)
            if (margin := 52 if y[1] > 0.05 else 72) != self._margin:  # small numbers are long
                self._margin = margin
                self.restyle(self._theme, self._zoom)

    def drawForeground(self, painter: QPainter, exposed: Any) -> None:
        painter.save()
        painter.setClipRect(self.area)
        self._paint(painter)
        painter.restore()


class Panel(QFrame):
    """Subclasses give `draw`, and `table` for the numbers behind the picture."""

    def __init__(self, name: str, title: str, plotted: bool = False) -> None:
        """`name` is for exported files. A `plotted` panel has axes."""
        super().__init__()
        self.setObjectName("card")
        self.name, self.title = name, title
        self.view: View | None = None
        self.theme, self.zoom, self.dimmed = LIGHT, 1.0, False
        self.picture: Any = self._make_plot() if plotted else Sketch(self._paint)
        self.picture.setAccessibleName(title)
        self.picture.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.picture.setMinimumSize(170, 90)
        self.subtitle, self.tools = ElidedLabel("muted"), row(gap=4)
        self.chrome = [holder(self.tools)]
        """Controls, which an exported picture leaves out."""
        self.box = column(row(label(title, "title"), self.subtitle, self.chrome[0]), gap=2)
        self.box.addWidget(self.picture, 1)
        self.box.setContentsMargins(10, 6, 8, 6)
        self.setLayout(self.box)

    def offer(self, menu: QMenu) -> None:
        """Open `menu` on a right click."""
        self.picture.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.customContextMenuRequested.connect(lambda point: menu.popup(self.mapToGlobal(point)))

    def show_view(self, view: View) -> None:
        self.view = view
        self.refresh()

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        if isinstance(self.picture, Plot):
            self.picture.restyle(theme, self.zoom)
        self.refresh()

    def set_dimmed(self, dimmed: bool) -> None:
        """Veil a result that no longer belongs to the settings."""
        if dimmed != self.dimmed:
            self.dimmed = dimmed
            self.repaint_picture()

    def refresh(self) -> None:
        """Bring whatever is not drawn afresh each time up to date."""
        self.repaint_picture()

    def repaint_picture(self) -> None:
        (self.picture.viewport() if isinstance(self.picture, Plot) else self.picture).update()

    def draw(self, ink: Ink, area: QRectF) -> None:
        raise NotImplementedError

    def table(self) -> Table:
        raise NotImplementedError

    def resizeEvent(self, event: QResizeEvent) -> None:
        if (zoom := zoom_of(self)) != self.zoom:
            self.zoom = zoom
            self.set_theme(self.theme)

    def _make_plot(self) -> Plot:
        return Plot(self._paint)

    def _paint(self, painter: QPainter) -> None:
        if isinstance(self.picture, Plot):
            area = self.picture.area
        else:
            painter.fillRect(area := QRectF(self.picture.rect()), self.theme.card)
        try:
            self.draw(Ink(painter, self.theme, self.zoom), area)
        except Exception as error:  # one that escapes into Qt's painting crashes the process
            sys.excepthook(type(error), error, error.__traceback__)
        self._veil(painter, area)

    def _veil(self, painter: QPainter, area: QRectF) -> None:
        if self.dimmed:
            painter.fillRect(area, faded(self.theme.card, 0.7))
