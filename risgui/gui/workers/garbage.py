"""Running Python's garbage collector on the window's thread."""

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
        # 700 new objects is Python's own threshold, and so are about 100 young collections
        # between two full ones. A full collection would make a drag stutter.
        new_objects, _, young_collections = gc.get_count()
        if young_collections > 100 and not QApplication.mouseButtons():
            gc.collect()
        elif new_objects > 700:
            gc.collect(1)
