"""Asking the tracer's process, and seeing to it that it can do no harm."""

import atexit
import os
import pickle
import queue
import subprocess
import tempfile
import threading
import time
from collections import OrderedDict
from collections.abc import Generator
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeAlias

import platformdirs
import psutil

from risgui.model.errors import InputError, describe
from risgui.sites import extra
from risgui.sites.requests import Shot, Survey
from risgui.subprocesses import python_command

Request: TypeAlias = Survey | Shot
PATIENCE_SECONDS = 120
"""For one answer. The first, which compiles, takes about ten."""
MEMORY_BYTES = min(4 * 2**30, psutil.virtual_memory().total // 2)
"""The largest of Sionna's scenes needs a quarter of this."""
_KEPT = {Survey: 3, Shot: 400}
"""Answers: a plan has up to 20 MB, and a shot about 50 kB."""
_PAUSE_SECONDS = 0.01


class Tracer:
    """One process for any number of threads. It starts when asked, and again after a failure."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._answers: dict[type, OrderedDict[Request, Any]] = {k: OrderedDict() for k in _KEPT}
        self._queue: queue.SimpleQueue[tuple[Request, Future[Any]] | None] = queue.SimpleQueue()
        self._thread: threading.Thread | None = None
        self._child: _Child | None = None
        self._closing = threading.Event()
        self.shots = 0
        """How many it has traced."""

    @property
    def process_id(self) -> int | None:
        return child.id if (child := self._child) else None

    def known(self, request: Request) -> Any:
        """The answer if it is at hand, or else None."""
        with self._lock:
            answers = self._answers[type(request)]
            if request in answers:
                answers.move_to_end(request)
            return answers.get(request)

    def submit(self, request: Request) -> Future[Any]:
        """Ask without waiting."""
        future: Future[Any] = Future()
        with self._lock:
            if self._thread is None:
                self._thread = threading.Thread(
                    target=self._serve, name="risgui tracer", daemon=True
                )
                self._thread.start()
            self._queue.put((request, future))
        return future

    def asking(self, request: Request) -> Generator[None, None, Any]:
        """Pauses until it can return the answer. Closing it withdraws the request."""
        if (answer := self.known(request)) is not None:
            return answer
        future = self.submit(request)
        try:
            while True:
                with suppress(TimeoutError):
                    return future.result(_PAUSE_SECONDS)
                yield
        finally:
            future.cancel()

    def close(self) -> None:
        """End the process. The answers stay, and a later request starts another."""
        with self._lock:
            thread, self._thread = self._thread, None
        if thread:
            self._closing.set()
            self._queue.put(None)
            thread.join()
            self._closing.clear()

    def _serve(self) -> None:
        while item := self._queue.get():
            request, future = item
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(self.known(request) or self._ask(request))
                except InputError as error:
                    future.set_exception(error)
                except Exception as error:
                    future.set_exception(InputError(f"the ray tracer failed ({describe(error)})"))
        self._end_child()

    def _ask(self, request: Request) -> Any:
        if self._closing.is_set():
            raise InputError("the ray tracer was closed")
        if self._child is None or not self._child.alive:
            self._end_child()
            self._child = _Child()
        try:
            answer = self._child.ask(request, self._closing)
        except InputError:
            if isinstance(request, Survey) or not self._child.alive:
                self._end_child()  # so that a library which is installed next will be found
            raise
        with self._lock:
            self.shots += isinstance(request, Shot)
            (answers := self._answers[type(request)])[request] = answer
            if len(answers) > _KEPT[type(request)]:
                answers.popitem(last=False)
        return answer

    def _end_child(self) -> None:
        if self._child:
            self._child.end()
        self._child = None


class _Child:
    def __init__(self) -> None:
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 (it lasts as long as the process)
        self._process = subprocess.Popen(
            python_command("risgui.sites.serving", "serve"),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            env=_environment(),
            start_new_session=True,  # Ctrl-C is the parent's to handle
        )
        self.id, self._verdict = self._process.pid, ""

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def ask(self, request: Request, closing: threading.Event) -> Any:
        assert self._process.stdin is not None and self._process.stdout is not None
        answered = threading.Event()
        guard = threading.Thread(
            target=self._guard, args=(answered, closing), name="risgui tracer guard", daemon=True
        )
        guard.start()
        try:
            pickle.dump(request, self._process.stdin)
            self._process.stdin.flush()
            reply = pickle.load(self._process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            self._process.kill()
            self._process.wait()
            raise InputError(self._cause_of_death(request)) from None
        finally:
            answered.set()
            guard.join()
        if isinstance(reply, InputError):
            raise reply
        return reply

    def end(self) -> None:
        self._process.kill()
        self._process.wait()
        for stream in (self._process.stdin, self._process.stdout, self._log):
            with suppress(OSError):
                if stream:
                    stream.close()

    def _guard(self, answered: threading.Event, closing: threading.Event) -> None:
        deadline = time.monotonic() + PATIENCE_SECONDS
        with suppress(psutil.Error):
            process = psutil.Process(self.id)
            while not answered.wait(0.05):
                if closing.is_set():
                    self._verdict = "was closed"
                elif time.monotonic() > deadline:
                    self._verdict = f"gave no answer in {PATIENCE_SECONDS:g} s and was ended"
                elif process.memory_info().rss > MEMORY_BYTES:
                    self._verdict = (
                        f"needed over {MEMORY_BYTES / 2**30:.2g} GiB of memory and was ended"
                    )
                if self._verdict:
                    self._process.kill()
                    return

    def _cause_of_death(self, request: Request) -> str:
        self._log.seek(0)
        log = self._log.read().decode(errors="replace")
        if "LLVM ERROR" in log:
            return extra.needs_llvm("the one found could not compile it")
        verdict = self._verdict or "crashed, or ran out of memory,"
        if isinstance(request, Survey):
            where, advice = "loading", "if it does so again, a mesh is damaged or too large"
        else:
            where, advice = "in", "run again, or use fewer reflections or a smaller scene"
        return f"the ray tracer {verdict} {where} the scene {request.scene.name}; {advice}"


def _environment() -> dict[str, str]:
    cache = Path(os.environ.get("RISGUI_CACHE_DIR") or platformdirs.user_cache_dir("risgui"))
    ours = {"DRJIT_CACHE_DIR": str(cache / "tracer")}
    with suppress(OSError):
        (cache / "tracer").mkdir(mode=0o700, parents=True, exist_ok=True)
    if library := extra.newest_llvm():
        ours[extra.LLVM_VARIABLE] = str(library)
    return ours | {name: value for name, value in os.environ.items() if value or name not in ours}


TRACER = Tracer()
atexit.register(TRACER.close)
if hasattr(os, "register_at_fork"):  # a forked copy has neither its thread nor its process
    os.register_at_fork(after_in_child=lambda: Tracer.__init__(TRACER))
