"""Running a study on a worker, for the Sweep and Compare tabs and for the placement map."""

from collections.abc import Callable, Generator
from dataclasses import dataclass, replace

from PySide6.QtCore import QObject, Signal

from risgui.gui.state.store import StateStore
from risgui.gui.workers.task import TaskState, Update
from risgui.gui.workers.worker import Worker
from risgui.solvers.kernels import compiler
from risgui.studies.engine.runner import StudyRun, duration
from risgui.studies.engine.study import Study
from risgui.studies.report import Report

Reporter = Callable[[StudyRun], Report]


@dataclass
class _Job:
    """A study and how to view it. Only the worker's thread touches the run."""

    study: Study
    reporter: Reporter
    run: StudyRun | None = None


class _Task:
    """Runs a job with `begin`. If that is None, it only makes the job's report again."""

    def __init__(self, job: _Job, begin: Callable[[_Job], Generator[None, None, None]] | None):
        self.job, self._begin, self.reported_with = job, begin, job.reporter

    def steps(self) -> Generator[None, None, None]:
        if self._begin:
            yield from self._begin(self.job)

    def outcome(self) -> tuple[Report, float, float, float] | None:
        """The report, the fraction done, the seconds left, and the fraction that was resumed."""
        if (run := self.job.run) is None:
            return None
        done = run.cells_done / run.study.cells
        self.reported_with = self.job.reporter
        report = self.reported_with(run)
        if not run.finished:
            remark = f"Unfinished: {run.cells_done} of {run.study.cells} networks were solved."
            title = "\n".join(filter(None, (report.picture.title, f"Unfinished: {done:.0%} done")))
            picture = replace(report.picture, title=title)
            report = replace(report, picture=picture, remarks=[*report.remarks, remark])
        return report, done, run.seconds_left(), run.partly_resumed / run.study.cells


class StudyController(QObject):
    """Runs one study at a time. Its checkpoint outlives the window, so starting again resumes."""

    changed = Signal()

    def __init__(self, store: StateStore, parent: QObject) -> None:
        super().__init__(parent)
        self._store = store
        self.report: Report | None = None
        self.running, self.fraction, self.status = False, 0.0, ""
        self.resumed = ""
        """A sentence on how much was taken from a checkpoint, or "" if nothing was."""
        self._task: _Task | None = None
        self._worker = Worker(0.2, self)
        self._worker.updated.connect(self._take_update)

    def start(self, study: Study, reporter: Reporter) -> None:
        self.clear()
        self._task = _Task(_Job(study, reporter), self._work)
        self.running, self.status = True, "Starting…"
        self._worker.submit(self._task)
        self.changed.emit()

    def view(self, reporter: Reporter) -> None:
        """Report the same study in another way."""
        if self._task:
            self._task.job.reporter = reporter
            if not self.running:
                self._task = _Task(self._task.job, None)
                self._worker.submit(self._task)

    def stop(self) -> None:
        self._worker.stop()

    def clear(self) -> None:
        """Stop, and forget the report."""
        self._task = self.report = None
        self.resumed = ""
        self.running, self.fraction, self.status = False, 0.0, ""
        self._worker.stop()
        self.changed.emit()

    def close(self) -> None:
        self._worker.close()

    def _work(self, job: _Job) -> Generator[None, None, None]:
        # The checkpoint is named after the study's oldest form, since some of the numbers that an
        # earlier revision stored in it may still be valid.
        path = self._store.checkpoint(job.study.stored_forms()[0].fingerprint)
        job.run = StudyRun(job.study, checkpoint=path, polite=True)
        yield from job.run.steps()

    def _take_update(self, update: Update) -> None:
        task: _Task = update.task
        if task is not self._task:
            return
        was_running, left = self.running, None
        self.running = was_running and update.state is TaskState.RUNNING
        if update.outcome:
            self.report, self.fraction, left, resumed = update.outcome
            self.resumed = f"Resumed with {resumed:.0%} from earlier work." if resumed else ""
        if update.state is TaskState.FAILED:
            self.status = f"Stopped: {update.error}."
        elif (
            self.running and left is not None and not compiler.busy(task.job.study.measure.kernels)
        ):
            self.status = f"{self.fraction:.0%} done, about {duration(left)} left."
        elif self.running:
            self.status = "Waiting for the solvers to compile…"
        elif was_running:
            if task.job.run is not None and task.job.run.all_failed:
                self.status = "Every draw failed."
            elif self.fraction == 1:
                self.status = "Done."
            else:
                self.status = f"Stopped at {self.fraction:.0%}. Starting again resumes."
        if not self.running and task.reported_with is not task.job.reporter:
            self.view(task.job.reporter)  # the view changed while the last report was being made
        self.changed.emit()
