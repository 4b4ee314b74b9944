"""Finding the end-to-end bound once the mouse rests, so that it never slows a drag."""

from collections.abc import Callable, Generator

from PySide6.QtCore import QObject, QTimer, Signal

from risgui.gui.workers.worker import State, Update, Worker
from risgui.solvers.jobs import Trade, TradeJob
from risgui.solvers.kernels import cache, compiler
from risgui.solvers.remote import SolverProcess
from risgui.solvers.result import Result

_REST_MS = 150


class _Find:
    def __init__(self, result: Result, with_rivals: bool, process: Callable[[], SolverProcess]):
        self.result, self._with_rivals, self._process = result, with_rivals, process
        self.is_wanted = True
        self._trade: Trade | None = None

    def steps(self) -> Generator[None, None, None]:
        network, share = self.result.network, self.result.source_power_share
        scenario = network.scenario.replace({"source_power_share": share})
        yield from compiler.waiting(cache.KERNELS if self._with_rivals else ())
        process = self._process()
        process.begin(TradeJob(scenario, network.source, network.draw, self._with_rivals))
        while self.is_wanted and self._trade is None:
            self._trade = process.turn(work=True, proved=True).result
            yield

    def outcome(self) -> Trade | None:
        return self._trade


class TradeFinder(QObject):
    """It shares the live solver's worker, and gives way to any solve."""

    found = Signal()

    def __init__(self, worker: Worker, process: Callable[[], SolverProcess], parent: QObject):
        super().__init__(parent)
        self._worker, self._process = worker, process
        self.with_rivals = False
        self._task: _Find | None = None
        self._known: tuple[Result, Trade] | None = None
        self._rest = QTimer(self, singleShot=True, interval=_REST_MS)
        self._rest.timeout.connect(lambda: self._task and worker.submit(self._task))
        worker.updated.connect(self._take)

    @property
    def busy(self) -> bool:
        return self._task is not None

    def of(self, result: Result) -> Trade | None:
        """What is known for a result's channels, whichever method it is from."""
        return self._known[1] if self._known and self._known[0].has_paths_of(result) else None

    def find(self, result: Result) -> None:
        self.forget()
        if result.rate is not None and (self.with_rivals or not self.of(result)):
            self._task = _Find(result, self.with_rivals, self._process)
            self._rest.start()

    def forget(self) -> None:
        """Leave what is being looked for."""
        self._rest.stop()
        if self._task:
            self._task.is_wanted, self._task = False, None

    def _take(self, update: Update) -> None:
        task: _Find = update.task
        if task is self._task and (update.outcome or update.state is not State.RUNNING):
            self._task = None
            if update.outcome:
                self._known = task.result, update.outcome
                self.found.emit()
