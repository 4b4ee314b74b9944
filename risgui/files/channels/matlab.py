"""MATLAB's formats from v4 to v7.

SciPy's reader of v5 and later trusts the sizes and type codes in a file, and damaged ones can crash
the process. So those formats are read here, following "MAT-File Format" by MathWorks.
"""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from risgui.files.channels.variables import (
    DAMAGED,
    MAX_DEPTH,
    Unreadable,
    Variable,
    Variables,
    check_size,
    compressed_sparse_diagonal,
    join_entries,
    sparse_diagonal,
    with_prefix,
)
from risgui.model.channel.links import LINKS
from risgui.model.errors import InputError

HEADER_BYTES = 128
_TAG_BYTES = 8
_MATRIX_TYPE, _COMPRESSED_TYPE = 14, 15
_TEXT_TYPES = (1, 16)
_NUMBER_TYPES = {
    1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8",
}  # fmt: skip
_CELL_CLASS, _STRUCT_CLASS, _TEXT_CLASS, _SPARSE_CLASS = 1, 2, 4, 5
_NUMBER_CLASSES = range(6, 16)
_COMPLEX_FLAG = 0x800


class _Element(NamedTuple):
    """The format's unit of data: a type code and its bytes."""

    type: int
    data: memoryview


class _StoredVariable(NamedTuple):
    name: str
    offset: int
    stored_bytes: int
    unpacked_bytes: int
    is_compressed: bool


def read_v4(stream: BinaryIO) -> Variables:
    """The variables of a v4 file. SciPy reads these in pure Python, which cannot crash."""
    from scipy.io import loadmat, whosmat

    listed = whosmat(stream)
    check_size(sum(8 * abs(math.prod(shape)) for _, shape, kind in listed if kind != "sparse"))
    stream.seek(0)
    arrays = loadmat(stream, variable_names=[name for name, _, kind in listed if kind != "char"])
    variables: Variables = {}
    for name, shape, kind in listed:
        if kind == "sparse":
            matrix = arrays[name].tocoo()
            variables[name] = sparse_diagonal(shape, matrix.row, matrix.col, matrix.data)
        else:
            variables[name] = arrays.get(name, Unreadable("text"))
    return variables


def read_v5(stream: BinaryIO) -> Variables:
    """The variables of a file in the v5 format, which `save -v6` and `save -v7` write."""
    byte_order = "<" if stream.read(HEADER_BYTES)[-2:] == b"IM" else ">"
    variables: Variables = {}
    # The whole list comes first, so that a file over the limit is refused before it is unpacked.
    for stored in list(_list_variables(stream, byte_order)):
        if not stored.name:  # MATLAB keeps the data of objects in a variable without a name
            continue
        try:
            variables |= with_prefix(stored.name, _value(_unpack(stream, stored), byte_order, 0))
        except (ValueError, LookupError, struct.error, zlib.error) as error:
            if stored.name in LINKS or isinstance(error, InputError):
                raise
            variables[stored.name] = DAMAGED
    return variables


def _list_variables(stream: BinaryIO, byte_order: str) -> Iterator[_StoredVariable]:
    total_bytes = 0
    while tag := stream.read(_TAG_BYTES):
        type_code, stored_bytes = struct.unpack(byte_order + "II", tag)
        offset, unpacked_bytes = stream.tell(), stored_bytes
        start = stream.read(min(stored_bytes, 4096))  # enough to reach the name
        if type_code == _COMPRESSED_TYPE:
            start = zlib.decompressobj().decompress(start, 512)
            unpacked_bytes = struct.unpack_from(byte_order + "II", start)[1]
            start = start[_TAG_BYTES:]
        elif type_code != _MATRIX_TYPE:
            raise ValueError("an element is not a variable")
        total_bytes += unpacked_bytes
        check_size(total_bytes)
        elements = _elements(memoryview(start), byte_order)
        name = next((bytes(each.data) for each in elements if each.type in _TEXT_TYPES), b"")
        is_compressed = type_code == _COMPRESSED_TYPE
        yield _StoredVariable(
            name.decode("latin-1"), offset, stored_bytes, unpacked_bytes, is_compressed
        )
        stream.seek(offset + stored_bytes)
    if stream.tell() >= stream.seek(0, io.SEEK_END) + _TAG_BYTES:  # only padding may be missing
        raise ValueError("the last variable is incomplete")


def _unpack(stream: BinaryIO, stored: _StoredVariable) -> memoryview:
    stream.seek(stored.offset)
    body = stream.read(stored.stored_bytes)
    if not stored.is_compressed:
        return memoryview(body)
    decompressor = zlib.decompressobj()
    body = decompressor.decompress(body, _TAG_BYTES + stored.unpacked_bytes + 1)
    if not decompressor.eof:
        raise ValueError(f"{stored.name} is incomplete")
    return memoryview(body)[_TAG_BYTES:]


def _elements(body: memoryview, byte_order: str) -> Iterator[_Element]:
    position = 0
    while position + _TAG_BYTES <= len(body):
        type_code, size = struct.unpack_from(byte_order + "II", body, position)
        if small_size := type_code >> 16:  # up to four bytes of data are packed into the tag
            start = position + 4
            yield _Element(type_code & 0xFFFF, body[start : start + min(small_size, 4)])
            position += _TAG_BYTES
        else:
            start = position + _TAG_BYTES
            yield _Element(type_code, body[start : start + size])
            position = start + size + -size % 8  # elements are padded to a multiple of 8 bytes


def _value(body: memoryview, byte_order: str, depth: int) -> Variables:
    """A variable's elements are its flags, its shape, its name, and then its contents."""
    if not body:
        return {"": np.empty((0, 0))}
    elements = list(_elements(body, byte_order))
    (flags,) = struct.unpack_from(byte_order + "I", elements[0].data)
    matlab_class, is_complex, contents = flags & 0xFF, bool(flags & _COMPLEX_FLAG), elements[3:]
    if depth > MAX_DEPTH:
        return {"": Unreadable("nested too deeply")}
    if matlab_class == _CELL_CLASS:
        cells = [_value(cell.data, byte_order, depth + 1) for cell in contents]
        return join_entries(cells, is_cell=True)
    if matlab_class == _STRUCT_CLASS:
        return join_entries(list(_struct_entries(contents, byte_order, depth)), is_cell=False)
    if matlab_class not in (_SPARSE_CLASS, *_NUMBER_CLASSES):
        return {"": Unreadable("text" if matlab_class == _TEXT_CLASS else "a MATLAB object")}
    shape = np.frombuffer(elements[1].data, byte_order + "u4").tolist()
    if matlab_class == _SPARSE_CLASS:
        return {"": _sparse(shape, contents, is_complex, byte_order)}
    check_size(8 * math.prod(shape))
    return {"": _numbers(contents, is_complex, byte_order).reshape(shape, order="F")}


def _numbers(parts: list[_Element], is_complex: bool, byte_order: str) -> NDArray[Any]:
    """The values of a real part and perhaps an imaginary part."""
    if len(parts) != (2 if is_complex else 1):
        raise ValueError("a variable is malformed")
    arrays = [np.frombuffer(part.data, byte_order + _NUMBER_TYPES[part.type]) for part in parts]
    values: Any = arrays[0].astype(np.complex128 if is_complex else np.float64)
    if is_complex:
        values.imag = arrays[1].reshape(values.shape)
    return np.asarray(values)


def _sparse(shape: list[int], parts: list[_Element], is_complex: bool, byte_order: str) -> Variable:
    """The parts are each value's row, the index of each column's first value, and the values."""
    rows, column_starts = (np.frombuffer(part.data, byte_order + "i4") for part in parts[:2])
    values = _numbers(parts[2:], is_complex, byte_order)
    return compressed_sparse_diagonal(shape, rows, column_starts, values)


def _struct_entries(contents: list[_Element], byte_order: str, depth: int) -> Iterator[Variables]:
    """The contents are the length of a field's name, all names, and each entry's fields in turn."""
    (length,) = struct.unpack(byte_order + "I", contents[0].data)
    padded_names, values = bytes(contents[1].data), contents[2:]
    names = [
        padded_names[start : start + length].split(b"\0")[0].decode("latin-1")
        for start in range(0, len(padded_names), length)
    ]
    for first in range(0, len(values), max(len(names), 1)):
        entry: Variables = {}
        for name, field in zip(names, values[first : first + len(names)], strict=True):
            entry |= with_prefix(f".{name}", _value(field.data, byte_order, depth + 1))
        yield entry
