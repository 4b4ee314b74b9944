"""Finding the break-even of a result, in a process of its own so that no solve waits for it."""

from collections.abc import Callable, Generator
from dataclasses import dataclass

from PySide6.QtCore import QObject, Signal

from risgui.gui.workers.task import TaskState, Update
from risgui.gui.workers.worker import Worker
from risgui.solvers import full_duplex
from risgui.solvers.kernels import compiler
from risgui.solvers.results.break_even import Answer
from risgui.solvers.running import remote
from risgui.solvers.running.jobs import BreakEvenJob

_UPDATE_SECONDS = 60
"""There is nothing to show before the end, so updates can be rare."""


@dataclass(eq=False)
class _Task:
    job: BreakEvenJob
    get_process: Callable[[], remote.SolverProcess]
    answers: list[Answer] | None = None

    def steps(self) -> Generator[None, None, None]:
        yield from compiler.waiting(full_duplex.KERNELS)
        process = self.get_process()
        process.begin(self.job)
        while self.answers is None:
            self.answers = process.work(proved=False).result
            yield

    def outcome(self) -> list[Answer] | None:
        return self.answers


class BreakEvenWorker(QObject):
    """It works on the newest job only. Its thread and its process start with the first job."""

    answered = Signal(object)
    failed = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._worker = Worker(_UPDATE_SECONDS, self)
        self._worker.updated.connect(self._take_update)
        self._task: _Task | None = None
        self._process: remote.SolverProcess | None = None

    def start(self, job: BreakEvenJob) -> None:
        self._task = _Task(job, self._running_process)
        self._worker.submit(self._task)

    def stop(self) -> None:
        """Drop the present job. Neither signal is sent for it."""
        if self._task:
            self._task = None
            self._worker.stop()

    def close(self) -> None:
        """End all work. The process is kept for the next window."""
        self._task = None
        self._worker.close()
        if self._process:
            remote.give_back(self._process)

    def _running_process(self) -> remote.SolverProcess:
        """On the worker's thread: the process, which is replaced if it has ended."""
        if self._process is None or not self._process.alive:
            self._process = remote.borrow()
        return self._process

    def _take_update(self, update: Update) -> None:
        if update.task is not self._task or update.state is TaskState.RUNNING:
            return
        self._task = None
        if update.outcome is not None:
            self.answered.emit(update.outcome)
        else:
            self.failed.emit(update.error)
