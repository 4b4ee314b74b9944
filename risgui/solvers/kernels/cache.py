"""Where compiled kernels are kept, and whether they are there yet."""

import hashlib
import os
import subprocess
import sys
import tempfile
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import platformdirs

from risgui.subprocesses import python_command

_HERE = Path(__file__).resolve().parent
_READY = "ready"
_COMPILING = "RISGUI_COMPILING"


@cache
def folder() -> Path | None:
    """A writable folder for this very code, wherever it is installed; None if there is none.

    numba notices a change only in the file that defines a kernel, not in those it calls, so the
    folder is named after all their sources.
    """
    sources = [*sorted(_HERE.glob("*.py")), _HERE.parents[1] / "model" / "hardware.py"]
    digest = hashlib.sha256(sys.version.encode())
    numba = find_spec("numba")
    for path in [*sources, *([Path(numba.origin)] if numba and numba.origin else [])]:
        digest.update(f"{path}{path.stat().st_mtime_ns}".encode() + path.read_bytes())
    chosen = os.environ.get("RISGUI_CACHE_DIR") or platformdirs.user_cache_dir("risgui")
    name = f"kernels-{digest.hexdigest()[:16]}"
    return _usable(Path(chosen) / name) or _private_temporary(name)


def is_warm() -> bool:
    """Whether the kernels will load without being compiled."""
    place = folder()
    return place is not None and (place / _READY).exists()


def start_compiling() -> "subprocess.Popen[bytes] | None":
    """Fill the cache from another process, if that is needed and possible.

    A kernel just compiled rounds differently from the same kernel loaded from the cache. So results
    always come from the cache, and a first run agrees with its workers and with later runs.
    """
    if is_warm() or folder() is None or os.environ.get(_COMPILING):
        return None
    command = python_command("risgui.solvers.warmup", "compile_all")
    return subprocess.Popen(command, env=os.environ | {_COMPILING: "1"}, stderr=subprocess.DEVNULL)


def fill() -> None:
    """Wait until the cache is full. If that fails, the kernels compile here and show why."""
    if process := start_compiling():
        with process:
            process.wait()


def mark_warm() -> None:
    """Record that every kernel is in the cache."""
    if place := folder():
        (place / _READY).touch()


def _usable(path: Path) -> Path | None:
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path).close()
    except OSError:
        return None
    return path


def _private_temporary(name: str) -> Path | None:
    """A folder under the temporary one, if nobody else can put code into it."""
    user = os.getuid() if hasattr(os, "getuid") else 0
    try:
        path = _usable(Path(tempfile.gettempdir()) / f"risgui-{user}-{name}")
    except OSError:
        return None
    return path if path and path.lstat().st_uid == user else None
