"""Where compiled kernels are kept, and whether they are there and whole."""

import hashlib
import os
import sys
import tempfile
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import platformdirs

KERNELS = ("swarm", "newton", "proof", "rounding", "grid")
"""The modules that hold an entry point. Each is compiled and kept on its own."""
_HERE = Path(__file__).resolve().parent
_SEAL = "sha256"


@cache
def folder() -> Path | None:
    """A writable folder for this very code on this kind of processor; None if there is none.

    numba notices a change only in the file that defines a kernel, not in those it calls, so the
    folder is named after all their sources. Machines that share a home get a folder each.
    """
    compiled = (path for path in _HERE.glob("*.py") if path.stem not in ("cache", "compiler"))
    sources = [*sorted(compiled), _HERE.parents[1] / "model" / "hardware.py"]
    digest = hashlib.sha256(f"{sys.version}{processor()}".encode())
    numba = find_spec("numba")
    for path in [*sources, *([Path(numba.origin)] if numba and numba.origin else [])]:
        digest.update(f"{path}{path.stat().st_mtime_ns}".encode() + path.read_bytes())
    chosen = os.environ.get("RISGUI_CACHE_DIR") or platformdirs.user_cache_dir("risgui")
    name = f"kernels-{digest.hexdigest()[:16]}"
    return _usable(Path(chosen) / name) or _private_temporary(name)


def processor() -> str:
    """What numba compiles for."""
    from llvmlite import binding

    try:
        features = binding.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell on every system
        features = ""
    chosen = [
        os.environ.get(f"NUMBA_{name}") for name in ("CPU_NAME", "CPU_FEATURES", "ENABLE_AVX")
    ]
    return f"{binding.get_host_cpu_name()} {features} {chosen}"


def is_warm(kernel: str) -> bool:
    """Whether a kernel will load without being compiled. numba would crash on a damaged one."""
    place = folder()
    return place is not None and is_sealed(place / kernel)


def seal(place: Path) -> None:
    """Record what a kernel's folder holds."""
    (place / _SEAL).write_bytes(_digest(place))


def is_sealed(place: Path) -> bool:
    """Whether a kernel's folder still holds what `seal` recorded."""
    try:
        return (place / _SEAL).read_bytes() == _digest(place)
    except OSError:
        return False


def _digest(place: Path) -> bytes:
    digest = hashlib.sha256()
    for path in sorted(place.rglob("*.nb[ci]")):
        digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest().encode()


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
