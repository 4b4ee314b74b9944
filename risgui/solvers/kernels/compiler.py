"""Filling the cache from other processes, a kernel each, so that none waits for another.

A kernel just compiled rounds differently from the same kernel loaded from the cache. So results
always come from the cache, and a first run agrees with its workers and with later runs.
"""

import atexit
import os
import secrets
import shutil
import subprocess
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from risgui.solvers.kernels import cache
from risgui.subprocesses import lower_priority, python_command

STAGING = "RISGUI_COMPILE_INTO"
"""Tells a compiling process its own folder, which becomes the kernel's once it is complete."""
_lock = threading.Lock()
_started: dict[str, tuple["subprocess.Popen[bytes]", Path]] = {}
_found: set[str] = set()
"""Those seen whole in the cache. Looking again at every solve would slow a drag."""


def start(kernels: Iterable[str], urgent: bool = True) -> None:
    """Begin to compile those that need it. What is not `urgent` gives way to all other work."""
    with _lock:
        for kernel in kernels:
            if kernel in _started or kernel in _found or (home := cache.folder()) is None:
                continue
            if cache.is_warm(kernel):
                _found.add(kernel)
                continue
            staging = home / f"{kernel}-{secrets.token_hex(6)}"
            process = subprocess.Popen(
                [*python_command("risgui.solvers.warmup", "compile_kernel"), kernel],
                env=os.environ | {STAGING: str(staging)},
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
            _started[kernel] = process, staging
            if not urgent:
                lower_priority(process.pid)


def busy(kernels: Iterable[str] = cache.KERNELS) -> bool:
    """Whether any of them is being compiled."""
    with _lock:
        return any(_started[each][0].poll() is None for each in kernels if each in _started)


def waiting(kernels: Iterable[str]) -> Iterator[None]:
    """Pause until they are compiled. One that failed compiles where it is used, and says why."""
    start(kernels := list(kernels))
    while busy(kernels):
        time.sleep(0.02)
        yield


def fill(kernels: Iterable[str] = cache.KERNELS) -> None:
    """Wait until they are compiled."""
    for _ in waiting(kernels):
        pass


@atexit.register
def stop() -> None:
    """End all compiling, and remove what is half done."""
    with _lock:
        _found.clear()
        while _started:
            process, staging = _started.popitem()[1]
            process.kill()
            process.wait()
            shutil.rmtree(staging, ignore_errors=True)


def publish(kernel: str) -> None:
    """In a compiling process: put its folder in the place of a missing or damaged one."""
    staging = Path(os.environ[STAGING])
    cache.seal(staging)
    if not cache.is_sealed(target := staging.with_name(kernel)):
        shutil.rmtree(target, ignore_errors=True)
        with suppress(OSError):  # another process was quicker
            staging.rename(target)
    shutil.rmtree(staging, ignore_errors=True)
