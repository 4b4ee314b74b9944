"""MATLAB's v7.3 files and Octave's -hdf5 files.

The HDF5 library can crash or hang on a damaged file, so it reads in a process of its own.
"""

import io
import os
import re
import subprocess
import sys
import time
from typing import Any, BinaryIO

import numpy as np

from risgui.files.channels.variables import DEEPEST, Opaque, Variables, check_size, gathered, under
from risgui.model.channel.links import LINKS
from risgui.model.errors import InputError
from risgui.subprocesses import python_command

_REFUSED = 3
_PATIENCE_SECONDS, _SLOWEST_BYTES_PER_SECOND = 30, 2e6
_NUMERIC = re.compile(rb"double|single|logical|u?int\d+|")
"""MATLAB's classes of numbers. An object is stored as integers too, just its handle."""


def read(stream: BinaryIO) -> Variables:
    """The variables of an open file."""
    done = subprocess.run(
        [*python_command(__name__, "serve"), stream.name],
        capture_output=True,
        timeout=_PATIENCE_SECONDS + os.fstat(stream.fileno()).st_size / _SLOWEST_BYTES_PER_SECOND,
    )
    if done.returncode == _REFUSED:
        raise InputError(done.stdout.decode())
    if done.returncode:
        raise ValueError("HDF5 cannot read it")
    arrays = np.load(io.BytesIO(done.stdout), allow_pickle=False)
    values = (arrays[f"arr_{index}"] for index in range(len(arrays["names"])))
    return {
        name: Opaque(str(value)) if value.dtype.kind == "U" else value
        for name, value in zip(arrays["names"].tolist(), values, strict=True)
    }


def serve() -> None:
    """The other process: writes the variables of the file it is given to stdout, as .npz."""
    try:
        buffer = io.BytesIO()
        found = _variables(sys.argv[1])
        values = (value.what if isinstance(value, Opaque) else value for value in found.values())
        np.savez(buffer, *values, names=np.array(list(found), str), allow_pickle=False)
        sys.stdout.buffer.write(buffer.getbuffer())
    except InputError as error:
        sys.stdout.buffer.write(str(error).encode())
        sys.exit(_REFUSED)


def _variables(path: str) -> Variables:
    import h5py

    with h5py.File(path, "r", locking=False) as file:
        return {name[1:]: value for name, value in _Walk(file).fields(file, 0).items()}


class _Walk:
    """Reads a file's own values, never through a link to another file, and within the limit."""

    def __init__(self, file: Any) -> None:
        self._file, self._size = file, 0
        self._deadline = time.monotonic() + _PATIENCE_SECONDS / 2

    def fields(self, group: Any, depth: int) -> Variables:
        import h5py

        found: Variables = {}
        for name in (name for name in group if not name.startswith("#")):
            is_own = isinstance(group.get(name, getlink=True), h5py.HardLink)
            try:
                value = self._value(group[name], depth + 1) if is_own else {"": Opaque("a link")}
            except Exception as error:
                if depth or name in LINKS or isinstance(error, InputError):
                    raise
                value = {"": Opaque("damaged, or too slow to read")}  # it may not be asked for
            found |= under(f".{name}", value)
        return found

    def _value(self, node: Any, depth: int) -> Variables:
        import h5py

        if depth > 1 and time.monotonic() > self._deadline:
            raise TimeoutError("it has too many parts")
        kind = node.attrs.get("MATLAB_class", b"")
        kind = kind.encode() if isinstance(kind, str) else bytes(kind)
        is_plain = _NUMERIC.fullmatch(kind) or kind in (b"struct", b"cell")
        if not is_plain or "MATLAB_object_decode" in node.attrs or depth > 2 * DEEPEST:
            return {"": Opaque("text" if kind == b"char" else "a MATLAB object")}
        if "MATLAB_sparse" in node.attrs:
            return {"": Opaque("a sparse matrix")}
        if isinstance(node, h5py.Group):
            is_wrapped = "OCTAVE_NEW_FORMAT" in node.attrs
            return self._octaves(node, depth) if is_wrapped else self.fields(node, depth)
        if not isinstance(node, h5py.Dataset) or node.external or node.is_virtual:
            return {"": Opaque("a link")}
        self._size += (node.size or 0) * max(node.dtype.itemsize, 8)
        check_size(self._size)
        if node.attrs.get("MATLAB_empty") or "OCTAVE_EMPTY_MATRIX" in node.attrs:
            return {"": np.empty((0, 0))}
        if h5py.check_ref_dtype(node.dtype) is h5py.Reference:  # a cell, or a struct array's field
            entries = [self._value(self._file[at], depth + 1) for at in np.ravel(node[()])]
            return gathered(entries, is_cell=True)
        if node.dtype.names not in (None, ("real", "imag")) or node.dtype.kind not in "iufcV":
            return {"": Opaque("not numbers")}
        values: Any = np.asarray(node[()])
        values = values["real"] + 1j * values["imag"] if node.dtype.names else values
        is_numeric = values.dtype.kind in "iufc"
        return {"": values.T if is_numeric else Opaque("not numbers")}  # MATLAB is column-major

    def _octaves(self, group: Any, depth: int) -> Variables:
        """Octave wraps each value in a group, beside its type."""
        kind, inside = bytes(group["type"][()]), self.fields(group, depth)
        if b"string" in kind or b"range" in kind or b"sparse" in kind:
            return {"": Opaque(f"of type {kind.decode('latin-1')}")}
        if kind != b"cell":
            return {k[6:]: v for k, v in inside.items() if k.startswith(".value")}
        cells: dict[int, Variables] = {}
        for name, value in inside.items():
            if match := re.fullmatch(r"\.value\._(\d+)(.*)", name):
                page = value if isinstance(value, Opaque) else np.atleast_2d(value)
                cells.setdefault(int(match[1]), {})[match[2]] = page
        return gathered([cells[index] for index in sorted(cells)], is_cell=True)
