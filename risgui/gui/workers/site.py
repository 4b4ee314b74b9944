"""A site's slow work for the window: loading its plan, and installing the ray tracer."""

from collections.abc import Callable, Generator
from typing import Any

from PySide6.QtCore import QObject, Signal

from risgui.gui.state.document import Document
from risgui.gui.workers.task import TaskState, Update
from risgui.gui.workers.worker import Worker
from risgui.sites import source as sites
from risgui.sites.plan import Plan


class _GeneratorTask:
    def __init__(self, work: Generator[None, None, Any], then: Callable[[Any], object]) -> None:
        self._work, self.then, self._outcome = work, then, None

    def steps(self) -> Generator[None, None, None]:
        self._outcome = yield from self._work

    def outcome(self) -> Any:
        return self._outcome


class GeneratorRunner(Worker):
    """A worker for generators of which only the return value matters."""

    failed = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(1, parent)
        self._wanted: _GeneratorTask | None = None
        self.updated.connect(self._take_update)

    @property
    def busy(self) -> bool:
        return self._wanted is not None

    def start(self, work: Generator[None, None, Any], then: Callable[[Any], object]) -> None:
        """Replace any earlier work. `then` gets the return value, on the window's thread."""
        self._wanted = _GeneratorTask(work, then)
        self.submit(self._wanted)

    def stop(self) -> None:
        self._wanted = None
        super().stop()

    def _take_update(self, update: Update) -> None:
        task: _GeneratorTask = update.task
        if task is self._wanted and update.state is not TaskState.RUNNING:
            self._wanted = None
            if update.state is TaskState.FINISHED:
                task.then(update.outcome)
            elif update.state is TaskState.FAILED:
                self.failed.emit(update.error)


class PlanKeeper(GeneratorRunner):
    """Keeps the plan of the document's scene. The live solver reports a scene that fails."""

    changed = Signal()

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document
        self._scene: str | None = None
        self.plan: Plan | None = None
        document.changed.connect(self._follow_document)
        self._follow_document()

    def renew(self) -> None:
        """Load the plan again, since the file may have changed or an error may have been fixed."""
        if self._scene and not (self.busy or self._document.in_gesture):
            self.start(sites.surveying(self._scene), self._set_plan)

    def _follow_document(self) -> None:
        if (scene := self._document.request.scene) != self._scene:
            self._scene = scene
            self.stop()
            self._set_plan(None)
            self.renew()

    def _set_plan(self, plan: Plan | None) -> None:
        if plan is not self.plan:
            self.plan = plan
            self.changed.emit()
