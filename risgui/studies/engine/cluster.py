"""A Dask cluster, whose workers may come and go."""

import logging
import pickle
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from risgui.model.errors import InputError, quote
from risgui.solvers.revision import REVISION

_CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 0.5
_LOCAL_SCHEDULER = "dask scheduler --host 127.0.0.1 --dashboard-address 127.0.0.1:8787"
"""Without these options, Dask listens on every network interface."""


def worker_command(scheduler: str) -> str:
    """The command that starts a worker. Beside a local scheduler, it listens only locally.

    >>> worker_command("localhost:8786")
    'dask worker localhost:8786 --host 127.0.0.1 --dashboard-address 127.0.0.1:0'
    >>> worker_command("tcp://node1:8786")
    'dask worker tcp://node1:8786 --dashboard-address 127.0.0.1:0'
    """
    is_local = scheduler.rpartition("://")[2].lower().startswith(("127.", "localhost"))
    host = " --host 127.0.0.1" if is_local else ""
    return f"dask worker {scheduler}{host} --dashboard-address 127.0.0.1:0"


class Cluster:
    """Call `threads` often: it follows the cluster, and notices when the scheduler is lost."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                '--scheduler needs Dask; install it with: pip install "dask[distributed]"'
            ) from None
        self.address, self._handlers = address, logging.getLogger("distributed").handlers
        for handler in self._handlers:  # Dask would print tracebacks for what we say in one line
            handler.addFilter(self._mute)
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError):
            self._unmute()
            raise InputError(
                f"no Dask scheduler answers at {quote(address)}; start one with: {_LOCAL_SCHEDULER}"
            ) from None
        self._pool = self._client.get_executor(pure=False)
        self._threads, self._counted = 0, -_RECOUNT_SECONDS

    def threads(self, ask_now: bool = False) -> int:
        """How many tasks the cluster can run at once."""
        if ask_now or time.monotonic() > self._counted + _RECOUNT_SECONDS:
            try:
                if self._client.status != "running":
                    raise ConnectionError
                counts = self._client.nthreads(callback_timeout=3 * _CONNECT_SECONDS)
            except Exception:
                raise InputError(
                    f"the Dask scheduler at {self.address} was lost; "
                    "start it again, and run the same study to resume"
                ) from None
            self._threads, self._counted = sum(counts.values()), time.monotonic()
        return self._threads

    def submit(self, function: Callable[[Any], Any], argument: Any) -> Future[Any]:
        """Run a function on a worker that has our revision."""

        def on_worker(call: bytes, wanted: int) -> Any:
            """Run the pickled (function, argument), if the worker has the wanted revision.

            A nested function is pickled by value, so this one runs even where risgui is missing.
            """
            from distributed import get_worker

            try:
                from risgui.solvers import revision

                found = revision.REVISION
            except ImportError:
                found = 0
            if found != wanted:
                has = f"revision {found}" if found else "an older risgui or none"
                raise ImportError(
                    f"the worker {get_worker().address} has {has}, not revision {wanted}"
                )
            function, argument = pickle.loads(call)
            return function(argument)

        call = pickle.dumps((function, argument))
        try:
            future: Future[Any] = self._pool.submit(on_worker, call, REVISION)
        except Exception:
            self.threads(ask_now=True)
            raise
        return future

    def close(self) -> None:
        with suppress(Exception):
            self._client.close(timeout=2)
        self._unmute()

    def _mute(self, record: logging.LogRecord) -> bool:
        return False

    def _unmute(self) -> None:
        for handler in self._handlers:
            handler.removeFilter(self._mute)
