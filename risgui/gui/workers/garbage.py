"""The one chore that has to stay on the window's thread."""

import gc

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QApplication


class GarbageCollector(QTimer):
    """Collects garbage on the window's thread only: freeing Qt objects elsewhere can crash."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent, interval=250)
        self._was_enabled = gc.isenabled()
        gc.disable()
        self.timeout.connect(self._collect)
        self.start()

    def close(self) -> None:
        self.stop()
        if self._was_enabled:
            gc.enable()

    def _collect(self) -> None:
        young, _, middling = gc.get_count()
        if middling > 100 and not QApplication.mouseButtons():  # a full pass would jolt a drag
            gc.collect()
        elif young > 700:
            gc.collect(1)
