"""Saying in one line why a user's method failed, where, and what may cure it."""

import re
import traceback
from pathlib import Path

from risgui.model.errors import describe
from risgui.solvers.checking import MethodError
from risgui.solvers.methods.own.imports import PRIVATE_PREFIX
from risgui.solvers.methods.own.scripts import NO_ARGUMENTS
from risgui.solvers.methods.own.source_files import place

_TERMINAL_COLOUR = re.compile(r"\x1b\[[\d;]*m")
_LONGEST_CAUSE = 400
"""In characters. The errors of a compiler such as numba run to pages."""


def explain(error: BaseException, file: str | None, source: str | None) -> str:
    """The cause, and the last line of the method's `file` that led to it."""
    frames = [each for each in traceback.extract_tb(error.__traceback__) if each.filename == file]
    line, where = "", ""
    if isinstance(error, SyntaxError):  # its message has the line's number
        where = f": {error.text.strip()}" if error.text else ""
    elif frames and (number := frames[-1].lineno):
        line = source.split("\n")[number - 1] if source else frames[-1].line or ""
        where = place(Path(str(file)).name, number, line)
    if isinstance(error, MethodError):
        return f"{error}{where}"
    if type(error).__name__ == "TypingError" and "Slot" in str(error):
        return "numba cannot compile for a slot; pass slot.q to a compiled inner function"
    cause = PRIVATE_PREFIX.sub("", describe(error))
    cause = " ".join(_TERMINAL_COLOUR.sub("", cause).split())
    if len(cause) > _LONGEST_CAUSE:
        cause = f"{cause[:_LONGEST_CAUSE]}..."
    cure = _cure(error, line, Path(file or "").parent)
    return f"{cause}{where}; {cure}" if cure else f"{cause}{where}"


def _cure(error: BaseException, line: str, folder: Path) -> str | None:
    if "argv" in line:
        return NO_ARGUMENTS
    if isinstance(error, SystemExit):
        return 'a method must not exit, so put a script\'s own work under if __name__ == "__main__"'
    if isinstance(error, FileNotFoundError):
        name = str(error.filename or str(error).removesuffix(" not found."))  # np.loadtxt's words
        if (folder / name).exists():
            return f"it is beside the method, so open Path(__file__).parent / {name!r}"
    if "Can't pickle" in str(error):
        return "a pool needs a top-level function of a method that is named as FILE.py:FUNCTION"
    return None
