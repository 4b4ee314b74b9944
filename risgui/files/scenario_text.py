"""The TOML table in a scenario file, however an editor has saved it."""

import codecs
import re
import tomllib
from typing import Any

from risgui.model.errors import InputError, quote

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INVISIBLE = str.maketrans(
    dict.fromkeys("\u00a0\u2009\u202f\u3000", " ") | dict.fromkeys("\ufeff\u200b\x1a", "")
)
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("\u201c\u201d\u201e", '"')
    | dict.fromkeys("\u2018\u2019", "'")
    | dict.fromkeys("\u2212\u2013", "-")
    | {"\uff1d": "="}
)
_MARKDOWN_FENCE = re.compile(r"(?m)^[ \t]*```\w*[ \t]*$")
_SCENE_PATH = re.compile(r"""(?i)(\bscene["']?[ \t]*=[ \t]*)("(?:\\.|[^"\\\n])*"|'[^'\n]*')""")
_ESCAPES_IN_A_PATH = re.compile(r'\\(\\|"|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8})')
_CURES = (
    (r"^(%|//|;)|\s(%|//)", "begin a comment with #"),
    (r"^\{", "a scenario is TOML, not JSON: write key = value on each line"),
    (r";$", "leave out the semicolon"),
    (r"=\s*[+-]?(True|TRUE|False|FALSE|Inf|INF)\b", "write true, false and inf in lower case"),
    (r"=\s*(\(|\[[^,]*\])", "write a pair as [40, 10]"),
    (r"=\s*[+-]?\.\d", "write a zero before the point, as in 0.5"),
    (r"(?i)\d\s*(dB[mi]?|[GM]Hz|m)$", "leave out the unit"),
)
"""Habits from other languages: a pattern for the faulty line, and what to write instead."""
_USUAL_CURE = 'write key = value, with quotes around values like "pi/8" or "2,5"'


def read_table(data: bytes) -> dict[str, Any]:
    """The keys and values in the bytes of a scenario file. They are not checked here."""
    text = _without_typography(_MARKDOWN_FENCE.sub("", _decode(data)))
    if not text.strip():
        raise InputError("the file is empty; a scenario needs at least the line: format = 1")
    if "\0" in text:
        raise InputError("this is not a text file; a scenario is TOML (channels: use --channels)")
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(_explain(error, text)) from None


def _decode(data: bytes) -> str:
    """Keys and values are ASCII but for pi and paths, so a legacy code page needs no guess."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:2].count(0) == 1:  # UTF-16 without its mark
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    text = data.decode(encoding, errors="replace").translate(_INVISIBLE)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _without_typography(text: str) -> str:
    """Undo a word processor's quotes and dashes, except in a path, where they may be real."""
    pieces = _SCENE_PATH.split(text)  # every third piece is a path
    return "".join(
        _with_backslashes_escaped(piece) if index % 3 == 2 else piece.translate(_TYPOGRAPHY)
        for index, piece in enumerate(pieces)
    )


def _with_backslashes_escaped(path: str) -> str:
    """A Windows path is often pasted between double quotes, where TOML wants each \\ doubled."""
    is_pasted = path.startswith('"') and "\\" in _ESCAPES_IN_A_PATH.sub("", path)
    return path.replace("\\", "\\\\") if is_pasted else path


def _explain(error: Exception, text: str) -> str:
    where, lines = re.search(r"line (\d+)", str(error)), text.split("\n")
    line = (lines[int(where[1]) - 1] if where else text.strip().split("\n")[-1]).strip()
    cause = "nested too deeply" if isinstance(error, RecursionError) else str(error)[:90]
    setting = line[:200].partition("#")[0].strip()
    cure = next((cure for habit, cure in _CURES if re.search(habit, setting)), _USUAL_CURE)
    if cause.startswith(("Cannot overwrite", "Cannot declare")):
        cure = "give each key and each table only once"
    return f"not valid TOML: {cause} in {quote(line)}; {cure}"
