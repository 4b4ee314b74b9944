"""HDF5 files: MATLAB's v7.3, Octave's -hdf5, and plain ones such as h5py writes.

The HDF5 library can crash or hang on a damaged file, so it reads in a child process.
"""

import os
import re
import time
from typing import Any, BinaryIO

import numpy as np

from risgui.files.channels.octave import expand_range
from risgui.files.channels.variables import (
    MAX_DEPTH,
    FileContents,
    Unreadable,
    Variable,
    Variables,
    check_size,
    compressed_sparse_diagonal,
    join_entries,
    with_prefix,
)
from risgui.model.channel.links import LINKS
from risgui.model.errors import InputError, describe
from risgui.subprocesses import ChildEnded, ChildProcess

_TIME_LIMIT_SECONDS = 30
"""For a small file. It includes starting the process on a busy machine."""
_SLOWEST_BYTES_PER_SECOND = 2e6
"""A larger file gets as much more time as a slow network drive needs."""
_READABLE_CLASS = re.compile(r"double|single|logical|u?int\d+|struct|cell|")
"""The values of MATLAB_class that we read. An object looks like integers, but is only a handle."""
_LINK = Unreadable("an HDF5 link, which is never followed")
_NOT_NUMBERS = Unreadable("text or another type")


def read(stream: BinaryIO) -> FileContents:
    """The variables of an open file."""
    has_matlab_header = stream.read(6) == b"MATLAB"
    seconds = _TIME_LIMIT_SECONDS + os.fstat(stream.fileno()).st_size / _SLOWEST_BYTES_PER_SECOND
    try:
        with ChildProcess() as child:
            answer: FileContents | str = child.ask(
                _read_in_child, os.fspath(stream.name), has_matlab_header, seconds=seconds
            )
    except ChildEnded:
        raise ValueError("HDF5 cannot read it") from None
    if isinstance(answer, str):
        raise ValueError(answer)
    return answer


def _read_in_child(path: str, has_matlab_header: bool) -> FileContents | str:
    """The file's contents, or why it is damaged. An error raised here would print a traceback."""
    import h5py

    try:
        with h5py.File(path, "r", locking=False) as file:
            reader = _Reader(file, has_matlab_header)
            variables = {name[1:]: value for name, value in reader.fields(file, 0).items()}
            return FileContents(variables, reader.is_from_matlab)
    except InputError:
        raise
    except Exception as error:
        return describe(error)


class _Reader:
    """Reads a file's own values within the size limit, and never follows a link to another file."""

    def __init__(self, file: Any, has_matlab_header: bool) -> None:
        self._file, self._bytes_read = file, 0
        self.is_from_matlab = has_matlab_header
        """Whether anything read so far was marked as MATLAB's or Octave's."""
        self._has_matlab_header = has_matlab_header
        # Half of the time is kept, so that the links can still be read after a huge struct.
        self._deadline = time.monotonic() + _TIME_LIMIT_SECONDS / 2

    def fields(self, group: Any, depth: int) -> Variables:
        """The members of a group, each with a dot before its name."""
        import h5py

        variables: Variables = {}
        for name in group:
            if name.startswith("#"):  # MATLAB's own groups, such as #refs#
                continue
            is_stored_here = isinstance(group.get(name, getlink=True), h5py.HardLink)
            try:
                value = self._value(group[name], depth + 1) if is_stored_here else {"": _LINK}
            except Exception as error:
                if depth or name in LINKS or isinstance(error, InputError):
                    raise
                value = {"": Unreadable("damaged, or too slow to read")}
            variables |= with_prefix(f".{name}", value)
        return variables

    def _value(self, node: Any, depth: int) -> Variables:
        import h5py

        if depth > 1 and time.monotonic() > self._deadline:
            raise TimeoutError("it has too many parts")
        if depth > 2 * MAX_DEPTH:  # Octave takes two levels for each struct
            return {"": Unreadable("nested too deeply")}
        matlab_class = _text(node.attrs.get("MATLAB_class", ""))
        if not _READABLE_CLASS.fullmatch(matlab_class) or "MATLAB_object_decode" in node.attrs:
            return {"": Unreadable("text" if matlab_class == "char" else "a MATLAB object")}
        self.is_from_matlab |= bool(matlab_class) or "OCTAVE_NEW_FORMAT" in node.attrs
        if isinstance(node, h5py.Group):
            if "OCTAVE_NEW_FORMAT" in node.attrs:
                return self._octave_value(node, depth)
            fields = self.fields(node, depth)
            if "MATLAB_sparse" in node.attrs:
                rows = int(node.attrs["MATLAB_sparse"])
                return {"": _sparse(rows, fields, ".ir", ".jc", ".data")}
            return fields
        if not isinstance(node, h5py.Dataset) or node.external or node.is_virtual:
            return {"": _LINK}
        self._bytes_read += (node.size or 0) * max(node.dtype.itemsize, 8)
        check_size(self._bytes_read)
        if node.attrs.get("MATLAB_empty") or "OCTAVE_EMPTY_MATRIX" in node.attrs:
            return {"": np.empty((0, 0))}
        if h5py.check_ref_dtype(node.dtype) is h5py.Reference:  # a cell, or a struct array's field
            entries = [self._value(self._file[each], depth + 1) for each in np.ravel(node[()])]
            return join_entries(entries, is_cell=True)
        # HDF5 lists the axes in C's order. MATLAB and Octave store theirs in the opposite one.
        is_reversed = (
            self._has_matlab_header
            or bool(matlab_class)
            or any("OCTAVE_NEW_FORMAT" in each.attrs for each in (node.parent, node.parent.parent))
        )
        return _dataset_parts(node, is_reversed)

    def _octave_value(self, group: Any, depth: int) -> Variables:
        """Octave wraps each value in a group with the members "type" and "value"."""
        type_name = _text(group["type"][()])
        if not re.search("scalar|matrix|struct|cell|range|bool", type_name):
            return {"": Unreadable("text" if "string" in type_name else f"of type {type_name}")}
        parts = {
            name.removeprefix(".value"): value
            for name, value in self.fields(group, depth).items()
            if name.startswith(".value")
        }
        if "sparse" in type_name:
            return {"": _sparse(int(np.asarray(parts[".nr"])), parts, ".ridx", ".cidx", ".data")}
        if "range" in type_name:
            ends = (float(np.asarray(parts[name])) for name in (".base", ".limit", ".increment"))
            return {"": expand_range(*ends)}
        if type_name != "cell":
            return parts
        cells: dict[int, Variables] = {}
        for name, value in parts.items():
            if found := re.fullmatch(r"\._(\d+)(.*)", name):
                entry = value if isinstance(value, Unreadable) else np.atleast_2d(value)
                cells.setdefault(int(found[1]), {})[found[2]] = entry
        return join_entries([cells[index] for index in sorted(cells)], is_cell=True)


def _dataset_parts(dataset: Any, is_reversed: bool) -> Variables:
    """A dataset's array. A compound one is a complex array, or else is read like a struct."""
    if dataset.dtype.kind not in "biufcV" or dataset.shape is None:
        return {"": _NOT_NUMBERS}
    values = np.asarray(dataset[()])
    values, names = values.T if is_reversed else values, values.dtype.names or ()
    if [name.lower() for name in names] in (["real", "imag"], ["re", "im"], ["r", "i"]):
        values, names = np.asarray(values[names[0]] + 1j * values[names[1]]), ()
    parts = {f".{name}": values[name] for name in names} or {"": values}
    return {
        name: part if part.dtype.kind in "biufc" else _NOT_NUMBERS for name, part in parts.items()
    }


def _sparse(row_count: int, parts: Variables, *names: str) -> Variable:
    """`names` are of the rows, of the index of each column's first value, and of the values."""
    rows, column_starts, values = (np.asarray(parts.get(name, ())).ravel() for name in names)
    shape = row_count, len(column_starts) - 1
    return compressed_sparse_diagonal(shape, rows, column_starts, values)


def _text(value: Any) -> str:
    return value if isinstance(value, str) else bytes(value).decode("latin-1")
