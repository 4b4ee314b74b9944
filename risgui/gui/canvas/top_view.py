"""The canvas's mouse and keyboard: grabbing, dragging, turning and nudging."""

import math
import sys
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QLineF, QPointF, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QMouseEvent, QPainter

from risgui.gui.canvas import nodes
from risgui.gui.canvas.boxes import place_of, qt_point
from risgui.gui.plots.view import ChartView
from risgui.model.channel import geometry
from risgui.model.settings.nodes import NODES, SURFACES, Point
from risgui.model.settings.scenario import Scenario

ALONE_MODIFIER = Qt.KeyboardModifier.ControlModifier
"""With this key, a relay moves without its surface. Window managers take Alt for themselves."""
ALONE_KEY_NAME = "⌘" if sys.platform == "darwin" else "Ctrl"
_REACH_PIXELS = 16
"""A press this near to a node grabs it."""
_HANDLE = " handle"
"""Added to a surface's name, this names the handle that turns it."""
_ARROWS: dict[int, tuple[int, int]] = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, 1),
    Qt.Key.Key_Down: (0, -1),
}
_ZOOMS: dict[int, float] = {Qt.Key.Key_Plus: 0.8, Qt.Key.Key_Equal: 0.8, Qt.Key.Key_Minus: 1.25}


class TopView(ChartView):
    """The plane in metres. A press takes the nearest node, so close neighbours are easy to grab."""

    grabbed = Signal()
    released = Signal()
    moved = Signal(str, float, float, bool)
    """The node, its new x and y, and whether it should move without its surface."""
    turned = Signal(str, object)
    fit_wanted = Signal()

    def __init__(self, paint: Callable[[QPainter], None]) -> None:
        super().__init__()
        self._paint = paint
        self.scenario, self.locked = Scenario(), False
        self.selected = "R1"
        self.hovered: str | None = None
        self._dragged: str | None = None
        self._offset = QPointF()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    @property
    def highlighted(self) -> set[str]:
        """The node under the pointer, and the one that the keys would move."""
        return {self.hovered or "", self.selected if self.hasFocus() else ""} & set(NODES)

    def node_pixel(self, node: str) -> QPointF:
        return qt_point(self.metres_to_pixels()(self.scenario.positions[node]))

    def metres_to_pixels(self) -> Callable[[Point], complex]:
        """A function from a place to its pixel, x + jy. It is valid until the view changes."""
        to_pixels = self.data_items.to_pixels()
        scale_x, scale_y = to_pixels.m11(), to_pixels.m22()
        origin = complex(to_pixels.dx(), to_pixels.dy())
        return lambda place: origin + complex(scale_x * place[0], scale_y * place[1])

    def focusInEvent(self, event: QFocusEvent) -> None:
        self.repaint_data()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        self.repaint_data()

    def drawForeground(self, painter: QPainter, exposed: Any) -> None:
        painter.save()
        painter.setClipRect(self.inside)
        self._paint(painter)
        painter.restore()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton or self._dragged:
            return
        self._dragged = self._nearest(event.position())
        if self._dragged is None:
            super().mousePressEvent(event)
            return
        self.selected = self._dragged.removesuffix(_HANDLE)
        self._offset = self.node_pixel(self.selected) - event.position()
        self._hover(None)
        self.viewport().setCursor(Qt.CursorShape.ClosedHandCursor)
        self.repaint_data()
        self.grabbed.emit()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._dragged is None:
            self._highlight(None if event.buttons() else self._nearest(event.position()))
            super().mouseMoveEvent(event)
        elif self._dragged.endswith(_HANDLE):
            angle = QLineF(self.node_pixel(self.selected), event.position()).angle() - 90
            self.turned.emit(self.selected, round((angle + 180) % 360 - 180))
        else:
            area, wanted = self.area, event.position() + self._offset
            x = min(max(wanted.x(), area.left()), area.right())
            y = min(max(wanted.y(), area.top()), area.bottom())
            place = self.box.mapSceneToView(QPointF(x, y))
            # The position is rounded to about one pixel, so that it reads well in its box.
            digits = -math.floor(math.log10(self._metres_per_pixel()))
            x, y = round(place.x(), digits), round(place.y(), digits)
            self.moved.emit(self.selected, x, y, bool(event.modifiers() & ALONE_MODIFIER))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            return
        if self._dragged is None:
            super().mouseReleaseEvent(event)
            return
        self._dragged = self.hovered = None
        self.viewport().unsetCursor()
        self._highlight(self._nearest(event.position()))
        self.released.emit()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        target = self._nearest(event.position())
        if target and target.endswith(_HANDLE):
            self.turned.emit(target.removesuffix(_HANDLE), "auto")
        elif target:
            self.mousePressEvent(event)
        elif event.button() == Qt.MouseButton.LeftButton:
            self.fit_wanted.emit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = event.key()
        if key == Qt.Key.Key_Space:
            names = list(NODES)
            self.selected = names[(names.index(self.selected) + 1) % len(names)]
            self.repaint_data()
        elif key in _ARROWS and not self.locked:
            step = 0.1 if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else 1.0
            (x, y), (dx, dy) = self.scenario.positions[self.selected], _ARROWS[key]
            is_alone = bool(event.modifiers() & ALONE_MODIFIER)
            self.moved.emit(self.selected, x + step * dx, y + step * dy, is_alone)
        elif key in _ZOOMS:
            self.zoom_by(_ZOOMS[key])
        else:
            event.ignore()

    def _metres_per_pixel(self) -> float:
        return float(self.box.viewRect().width() / max(self.area.width(), 1))

    def _cursor(self, on_legend: bool) -> Qt.CursorShape:
        return Qt.CursorShape.OpenHandCursor if self.hovered else Qt.CursorShape.ArrowCursor

    def _highlight(self, target: str | None) -> None:
        if target != self.hovered:
            self.hovered = target
            self.viewport().setCursor(self._cursor(False))
            self.repaint_data()

    def _nearest(self, point: QPointF) -> str | None:
        """The node or handle under the pointer. Among nodes in one place, the selected one."""
        if self.locked:
            return None
        zoom, distances = self.styling.zoom, {}
        to_pixels, pointer = self.metres_to_pixels(), place_of(point)
        for node in (self.selected, *NODES):
            centre = to_pixels(self.scenario.positions[node])
            distances[node] = abs(centre - pointer)
            if node in SURFACES:
                facing = nodes.shown_facing(self.scenario, node)
                for reach in (-0.6, 0.6):  # a surface can be grabbed anywhere along its bar
                    spot = centre + nodes.toward(
                        facing + math.pi / 2, reach * nodes.HALF_LENGTH * zoom
                    )
                    distances[node] = min(distances[node], abs(spot - pointer) + 2)
                if geometry.is_geometric(self.scenario):
                    handle = nodes.handle_at(centre, facing, zoom)
                    distances[node + _HANDLE] = abs(handle - pointer)
        nearest = min(distances, key=distances.__getitem__)
        return nearest if distances[nearest] <= _REACH_PIXELS * zoom else None
