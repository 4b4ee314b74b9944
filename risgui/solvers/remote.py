"""Solving in a process of its own, which takes no time from the caller's Python."""

import atexit
import io
import os
import pickle
import subprocess
import sys
import time
import traceback
from contextlib import suppress
from typing import Any, NamedTuple

from risgui.model.channel.sources import ChannelSource
from risgui.model.errors import InputError, describe
from risgui.model.network import Network
from risgui.model.settings.scenario import Scenario
from risgui.solvers import warmup
from risgui.solvers.kernels import cache
from risgui.solvers.result import Result
from risgui.solvers.run import MethodRun
from risgui.subprocesses import python_command

_TURN_SECONDS = 0.03
"""How long the process works before it reports, which is when it can be stopped."""
_PIPE_BYTES = 2**19
"""A usual result then goes in one piece, and the process need not wait for its reader."""


class Job(NamedTuple):
    scenario: Scenario
    source: ChannelSource
    draw: int
    method: str


class Status(NamedTuple):
    """Where a job stands after a turn."""

    finished: bool
    progress: float | None
    seconds: float
    result: Result | None
    """If it was asked for, or the job is finished; None while a slot has no phases."""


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
        self._job: Job | None = None
        self._inbox = _Inbox()

    @property
    def alive(self) -> bool:
        return self._child.poll() is None

    @property
    def id(self) -> int:
        return self._child.pid

    def begin(self, job: Job) -> None:
        """Drop the last job for this one."""
        self._job, self._inbox = job._replace(source=job.source.only(job.draw)), _Inbox()

    def turn(self, work: bool, proved: bool) -> Status:
        """Let the job advance, or with `work` False get its result so far."""
        assert self._child.stdin is not None and self._child.stdout is not None
        try:
            pickle.dump((self._job, work, proved), self._child.stdin)
            self._child.stdin.flush()
            self._job, reply = None, self._inbox.read(pickle.load(self._child.stdout))
        except (EOFError, OSError, pickle.UnpicklingError):
            self.kill()
            raise InputError("its process ended, perhaps for lack of memory; run again") from None
        if isinstance(reply, str):
            raise InputError(reply)
        status: Status = reply
        return status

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


class _Work:
    def __init__(self, job: Job) -> None:
        self._run = MethodRun(Network(job.scenario, job.source, job.draw), job.method)
        self._steps, self._seconds = self._run.steps(), 0.0
        warmup.load(self._run.method.kernels)

    def turn(self, work: bool, proved: bool) -> Status:
        run, started = self._run, time.perf_counter()
        for _ in self._steps if work else ():
            if time.perf_counter() > started + _TURN_SECONDS:
                break
        self._seconds += time.perf_counter() - started
        result = run.result(proved) if run.answered and (run.finished or not work) else None
        if result:  # its curves are scored here, and go with it
            _ = (
                [slot.convergence for slot in result.slots],
                result.is_coupled and result.convergence,
            )
        return Status(run.finished, run.progress, self._seconds, result)


def serve() -> None:
    """The other process."""
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # whatever a solver prints is no reply
    warmup.load(filter(cache.is_warm, cache.KERNELS))
    with suppress(EOFError, BrokenPipeError):
        while True:
            job, work, proved = pickle.load(sys.stdin.buffer)
            try:
                if job:
                    outbox = _Outbox()
                    current = _Work(job)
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
