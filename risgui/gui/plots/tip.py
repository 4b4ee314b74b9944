"""The small text that shows a plot's value beside the pointer."""

from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import QLabel, QWidget

_RIGHT, _BELOW, _ABOVE = 12, 16, 12
"""The text's distance from the pointer, in pixels. The pointer's arrow then does not cover it."""


class ValueTip(QLabel):
    def __init__(self, plot: QWidget) -> None:
        super().__init__(plot)
        self._plot = plot
        self.setObjectName("tip")
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)

    def show_beside(self, pointer: QPointF, text: str) -> None:
        """Show the text under the pointer, or above it if there is no room below."""
        room = self._plot.size()
        self.show()
        self.setWordWrap(False)
        self.setText(text)
        self.setWordWrap(self.sizeHint().width() > room.width())
        self.adjustSize()
        (x, y), (width, height) = pointer.toTuple(), self.size().toTuple()
        y = y + _BELOW if y + _BELOW + height <= room.height() else max(y - _ABOVE - height, 0)
        self.move(round(max(min(x + _RIGHT, room.width() - width), 0)), round(y))
