"""MATLAB's formats from v4 to v7.

SciPy's reader of v5 and later trusts the sizes and type codes in a file, and damaged ones can crash
the process. So those are read here, after "MAT-File Format" by MathWorks.
"""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np

from risgui.files.channels.variables import DEEPEST, Opaque, Variables, check_size, gathered, under
from risgui.model.channel.links import LINKS
from risgui.model.errors import InputError

HEADER = 128
_MATRIX, _COMPRESSED = 14, 15
_CELL, _STRUCT = 1, 2
_NUMERIC_CLASSES = range(6, 16)
_OTHER_CLASSES = {4: "text", 5: "a sparse matrix"}
_TYPES = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_COMPLEX = 0x800


def read_v4(stream: BinaryIO) -> Variables:
    from scipy.io import loadmat, whosmat

    listed = whosmat(stream)
    check_size(sum(8 * abs(math.prod(shape)) for _, shape, _ in listed))
    stream.seek(0)
    arrays = loadmat(stream, variable_names=[name for name, _, kind in listed if kind == "double"])
    return {name: arrays.get(name, Opaque(f"of class {kind}")) for name, _, kind in listed}


def read_v5(stream: BinaryIO) -> Variables:
    order = "<" if stream.read(HEADER)[126:] == b"IM" else ">"
    found: Variables = {}
    for name, start, stored, size, kind in list(_directory(stream, order)):
        stream.seek(start)
        try:
            body = stream.read(stored)
            if kind == _COMPRESSED:
                unpacker = zlib.decompressobj()
                body = unpacker.decompress(body, size + 9)[8:]
                if not unpacker.eof:
                    raise ValueError(f"{name} is incomplete")
            found |= under(name, _value(memoryview(body), order, 0)) if name else {}
        except (ValueError, LookupError, struct.error, zlib.error) as error:
            if name in LINKS or isinstance(error, InputError):
                raise
            found[name] = Opaque("damaged")  # which matters only if it is asked for
    return found


def _directory(stream: BinaryIO, order: str) -> Iterator[tuple[str, int, int, int, int]]:
    """Name, offset, stored size, unpacked size and type of each variable."""
    total = 0
    while tag := stream.read(8):
        kind, stored = struct.unpack(order + "II", tag)
        start, size = stream.tell(), stored
        front = stream.read(min(stored, 4096))
        if kind == _COMPRESSED:
            front = zlib.decompressobj().decompress(front, 512)
            size, front = struct.unpack_from(order + "I", front, 4)[0], front[8:]
        elif kind != _MATRIX:
            raise ValueError("an element is not a variable")
        check_size(total := total + size)
        texts = (data for code, data in _elements(memoryview(front), order) if code in (1, 16))
        yield bytes(next(texts, b"")).decode("latin-1"), start, stored, size, kind
        stream.seek(start + stored)
    if stream.tell() > stream.seek(0, io.SEEK_END) + 7:
        raise ValueError("the last variable is incomplete")


def _elements(body: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """Type and data of each element of a variable."""
    at = 0
    while at + 8 <= len(body):
        kind, size = struct.unpack_from(order + "II", body, at)
        if kind >> 16:  # up to four bytes, packed into the tag
            yield kind & 0xFFFF, body[at + 4 : at + 4 + min(kind >> 16, 4)]
            at += 8
        else:
            yield kind, body[at + 8 : at + 8 + size]
            at += 8 + size + -size % 8


def _value(body: memoryview, order: str, depth: int) -> Variables:
    if not body:
        return {"": np.empty((0, 0))}
    parts = list(_elements(body, order))
    (flags,) = struct.unpack_from(order + "I", parts[0][1])
    kind = flags & 0xFF
    if kind not in (_CELL, _STRUCT, *_NUMERIC_CLASSES) or depth > DEEPEST:
        return {"": Opaque(_OTHER_CLASSES.get(kind, "a MATLAB object"))}
    shape, data = np.frombuffer(parts[1][1], order + "u4").tolist(), parts[3:]
    if kind == _CELL:
        return gathered([_value(cell, order, depth + 1) for _, cell in data], is_cell=True)
    if kind == _STRUCT:
        return gathered(list(_records(data, order, depth)), is_cell=False)
    check_size(8 * math.prod(shape))
    if len(data) != (2 if flags & _COMPLEX else 1):
        raise ValueError("a variable is malformed")
    real, *imaginary = (np.frombuffer(part, order + _TYPES[code]) for code, part in data)
    values: Any = real.astype(np.complex128 if imaginary else np.float64)
    if imaginary:
        values.imag = imaginary[0].reshape(real.shape)
    return {"": values.reshape(shape, order="F")}


def _records(data: list[tuple[int, memoryview]], order: str, depth: int) -> Iterator[Variables]:
    """Each entry of a struct array."""
    (length,), packed = struct.unpack(order + "I", data[0][1]), bytes(data[1][1])
    names = [packed[at : at + length].split(b"\0")[0] for at in range(0, len(packed), length)]
    for first in range(2, len(data), max(len(names), 1)):
        record: Variables = {}
        for name, (_, field) in zip(names, data[first : first + len(names)], strict=True):
            record |= under(f".{name.decode('latin-1')}", _value(field, order, depth + 1))
        yield record
