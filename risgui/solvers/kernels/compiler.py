"""Compiling the kernels into the cache, each in its own process so that they compile in parallel.

A kernel that was just compiled can round differently from the same one loaded from the cache. So
results always use the cache, and a first run agrees with its workers and with later runs.
"""

import atexit
import os
import secrets
import shutil
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from risgui.process_control import lower_priority
from risgui.solvers.kernels import cache
from risgui.subprocesses import ChildProcess

STAGING = "RISGUI_COMPILE_INTO"
"""The environment variable that names a compiling process's temporary folder. That folder is
renamed to the kernel's folder once it is complete."""
_lock = threading.Lock()
_started: dict[str, tuple[ChildProcess, Path]] = {}
"""The process and the temporary folder of each kernel that was not in the cache."""
_cached: set[str] = set()
"""The kernels that were found intact in the cache. Checking at every solve would slow a drag."""


def start(kernels: Iterable[str], urgent: bool = True) -> None:
    """Start compiling the kernels that are not in the cache, at low priority unless `urgent`."""
    with _lock:
        for kernel in kernels:
            if kernel in _started or kernel in _cached or (home := cache.folder()) is None:
                continue
            if cache.is_warm(kernel):
                _cached.add(kernel)
                continue
            staging = home / f"{kernel}-{secrets.token_hex(6)}"
            process = ChildProcess(
                environment={STAGING: str(staging)}, capture_output=True, same_session=True
            )
            process.tell("risgui.solvers.running.warmup:compile_kernel", kernel)
            process.tell(os._exit, 0)
            _started[kernel] = process, staging
            if not urgent:
                lower_priority(process.id)


def busy(kernels: Iterable[str] = cache.KERNELS) -> bool:
    """Whether any of the kernels is being compiled."""
    with _lock:
        return any(_started[kernel][0].alive for kernel in kernels if kernel in _started)


def waiting(kernels: Iterable[str]) -> Iterator[None]:
    """Compile the kernels, and yield often until that has ended.

    A kernel that fails here is compiled again by the process that uses it, which shows the error.
    """
    start(kernels := list(kernels))
    while busy(kernels):
        time.sleep(0.02)
        yield


def fill(kernels: Iterable[str] = cache.KERNELS) -> None:
    """Compile the kernels, and wait until that has ended."""
    for _ in waiting(kernels):
        pass


@atexit.register
def stop() -> None:
    """End all compiling, and remove the unfinished folders."""
    with _lock:
        _cached.clear()
        while _started:
            process, staging = _started.popitem()[1]
            process.stop()
            shutil.rmtree(staging, ignore_errors=True)


def publish(kernel: str) -> None:
    """In a compiling process: make its folder the kernel's, unless an intact one is there."""
    staging = Path(os.environ[STAGING])
    cache.seal(staging)
    if not cache.is_sealed(target := staging.with_name(kernel)):
        shutil.rmtree(target, ignore_errors=True)
        with suppress(OSError):  # another process was quicker
            staging.rename(target)
    shutil.rmtree(staging, ignore_errors=True)
