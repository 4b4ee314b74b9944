"""The one way in which risgui runs work in a child process. See docs/concurrency.md.

The calls to each operating system that end processes are in `process_control.py`.
"""

import math
import os
import pickle
import pkgutil
import subprocess
import sys
import tempfile
import threading
import time
import traceback
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import IO, Any, Self, TypeAlias

from risgui import process_control
from risgui.model.errors import InputError, describe
from risgui.threads import BackgroundThread, waiting_for

Function: TypeAlias = Callable[..., Any] | str
"""A function at the top level of a module, or its name as "package.module:function"."""

_CHECK_SECONDS = 0.05
"""How often the limits are checked. A process can fill about 100 MB of memory in this time."""
_PIPE_CLOSED = EOFError, OSError, ValueError, pickle.UnpicklingError
"""What using a closed pipe can raise. On Windows it is OSError(EINVAL), not BrokenPipeError."""


class ChildError(Exception):
    """A child process gave no answer. Unless it is a `ChildEnded`, the function raised an error."""


class ChildEnded(ChildError):
    """The process crashed or was stopped. The message continues "The process ..."."""


class ChildTimedOut(ChildEnded):
    """The process was stopped at its time limit."""


class ChildOutOfMemory(ChildEnded):
    """The process was stopped at its memory limit."""


class ChildProcess:
    """A Python process that calls functions of risgui for its parent, one at a time.

    A crash in it does not harm the parent, and Ctrl-C does not reach it. It ends when the parent
    ends, and the processes that it has started end with it.

    >>> with ChildProcess() as child:
    ...     child.ask(divmod, 7, 2, seconds=60, memory_bytes=2**30)
    (3, 1)
    """

    def __init__(
        self,
        *,
        environment: Mapping[str, str] | None = None,
        capture_output: bool = False,
        same_session: bool = False,
        program: Sequence[str] | None = None,
    ) -> None:
        """Start the process, without waiting until it is ready.

        Args:
            environment: Variables to set, in addition to those of this process.
            capture_output: Keep what it prints in `output`. By default that goes to stderr.
            same_session: Linux shares the processor equally between sessions, and compares
                priorities only within one. So set this for processes whose priorities differ.
            program: A command to run instead, such as pip. It cannot be asked anything, and it is
                left to finish if the parent ends.
        """
        self.output = ""
        """What it printed, with `capture_output`. This is set when the process has ended."""
        self.asked_at: float | None = None
        """The `time.monotonic()` at which the present `ask` began; None if there is none."""
        self._parent_id, self._lock = os.getpid(), threading.Lock()
        self._files, self._is_stopped = ExitStack(), False
        self._log = tempfile.TemporaryFile() if capture_output else None  # noqa: SIM115
        self._ending = ChildEnded("crashed or ran out of memory")
        options: dict[str, Any] = {"env": {**os.environ, **(environment or {})}}
        if capture_output:  # on Windows, Python writes to a file in the system's code page
            options["env"]["PYTHONIOENCODING"] = "utf-8"
        if sys.platform == "win32":
            options["creationflags"] = subprocess.CREATE_NEW_PROCESS_GROUP
        elif same_session:
            options["process_group"] = 0
        else:
            options["start_new_session"] = True
        if program:
            self._process = subprocess.Popen(
                program, stdin=subprocess.DEVNULL, stdout=self._log, stderr=self._log, **options
            )
        else:
            self._process = self._start_python(options)
        self.id = self._process.pid

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    @property
    def alive(self) -> bool:
        """Whether the process is still running."""
        if self._process.poll() is not None:
            self.stop()  # now, before the system gives its id to another process
        return not self._is_stopped

    @property
    def exit_code(self) -> int | None:
        """None while the process is running."""
        return None if self.alive else self._process.returncode

    def ask(
        self,
        function: Function,
        *arguments: Any,
        seconds: float = math.inf,
        memory_bytes: float = math.inf,
    ) -> Any:
        """Call a function in the process, and return its value. All values travel as pickles.

        The first call's `seconds` include the start of the process, which takes about one.

        Raises:
            InputError: The function raised it. The process can be asked again.
            ChildError: The function raised another error. The process can be asked again.
            ChildEnded: The process crashed, was stopped, or passed one of the two limits.
        """
        request = pickle.dumps((function, arguments))
        answered, watcher = threading.Event(), BackgroundThread("limits")
        if min(seconds, memory_bytes) < math.inf:
            watcher.submit(self._enforce_limits, answered, seconds, memory_bytes)
        self.asked_at = time.monotonic()
        try:
            _send(self._process.stdin, (request, True))
            reply = _receive_reply(self._process.stdout)
        except BaseException as error:
            self.stop()  # also after Ctrl-C, or the next question would get this one's answer
            if isinstance(error, _PIPE_CLOSED):
                raise self._ending from None
            raise
        finally:
            self.asked_at = None
            answered.set()
            watcher.close()
        value, failure = pickle.loads(reply)
        if failure:
            raise failure
        return value

    def tell(self, function: Function, *arguments: Any) -> None:
        """Call a function in the process without waiting for it. Its value is discarded."""
        request = pickle.dumps((function, arguments))
        with suppress(*_PIPE_CLOSED):  # `alive` and the next `ask` report that it has ended
            _send(self._process.stdin, (request, False))

    def stop(self) -> None:
        """End the process and all that it started. Any thread may call this, and more than once."""
        with self._lock:
            if self._is_stopped:
                return
            self._is_stopped = True
            if os.getpid() != self._parent_id:  # a forked copy of the parent does not own it
                return
            if self._process.returncode is None:
                process_control.kill_descendants(self.id)
            process_control.kill_group(self.id)
            self._process.kill()
            self._process.wait()
            if self._log:
                with self._log:
                    self._log.seek(0)
                    self.output = self._log.read().decode(errors="replace")
            with suppress(OSError):
                self._files.close()

    def _start_python(self, options: dict[str, Any]) -> "subprocess.Popen[bytes]":
        python = sys.executable
        if sys.platform == "win32" and sys.prefix != sys.base_prefix:
            # A virtual environment's python.exe only launches the real Python. Start that one
            # directly, as multiprocessing does, or the limits would watch the launcher.
            python = getattr(sys, "_base_executable", python)
            options["env"]["__PYVENV_LAUNCHER__"] = sys.executable
        if sys.platform == "linux":
            options["pass_fds"] = [lifeline := self._open_lifeline()]
        root = str(Path(__file__).resolve().parents[1])  # this copy of risgui, installed or not
        code = f"import sys; sys.path.insert(0, {root!a}); import {__name__} as m; "
        process = subprocess.Popen(
            [python, "-P", "-c", f"{code}m._serve({self._parent_id})"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log or (subprocess.DEVNULL if sys.stderr is None else None),
            **options,
        )
        assert process.stdin and process.stdout
        self._files.enter_context(process.stdin)
        self._files.enter_context(process.stdout)
        if sys.platform == "linux":
            process_control.configure_linux_pipes(process.pid, process.stdout, lifeline)
        if sys.platform == "win32":
            process_control.put_in_windows_job(process.pid, self._files)
        return process

    def _open_lifeline(self) -> int:
        """The reading end of an unused pipe. Its other end closes when the parent ends."""
        reading, writing = os.pipe()
        self._files.callback(os.close, reading)
        self._files.callback(os.close, writing)
        return reading

    def _enforce_limits(
        self, answered: threading.Event, seconds: float, memory_bytes: float
    ) -> None:
        import psutil

        deadline = time.monotonic() + seconds
        with suppress(psutil.Error):
            while not answered.wait(_CHECK_SECONDS):
                if time.monotonic() > deadline:
                    self._ending = ChildTimedOut(f"gave no answer in {seconds:g} s and was ended")
                elif psutil.Process(self.id).memory_info().rss > memory_bytes:
                    self._ending = ChildOutOfMemory(
                        f"needed over {memory_bytes / 2**30:.2g} GiB of memory and was ended"
                    )
                else:
                    continue
                self.stop()
                return


def _send(pipe: IO[bytes] | None, message: object) -> None:
    assert pipe is not None, "another program cannot be asked"
    pickle.dump(message, pipe)
    pipe.flush()


def _receive(pipe: IO[bytes] | None) -> Any:
    assert pipe is not None
    return pickle.load(pipe)


def _receive_reply(pipe: IO[bytes] | None) -> Any:
    """On Windows, Ctrl-C does not interrupt a read. So the main thread lets another one read."""
    if threading.current_thread() is not threading.main_thread():
        return _receive(pipe)
    reader = BackgroundThread("reply")
    reply = reader.submit(_receive, pipe)
    try:
        for _ in waiting_for(reply):
            pass
        return reply.result()
    finally:
        reader.close(wait=reply.done())


# The functions below run in the child process.


def _serve(parent_id: int) -> None:
    requests, replies = _take_pipes()
    process_control.end_with(parent_id)
    with suppress(*_PIPE_CLOSED):
        while True:
            request, wants_reply = _receive(requests)
            reply = _call(request)
            if wants_reply:
                _send(replies, reply)
    process_control.exit_with_descendants()


def _call(request: bytes) -> bytes:
    """The pickled pair of the function's value and its error, of which one is None."""
    try:
        function, arguments = pickle.loads(request)
        if isinstance(function, str):
            function = pkgutil.resolve_name(function)
        return pickle.dumps((function(*arguments), None))
    except InputError as error:
        return pickle.dumps((None, InputError(str(error))))
    except Exception as error:
        traceback.print_exception(error)
        return pickle.dumps((None, ChildError(describe(error))))


def _take_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Move the pipes away from stdin and stdout, where a library could read or print."""
    requests, replies, nowhere = os.dup(0), os.dup(1), os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr  # it is written line by line, so a stop loses no printed text
    if sys.platform != "win32":
        # If a forked pool kept the pipe open, the parent would not notice a crash of this process.
        os.register_at_fork(after_in_child=lambda: os.dup2(nowhere, replies))
    return os.fdopen(requests, "rb"), os.fdopen(replies, "wb")
