"""A site's slow work for the window: its plan, its traces, and installing the tracer."""

from collections.abc import Callable, Generator
from typing import Any

from PySide6.QtCore import QObject, Signal

from risgui.gui.state.document import Document, Request
from risgui.gui.workers.worker import State, Update, Worker
from risgui.model.channel.sources import ChannelSource
from risgui.model.settings.scenario import Scenario
from risgui.sites import source as sites
from risgui.sites.plan import Plan


class Tracing:
    """Chooses between a coarse and a fine trace, and traces a drag's next step during a solve."""

    def __init__(self) -> None:
        self._last_fine: Scenario | None = None
        self._warm: set[object] = set()
        self.wanted: Request | None = None
        """Where the mouse has gone meanwhile. The window's thread sets it."""
        self._begun: Request | None = None

    def next_request(self, newest: Request, in_gesture: bool) -> Request:
        """In a drag, the one whose trace is under way, if there is one."""
        begun, self._begun, self.wanted = self._begun, None, None
        if not (in_gesture and begun and begun.scene == newest.scene):
            return newest
        self.wanted = newest if newest != begun else None
        return begun

    def preparing(
        self, request: Request, in_gesture: bool
    ) -> Generator[None, None, tuple[ChannelSource, bool]]:
        """Returns the request's source, and whether it is a coarse one."""
        scenario, last = request.scenario, self._last_fine
        if not (request.scene and scenario.site):
            return request.source, False
        if in_gesture and not sites.is_traced(scenario):
            near = last if last and sites.is_traced(last) else None
            source = yield from (coarse := sites.SiteSource(True, near)).preparing(scenario)
            if (wanted := self.wanted) and wanted.scene == request.scene:
                coarse.start(wanted.scenario)
                self._begun = wanted
            return source, True
        source = yield from request.source.preparing(scenario)
        self._last_fine, site = scenario, scenario.site
        if (kernels := (site.scene, site.reflections, site.diffraction)) not in self._warm:
            self._warm.add(kernels)
            sites.warm_up(scenario)
        return source, False


class _Task:
    def __init__(self, work: Generator[None, None, Any], then: Callable[[Any], object]) -> None:
        self._work, self.then, self._outcome = work, then, None

    def steps(self) -> Generator[None, None, None]:
        self._outcome = yield from self._work

    def outcome(self) -> Any:
        return self._outcome


class Background(QObject):
    """Does the newest piece of work that pauses. It has no thread until there is one."""

    failed = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._worker: Worker | None = None
        self._task: _Task | None = None

    @property
    def busy(self) -> bool:
        return self._task is not None

    def start(self, work: Generator[None, None, Any], then: Callable[[Any], object]) -> None:
        """`then` gets what the work returns, on the window's thread."""
        if self._worker is None:
            self._worker = Worker(1, self)
            self._worker.updated.connect(self._take)
        self._task = _Task(work, then)
        self._worker.submit(self._task)

    def stop(self) -> None:
        self._task = None
        if self._worker:
            self._worker.stop()

    def close(self) -> None:
        if self._worker:
            self._worker.close()

    def _take(self, update: Update) -> None:
        task: _Task = update.task
        if task is self._task and update.state is not State.RUNNING:
            self._task = None
            if update.state is State.FINISHED:
                task.then(update.outcome)
            elif update.state is State.FAILED:
                self.failed.emit(update.error)


class PlanKeeper(Background):
    """The plan of the document's scene. It says nothing of a failure: the live solver does."""

    changed = Signal()

    def __init__(self, document: Document, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document
        self._scene: str | None = None
        self.plan: Plan | None = None
        document.changed.connect(self._follow)
        self._follow()

    def renew(self) -> None:
        """Ask again, since the file may have changed or a fault been mended."""
        if self._scene and not (self.busy or self._document.in_gesture):
            self.start(sites.surveying(self._scene), self._show)

    def _follow(self) -> None:
        if (scene := self._document.request.scene) != self._scene:
            self._scene = scene
            self.stop()
            self._show(None)
            self.renew()

    def _show(self, plan: Plan | None) -> None:
        if plan is not self.plan:
            self.plan = plan
            self.changed.emit()
