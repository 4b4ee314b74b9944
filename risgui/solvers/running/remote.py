"""Solving in a child process, so that the window stays responsive and survives a crash."""

import atexit
import io
import pickle
from typing import Any

from risgui.model.errors import InputError
from risgui.solvers.running import warmup
from risgui.solvers.running.jobs import Job, RunningJob, Status
from risgui.subprocesses import ChildEnded, ChildError, ChildProcess

_MEMO_BYTES, _MEMO_GROWTH = 2**23, 4
"""A pickle memo is renewed after it has sent this many bytes, plus this many times the size of its
first message. So few runs renew it at all, and sending again adds at most a quarter."""


class SolverProcess(ChildProcess):
    """Works on one job at a time, for one short turn whenever it is asked."""

    def __init__(self) -> None:
        super().__init__()
        self.tell(warmup.load_compiled)
        self._new_job: Job | None = None
        self._decoder = StatusDecoder()

    def begin(self, job: Job) -> None:
        """Replace the present job. The new one is sent with the next turn."""
        self._new_job = job._replace(source=job.source.only(job.draw))

    def work(self, proved: bool) -> Status:
        """Let the job work for one turn. Every failure is an `InputError`."""
        return self._turn(True, proved)

    def report(self, proved: bool) -> Status:
        """Get the job's result so far. It includes each slot's bound if `proved` is True."""
        return self._turn(False, proved)

    def _turn(self, work: bool, proved: bool) -> Status:
        job, self._new_job = self._new_job, None
        try:
            status: Status = self._decoder.decode(*self.ask(_take_turn, job, work, proved))
        except ChildEnded:
            raise InputError(
                "its process ended, by a crash or for lack of memory; run again"
            ) from None
        except ChildError as error:
            raise InputError(f"Unexpected error ({error})") from None
        return status


class StatusEncoder:
    """Pickles a job's statuses, leaving out the objects that earlier ones contained.

    Each result holds all the phases of the run so far, and sending them again would be slow. A
    `Pickler` remembers in its memo what it has sent, but the memo also keeps every old result in
    memory, on both sides of the pipe. So it is renewed from time to time.
    """

    def __init__(self) -> None:
        self._buffer = io.BytesIO()
        self._pickler = pickle.Pickler(self._buffer, 4)
        self._bytes_left = 0

    def encode(self, status: object) -> tuple[bytes, bool]:
        """The pickle, and whether it starts a new memo."""
        if starts_memo := self._bytes_left <= 0:
            self._pickler.clear_memo()
        self._buffer.seek(self._buffer.truncate(0))
        self._pickler.dump(status)
        data = self._buffer.getvalue()
        if starts_memo:
            self._bytes_left = _MEMO_BYTES + _MEMO_GROWTH * len(data)
        else:
            self._bytes_left -= len(data)
        return data, starts_memo


class StatusDecoder:
    """Reads what a `StatusEncoder` wrote, in the same order."""

    def __init__(self) -> None:
        self._buffer = io.BytesIO()
        self._unpickler = pickle.Unpickler(self._buffer)

    def decode(self, data: bytes, starts_memo: bool) -> Any:
        if starts_memo:
            self._unpickler = pickle.Unpickler(self._buffer)
        self._buffer.seek(self._buffer.truncate(0))
        self._buffer.write(data)
        self._buffer.seek(0)
        return self._unpickler.load()


_present_job: tuple[RunningJob, StatusEncoder]
"""This is set only in the child process."""


def _take_turn(job: Job | None, work: bool, proved: bool) -> tuple[bytes, bool]:
    """In the child process: start `job` if there is one, and take one turn."""
    global _present_job
    if job:
        _present_job = job.start(), StatusEncoder()
    running, encoder = _present_job
    return encoder.encode(running.turn(work, proved))


_spares: list[SolverProcess] = []


def borrow() -> SolverProcess:
    """An idle process that was given back, or else a new one."""
    while _spares:
        if (process := _spares.pop()).alive:
            return process
    return SolverProcess()


def give_back(process: SolverProcess) -> None:
    """Keep an idle process for the next `borrow`, since starting one takes a second."""
    _spares.append(process)


@atexit.register
def _stop_spares() -> None:
    while _spares:
        _spares.pop().stop()
