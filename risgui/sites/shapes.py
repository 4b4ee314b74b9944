"""Mitsuba's own shapes as meshes, and its transforms as matrices, all in double precision."""

import xml.etree.ElementTree as xml
from itertools import product

import numpy as np

from risgui.model.arrays import FloatArray
from risgui.model.errors import InputError, quote
from risgui.sites.mesh_files import Mesh
from risgui.sites.polygons import triangulate

ROUND_SHAPES = ("disk", "cylinder", "sphere")
SIMPLE_SHAPES = ("rectangle", "cube", *ROUND_SHAPES)
SIDES_OF_A_CIRCLE = 32
"""Blender's default. The sides stay within 0.5% of the radius from the true circle."""
_CUBE_FACES = ((0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3))


def numbers(element: xml.Element, attribute: str, counts: tuple[int, ...] = (1,)) -> FloatArray:
    """The numbers in an attribute. `counts` says how many there may be."""
    text = element.get(attribute, "")
    if "$" in text:
        raise InputError(f"<{element.tag}> has a $variable; write its value there")
    try:
        values = np.array(text.replace(",", " ").split(), np.float64)
    except ValueError:
        values = np.empty(0)
    if len(values) not in counts or not np.isfinite(values).all():
        raise InputError(
            f"<{element.tag}> has {attribute}={quote(text)}; "
            f"write {' or '.join(map(str, counts))} number(s) there, with a decimal point"
        )
    return values


def to_world(shape: xml.Element) -> FloatArray:
    """The 4 x 4 matrix that takes a shape from its own coordinates to the scene's."""
    matrix = np.eye(4)
    for step in shape.iterfind("transform/*"):
        matrix = _step_matrix(step) @ matrix
    return matrix


def simple_mesh(shape: xml.Element) -> Mesh:
    """One of the `SIMPLE_SHAPES`, before its transform."""
    kind, sides = shape.get("type"), SIDES_OF_A_CIRCLE
    given_radius = shape.find("*[@name='radius']")
    radius = 1.0 if given_radius is None else numbers(given_radius, "value")[0]
    angles = 2 * np.pi * np.arange(sides) / sides
    circle = np.stack([np.cos(angles), np.sin(angles), np.zeros(sides)], axis=1)
    polygons: list[tuple[int, ...]]
    if kind == "rectangle":
        points, polygons = (
            np.array([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)]),
            [(0, 1, 2, 3)],
        )
    elif kind == "cube":
        points, polygons = np.array(list(product((-1, 1), repeat=3))), list(_CUBE_FACES)
    elif kind == "disk":
        points, polygons = circle, [tuple(range(sides))]
    elif kind == "cylinder":  # open at both ends, as in Mitsuba
        start, end = _point(shape, "p0", (0, 0, 0)), _point(shape, "p1", (0, 0, 1))
        across = np.eye(3)[np.abs(end - start).argmin()]
        ring = radius * circle @ _frame(end - start, across).T
        points, polygons = np.concatenate([start + ring, end + ring]), _between_rings(2)
    else:
        latitudes = np.linspace(-np.pi / 2, np.pi / 2, sides // 2 + 1)
        rings = [np.cos(each).round(12) * circle + (0, 0, np.sin(each)) for each in latitudes]
        points = _point(shape, "center", (0, 0, 0)) + radius * np.concatenate(rings)
        polygons = _between_rings(len(rings))
    points = points.astype(np.float64)
    return Mesh(points, triangulate(points, polygons))


def _between_rings(rings: int) -> list[tuple[int, ...]]:
    """The four-sided faces that join each ring of points to the next."""
    sides = SIDES_OF_A_CIRCLE
    return [
        tuple(
            (ring + up) * sides + (side + on) % sides for up, on in ((0, 0), (0, 1), (1, 1), (1, 0))
        )
        for ring, side in product(range(rings - 1), range(sides))
    ]


def _point(shape: xml.Element, name: str, default: tuple[int, int, int]) -> FloatArray:
    element = shape.find(f"*[@name='{name}']")
    return np.array(default, np.float64) if element is None else _vector(element, 0)


def _vector(element: xml.Element, default: float) -> FloatArray:
    """Mitsuba allows value="1, 2, 3", one value for all three axes, or any of x, y and z."""
    if "value" in element.attrib:
        return np.ones(3) * numbers(element, "value", (1, 3))
    if unknown := set(element.attrib) - {"x", "y", "z", "name", "angle"}:
        raise InputError(f"<{element.tag}> has {quote(min(unknown))}; use x, y and z, or value")
    return np.array([numbers(element, a)[0] if a in element.attrib else default for a in "xyz"])


def _step_matrix(step: xml.Element) -> FloatArray:
    matrix = np.eye(4)
    if step.tag == "translate":
        matrix[:3, 3] = _vector(step, 0)
    elif step.tag == "scale":
        matrix[:3, :3] = np.diag(_vector(step, 1))
    elif step.tag == "rotate":  # Rodrigues' formula
        cross = np.cross(np.eye(3), _unit(_vector(step, 0)))
        angle = np.radians(numbers(step, "angle")[0])
        matrix[:3, :3] += np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross
    elif step.tag == "matrix":
        values = numbers(step, "value", (9, 16))
        size = 3 if len(values) == 9 else 4
        matrix[:size, :size] = values.reshape(size, size)
        if matrix[3].tolist() != [0, 0, 0, 1]:
            raise InputError("a <matrix> does not end in 0 0 0 1; write it row by row")
    elif step.tag == "lookat":
        origin, target, up = (numbers(step, name, (3,)) for name in ("origin", "target", "up"))
        matrix[:3, :3], matrix[:3, 3] = _frame(target - origin, up), origin
    else:
        raise InputError(
            f"<{step.tag}> cannot stand in a transform; "
            "use translate, rotate, scale, matrix or lookat"
        )
    return matrix


def _frame(forward: FloatArray, up: FloatArray) -> FloatArray:
    """The rotation that turns z to `forward`, and y as near as possible to `up`."""
    z = _unit(forward)
    x = _unit(np.cross(up, z))
    return np.stack([x, np.cross(z, x), z], axis=1)


def _unit(vector: FloatArray) -> FloatArray:
    if not vector.any():
        raise InputError("an axis or a direction has the length 0; give it an x, y or z")
    return np.asarray(vector / np.linalg.norm(vector))
