"""Sending requests to the ray tracer's process, within limits, and caching its answers."""

import atexit
import os
import threading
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
from risgui.sites.requests import PlanRequest, TraceRequest
from risgui.subprocesses import ChildEnded, ChildProcess
from risgui.threads import BackgroundThread, waiting_for

Request: TypeAlias = PlanRequest | TraceRequest
TIME_LIMIT_SECONDS = 120
"""The limit for one answer. The first answer takes about ten seconds, because it compiles."""
MEMORY_LIMIT_BYTES = min(4 * 2**30, psutil.virtual_memory().total // 2)
"""The largest of Sionna's scenes needs about 1 GiB."""
_CACHE_SIZES = {PlanRequest: 3, TraceRequest: 400}
"""How many answers of each kind are kept. A plan takes up to 20 MB, and a trace about 50 kB."""


class Tracer:
    """The ray tracer's process, shared by all threads. It is started or restarted when needed."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._answers: dict[type, OrderedDict[Request, Any]] = {
            kind: OrderedDict() for kind in _CACHE_SIZES
        }
        self._thread = BackgroundThread("tracer")
        self._is_closing = False
        self.process: ChildProcess | None = None
        """The newest process, which may have ended."""
        self.trace_count = 0
        """How many requests have been traced."""

    def cached(self, request: Request) -> Any:
        """The cached answer to a request, or None."""
        with self._lock:
            answers = self._answers[type(request)]
            if request in answers:
                answers.move_to_end(request)
            return answers.get(request)

    def submit(self, request: Request) -> Future[Any]:
        """Queue a request without waiting. Every failure of the future is an `InputError`."""
        return self._thread.submit(self._answer, request)

    def asking(self, request: Request) -> Generator[None, None, Any]:
        """Yield while waiting, and return the answer. Closing the generator cancels the request."""
        return self.cached(request) or (yield from waiting_for(self.submit(request)))

    def close(self) -> None:
        """End the process. The cached answers stay, and a later request starts a new process."""
        with self._lock:
            self._is_closing = True
            if self.process:
                self.process.stop()
        self._thread.close()
        self._is_closing = False

    def _answer(self, request: Request) -> Any:
        try:
            answer = self.cached(request) or self._ask_process(request)
        except InputError:
            raise
        except Exception as error:
            raise InputError(f"the ray tracer failed ({describe(error)})") from error
        with self._lock:
            answers = self._answers[type(request)]
            answers[request] = answer
            if len(answers) > _CACHE_SIZES[type(request)]:
                answers.popitem(last=False)
        return answer

    def _ask_process(self, request: Request) -> Any:
        with self._lock:
            if self._is_closing:
                raise InputError("the ray tracer was closed")
            if not (self.process and self.process.alive):
                self.process = ChildProcess(environment=_environment(), capture_output=True)
            process = self.process
        try:
            answer = process.ask(
                "risgui.sites.serving:answer",
                request,
                seconds=TIME_LIMIT_SECONDS,
                memory_bytes=MEMORY_LIMIT_BYTES,
            )
        except ChildEnded as ending:
            if self._is_closing:
                raise InputError("the ray tracer was closed") from None
            raise InputError(_explain_ending(ending, process.output, request)) from None
        except InputError:
            if isinstance(request, PlanRequest):
                process.stop()  # only a new process finds a library that the user installs now
            raise
        if isinstance(request, TraceRequest):
            self.trace_count += 1
        return answer


def _explain_ending(ending: ChildEnded, output: str, request: Request) -> str:
    if "LLVM ERROR" in output:
        return extra.llvm_message("the version that was found could not compile the ray tracer")
    if isinstance(request, PlanRequest):
        activity, advice = "loading", "if that happens again, a mesh is damaged or too large"
    else:
        activity, advice = "tracing", "run again, or use fewer reflections or a smaller scene"
    return f"the ray tracer {ending} while {activity} the scene {request.scene.name}; {advice}"


def _environment() -> dict[str, str]:
    """The variables that Dr.Jit needs, except those that the user has set."""
    cache = Path(os.environ.get("RISGUI_CACHE_DIR") or platformdirs.user_cache_dir("risgui"))
    variables = {"DRJIT_CACHE_DIR": str(cache / "tracer")}
    with suppress(OSError):
        (cache / "tracer").mkdir(mode=0o700, parents=True, exist_ok=True)
    if library := extra.newest_llvm():
        variables[extra.LLVM_VARIABLE] = str(library)
    return {name: value for name, value in variables.items() if not os.environ.get(name)}


TRACER = Tracer()
atexit.register(TRACER.close)
if hasattr(os, "register_at_fork"):  # a forked copy has neither the thread nor the process
    os.register_at_fork(after_in_child=lambda: Tracer.__init__(TRACER))
