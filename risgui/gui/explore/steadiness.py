"""Keeping the panels' axes steady in a drag, and letting them fit their data after it."""

from collections import deque
from collections.abc import Sequence

from PySide6.QtCore import QObject, QTimer

from risgui.gui.panels.base import Panel


class Steadiness(QObject):
    """After a drag, the panels are drawn again one by one, and input is handled in between.

    Drawing them all at once, with their axes, would be the longest stall of the whole drag.
    """

    def __init__(self, panels: Sequence[Panel], parent: QObject) -> None:
        super().__init__(parent)
        self._panels, self._steady = panels, deque[Panel]()
        self._timer = QTimer(self, singleShot=True, interval=0)
        self._timer.timeout.connect(self._release_next)

    def follow(self, in_drag: bool) -> None:
        if not in_drag:
            self._timer.start()
            return
        self._timer.stop()
        if len(self._steady) < len(self._panels):
            self._steady = deque(self._panels)
            for panel in self._panels:
                panel.set_steady(True)

    def _release_next(self) -> None:
        while self._steady:
            (panel := self._steady.popleft()).set_steady(False)
            if panel.isVisible():  # a hidden panel is not drawn, so it takes no time
                self._timer.start()
                return
