"""What sites need beyond risgui itself, and how to get it. Nothing here imports any of that."""

import os
import re
import shlex
import subprocess
import sys
import tempfile
import time
from collections.abc import Generator
from importlib import invalidate_caches, metadata
from pathlib import Path

from risgui.model.errors import InputError

REQUIREMENT = "sionna-rt>=2.2,<2.3"
"""The extra `sites` of pyproject.toml."""
_SERIES = "2.2."
_DISTRIBUTIONS = {"sionna": "sionna-rt", "mitsuba": "mitsuba"}
SIZE = "about 90 MB to download and 350 MB on disk"
LLVM_VARIABLE, DEBIAN_LLVM = "DRJIT_LIBLLVM_PATH", "libllvm19"
OLDEST_LLVM = 17
"""15 and 16 abort on an x86 processor, for lack of an instruction; 19 is the one we test."""
_LLVM_PATTERNS = (
    "usr/lib/*-linux-gnu/libLLVM*.so*", "usr/lib64/libLLVM*.so*", "usr/lib/libLLVM*.so*",
    "opt/homebrew/Cellar/llvm*/*/lib/libLLVM.dylib", "usr/local/Cellar/llvm*/*/lib/libLLVM.dylib",
)  # fmt: skip


class NotInstalled(InputError):
    """Sionna RT is missing, or is of another series."""


def version() -> str | None:
    """Sionna RT's."""
    try:
        return metadata.version("sionna-rt")
    except metadata.PackageNotFoundError:
        return None


def is_installed() -> bool:
    return (version() or "").startswith(_SERIES)


def check_installed() -> None:
    if not is_installed():
        raise NotInstalled(f"a site needs Sionna RT 2.2 ({SIZE}); install it with: {pip_line()}")


def folder(package: str) -> Path:
    """Where "sionna" or "mitsuba" is. Once imported, Mitsuba hides that from `find_spec`."""
    try:
        return Path(str(metadata.distribution(_DISTRIBUTIONS[package]).locate_file(package)))
    except metadata.PackageNotFoundError:
        raise NotInstalled(f"{package} is missing; install it with: {pip_line()}") from None


def pip_command(*options: str) -> list[str]:
    """What installs the extra for this Python."""
    return [sys.executable, "-m", "pip", "install", *options, REQUIREMENT]


def pip_line(*options: str) -> str:
    """The same, to type."""
    if os.name == "nt":
        return f'{subprocess.list2cmdline(pip_command(*options)[:-1])} "{REQUIREMENT}"'
    return shlex.join(pip_command(*options))


def offer() -> str | None:
    """The question before installing; None outside a checkout, where packages are not ours."""
    root = Path(__file__).resolve().parents[2]
    if not ((root / "main.py").is_file() and (root / "pyproject.toml").is_file()):
        return None
    return f"A site needs the ray tracer Sionna RT: {SIZE}. Install it into {sys.prefix}?"


def installing() -> Generator[None, None, None]:
    """Run pip, pausing often. If this is left, pip still finishes: half a package helps nobody."""
    with tempfile.TemporaryFile() as log:
        pip = subprocess.Popen(
            pip_command("--disable-pip-version-check"),
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )
        while pip.poll() is None:
            time.sleep(0.05)
            yield
        log.seek(0)
        last = "".join(log.read().decode(errors="replace").strip().splitlines()[-1:])
    invalidate_caches()
    if pip.returncode or not is_installed():
        raise InputError(f"pip could not install Sionna RT ({last[:200]}); try: {pip_line()}")


def newest_llvm(root: Path = Path("/")) -> Path | None:
    """Dr.Jit's own search can take an old library where a new one is there too."""

    def major(path: Path) -> int:
        found = re.search(r"(?:LLVM-|LLVM\.so\.|Cellar/[^/]+/)(\d+)", path.as_posix())
        return int(found[1]) if found else 0

    paths = sorted(path for pattern in _LLVM_PATTERNS for path in root.glob(pattern))
    return max((path for path in paths if path.is_file()), key=major, default=None)


def needs_llvm(found: str) -> str:
    """The message for an LLVM that is missing or will not do."""
    cures = {
        "win32": "winget install LLVM.LLVM",
        "darwin": "brew install llvm",
    }
    cure = cures.get(sys.platform, f"sudo apt install {DEBIAN_LLVM} (or your distribution's LLVM)")
    return (
        f"the ray tracer needs LLVM {OLDEST_LLVM} or later, and {found}. Run: {cure}. "
        f"{LLVM_VARIABLE} can name the library to use"
    )
