"""Run risgui from a checkout, setting up its packages on first use.

python main.py [ARGS]              the same as the installed `risgui` command
python main.py --test [PYTEST ARGS]
python main.py --benchmark [NAMES]
"""

import errno
import os
import platform
import re
import shutil
import signal
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
UNFINISHED = VENV / "risgui-install-unfinished"
"""Exists while packages are being installed. It holds "new" if this launcher made the folder."""
JUST_INSTALLED = "RISGUI_JUST_INSTALLED"
EXTRAS = {"--test": "test", "--benchmark": "benchmark"}
PIP = (PYTHON, "-m", "pip", "--disable-pip-version-check")


class SetupError(Exception):
    """Set-up failed; the message says what to do."""


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def requirements(extra: "str | None") -> "list[str]":
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return [*project["dependencies"], *project["optional-dependencies"].get(extra, [])]


def missing(wanted: "list[str]") -> "list[str]":
    """The packages that this interpreter lacks, or has in too old a version."""
    from importlib import metadata

    def numbers(version: str) -> "list[int]":
        return [int(part) for part in re.findall(r"\d+", version)[:3]]

    lacking = []
    for requirement in wanted:
        names, _, least = requirement.partition(">=")
        for name in re.findall(r"[\w.-]+", names):  # dask[distributed] is two packages
            try:
                if numbers(metadata.version(name) or "0") < numbers(least):
                    lacking.append(name)
            except metadata.PackageNotFoundError:
                lacking.append(name)
    return lacking


def run_step(*command: "str | Path") -> "tuple[bool, str]":
    """Run a set-up step. Returns whether it succeeded, and what it printed."""
    try:
        done = subprocess.run(
            [str(word) for word in command],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            cwd=ROOT,
            env=dict(os.environ, PYTHONIOENCODING="utf-8"),
        )
    except OSError:
        return False, ""
    return done.returncode == 0, "\n".join(done.stdout.decode(errors="replace").splitlines())


def succeeds(*command: "str | Path") -> bool:
    """Run a set-up step. What it prints is shown only if it fails, and then on stderr."""
    has_succeeded, output = run_step(*command)
    if output and not has_succeeded:
        say(output)
    return has_succeeded


def install(wanted: "list[str]", inside: bool) -> None:
    """Make .venv if need be and install into it. An interrupted install is redone."""
    interrupted = UNFINISHED.exists()
    if interrupted and not inside and UNFINISHED.read_text() == "new":
        shutil.rmtree(VENV)
    fresh = not VENV.exists()
    VENV.mkdir(exist_ok=True)
    UNFINISHED.write_text("new" if fresh else "added")
    has_pip = succeeds(PYTHON, "-c", "import importlib.util as u; exit(not u.find_spec('pip'))")
    if not has_pip:
        if PYTHON.is_symlink() and not PYTHON.exists():  # its Python is gone
            for link in PYTHON.parent.glob("python*"):
                if link.is_symlink() and not link.exists():
                    link.unlink()
        if not succeeds(sys.executable, "-m", "venv", VENV):
            raise SetupError(
                "cannot make .venv; on Debian or Ubuntu: sudo apt install python3-venv"
            )
    repair = ["--force-reinstall"] if interrupted and not fresh else []
    # Building these packages from source needs compilers and libraries that few users have.
    is_installed, output = run_step(*PIP, "install", "--only-binary", ":all:", *repair, *wanted)
    if not is_installed:
        say(output)
        package = package_without_wheel(output)
        if package is None:
            raise SetupError(
                "pip could not install the packages. Unless its message above gives another "
                "cause, check the network and run this again"
            )
        if fresh:  # it holds only pip, and is tied to a Python that cannot be used
            shutil.rmtree(VENV, ignore_errors=True)
        elif not interrupted:
            UNFINISHED.unlink()
        raise SetupError(no_wheel(package) + ("" if fresh else f". Remove {VENV} first"))
    UNFINISHED.unlink()
    say("Installed.")
    succeeds(PYTHON, "-m", "compileall", "-q", "risgui")


def package_without_wheel(pip_output: str) -> "str | None":
    """The package that pip's registry has, but with no wheel for this Python and this system.

    pip reports a registry that it cannot reach in the same words, so the registry is asked again
    for all of the package's files.
    """
    names = re.findall(
        r"(?:No matching distribution found for|depends on|for your environment:)\s+([\w.-]+)",
        pip_output,
    )
    if not names or "connection broken" in pip_output:
        return None
    package: str = names[-1]
    _, files = run_step(*PIP, "index", "versions", "-vv", package)
    file_name = re.sub(r"[-_.]+", "[-_.]+", package) + r"-\d\S*\.(whl|tar\.gz)"
    return package if re.search(file_name, files, re.IGNORECASE) else None


def no_wheel(package: str) -> str:
    """The message for a package with no wheel. docs/platforms.md has the table behind it."""
    version, system = sys.version_info[:2], sysconfig.get_platform()
    if system.startswith("macosx"):  # its end may be "universal2", which names no processor
        system = f"macOS {platform.mac_ver()[0]} {platform.machine()}"
    newest = 13 if system.startswith("macOS") and system.endswith("x86_64") else 14
    if system == "win-arm64":
        cure = f"Run this with the x64 build of Python 3.{newest}, which Windows 11 can emulate"
    elif version > (3, newest):
        python = f"py -3.{newest}" if system.startswith("win") else f"python3.{newest}"
        cure = f"Install Python 3.{newest}, and run: {python} main.py"
    else:
        cure = (
            f"The usual 64-bit Python 3.11 to 3.{newest} has all wheels on Windows, on macOS 12 "
            "or later, and on Linux with glibc 2.28 (on ARM 2.31) or later"
        )
    return (
        f"{package} has no suitable wheel (ready-built package) for Python "
        f"{version[0]}.{version[1]} on {system}. {cure}"
    )


def cannot_install(error: OSError) -> str:
    """Why .venv could not be made or changed, and what to do."""
    if error.errno in (errno.EACCES, errno.EPERM, errno.EROFS):
        folder = VENV if os.path.isdir(VENV) else ROOT  # noqa: PTH112 (it never raises)
        return (
            f"the folder {folder} is read-only for you, so the packages cannot be installed there; "
            f"copy {ROOT} to a folder of your own and run it from there"
        )
    if isinstance(error, FileExistsError):
        return f"{VENV} is not a folder; rename it and run this again"
    return f"cannot install into {VENV}: {error.strerror or error}"


def hand_over(*command: "str | Path") -> int:
    words = [str(word) for word in command]
    if os.name != "nt":
        os.execv(words[0], words)
    # Windows cannot replace a process, and sends Ctrl-C to both. Only the new one should act on it.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(words)


def launch(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (older Pythons get this far)
        raise SetupError("Python 3.11 or later is needed; this is " + sys.version.split()[0])
    extra = EXTRAS.get(arguments[0]) if arguments else None
    wanted = requirements(extra)
    inside = Path(sys.prefix).resolve() == VENV.resolve()
    lacking = missing(wanted)
    just_installed = os.environ.pop(JUST_INSTALLED, None)
    if lacking or (inside and UNFINISHED.exists()):
        if just_installed:
            raise SetupError(f"still missing {', '.join(lacking)}; remove .venv and run this again")
        if inside or UNFINISHED.exists() or not PYTHON.exists():
            cause = f"Missing packages: {', '.join(lacking)}."
            cause = "The last install was interrupted." if UNFINISHED.exists() else cause
            say(f"{cause} Installing into {VENV}; this takes a minute or two.")
            try:
                install(wanted, inside)
            except OSError as error:
                raise SetupError(cannot_install(error)) from None
            os.environ[JUST_INSTALLED] = "1"
        return hand_over(PYTHON, ROOT / "main.py", *arguments)
    if extra:
        os.chdir(ROOT)
        module = "pytest" if extra == "test" else "tests.benchmarks"
        return hand_over(sys.executable, "-m", module, *arguments[1:])
    from risgui.cli import main

    return main(arguments)


if __name__ == "__main__":
    try:
        sys.exit(launch(sys.argv[1:]))
    except SetupError as error:
        say(f"risgui: {error}")
        sys.exit(2)
    except PermissionError as error:
        say(f"risgui: you have no permission to use {error.filename or VENV}; ask its owner")
        sys.exit(2)
    except KeyboardInterrupt:
        say("risgui: interrupted")
        sys.exit(130)
