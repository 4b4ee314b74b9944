"""The formats that a .mat file can be in: MATLAB's v4 to v7, its v7.3, and Octave's own."""

import io
import math
import re
import struct
import zlib
from collections.abc import Callable, Iterator
from typing import BinaryIO

import numpy as np

from risgui.files.channels import hdf5
from risgui.files.channels.limits import Arrays, check_size, not_numbers
from risgui.model.channel.links import LINKS

_HDF5 = b"\x89HDF\r\n\x1a\n"
_HEADER = 128
_MATRIX, _COMPRESSED = 14, 15
_NUMERIC_CLASSES = range(6, 16)
_NUMERIC_TYPES = (1, 2, 3, 4, 5, 6, 7, 9, 12, 13)
_COMPLEX = 0x800


def reader_for(head: bytes) -> Callable[[BinaryIO], Arrays] | None:
    """The reader for a file that starts with `head`, or None if it is no .mat file."""
    if _HDF5 in (head[:8], head[512:520]) or head.startswith(b"MATLAB 7.3"):
        return hdf5.read
    if head.startswith(b"MATLAB") or head[126:_HEADER] in (b"IM", b"MI"):
        return _read_v5
    if head.startswith(b"#") and b"# name:" in head:
        return _read_octave_text
    return _read_v4 if head[:4].count(0) >= 2 else None


def _load(stream: BinaryIO) -> Arrays:
    from scipy.io import loadmat

    stream.seek(0)
    variables = loadmat(stream, variable_names=list(LINKS))
    return {link: variables[link] for link in LINKS if link in variables}


def _read_v4(stream: BinaryIO) -> Arrays:
    from scipy.io import whosmat

    check_size(sum(8 * abs(math.prod(shape)) for _, shape, _ in whosmat(stream)))
    return _load(stream)


def _read_v5(stream: BinaryIO) -> Arrays:
    """Hand SciPy our variables alone, unpacked and checked.

    Its reader trusts the sizes and type codes in a file, and damaged ones can crash the process.
    """
    header = stream.read(_HEADER)
    order = "<" if header[126:] == b"IM" else ">"
    found, total = {}, 0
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
        if (name := _variable_name(front, order)) in LINKS:
            found[name] = start, stored, size, kind
        stream.seek(start + stored)
    if stream.tell() > stream.seek(0, io.SEEK_END) + 7:
        raise ValueError("the last variable is incomplete")
    arrays: Arrays = {}
    for name, (start, stored, size, kind) in found.items():
        stream.seek(start)
        body = stream.read(stored)
        if kind == _COMPRESSED:
            unpacker = zlib.decompressobj()
            body = unpacker.decompress(body, size + 9)[8:]
            if not unpacker.eof:
                raise ValueError(f"{name} is incomplete")
        _check_numeric(name, body, order)
        arrays |= _load(io.BytesIO(header + struct.pack(order + "II", _MATRIX, size) + body))
    return arrays


def _elements(body: bytes, order: str) -> Iterator[tuple[int, int, int]]:
    """Type, offset and size of each element of a v5 variable."""
    at = 0
    while at + 8 <= len(body):
        kind, size = struct.unpack_from(order + "II", body, at)
        if kind >> 16:  # up to four bytes, packed into the tag
            yield kind & 0xFFFF, at + 4, kind >> 16
            at += 8
        else:
            yield kind, at + 8, size
            at += 8 + size + -size % 8


def _variable_name(front: bytes, order: str) -> str:
    texts = (front[at : at + size] for kind, at, size in _elements(front, order) if kind in (1, 16))
    return next(texts, b"").decode("latin-1")


def _check_numeric(name: str, body: bytes, order: str) -> None:
    flags = struct.unpack_from(order + "I", body, 8)[0]
    if flags & 0xFF not in _NUMERIC_CLASSES:
        raise not_numbers(name)
    parts = list(_elements(body, order))
    whole = len(parts) == (5 if flags & _COMPLEX else 4) and parts[0] == (6, 8, 8)
    if not whole or any(k not in _NUMERIC_TYPES or at + n > len(body) for k, at, n in parts[3:]):
        raise ValueError(f"{name} is malformed")
    _, at, size = parts[1]
    check_size(8 * math.prod(struct.unpack_from(f"{order}{size // 4}I", body, at)))


def _read_octave_text(stream: BinaryIO) -> Arrays:
    """What Octave's plain `save` writes, whatever the file's name ends in."""
    text = stream.read().decode("latin-1").replace("\r", "")
    arrays = {}
    for block in re.split(r"^# name: ", text, flags=re.MULTILINE)[1:]:
        link, _, rest = block.partition("\n")
        if link not in LINKS:
            continue
        notes = dict(re.findall(r"^# (\w+): (.*)$", rest, flags=re.MULTILINE))
        if not re.fullmatch(r"(global )?(float )?(complex )?(scalar|matrix)", notes["type"]):
            raise not_numbers(link)
        if not rest.endswith("\n"):
            raise ValueError(f"{link} is incomplete")
        words = re.sub(r"^#.*$|[(),]", " ", rest, flags=re.MULTILINE).replace("NA", "nan").split()
        values = np.array(words, np.float64)
        dims = int(notes.get("ndims", 0))
        shape = [int(n) for n in values[:dims]] or [
            int(notes.get(n, 1)) for n in ("rows", "columns")
        ]
        numbers = values[dims:].view(np.complex128) if "complex" in notes["type"] else values[dims:]
        arrays[link] = numbers.reshape(shape, order="F" if dims else "C")
    return arrays
