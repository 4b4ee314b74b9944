"""Octave's text format, which its plain `save` writes whatever the file's name ends in.

Each value is a block that begins with the line "# name: ...". Header lines and numbers follow. The
values inside a struct, cell array, object or function handle are the blocks after its own.
"""

import codecs
import math
import re
from collections import deque
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

import numpy as np

from risgui.files.channels.variables import (
    DAMAGED,
    MAX_DEPTH,
    Unreadable,
    Variable,
    Variables,
    join_entries,
    sparse_diagonal,
    with_prefix,
)
from risgui.model.arrays import FloatArray
from risgui.model.channel.links import LINKS

_BLOCK_START = re.compile(r"^# name: (.*)\n(?:# type: (?:global )?(.*)\n)?", re.MULTILINE)
_STRING_ROW = re.compile(r"(?:# elements: \d+\n|\n)# length: (\d+)\n")
_STRING_ARRAY = re.compile(r"# ndims: \d+\n([ \d]+)\n")
_FULL_TYPE = re.compile(r"(float |u?int\d+ )?(complex )?(scalar|matrix)|bool( matrix)?")
_MAX_RANGE_LENGTH = 2**20
"""A range takes three numbers in the file however long it is, so a longer one is not expanded."""


class _Block(NamedTuple):
    name: str
    type: str
    body: str

    def header(self, key: str, default: int = 0) -> int:
        """The number in the header line "# key: number"."""
        line = re.search(rf"^# {key}: (.*)$", self.body, re.MULTILINE)
        return int(line[1]) if line else default

    def numbers(self) -> FloatArray:
        """All numbers outside the header lines. A complex number gives two."""
        if self.body and not self.body.endswith("\n"):
            raise ValueError("a variable is incomplete")
        text = re.sub(r"^#.*$|[(),]", " ", self.body, flags=re.MULTILINE)
        return np.array(text.replace("NA", "nan").split(), np.float64)

    def shape(self, numbers: FloatArray) -> list[int]:
        """It is either the first of the numbers, or in the header lines."""
        lengths = [int(length) for length in numbers[: self.header("ndims")]]
        return lengths or [self.header("rows", 1), self.header("columns", 1)]


def is_text_file(start: bytes) -> bool:
    """Whether a file that begins with these bytes is in this format."""
    text = _decode(start)
    return text.lstrip().startswith("#") and "# name:" in text


def read_text(stream: BinaryIO) -> Variables:
    """The variables of an open file."""
    blocks = deque(_split_blocks(_decode(stream.read())))
    variables: Variables = {}
    while blocks:
        name = blocks[0].name
        try:
            variables |= with_prefix(name, _take_value(blocks, 0))
        except (ValueError, LookupError):
            if name in LINKS:
                raise
            variables[name] = DAMAGED
    return variables


def _decode(content: bytes) -> str:
    """The text as Octave wrote it, even if an editor has changed its encoding or line endings."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        content = content.decode("utf-16", errors="replace").encode()
    # Latin-1 keeps one character for each byte, and Octave gives a string's length in bytes.
    return re.sub(r"\r\n?", "\n", content.removeprefix(codecs.BOM_UTF8).decode("latin-1"))


def _split_blocks(text: str) -> Iterator[_Block]:
    start = _BLOCK_START.search(text)
    while start:
        name, type_name, position = start[1].strip(), (start[2] or "").strip(), start.end()
        if "string" in type_name:  # its text may itself have lines that look like a header
            if array := _STRING_ARRAY.match(text, position):
                position = array.end() + math.prod(map(int, array[1].split()))
            while row := _STRING_ROW.match(text, position):
                position = row.end() + int(row[1])
        following = _BLOCK_START.search(text, min(position, len(text)))
        yield _Block(name, type_name, text[start.end() : following.start() if following else None])
        start = following


def _take_value(blocks: deque[_Block], depth: int) -> Variables:
    """Remove the next block and the blocks of all values inside it, and return their value."""
    block = blocks.popleft()
    if not block.type:
        raise ValueError("a variable has no type")
    inner = [(blocks[0].name, _take_value(blocks, depth + 1)) for _ in range(_inner_count(block))]
    if depth > 2 * MAX_DEPTH:  # a struct array takes two levels: it has a cell array for each field
        return {"": Unreadable("nested too deeply")}
    if block.type == "cell":
        return join_entries([value for _, value in inner], is_cell=True)
    if block.type in ("struct", "scalar struct"):
        fields: Variables = {}
        for name, value in inner:
            fields |= with_prefix(f".{name}", value)
        return fields
    return {"": _array(block)}


def _inner_count(block: _Block) -> int:
    """How many values are directly inside this one."""
    if block.type == "cell":
        return math.prod(block.shape(block.numbers()))
    if block.type == "lazy_index":  # what `find` returns
        return 1
    # For a function handle these are the variables that it captured, and for an object its fields.
    return 0 if "string" in block.type else block.header("length")


def _array(block: _Block) -> Variable:
    is_complex = "complex" in block.type
    if _FULL_TYPE.fullmatch(block.type):
        numbers, dimensions = block.numbers(), block.header("ndims")
        values = numbers[dimensions:].view(np.complex128) if is_complex else numbers[dimensions:]
        return values.reshape(block.shape(numbers), order="F" if dimensions else "C")
    if block.type.endswith("diagonal matrix"):
        values = block.numbers().view(np.complex128) if is_complex else block.numbers()
        indices = np.arange(len(values))
        return sparse_diagonal(block.shape(block.numbers()), indices, indices, values)
    if block.type.startswith("sparse"):
        entries = block.numbers().reshape(block.header("nnz"), 4 if is_complex else 3)
        values = entries[:, 2] + 1j * entries[:, 3] if is_complex else entries[:, 2]
        shape = block.shape(block.numbers())
        return sparse_diagonal(shape, entries[:, 0] - 1, entries[:, 1] - 1, values)
    if block.type in ("range", "double_range"):
        return expand_range(*block.numbers()[:3])
    return Unreadable("text" if "string" in block.type else f"of type {block.type}")


def expand_range(first: float, limit: float, step: float) -> Variable:
    """The row that Octave writes as first:step:limit."""
    steps = (limit - first) / step if step else math.nan
    if not 0 <= steps < _MAX_RANGE_LENGTH:
        return Unreadable("an empty or very long range")
    count = math.floor(steps + 1e-9) + 1  # the limit belongs to the range in spite of rounding
    return (first + step * np.arange(count))[None]
