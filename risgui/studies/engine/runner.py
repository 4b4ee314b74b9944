"""Running a study in parallel. A run can be stopped at any time, and resumed from a checkpoint."""

import time
from collections import Counter
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import closing
from itertools import islice
from pathlib import Path

import numpy as np

from risgui.files.checkpoint import Checkpoint, Part
from risgui.model.arrays import FloatArray, IntArray
from risgui.model.errors import InputError, describe
from risgui.solvers.kernels import compiler
from risgui.solvers.running import warmup
from risgui.studies.engine.cluster import Cluster, worker_command
from risgui.studies.engine.pools import BATCHES_PER_WORKER, local_pool, worker_count
from risgui.studies.engine.study import Batch, Study

_NOT_WORTH_A_POOL_SECONDS = 1.5
"""Starting the workers takes about this long, so a shorter study runs in this process."""
_NOT_WORTH_A_POOL_IN_WINDOW_SECONDS = 0.5
"""The same limit in the window. It is lower, since work in the window's process slows a drag."""
_QUICK_BATCH_SECONDS = 0.2
"""A cell that is quicker than this can be solved here without delaying Stop."""
_POOL_RESTARTS = 3
_MOST_CAUSES_LISTED = 5
_PACE_AFTER_SECONDS = 3
"""Before this, the start of the workers would make the measured pace too slow."""
_OLDER_SEARCH = (
    "Some draws come from the checkpoint of an earlier risgui. They are true rates, but today's "
    "search may end slightly elsewhere; delete the checkpoint to solve them again."
)


class StudyRun:
    """One run of a study. Iterate `steps` to work, and close it to stop.

    `numbers` and `samples` hold what is done so far, and can be read at any time.
    """

    def __init__(
        self,
        study: Study,
        jobs: int | None = None,
        scheduler: str | None = None,
        checkpoint: Path | None = None,
        polite: bool = False,
    ) -> None:
        """With `polite`, the work is done in processes of low priority, so a window stays quick."""
        self.study, self.workers = study, worker_count(jobs)
        self._scheduler, self._polite = scheduler, polite
        self._cluster: Cluster | None = None
        self.numbers = np.full((len(study.points), study.draws, *study.layout.shape), np.nan)
        """(point, draw, scheme, metric), with NaN where there is no value yet."""
        self._flat = self.numbers.reshape(len(study.points), study.draws, -1)
        """The same memory with one row for each cell, as batches and checkpoints have it."""
        self._method_notices: set[str] = set()
        self._finished_draws = np.zeros(len(study.points), np.int64)
        self._done = np.zeros(study.cells, bool)
        self._failures: dict[tuple[int, str], None] = {}
        self._checkpoint = checkpoint and Checkpoint(checkpoint, study.fingerprint())
        self.partly_resumed = 0
        """How many cells have at least some of their values from the checkpoint."""
        if self._checkpoint:
            self._resume(self._checkpoint)
        self.resumed = self.cells_done
        """How many cells came from the checkpoint."""
        self._reset_pace()

    def samples(self, scheme: str, metric: str) -> FloatArray:
        """(point, draw): one metric of one scheme, with NaN where there is no value yet."""
        layout = self.study.layout
        return self.numbers[:, :, layout.schemes.index(scheme), layout.metrics.index(metric)]

    @property
    def cells_done(self) -> int:
        """How many cells have been tried, failures included."""
        return int(np.count_nonzero(self._done))

    @property
    def finished(self) -> bool:
        """Whether every cell has been tried."""
        return self.cells_done == self.study.cells

    @property
    def failures(self) -> list[tuple[int, int, str]]:
        """The point, draw and cause of each failure."""
        located = ((self.study.locate(cell), cause) for cell, cause in sorted(self._failures))
        return [(int(point), int(draw), cause) for (point, draw), cause in located]

    def seconds_left(self) -> float:
        """The time to the end: from typical solve times at first, then from this run's pace."""
        left = self.study.seconds(self._finished_draws, self.workers)
        elapsed = time.monotonic() - self._started
        has_pace = elapsed > _PACE_AFTER_SECONDS and self.cells_done > self._done_at_start
        if has_pace and left < self._work_at_start:
            return left * elapsed / (self._work_at_start - left)
        return left

    @property
    def all_failed(self) -> bool:
        """Whether every cell has a failure of at least one scheme."""
        return len({cell for cell, _ in self._failures}) == self.study.cells

    def connect(self) -> None:
        """Learn the size of the cluster, if the run has one and needs it."""
        if self._scheduler and not (self._cluster or self.finished):
            self._cluster = Cluster(self._scheduler)
            self._resize(self._cluster.threads())

    def news(self) -> list[str]:
        """The notices that the user should see while the study is still running."""
        news = list(self._checkpoint.notices) if self._checkpoint else []
        if self._cluster and not self.workers:
            command = worker_command(self._cluster.address)
            news.append(f"The cluster has no worker. Waiting for one: {command}")
        return news

    def notices(self) -> list[str]:
        """The notices about the checkpoint, about users' methods, and last about failed draws."""
        notices = list(self._checkpoint.notices) if self._checkpoint else []
        notices += sorted(self._method_notices)
        causes = Counter(cause for _, cause in self._failures).most_common()
        for cause, count in causes[:_MOST_CAUSES_LISTED]:
            notices.append(f"{count} draw(s) failed and are left out of the means: {cause}")
        if rest := sum(count for _, count in causes[_MOST_CAUSES_LISTED:]):
            notices.append(f"{rest} more draw(s) failed for other reasons.")
        return notices

    def steps(self) -> Generator[None, None, None]:
        """Work, pausing after each finished batch and at least every tenth of a second or so."""
        self._started = time.monotonic()
        with closing(self._parts()) as source:
            for parts in source:
                if self._checkpoint and parts:
                    self._checkpoint.save(parts)
                for part in parts:
                    self._take(part)
                yield

    def complete(self) -> "StudyRun":
        """Work to the end."""
        with closing(self.steps()) as steps:
            for _ in steps:
                pass
        return self

    def discard_checkpoint(self) -> None:
        """Remove this study from its checkpoint. Call it once the results have been saved."""
        if self._checkpoint:
            self._checkpoint.discard(form.fingerprint for form in self.study.stored_forms())

    def _resume(self, checkpoint: Checkpoint) -> None:
        """Take what is still right from a checkpoint. Cells that failed are tried again."""
        for form in self.study.stored_forms():
            parts = checkpoint.load(form.fingerprint, form.width) if form.columns else []
            for part in parts:
                cells, points, draws = self._places(part)
                where = points[:, None], draws[:, None], form.columns
                stored, known = part.numbers[: cells.size, form.stored_columns], self._flat[where]
                self._flat[where] = np.where(np.isnan(stored), known, stored)
                self._method_notices.update(part.notices)
                if len(form.columns) == self._flat.shape[-1]:
                    self._done[np.setdiff1d(cells, [cell for cell, _ in part.failures])] = True
            if parts and form.has_older_search and _OLDER_SEARCH not in checkpoint.notices:
                checkpoint.notices.append(_OLDER_SEARCH)
        self.partly_resumed = int(np.isfinite(self._flat).any(axis=2).sum())
        np.add.at(self._finished_draws, self.study.locate(np.flatnonzero(self._done))[0], 1)

    def _places(self, part: Part) -> tuple[IntArray, IntArray, IntArray]:
        """A part's cells, with their points and draws. Cells beyond this study are left out."""
        cells = np.arange(part.start, min(part.start + len(part.numbers), self.study.cells))
        return cells, *self.study.locate(cells)

    def _take(self, part: Part) -> None:
        cells, points, draws = self._places(part)
        self._flat[points, draws] = part.numbers[: cells.size]
        np.add.at(self._finished_draws, points, ~self._done[cells])
        self._done[cells] = True
        self._failures |= dict.fromkeys(part.failures)
        self._method_notices.update(part.notices)

    def _parts(self) -> Generator[list[Part], None, None]:
        """Yields the parts that have been finished since the last pause, which may be none."""
        # The source is prepared even if all is solved, since the report needs its notices.
        yield from ([] for _ in self.study.preparing(0))
        if self.finished:
            return
        if self._scheduler:
            self.connect()
            assert self._cluster is not None
            with closing(self._cluster):
                yield from self._feed(self._cluster, solve_meanwhile=False)
            return
        # The kernels are compiled here once, and not by every worker.
        yield from ([] for _ in compiler.waiting(self.study.measure.kernels))
        self._reset_pace()
        alone = self.workers == 1 and not self._polite
        work = self.study.seconds(self._finished_draws)
        limit = _NOT_WORTH_A_POOL_IN_WINDOW_SECONDS if self._polite else _NOT_WORTH_A_POOL_SECONDS
        is_built_in = not self.study.measure.runs_own_code  # a user's method may take any time
        if alone or (work < limit and is_built_in):
            batches = self.study.batches(self._done, self.numbers)
            yield from ([batch.solve()] if batch else [] for batch in batches)
            return
        for _ in range(_POOL_RESTARTS):
            try:
                with local_pool(min(self.workers, self.study.cells), self._polite) as pool:
                    yield from self._feed(pool, solve_meanwhile=is_built_in)
                return
            except BrokenExecutor:
                continue  # a worker was killed; its batch is still to do
        cure = "free some memory, or use fewer jobs" if is_built_in else "does your method crash?"
        raise InputError(f"the worker processes keep dying; {cure}")

    def _feed(self, pool: Executor | Cluster, solve_meanwhile: bool) -> Iterator[list[Part]]:
        """Send batches to the pool, and yield lists of the results that have arrived.

        With `solve_meanwhile`, this process solves batches itself until the first worker is ready.
        """
        batches = self.study.batches(self._done, self.numbers)
        pending: set[Future[Part]] = set()
        if solve_meanwhile and self.study.point_seconds.max() < _QUICK_BATCH_SECONDS:
            worker_start = pool.submit(warmup.load, self.study.measure.kernels)
            for batch in batches:
                yield [batch.solve()] if batch else []
                if worker_start.done():
                    break
        while True:
            if self._cluster:
                self._resize(self._cluster.threads())
            free_places = max(BATCHES_PER_WORKER * max(self.workers, 1) - len(pending), 0)
            taken = list(islice(batches, free_places))
            pending |= {pool.submit(Batch.solve, batch) for batch in taken if batch}
            if not (pending or taken):
                return
            # `batches` gives None after slow work of its own. The caller has then waited enough.
            timeout = 0.1 if all(taken) else 0
            finished, pending = wait(pending, timeout, FIRST_COMPLETED)
            lost = [future for future in finished if future.cancelled() or future.exception()]
            yield [future.result() for future in finished if future not in lost]
            for future in lost:
                if self._cluster:
                    self._cluster.threads(ask_now=True)  # raises if the scheduler is unreachable
                _raise_lost(future)

    def _resize(self, workers: int) -> None:
        """Note the cluster's size. If it has changed, the pace is measured anew."""
        if workers != self.workers:
            self.workers = workers
            self._reset_pace()

    def _reset_pace(self) -> None:
        self._started, self._done_at_start = time.monotonic(), self.cells_done
        self._work_at_start = self.study.seconds(self._finished_draws, self.workers)


def _raise_lost(future: Future[Part]) -> None:
    """Raise the error of a lost batch. It is the pool's, since a batch catches its own errors."""
    try:
        future.result()
    except (BrokenExecutor, InputError):
        raise
    except ImportError as error:
        raise InputError(f"{error}; install this risgui there, then resume") from None
    except Exception as error:
        raise InputError(
            f"the workers lost a batch ({describe(error)[:120]}); check that they are running "
            "and have risgui installed, then run the same study again to resume"
        ) from None


def duration(seconds: float) -> str:
    """A time as rough text for a message.

    >>> duration(12), duration(400), duration(30_000)
    ('12 s', '7 min', '8.3 hours')
    """
    if seconds < 100:
        return f"{max(1, round(seconds))} s"
    if seconds < 6000:
        return f"{round(seconds / 60)} min"
    return f"{seconds / 3600:.1f} hours" if seconds < 200_000 else f"{seconds / 86400:.0f} days"
