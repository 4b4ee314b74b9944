"""Reading OBJ and PLY files in double precision. Mitsuba's own readers round to single precision.

Each error is an `InputError` whose text continues the sentence "The mesh FILE ...".
"""

import codecs
import re
import struct
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from risgui.model.arrays import FloatArray, IntArray
from risgui.model.errors import InputError, quote
from risgui.sites.polygons import triangulate

_PLY_TYPES = {
    "char": "b", "uchar": "B", "short": "h", "ushort": "H", "int": "i", "uint": "I",
    "int8": "b", "uint8": "B", "int16": "h", "uint16": "H", "int32": "i", "uint32": "I",
    "int64": "q", "uint64": "Q", "float": "f", "double": "d", "float32": "f", "float64": "d",
}  # fmt: skip
"""PLY's names for the types of numbers, with the codes that NumPy and `struct` use."""
_BYTE_ORDERS = {"ascii": "", "binary_little_endian": "<", "binary_big_endian": ">"}
_CUT_OFF = "is cut off, or holds less than its header says; copy or export it again"


class Mesh(NamedTuple):
    points: FloatArray
    """(point, xyz)."""
    faces: IntArray
    """(triangle, corner): indices of `points`."""
    is_single_precision: bool = False
    """True if the file stores its points as binary numbers of 32 bits."""


def read_mesh(data: bytes, kind: str) -> Mesh:
    """The triangles in the bytes of a file whose `kind` is "obj" or "ply"."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        data = data.decode("utf-16", errors="replace").encode()
    data = data.removeprefix(codecs.BOM_UTF8)
    return _read_obj(data) if kind == "obj" else _read_ply(data)


def _checked(points: FloatArray, polygons: Sequence[Any], kind: str) -> Mesh:
    """`polygons` holds the indices of each face's corners, counted from 0."""
    if not len(polygons):
        raise InputError(f"is no {kind} file with faces; export it again, or correct its type")
    if not np.isfinite(points).all():
        raise InputError("has a vertex that is not a number; export it again")
    if isinstance(polygons, np.ndarray):
        indices, fewest_corners = polygons, polygons.shape[1]
    else:
        indices, fewest_corners = np.concatenate(polygons), min(map(len, polygons))
    if fewest_corners < 3:
        raise InputError("has a face with fewer than three corners; it may be cut off")
    if (wrong := indices[~((indices >= 0) & (indices < len(points)))]).size:
        number = wrong[0] + 1 if kind == "OBJ" else wrong[0]  # OBJ counts from 1
        raise InputError(
            f"has a face with the vertex index {number:.0f}, which is out of range for its "
            f"{len(points)} vertices; export it again"
        )
    return Mesh(points, triangulate(points, polygons))


def _read_obj(data: bytes) -> Mesh:
    points: list[tuple[float, float, float]] = []
    polygons: list[list[int]] = []
    for line in re.sub(rb"\\\r?\n", b" ", data).splitlines():  # a backslash continues a line
        keyword, *words = line.partition(b"#")[0].split() or [b""]
        try:
            if keyword == b"v":
                x, y, z = map(float, words[:3])
                points.append((x, y, z))
            elif keyword == b"f":
                # A corner is vertex/texture/normal. A negative index counts back from the end.
                numbers = [int(word.partition(b"/")[0]) for word in words]
                polygons.append([n - 1 if n >= 0 else len(points) + n for n in numbers])
        except ValueError:
            raise InputError(
                f"has the line {quote(line.decode(errors='replace'))}, which is damaged or cut "
                "off; export it again"
            ) from None
    return _checked(np.array(points, np.float64).reshape(-1, 3), polygons, "OBJ")


class _Property(NamedTuple):
    """One column of a table in a PLY file."""

    name: str
    code: str
    length_code: str = ""
    """For a column of lists: the type of the number that gives each list's length."""


class _Table(NamedTuple):
    """What PLY calls an element, such as the vertices or the faces."""

    name: str
    rows: int
    properties: list[_Property]


def _read_ply(data: bytes) -> Mesh:
    if not data.lstrip().startswith(b"ply"):
        raise InputError("is no PLY file; export it again, or correct its type")
    if not (end := re.search(rb"(?m)^[ \t]*end_header[ \t]*\r?\n", data)):
        raise InputError(_CUT_OFF)
    byte_order, tables = _read_ply_header(data[: end.start()].decode("latin-1"))
    body = data[end.end() :]
    is_binary = bool(byte_order)
    if not is_binary:  # text is turned into binary doubles, so that one reader serves both
        try:
            body, byte_order = np.array(body.split(), np.float64).tobytes(), "="
        except ValueError:
            raise InputError("has text where a number should be; export it again") from None
    columns: dict[str, dict[str, Any]] = {}
    offset = 0
    for table in tables:
        try:
            columns[table.name], offset = _read_table(body, offset, table, byte_order)
        except (struct.error, ValueError, OverflowError):
            raise InputError(_CUT_OFF) from None
    if body[offset:].strip():
        raise InputError("holds more than its header says; copy or export it again")
    vertices, faces = columns.get("vertex", {}), columns.get("face", {})
    coordinates = [np.asarray(vertices.get(axis, ())) for axis in "xyz"]
    if any(each.ndim != 1 or len(each) != len(coordinates[0]) for each in coordinates):
        raise InputError("lacks the x, y or z of its vertices; export it again")
    polygons = faces.get("vertex_indices", faces.get("vertex_index", ()))
    with np.errstate(invalid="ignore"):  # damaged bytes may be NaN, which is refused next
        points = np.stack(coordinates, axis=1).astype(np.float64)
    mesh = _checked(points, polygons, "PLY")
    return mesh._replace(is_single_precision=coordinates[0].dtype.char == "f")


def _read_ply_header(header: str) -> tuple[str, list[_Table]]:
    """The byte order, which is empty for a text file, and the tables in their order."""
    byte_order = ""
    tables: list[_Table] = []

    def code(type_name: str) -> str:
        return _PLY_TYPES[type_name] if byte_order or type_name not in _PLY_TYPES else "d"

    for line in header.split("\n"):
        try:
            match line.split():
                case ["format", name, *_]:
                    byte_order = _BYTE_ORDERS[name]
                case ["element", name, rows]:
                    tables.append(_Table(name, int(rows), []))
                case ["property", "list", length, item, name]:
                    tables[-1].properties.append(_Property(name, code(item), code(length)))
                case ["property", item, name] if not name.startswith("vertex_ind"):
                    tables[-1].properties.append(_Property(name, code(item)))
                case ["element" | "property", *_]:
                    raise ValueError(line)
        except (LookupError, ValueError):
            raise InputError(
                f"has the header line {quote(line.strip())}, which is not valid; export it again"
            ) from None
    return byte_order, [table for table in tables if table.rows > 0 and table.properties]


def _read_table(body: bytes, offset: int, table: _Table, order: str) -> tuple[dict[str, Any], int]:
    """A table's columns by name, and the offset at which the table ends."""
    # Nearly always every row has lists as long as the first row's, and NumPy reads all at once.
    first_row, _ = _read_row(body, offset, table, order)
    fields: list[Any] = []
    lengths = {}
    for column, value in zip(table.properties, first_row, strict=True):
        if column.length_code:
            lengths[f"length of {column.name}"] = len(value)
            fields.append((f"length of {column.name}", order + column.length_code))
        fields.append((column.name, order + column.code, np.shape(value)))
    layout = np.dtype(fields)
    if (end := offset + table.rows * layout.itemsize) <= len(body):
        records = np.frombuffer(body, layout, table.rows, offset)
        if all((records[name] == length).all() for name, length in lengths.items()):
            return {column.name: records[column.name] for column in table.properties}, end
    rows = []
    for _ in range(table.rows):
        row, offset = _read_row(body, offset, table, order)
        rows.append(row)
    names = [column.name for column in table.properties]
    return dict(zip(names, zip(*rows, strict=True), strict=True)), offset


def _read_row(body: bytes, offset: int, table: _Table, order: str) -> tuple[list[Any], int]:
    row = []
    for column in table.properties:
        length = 1
        if column.length_code:
            length = int(struct.unpack_from(order + column.length_code, body, offset)[0])
            offset += struct.calcsize(order + column.length_code)
        layout = f"{order}{length}{column.code}"
        values = struct.unpack_from(layout, body, offset)
        offset += struct.calcsize(layout)
        row.append(values if column.length_code else values[0])
    return row, offset
