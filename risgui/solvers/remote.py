"""Solving in a process of its own, which takes no time from the caller's Python."""

import atexit
import io
import os
import pickle
import subprocess
import time
import traceback
from contextlib import suppress
from typing import Any

from risgui.model.errors import InputError, describe
from risgui.solvers import warmup
from risgui.solvers.jobs import SolveJob, Status, TradeJob
from risgui.solvers.kernels import cache
from risgui.subprocesses import end_with, private_pipes, python_command

_PIPE_BYTES = 2**19
"""A usual result then goes in one piece, and the process need not wait for its reader."""


class SolverProcess:
    """Works on one job at a time, a turn whenever it is asked. It ends when its parent does."""

    def __init__(self) -> None:
        self._child = subprocess.Popen(
            python_command(__name__, "serve"),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            pipesize=_PIPE_BYTES,
            start_new_session=True,  # Ctrl-C is the parent's to handle
        )
        self._job: SolveJob | TradeJob | None = None
        self._inbox = _Inbox()
        self.asked_at: float | None = None
        """When the turn began that it is in."""

    @property
    def alive(self) -> bool:
        return self._child.poll() is None

    @property
    def id(self) -> int:
        return self._child.pid

    def begin(self, job: SolveJob | TradeJob) -> None:
        """Drop the last job for this one."""
        self._job, self._inbox = job._replace(source=job.source.only(job.draw)), _Inbox()

    def turn(self, work: bool, proved: bool) -> Status:
        """Let the job advance, or with `work` False get its result so far."""
        assert self._child.stdin is not None and self._child.stdout is not None
        self.asked_at = time.monotonic()
        try:
            pickle.dump((self._job, work, proved), self._child.stdin)
            self._child.stdin.flush()
            self._job, reply = None, self._inbox.read(pickle.load(self._child.stdout))
        except (EOFError, OSError, pickle.UnpicklingError):
            self.kill()
            raise InputError(
                "its process ended, by a crash or for lack of memory; run again"
            ) from None
        finally:
            self.asked_at = None
        if isinstance(reply, str):
            raise InputError(reply)
        status: Status = reply
        return status

    def interrupt(self) -> None:
        """End it from another thread than the one that waits for its turn."""
        self._child.kill()

    def kill(self) -> None:
        self._child.kill()
        self._child.wait()
        for pipe in (self._child.stdin, self._child.stdout):
            with suppress(OSError):
                if pipe:
                    pipe.close()


class _Outbox:
    """A job's replies share one pickle memo, so the phases that were sent are not sent again."""

    def __init__(self) -> None:
        self._buffer = io.BytesIO()
        self._pickler = pickle.Pickler(self._buffer, 4)

    def pack(self, reply: object) -> bytes:
        self._buffer.seek(self._buffer.truncate(0))
        self._pickler.dump(reply)
        return self._buffer.getvalue()


class _Inbox:
    def __init__(self) -> None:
        self._buffer = io.BytesIO()
        self._unpickler = pickle.Unpickler(self._buffer)

    def read(self, data: bytes) -> Any:
        self._buffer.seek(self._buffer.truncate(0))
        self._buffer.write(data)
        self._buffer.seek(0)
        return self._unpickler.load()


def serve() -> None:
    """The other process."""
    requests, replies = private_pipes()
    end_with(os.getppid())  # even from within a user's endless loop
    warmup.load(filter(cache.is_warm, cache.KERNELS))
    with suppress(EOFError, BrokenPipeError):
        while True:
            job, work, proved = pickle.load(requests)
            try:
                if job:
                    outbox = _Outbox()
                    current = job.start()
                reply: Status | str = current.turn(work, proved)
            except InputError as error:
                reply = str(error)
            except Exception as error:
                traceback.print_exception(error)
                reply = f"Unexpected error ({describe(error)})"
            pickle.dump(outbox.pack(reply), replies)
            replies.flush()
    os._exit(0)


_spares: list[SolverProcess] = []


def borrow() -> SolverProcess:
    """A process that was started ahead or given back, or else a new one."""
    while _spares:
        if (process := _spares.pop()).alive:
            return process
        process.kill()
    return SolverProcess()


def give_back(process: SolverProcess) -> None:
    """Keep an idle process for the next borrower, since starting one takes a second."""
    _spares.append(process)


@atexit.register
def _end_spares() -> None:
    while _spares:
        _spares.pop().kill()
