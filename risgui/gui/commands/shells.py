"""How a command line is written for the user's shell, and how it starts risgui."""

import os
import re
import shlex
import shutil
import sys
from collections.abc import Sequence
from contextlib import suppress
from enum import Enum, auto
from pathlib import Path
from typing import NamedTuple

import psutil

import risgui

_NEEDS_NO_QUOTES_ON_WINDOWS = re.compile(r"[\w./:=\\-]+", re.ASCII)
"""A comma is not among these, since PowerShell would read the word as a list."""


class Shell(Enum):
    POSIX = auto()
    POWERSHELL = auto()
    CMD = auto()


_WINDOWS_SHELLS = {
    "powershell.exe": Shell.POWERSHELL,
    "pwsh.exe": Shell.POWERSHELL,
    "cmd.exe": Shell.CMD,
    "bash.exe": Shell.POSIX,
}


def users_shell() -> Shell:
    """On Windows, the shell that started risgui, or else PowerShell, which is the default there."""
    if os.name != "nt":
        return Shell.POSIX
    with suppress(psutil.Error):
        for parent in psutil.Process().parents():
            if shell := _WINDOWS_SHELLS.get(parent.name().lower()):
                return shell
    return Shell.POWERSHELL


def joined(words: Sequence[str], shell: Shell) -> str:
    """One line from which this shell passes exactly these words to the program.

    >>> joined(["risgui", "--set", "positions.R1=40,10"], Shell.CMD)
    'risgui --set "positions.R1=40,10"'
    """
    if shell is Shell.POSIX:
        return shlex.join(words)
    quote = _quoted_for_cmd if shell is Shell.CMD else _quoted_for_powershell
    quoted = [
        word if _NEEDS_NO_QUOTES_ON_WINDOWS.fullmatch(word) else quote(word) for word in words
    ]
    if shell is Shell.POWERSHELL and quoted[0] != words[0]:
        quoted.insert(0, "&")  # without it, PowerShell takes a quoted program for a text
    return " ".join(quoted)


def _quoted_for_powershell(word: str) -> str:
    """PowerShell also ends a text at a typographic single quote, so those are doubled too."""
    return "'" + re.sub("(['\u2018-\u201b])", r"\1\1", word) + "'"


def _quoted_for_cmd(word: str) -> str:
    """cmd expands %NAME% even between quotes, so each % is escaped outside of them."""
    # Backslashes in front of a quote are doubled, or they would escape it.
    parts = (re.sub(r'(\\+)(?="|$)', r"\1\1", part) for part in word.split("%"))
    return "^%".join('"' + part.replace('"', '""') + '"' for part in parts)


class Launcher(NamedTuple):
    """The start of a command line."""

    words: list[str]
    folder: Path | None = None
    """The folder in which it has to be run, if it does not work everywhere."""


def launcher() -> Launcher:
    """The way in which this risgui was started: as `risgui`, with main.py or with `python -m`."""
    python, root = _short_name(sys.executable), Path(risgui.__file__).resolve().parents[1]
    started = Path(sys.argv[0])
    if started.name == "main.py" and started.resolve().parent == root:
        return Launcher([python, str(root / "main.py")])
    if started.name.lower() in ("risgui", "risgui.exe"):
        return Launcher([_short_name(str(started.absolute()))])
    is_found_only_here = root == Path.cwd().resolve()
    return Launcher([python, "-m", "risgui"], root if is_found_only_here else None)


def _short_name(program: str) -> str:
    """A program's name alone, if the shell finds this very program by it, or else its path."""
    path = Path(program)
    name = path.stem if path.suffix.lower() == ".exe" else path.name
    found = shutil.which(name)
    # Links are not followed, since a virtual environment's python is a link to another Python.
    return name if found and Path(found).parent == path.parent else program
