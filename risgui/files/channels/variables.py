"""What every reader gives: a file's variables, with those inside structs under dotted names."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from risgui.model.channel.links import MAX_CHANNEL_BYTES
from risgui.model.errors import InputError

TOO_LARGE = "over 1 GiB unpacked"
DEEPEST = 6
"""Structs within structs, beyond which nothing is looked for."""
_MOST_NAMED = 4
"""The entries of a short cell array may be different links, so each gets a name too."""


class Opaque(NamedTuple):
    """A variable that holds no numbers for us."""

    what: str
    """Such as "text" or "a MATLAB object"."""


Variable: TypeAlias = NDArray[Any] | Opaque
Variables: TypeAlias = dict[str, Variable]


def check_size(unpacked_bytes: int) -> None:
    """Refuse more than 1 GiB."""
    if unpacked_bytes > MAX_CHANNEL_BYTES:
        raise InputError(f"the file is {TOO_LARGE}, or damaged; save fewer draws in each file")


def under(name: str, inner: Mapping[str, Variable]) -> Variables:
    """A reader names a value's own parts "", ".field" or "{1}"; this puts its name in front."""
    return {name + part: value for part, value in inner.items()}


def gathered(entries: Sequence[Mapping[str, Variable]], is_cell: bool) -> Variables:
    """A cell or struct array's entries as pages of one array, a draw each, if they are alike."""
    if len(entries) == 1:
        return dict(entries[0])
    found: Variables = {} if entries else {"": Opaque("an empty array")}
    for part in entries[0] if entries else ():
        pages = [entry.get(part) for entry in entries]
        arrays = [page for page in pages if isinstance(page, np.ndarray) and page.ndim == 2]
        is_alike = len(arrays) == len(pages) and len({page.shape for page in arrays}) == 1
        found[part] = np.stack(arrays, axis=2) if is_alike else Opaque("an array of unlike things")
    for number, entry in enumerate(entries if len(entries) <= _MOST_NAMED else (), 1):
        found |= under(f"{{{number}}}" if is_cell else f"({number})", entry)
    return found


def described(variable: Variable) -> str:
    """Such as "3 x 8 complex"."""
    if isinstance(variable, Opaque):
        return variable.what
    shape = " x ".join(map(str, variable.shape)) or "1"
    return f"{shape} {'complex' if variable.dtype.kind == 'c' else 'real'}"
