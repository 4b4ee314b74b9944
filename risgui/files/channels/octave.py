"""What Octave's plain `save` writes, whatever the file's name ends in."""

import math
import re
from collections import deque
from typing import BinaryIO

import numpy as np

from risgui.files.channels.variables import DEEPEST, Opaque, Variables, gathered, under
from risgui.model.channel.links import LINKS


def read_text(stream: BinaryIO) -> Variables:
    text = stream.read().decode("latin-1").replace("\r", "")
    blocks, found = deque(re.split(r"^# name: ", text, flags=re.MULTILINE)[1:]), Variables()
    while blocks:
        name = blocks[0].partition("\n")[0]
        try:
            found |= under(name, _value(blocks, 0))
        except (ValueError, LookupError):
            if name in LINKS:
                raise
            found[name] = Opaque("damaged")  # which matters only if it is asked for
    return found


def _value(blocks: deque[str], depth: int) -> Variables:
    """Take the next variable's block, and those of all that it holds."""
    rest = blocks.popleft().partition("\n")[2]
    notes = dict(re.findall(r"^# (\w+): (.*)$", rest, flags=re.MULTILINE))
    kind = notes["type"].removeprefix("global ")
    is_numeric = re.fullmatch(r"(float )?(complex )?(scalar|matrix)", kind)
    if not (is_numeric or kind in ("cell", "struct", "scalar struct")) or depth > 2 * DEEPEST:
        return {"": Opaque("text" if "string" in kind else f"of type {kind}")}
    if not rest.endswith("\n"):
        raise ValueError("a variable is incomplete")
    words = re.sub(r"^#.*$|[(),]", " ", rest, flags=re.MULTILINE).replace("NA", "nan").split()
    values, dims = np.array(words, np.float64), int(notes.get("ndims", 0))
    shape = [int(n) for n in values[:dims]] or [int(notes.get(n, 1)) for n in ("rows", "columns")]
    if is_numeric:
        numbers = values[dims:].view(np.complex128) if "complex" in kind else values[dims:]
        return {"": numbers.reshape(shape, order="F" if dims else "C")}
    if kind == "cell":
        return gathered([_value(blocks, depth + 1) for _ in range(math.prod(shape))], is_cell=True)
    fields: Variables = {}
    for _ in range(int(notes["length"])):  # a struct array has a cell for each field
        name = blocks[0].partition("\n")[0]
        fields |= under(f".{name}", _value(blocks, depth + 1))
    return fields
