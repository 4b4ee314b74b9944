"""Running a study: in parallel, resumably, and one pause at a time so that it can be stopped."""

import time
from collections import Counter
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import closing
from itertools import islice
from pathlib import Path

import numpy as np

from risgui.files.checkpoint import Checkpoint, Part
from risgui.model.arrays import IntArray
from risgui.model.errors import InputError, describe
from risgui.solvers import warmup
from risgui.solvers.kernels import compiler
from risgui.studies.engine.cluster import Cluster, worker_command
from risgui.studies.engine.pools import BATCHES_PER_WORKER, local_pool, worker_count
from risgui.studies.engine.study import Batch, Study

_NOT_WORTH_A_POOL_SECONDS = 1.5
_QUICK_BATCH_SECONDS = 0.2
_POOL_RESTARTS = 3
_REFINED = (
    "Some draws come from the checkpoint of an earlier risgui. They are true rates, but today's "
    "search may end slightly elsewhere; delete the checkpoint to solve them again."
)


class StudyRun:
    """Iterate `steps` to make progress, and close it to stop. The numbers are there at any time."""

    def __init__(
        self,
        study: Study,
        jobs: int | None = None,
        scheduler: str | None = None,
        checkpoint: Path | None = None,
        polite: bool = False,
    ) -> None:
        """A `polite` run leaves this process, and the cores, to a window wherever it can."""
        self.study, self.workers = study, worker_count(jobs)
        self._scheduler, self._polite = scheduler, polite
        self._cluster: Cluster | None = None
        self.numbers = np.full((len(study.points), study.draws, study.width), np.nan)
        """(points, draws, width), NaN where there is no value yet."""
        self._finished_draws = np.zeros(len(study.points), np.int64)
        self._done = np.zeros(study.cells, bool)
        self._failures: dict[tuple[int, str], None] = {}
        self._checkpoint = checkpoint and Checkpoint(checkpoint, study.fingerprint())
        self.carried = 0
        """How many cells have some of their values from an earlier revision's work."""
        if self._checkpoint:
            self._resume(self._checkpoint)
        self.resumed = self.cells_done
        """How many cells came from the checkpoint."""
        self._reset_pace()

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
        """From typical solve times at first, and from this run's own pace once it has one."""
        left = self.study.seconds(self._finished_draws, self.workers)
        elapsed = time.monotonic() - self._started
        if left < self._work_at_start and elapsed > 3 and self.cells_done > self._done_at_start:
            return left * elapsed / (self._work_at_start - left)
        return left

    @property
    def all_failed(self) -> bool:
        """Whether no draw went without a failure."""
        return len({cell for cell, _ in self._failures}) == self.study.cells

    def connect(self) -> None:
        """Learn the size of the cluster, if the run has one and needs it."""
        if self._scheduler and not (self._cluster or self.finished):
            self._cluster = Cluster(self._scheduler)
            self._resize(self._cluster.threads())

    def news(self) -> list[str]:
        """What the user should hear while it runs."""
        command = worker_command(self._scheduler or "")
        waiting = f"The cluster has no worker. Waiting for one: {command}"
        is_idle = self._cluster is not None and not self.workers
        return (self._checkpoint.notices if self._checkpoint else []) + [waiting] * is_idle

    def notices(self) -> list[str]:
        """What went wrong on the way."""
        counts = Counter(cause for _, cause in self._failures)
        notices = [
            f"{count} draw(s) failed and are left out of the means: {cause}"
            for cause, count in counts.most_common(5)
        ]
        if rest := sum(count for _, count in counts.most_common()[5:]):
            notices.append(f"{rest} more draw(s) failed for other reasons.")
        return (self._checkpoint.notices if self._checkpoint else []) + notices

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
        """Call this once the results are safe elsewhere."""
        if self._checkpoint:
            self._checkpoint.discard(form.fingerprint for form in self.study.earlier_forms())

    def _resume(self, checkpoint: Checkpoint) -> None:
        """A cell that failed is tried again, since the cause may have been mended."""
        whole = []
        for form in self.study.earlier_forms():
            parts = checkpoint.load(form.fingerprint, form.width) if form.ours else []
            for part in parts:
                cells, points, draws = self._places(part)
                stored = part.numbers[: cells.size, form.theirs]
                self.numbers[points[:, None], draws[:, None], form.ours] = stored
            if len(form.ours) == self.study.width:
                whole += parts
            if parts and form.is_refined and _REFINED not in checkpoint.notices:
                checkpoint.notices.append(_REFINED)
        self.carried = int(np.isfinite(self.numbers).any(axis=2).sum())
        parts = checkpoint.load(self.study.fingerprint(), self.study.width)
        for part in parts:
            cells, points, draws = self._places(part)
            known = self.numbers[points, draws]
            self.numbers[points, draws] = np.where(
                np.isnan(known), part.numbers[: cells.size], known
            )
        for part in whole + parts:
            failed = [cell for cell, _ in part.failures]
            self._done[np.setdiff1d(self._places(part)[0], failed)] = True
        np.add.at(self._finished_draws, self.study.locate(np.flatnonzero(self._done))[0], 1)

    def _places(self, part: Part) -> tuple[IntArray, IntArray, IntArray]:
        """Cells, points and draws. A stored part may come from a run with more draws."""
        cells = np.arange(part.start, min(part.start + len(part.numbers), self.study.cells))
        return cells, *self.study.locate(cells)

    def _take(self, part: Part) -> None:
        cells, points, draws = self._places(part)
        self.numbers[points, draws] = part.numbers[: cells.size]
        np.add.at(self._finished_draws, points, ~self._done[cells])
        self._done[cells] = True
        self._failures |= dict.fromkeys(part.failures)

    def _parts(self) -> Generator[list[Part], None, None]:
        # Even with nothing left to solve, since the notices come from the source.
        yield from ([] for _ in self.study.preparing(0))
        if self.finished:
            return
        if self._scheduler:
            self.connect()
            assert self._cluster is not None
            with closing(self._cluster):
                yield from self._feed(self._cluster, help_out=False)
            return
        # Once here, rather than in every worker.
        yield from ([] for _ in compiler.waiting(self.study.measure.kernels))
        self._reset_pace()
        alone = self.workers == 1 and not self._polite
        work = self.study.seconds(self._finished_draws)
        is_brief = work < _NOT_WORTH_A_POOL_SECONDS / (3 if self._polite else 1)
        is_ours = not self.study.measure.runs_own_code  # the cost of any other is not known
        if alone or (is_brief and is_ours):
            batches = self.study.batches(self._done, self.numbers)
            yield from ([batch.solve()] if batch else [] for batch in batches)
            return
        for _ in range(_POOL_RESTARTS):
            try:
                with local_pool(min(self.workers, self.study.cells), self._polite) as pool:
                    yield from self._feed(pool, help_out=is_ours)
                return
            except BrokenExecutor:
                continue  # a worker was killed; its batch is still to do
        cure = "free some memory, or use fewer jobs" if is_ours else "does your method crash?"
        raise InputError(f"the worker processes keep dying; {cure}")

    def _feed(self, pool: Executor | Cluster, help_out: bool) -> Iterator[list[Part]]:
        """Keep the pool busy. With `help_out`, solve quick batches here until it has started."""
        batches = self.study.batches(self._done, self.numbers)
        pending: set[Future[Part]] = set()
        if help_out and self.study.point_seconds.max() < _QUICK_BATCH_SECONDS:
            started = pool.submit(warmup.load, self.study.measure.kernels)
            for batch in batches:
                yield [batch.solve()] if batch else []
                if started.done():
                    break
        while True:
            if self._cluster:
                self._resize(self._cluster.threads())
            room = max(BATCHES_PER_WORKER * max(self.workers, 1) - len(pending), 0)
            taken = list(islice(batches, room))
            pending |= {pool.submit(Batch.solve, batch) for batch in taken if batch}
            if not (pending or taken):
                return
            patience = 0.1 if all(taken) else 0  # the source has waited already
            finished, pending = wait(pending, patience, FIRST_COMPLETED)
            lost = [future for future in finished if future.cancelled() or future.exception()]
            yield [future.result() for future in finished if future not in lost]
            for future in lost:
                if self._cluster:
                    self._cluster.threads(afresh=True)  # perhaps it is the scheduler that is lost
                _raise_lost(future)

    def _resize(self, workers: int) -> None:
        """The pace so far says nothing of a cluster of another size."""
        if workers != self.workers:
            self.workers = workers
            self._reset_pace()

    def _reset_pace(self) -> None:
        self._started, self._done_at_start = time.monotonic(), self.cells_done
        self._work_at_start = self.study.seconds(self._finished_draws, self.workers)


def _raise_lost(future: Future[Part]) -> None:
    """A batch catches its own failures, so what arrives here is the pool's."""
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
    """A rough time for a person.

    >>> duration(12), duration(400), duration(30_000)
    ('12 s', '7 min', '8.3 hours')
    """
    if seconds < 100:
        return f"{max(1, round(seconds))} s"
    if seconds < 6000:
        return f"{round(seconds / 60)} min"
    return f"{seconds / 3600:.1f} hours" if seconds < 200_000 else f"{seconds / 86400:.0f} days"
