"""Run risgui from a checkout, setting up its packages on first use.

python main.py [ARGS]              the same as the installed `risgui` command
python main.py --test [PYTEST ARGS]
python main.py --benchmark [NAMES]
"""

import errno
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
UNFINISHED = VENV / "risgui-install-unfinished"
"""Exists while packages are being installed. It holds "new" if this launcher made the folder."""
JUST_INSTALLED = "RISGUI_JUST_INSTALLED"
EXTRAS = {"--test": "test", "--benchmark": "benchmark"}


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


def succeeds(*command: "str | Path") -> bool:
    """Run a set-up step. What it prints is shown only if it fails, and then on stderr."""
    words = [str(word) for word in command]
    try:
        done = subprocess.run(words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, cwd=ROOT)
    except OSError:
        return False
    if done.returncode and done.stdout:
        say(done.stdout.decode(errors="replace").rstrip())
    return done.returncode == 0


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
    if not succeeds(
        PYTHON, "-m", "pip", "install", "--disable-pip-version-check", *repair, *wanted
    ):
        raise SetupError("pip could not install the packages; check the network and run this again")
    UNFINISHED.unlink()
    say("Installed.")
    succeeds(PYTHON, "-m", "compileall", "-q", "risgui")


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
