"""The folder in which compiled kernels are stored, and checksums that show if they are intact."""

import hashlib
import os
import secrets
import sys
import tempfile
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import platformdirs

KERNELS = ("swarm", "newton", "proof", "rounding", "grid")
"""The names of the modules that hold a kernel. Each is compiled and stored separately."""
_HERE = Path(__file__).resolve().parent
_CHECKSUM_FILE = "sha256"


@cache
def folder() -> Path | None:
    """Return the cache folder for this source code and processor, or None if none is writable.

    numba notices a change only in the file that defines a kernel, and not in the files that the
    kernel calls. So the folder's name is a hash of all these files, of the Python and numba
    installations, and of the processor. Different machines that share a home folder therefore get
    separate caches.
    """
    compiled = (path for path in _HERE.glob("*.py") if path.stem not in ("cache", "compiler"))
    sources = [*sorted(compiled), _HERE.parents[1] / "model" / "hardware.py"]
    digest = hashlib.sha256(f"{sys.version}{processor()}".encode())
    numba = find_spec("numba")
    for path in [*sources, *([Path(numba.origin)] if numba and numba.origin else [])]:
        digest.update(f"{path}{path.stat().st_mtime_ns}".encode() + path.read_bytes())
    chosen = os.environ.get("RISGUI_CACHE_DIR") or platformdirs.user_cache_dir("risgui")
    name = f"kernels-{digest.hexdigest()[:16]}"
    return _writable_folder(Path(chosen) / name) or _private_temporary_folder(name)


def processor() -> str:
    """Return a text that identifies the processor and the instruction sets that numba uses."""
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
    """Return whether the kernel is in the cache and intact, so that it needs no compiling.

    numba would crash if it loaded a damaged file.
    """
    home = folder()
    return home is not None and is_sealed(home / kernel)


def seal(kernel_folder: Path) -> None:
    """Write a checksum of the compiled files in a kernel's folder into that folder."""
    (kernel_folder / _CHECKSUM_FILE).write_bytes(_checksum(kernel_folder))


def is_sealed(kernel_folder: Path) -> bool:
    """Return whether the compiled files in a kernel's folder match the checksum from `seal`."""
    try:
        return (kernel_folder / _CHECKSUM_FILE).read_bytes() == _checksum(kernel_folder)
    except OSError:
        return False


def _checksum(kernel_folder: Path) -> bytes:
    """Return the SHA-256 hash, in hexadecimal, of numba's index and code files in a folder."""
    digest = hashlib.sha256()
    for path in sorted(kernel_folder.rglob("*.nb[ci]")):
        digest.update(path.name.encode() + path.read_bytes())
    return digest.hexdigest().encode()


def _writable_folder(path: Path) -> Path | None:
    """Create the folder if it is missing. Return it, or None if no file can be written there."""
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
        # On Windows, `tempfile` tries billions of names in a folder that denies access.
        (probe := path / f"probe-{secrets.token_hex(6)}").touch(exist_ok=False)
        probe.unlink()
    except OSError:
        return None
    return path


def _private_temporary_folder(name: str) -> Path | None:
    """Return a writable folder in the system's temporary folder, or None if there is none.

    A folder that belongs to another user is refused, because that user could put code into it.
    """
    user = os.getuid() if hasattr(os, "getuid") else 0
    try:
        path = _writable_folder(Path(tempfile.gettempdir()) / f"risgui-{user}-{name}")
    except OSError:
        return None
    return path if path and path.lstat().st_uid == user else None
