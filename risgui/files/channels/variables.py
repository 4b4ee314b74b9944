"""What every reader returns: a file's variables, with those inside structs under dotted names."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from risgui.model.channel.links import MAX_CHANNEL_BYTES
from risgui.model.errors import InputError

TOO_LARGE = "over 1 GiB unpacked"
MAX_DEPTH = 6
"""How many levels of structs and cell arrays inside one another are read."""
_MAX_NAMED_ENTRIES = 4
"""The entries of a cell array this short may be different links, so each also gets a name."""
_MAX_LISTED = 24
"""How many variables a message names."""


class Unreadable(NamedTuple):
    """A variable that is not an array of numbers."""

    description: str
    """Such as "text" or "a MATLAB object"."""
    entries: tuple[NDArray[Any], ...] = ()
    """The arrays of a cell array or struct array that could not be joined into one."""


Variable: TypeAlias = NDArray[Any] | Unreadable
Variables: TypeAlias = dict[str, Variable]
"""By name. Until a reader has added the variable's name, its parts are "", ".field" or "{1}"."""

DAMAGED = Unreadable("damaged")
"""A damaged variable is an error only if it turns out to be needed."""
SPARSE = Unreadable("a sparse matrix that is not diagonal")


class FileContents(NamedTuple):
    """The variables of a file or a folder."""

    variables: Variables
    is_from_matlab: bool
    """Whether it is in a format of MATLAB or Octave, where a third axis usually counts draws."""


def check_size(unpacked_bytes: int) -> None:
    """Refuse more than 1 GiB."""
    if unpacked_bytes > MAX_CHANNEL_BYTES:
        raise InputError(f"the file is {TOO_LARGE}, or damaged; save fewer draws in each file")


def with_prefix(prefix: str, parts: Mapping[str, Variable]) -> Variables:
    """The parts of a variable, with the variable's name in front of theirs."""
    return {prefix + part: value for part, value in parts.items()}


def join_entries(entries: Sequence[Mapping[str, Variable]], is_cell: bool) -> Variables:
    """Stack the entries of a cell array or struct array along a third axis, one draw each."""
    if not entries:
        return {"": Unreadable("an empty array")}
    if len(entries) == 1:
        return dict(entries[0])
    joined = {part: _stack([entry.get(part) for entry in entries]) for part in entries[0]}
    if len(entries) <= _MAX_NAMED_ENTRIES:
        for number, entry in enumerate(entries, 1):
            joined |= with_prefix(f"{{{number}}}" if is_cell else f"({number})", entry)
    return joined


def _stack(entries: Sequence[Variable | None]) -> Variable:
    arrays = [entry for entry in entries if isinstance(entry, np.ndarray)]
    if len(arrays) < len(entries):
        return Unreadable("an array whose entries are not all numbers")
    if len({array.shape for array in arrays}) > 1:
        return Unreadable("an array whose entries differ in size", tuple(arrays))
    if arrays[0].ndim != 2:
        return Unreadable("an array whose entries are not vectors or matrices", tuple(arrays))
    return np.stack(arrays, axis=2)


def sparse_diagonal(
    shape: Sequence[int], rows: NDArray[Any], columns: NDArray[Any], values: NDArray[Any]
) -> Variable:
    """The diagonal of a sparse diagonal matrix, as a column. Indices count from 0."""
    # In full, a sparse matrix could fill the memory. A million values are far more than 2M.
    if shape[0] != shape[1] or shape[0] > 2**20 or not np.array_equal(rows, columns):
        return SPARSE
    diagonal = np.zeros((shape[0], 1), np.result_type(values, np.float64))
    diagonal[rows.astype(np.int64), 0] = values
    return diagonal


def compressed_sparse_diagonal(
    shape: Sequence[int], rows: NDArray[Any], column_starts: NDArray[Any], values: NDArray[Any]
) -> Variable:
    """`sparse_diagonal` for compressed columns: `column_starts` has each column's first index."""
    count = min(int(column_starts[-1]), len(rows))
    columns = np.searchsorted(column_starts, np.arange(count), side="right") - 1
    return sparse_diagonal(shape, rows[:count], columns, values[:count])


def describe(variable: Variable) -> str:
    """A variable's shape and kind, such as "3 x 8 complex"."""
    if isinstance(variable, Unreadable):
        return variable.description
    shape = " x ".join(map(str, variable.shape)) or "1"
    return f"{shape} {'complex' if variable.dtype.kind == 'c' else 'real'}"


def list_variables(variables: Mapping[str, Variable]) -> str:
    """Names with their shapes, for a message."""
    described = [f"{name} ({describe(value)})" for name, value in variables.items()]
    return short_list(described) or "nothing"


def short_list(items: Sequence[str]) -> str:
    """The first items on one line, and how many more there are."""
    text = ", ".join(" ".join(item.split()) for item in items[:_MAX_LISTED])
    return f"{text} and {len(items) - _MAX_LISTED} more" if len(items) > _MAX_LISTED else text
