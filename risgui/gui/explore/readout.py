"""One cell of a card."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from risgui.charts import looks
from risgui.gui.explore.figures import Cell
from risgui.gui.plots.styling import Styling
from risgui.gui.widgets.basic import make_opaque

LEFT, CENTRE, RIGHT = 0.0, 0.5, 1.0
VALUE_PIXELS = 13
_SMALLEST = 0.7
"""Text that does not fit shrinks to this fraction of its size, and is then cut."""


class Readout(QWidget):
    """A short text that changes at every frame. A QLabel would redo the layout each time."""

    def __init__(
        self,
        text: str = "",
        pixels: float = 12,
        colour: str = looks.GREY,
        align: float = LEFT,
        mark: str = looks.SIGNAL,
    ) -> None:
        super().__init__()
        self.cell, self.styling, self.dimmed = Cell(text), Styling(), False
        self._pixels, self._colour, self.align, self._mark = pixels, colour, align, mark
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        make_opaque(self)

    def say(self, cell: Cell) -> None:
        if cell != self.cell:
            self.cell = cell
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        (text, marked, unit), styling = self.cell, self.styling
        bold, room = marked or self._pixels > VALUE_PIXELS, self.width()
        pad = 3 * styling.zoom if marked or self._pixels == VALUE_PIXELS else 0
        room_for_text = room - 2 * pad - (styling.width(f" {unit}") if unit else 0)
        pixels = self._pixels
        while (width := styling.width(text, pixels, bold)) > room_for_text:
            if pixels > _SMALLEST * self._pixels:
                pixels -= 1 / styling.zoom
            elif len(text) > 1:
                text = text[:-2] + "…"
            else:
                break
        x = pad + self.align * (room - 2 * pad - width)
        baseline = round(self.height() / 2 + 0.36 * pixels * styling.zoom)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), styling.colour(looks.WHITE))
            painter.setOpacity(0.3 if self.dimmed else 1)
            if marked:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(styling.colour(self._mark, 0.16))
                height = min(self.height(), 1.7 * pixels * styling.zoom)
                top = (self.height() - height) / 2
                painter.drawRoundedRect(QRectF(x - pad, top, width + 2 * pad, height), 4, 4)
            painter.setFont(styling.font(pixels, bold))
            painter.setPen(styling.text_colour(self._mark if marked else self._colour))
            painter.drawText(QPointF(x, baseline), text)
            if unit:
                painter.setFont(styling.font())
                painter.setPen(styling.text_colour(looks.GREY))
                painter.drawText(QPointF(x + width + 1, baseline), f" {unit}")
