"""How a command line is written for the user's shell."""

import os
import re
import shlex
from collections.abc import Sequence
from contextlib import suppress
from enum import Enum, auto

_NEEDS_NO_QUOTES_ON_WINDOWS = re.compile(r"(?!-[^-].*[.:])[\w./:=\\-]+", re.ASCII)
"""PowerShell reads a word with a comma as a list, and splits a word such as -a.b or -a:b."""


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
    import psutil

    with suppress(psutil.Error, OSError):  # Windows does not tell the name of every process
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
