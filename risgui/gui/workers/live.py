"""Keeping a result up to date with the document. The decisions are made in `live_state.py`."""

from PySide6.QtCore import QObject, QTimer, Signal

from risgui.gui.state.document import Document
from risgui.gui.workers.live_state import Change, LiveStateMachine
from risgui.gui.workers.live_tasks import SolveTask
from risgui.gui.workers.worker import Worker
from risgui.solvers.kernels import cache, compiler
from risgui.solvers.running import remote

_UPDATES_PER_SECOND = 30
_TICK_MS = 25
"""Short beside the state machine's delays, and too seldom to slow a drag."""


class LiveSolver(LiveStateMachine, QObject):
    """Connects the state machine to Qt's signals, a timer, a worker and the solver's process."""

    result_changed = Signal()
    result_details_changed = Signal()
    state_changed = Signal()
    _worker: Worker

    def __init__(self, document: Document, parent: QObject) -> None:
        QObject.__init__(self, parent)
        self.process = remote.borrow()
        worker = Worker(1 / _UPDATES_PER_SECOND, self)
        LiveStateMachine.__init__(self, document, worker, self._running_process)
        self._timer = QTimer(self, singleShot=True, interval=_TICK_MS)
        self._timer.timeout.connect(self.tick)
        worker.updated.connect(self.take_update)
        document.changed.connect(self.follow_document)
        compiler.start(document.request.chosen.kernels)
        compiler.start(cache.KERNELS, urgent=False)

    def close(self) -> None:
        """End all work. An idle process is kept for the next window."""
        self._timer.timeout.disconnect()
        if self.running or isinstance(self._worker.task, SolveTask):
            self.process.stop()  # a method that hangs must not keep the window from closing
        self._worker.close()
        remote.give_back(self.process)

    def _running_process(self) -> remote.SolverProcess:
        """On the worker's thread: the process, which is replaced if it has ended."""
        if not self.process.alive:
            self.process = remote.borrow()
        return self.process

    def _notify(self, change: Change) -> None:
        if change is Change.RESULT:
            self.result_changed.emit()
        elif change is Change.RESULT_DETAILS:
            self.result_details_changed.emit()
        else:
            self.state_changed.emit()

    def _schedule_tick(self) -> None:
        if not self._timer.isActive():
            self._timer.start()
