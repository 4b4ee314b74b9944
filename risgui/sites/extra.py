"""Finding and installing what sites need: Sionna RT and LLVM. This module imports neither."""

import os
import re
import sys
import time
from collections.abc import Generator
from importlib import invalidate_caches, metadata
from pathlib import Path

from risgui.model.errors import InputError
from risgui.shells import joined, users_shell
from risgui.subprocesses import ChildProcess

REQUIREMENT = "sionna-rt>=2.2,<2.3"
"""The same requirement as in the optional dependencies `sites` of pyproject.toml."""
_SERIES = "2.2."
_DISTRIBUTIONS = {"sionna": "sionna-rt", "mitsuba": "mitsuba"}
SIZE = "about 90 MB to download and 350 MB on disk"
LLVM_VARIABLE, DEBIAN_LLVM = "DRJIT_LIBLLVM_PATH", "libllvm19"
OLDEST_LLVM = 17
"""LLVM 15 and 16 abort on x86 processors, for lack of an instruction. We test with 19."""
_LLVM_PATTERNS = (
    "usr/lib/*-linux-gnu/libLLVM*.so*", "usr/lib64/libLLVM*.so*", "usr/lib/libLLVM*.so*",
    "opt/homebrew/Cellar/llvm*/*/lib/libLLVM.dylib", "usr/local/Cellar/llvm*/*/lib/libLLVM.dylib",
    "opt/local/libexec/llvm-*/lib/libLLVM.dylib",
)  # fmt: skip
"""Where Linux distributions, Homebrew (on Apple and on Intel processors) and MacPorts put LLVM."""
_WINDOWS_LLVM = "LLVM-C.dll"


class NotInstalled(InputError):
    """Sionna RT is missing, or its version is not 2.2."""


def version() -> str | None:
    """The installed version of Sionna RT, or None."""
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
    """The folder of "sionna" or "mitsuba". `find_spec` cannot tell once Mitsuba is imported."""
    try:
        return Path(str(metadata.distribution(_DISTRIBUTIONS[package]).locate_file(package)))
    except metadata.PackageNotFoundError:
        raise NotInstalled(f"{package} is missing; install it with: {pip_line()}") from None


def pip_command(*options: str) -> list[str]:
    """The command that installs Sionna RT for this Python."""
    return [sys.executable, "-m", "pip", "install", *options, REQUIREMENT]


def pip_line(*options: str) -> str:
    """`pip_command` as the user would type it."""
    return joined(pip_command(*options), users_shell())


def install_question() -> str | None:
    """The question to ask before installing Sionna RT.

    It is None unless risgui runs from its source folder: elsewhere the user manages the packages.
    """
    root = Path(__file__).resolve().parents[2]
    if not ((root / "main.py").is_file() and (root / "pyproject.toml").is_file()):
        return None
    return f"A site needs the ray tracer Sionna RT: {SIZE}. Install it into {sys.prefix}?"


def installing() -> Generator[None, None, None]:
    """Run pip, and yield often. pip always finishes, since half a package would be useless."""
    command = pip_command("--disable-pip-version-check", "--only-binary", ":all:")
    pip = ChildProcess(program=command, capture_output=True)
    while pip.alive:
        time.sleep(0.05)
        yield
    invalidate_caches()
    if pip.exit_code or not is_installed():
        # If pip has found Sionna RT itself, it has reached the registry.
        lacking = re.search(r"No matching distribution found for (mitsuba|drjit)", pip.output)
        if lacking and "connection broken" not in pip.output:
            raise InputError(
                f"Sionna RT needs {lacking[1]}, which has no wheel (ready-built package) for this "
                "Python and this system. Sites work with Python 3.11 to 3.14 on Linux, on Windows "
                "with an x64 Python, and on Macs with Apple processors, but not on Intel Macs"
            )
        last = pip.output.strip().rpartition("\n")[2]
        raise InputError(f"pip could not install Sionna RT ({last[:200]}); try: {pip_line()}")


def newest_llvm(root: Path = Path("/")) -> Path | None:
    """The newest LLVM library on this machine. Dr.Jit's own search may choose an older one."""
    if sys.platform == "win32":
        return _llvm_on_windows()

    def major(path: Path) -> int:
        found = re.search(r"(?:LLVM-|libexec/llvm-|LLVM\.so\.|Cellar/[^/]+/)(\d+)", path.as_posix())
        return int(found[1]) if found else 0

    paths = sorted(path for pattern in _LLVM_PATTERNS for path in root.glob(pattern))
    return max((path for path in paths if path.is_file()), key=major, default=None)


def _llvm_on_windows() -> Path | None:
    """LLVM's installer does not add its folder to PATH, and Python loads no library from PATH."""
    installed = Path(os.environ.get("PROGRAMFILES", "C:/Program Files"), "LLVM", "bin")
    folders = [installed, *map(Path, os.get_exec_path())]
    libraries = (folder / _WINDOWS_LLVM for folder in folders if folder.is_absolute())
    return next(filter(os.path.isfile, libraries), None)


def llvm_message(found: str) -> str:
    """The message for an LLVM that is missing or unusable. `found` says what was found."""
    commands = {
        "win32": "winget install LLVM.LLVM",
        "darwin": "brew install llvm",
    }
    command = commands.get(
        sys.platform, f"sudo apt install {DEBIAN_LLVM} (or your distribution's LLVM)"
    )
    return (
        f"the ray tracer needs LLVM {OLDEST_LLVM} or later, and {found}. Run: {command}. "
        f"{LLVM_VARIABLE} can name the library to use"
    )
