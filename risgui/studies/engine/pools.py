"""Where batches run on this machine: joblib's worker processes."""

import multiprocessing
import os
import signal
import sys
import time
from collections.abc import Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from numbers import Integral
from typing import Any

from risgui.model.errors import InputError
from risgui.process_control import end_with, lower_priority

MAX_JOBS = 512
BATCHES_PER_WORKER = 2
"""How many batches are submitted in advance. With more, submitting to a local pool would block."""
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


def worker_count(jobs: int | None) -> int:
    """The number of local workers: all cores for None or -1."""
    if jobs is None or jobs == -1:
        import joblib

        return int(joblib.cpu_count())
    if not isinstance(jobs, Integral) or not 1 <= jobs <= MAX_JOBS:
        raise InputError(f"jobs must be from 1 to {MAX_JOBS}, or -1 for all cores; got {jobs}")
    return int(jobs)


@contextmanager
def local_pool(workers: int, polite: bool) -> Iterator[Executor]:
    """Worker processes that end with this block, or with this process however it ends.

    This is the pool behind joblib.Parallel. Used directly, it lets us wait with a timeout, so
    that Stop need not wait for a slow batch. `polite` workers have a low priority.
    """
    from joblib.externals.loky import ProcessPoolExecutor

    class Pool(ProcessPoolExecutor):  # type: ignore[misc]
        def submit(self, *call: Any) -> Future[Any]:
            """loky's manager thread dies if shut down with a task that it has yet to queue."""
            future: Future[Any] = super().submit(*call)
            while not (future.running() or future.done()):
                time.sleep(0.0005)
            return future

    pool = Pool(workers, initializer=_start_worker, initargs=(os.getpid(), polite), env=_ONE_THREAD)
    try:
        yield pool
    finally:
        pool.shutdown(kill_workers=True)


def _start_worker(parent_id: int, polite: bool) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    if polite:
        lower_priority(os.getpid())

    # loky makes itself the default start method. If a user's method started a pool of its own,
    # that pool's processes would not know this start method.
    multiprocessing.set_start_method(None, force=True)
    sys.stdout = sys.stderr  # keep what a user's method prints out of the results
    end_with(parent_id)
