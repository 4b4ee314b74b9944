"""The plot of the phase maps, on which the mouse turns single elements."""

import math
import time
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QHideEvent, QMouseEvent, QPainter, QWheelEvent

from risgui.charts.phases import cell_of, element_at
from risgui.gui.plots.view import ChartView
from risgui.gui.theme import pen
from risgui.solvers.results.slot_result import SlotResult

_PIXELS_PER_TURN = 240
"""A drag of this length turns an element by 360 degrees, so one pixel is 1.5 degrees."""
_NOTCHES_PER_TURN = 24
"""The wheel's notches for 360 degrees with continuous phases. On a grid, a notch is one step."""
_WHEEL_UNITS_PER_NOTCH = 120
_WHEEL_PAUSE_SECONDS = 1.0
"""After a pause this long, the wheel starts a new undo step."""
_SMALLEST_DIAL_PIXELS = 12


@dataclass
class _Turn:
    """One drag, or one series of wheel notches, that changes one element's phase."""

    element: int
    first_phase: float
    phase: float
    """The phase that was last reported."""
    has_turned: bool = False
    pressed_at: QPointF | None = None
    """Where a drag began. It is None for the wheel."""
    notches: float = 0.0
    last_notch_at: float = 0.0


class PhaseCells(ChartView):
    """A drag on a cell turns its element, and so does the wheel with Shift or Ctrl.

    Once the plot is zoomed, a plain drag pans it like every other plot, and turning needs Shift.
    """

    grabbed = Signal()
    released = Signal()
    turned = Signal(int, float, bool)
    """The element, its new phase, and whether this continues the gesture of the last signal."""
    pointed_at = Signal(object)
    """The element that is under the pointer or is being dragged, or None."""

    def __init__(self) -> None:
        super().__init__()
        self.slot: SlotResult | None = None
        """The slot on screen. It is None while there are no phases to turn."""
        self._element: int | None = None
        self._turn: _Turn | None = None

    def how_to_turn(self) -> str:
        """The last line of the text under the pointer."""
        if self.zoomed:
            return "Shift + drag or wheel turns it"
        return "Drag it, or Shift + wheel, to turn it"

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._is_dragging:
            return
        element = self._element_at(event.position())
        pans = self.zoomed and not event.modifiers()
        if element is None or pans or event.button() != Qt.MouseButton.LeftButton:
            super().mousePressEvent(event)
            return
        self._begin_turn(element).pressed_at = event.position()
        self.grabbed.emit()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """A quick second drag begins with a double click. In a zoomed plot, that fits the data."""
        if self.zoomed and not event.modifiers():
            super().mouseDoubleClickEvent(event)
        else:
            self.mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._turn and self._turn.pressed_at is not None:
            moved = event.position() - self._turn.pressed_at
            self._turn_by(self._turn, (moved.x() - moved.y()) / _PIXELS_PER_TURN)
            return
        super().mouseMoveEvent(event)
        self._point_at(self._element_at(event.position()))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        if self._is_dragging and event.button() == Qt.MouseButton.LeftButton:
            self._end_drag()
            if not self.rect().contains(event.position().toPoint()):
                self.leaveEvent(event)

    def hideEvent(self, event: QHideEvent) -> None:
        """A hidden widget gets no mouse release event, so a drag has to end here."""
        if self._is_dragging:
            self._end_drag()
        if self._element is not None:
            self._point_at(None)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self._is_dragging:
            return
        if not event.modifiers():
            super().wheelEvent(event)
        elif self.slot and (element := self._element_at(event.position())) is not None:
            turn, now = self._turn, time.monotonic()
            has_paused = turn is not None and now > turn.last_notch_at + _WHEEL_PAUSE_SECONDS
            if turn is None or turn.element != element or has_paused:
                turn = self._begin_turn(element)
            # Some systems report the wheel as horizontal while a modifier key is down.
            units = event.angleDelta().y() or event.angleDelta().x()
            turn.notches, turn.last_notch_at = turn.notches + units / _WHEEL_UNITS_PER_NOTCH, now
            bits = self.slot.paths.hardware.phase_bits
            self._turn_by(turn, turn.notches / (2**bits if bits else _NOTCHES_PER_TURN))

    def leaveEvent(self, event: QEvent) -> None:
        if not self._is_dragging:
            super().leaveEvent(event)
            self._point_at(None)

    def drawForeground(self, painter: QPainter, exposed: QRectF) -> None:
        """Draw a frame round the chosen cell, and a line whose angle shows its phase."""
        element, slot = self._element, self.slot
        if element is None or slot is None or element >= slot.phases.size or not self.chart.images:
            return
        left, bottom = cell_of(self.chart, slot.phases.size // 2, element)
        cell = QRectF(self.pixel(left, bottom + 1), self.pixel(left + 1, bottom))
        phase = float(slot.phases[element])
        tip = cell.center() + QPointF(math.cos(phase), -math.sin(phase)) * 0.38 * cell.width()
        painter.setClipRect(self.area)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for colour, width in (("black", 4), ("white", 2)):  # both, to show on any cell's colour
            painter.setPen(pen(colour, width * self.styling.zoom))
            painter.drawRect(cell)
            if cell.width() >= _SMALLEST_DIAL_PIXELS:
                painter.drawLine(cell.center(), tip)

    @property
    def _is_dragging(self) -> bool:
        return self._turn is not None and self._turn.pressed_at is not None

    def _element_at(self, pixel: QPointF) -> int | None:
        if self.slot is None or not self.area.contains(pixel):
            return None
        place = self.box.mapSceneToView(pixel)
        return element_at(self.chart, self.slot.phases.size // 2, place.x(), place.y())

    def _point_at(self, element: int | None) -> None:
        if element is not None and not self.zoomed:
            self.viewport().setCursor(Qt.CursorShape.SizeHorCursor)
        if element != self._element:
            self._element = element
            self.viewport().update()
            self.pointed_at.emit(element)

    def _begin_turn(self, element: int) -> _Turn:
        assert self.slot is not None
        phase = float(self.slot.phases[element])
        self._turn = _Turn(element, phase, phase)
        self._point_at(element)
        return self._turn

    def _end_drag(self) -> None:
        self._turn = None
        self.released.emit()

    def _turn_by(self, turn: _Turn, full_turns: float) -> None:
        """Emit `turned` with the gesture's first phase plus `full_turns` times 2 pi."""
        if self.slot is None:
            return
        wanted = math.remainder(turn.first_phase + math.tau * full_turns, math.tau)
        phase = float(self.slot.paths.hardware.snap(np.array(wanted)))
        if phase != turn.phase:
            continues, turn.phase, turn.has_turned = turn.has_turned, phase, True
            self.turned.emit(turn.element, phase, continues)
