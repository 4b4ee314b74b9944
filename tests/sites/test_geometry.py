"""A scene's meshes and Mitsuba's own shapes, wherever they stand."""

import struct

import numpy as np
import pytest

from risgui import InputError, generate_channels
from risgui.model.settings.nodes import NODES
from risgui.sites.geometry import read_geometry
from risgui.sites.mesh_files import read_mesh
from risgui.sites.scenes import open_scene
from risgui.sites.triangles import Triangles
from tests.sites.scenery import (
    CONCRETE,
    box,
    house_on_the_ground,
    in_scene,
    point,
    write_scene,
)

WITH_DIFFRACTION = {"reflections": 3, "diffraction": True}


def gains(path, offset=(0, 0, 0)):
    """All gains of the paper's layout, which is given in full and moved by `offset`."""
    scenario, changes = in_scene(path, site=WITH_DIFFRACTION), {}
    for node in NODES:
        x, y, z = point(scenario, node) + offset
        changes |= {f"positions.{node}": (x, y), f"site.heights.{node}": z}
    return generate_channels(scenario.replace(changes)).gains


def test_a_scene_in_map_coordinates_gives_the_same_links(tracer, tmp_path):
    far = np.array([691_234.56, 5_334_567.89, 519.3])
    near = gains(write_scene(tmp_path / "near", house_on_the_ground(), CONCRETE))
    moved = gains(write_scene(tmp_path / "far", house_on_the_ground() + far, CONCRETE), far)
    assert near["h_sd"].all()  # the house hides D, so these rays are diffracted
    for link, gain in near.items():
        assert moved[link] == pytest.approx(gain, rel=0.01), link


def with_shape(folder, kind, inside=""):
    (path := folder / f"{kind}.xml").write_text(
        f'<scene version="2.1.0">{CONCRETE}<shape type="{kind}">{inside}<ref id="stuff"/></shape>'
        "</scene>"
    )
    return str(path)


def test_mitsubas_cube_diffracts_like_a_mesh(tracer, tmp_path):
    """The block hides R1 from S, so only the ray round its corner at (20, 2) arrives."""
    steps = '<scale x="8" y="19" z="80"/><translate x="12" y="21"/>'
    cube = gains(with_shape(tmp_path, "cube", f'<transform name="to_world">{steps}</transform>'))
    mesh = gains(write_scene(tmp_path, box(4, 20, 2, 40, -80, 80), CONCRETE))
    assert cube["h_sr1"].all() and cube["h_sr1"] == pytest.approx(mesh["h_sr1"], rel=0.02)


@pytest.mark.parametrize(
    ("kind", "area"),
    [
        ("rectangle", 4),
        ("cube", 24),
        ("disk", np.pi),
        ("cylinder", 2 * np.pi),
        ("sphere", 4 * np.pi),
    ],
)
def test_mitsubas_shapes_have_their_areas(tracer, tmp_path, kind, area):
    steps = '<scale value="3"/><rotate x="1" y="2" angle="40"/><translate value="5, 6, 7"/>'
    path = with_shape(tmp_path, kind, f'<transform name="to_world">{steps}</transform>')
    (corners,) = read_geometry(open_scene(path)).triangles
    found = np.linalg.norm(Triangles(corners).area_vectors(), axis=1).sum()
    assert found == pytest.approx(9 * area, rel=0.01)


L_SHAPE = [(4, 1), (1, 1), (1, 3), (0, 3), (0, 0), (4, 0)]
"""Its area is 6. Triangles that all start from its first corner would cover more."""


def binary_ply(order, name):
    head = ["ply", f"format binary_{name}_endian 1.0", "element vertex 6"]
    head += [f"property double {axis}" for axis in "xyz"]
    head += ["element face 1", "property list uchar int vertex_indices", "end_header", ""]
    points = b"".join(struct.pack(f"{order}3d", x, y + 5_334_000.01, 0) for x, y in L_SHAPE)
    return "\n".join(head).encode() + points + struct.pack(f"{order}B6i", 6, *range(6))


OBJ = "".join(f"v {x} {y + 5_334_000.01} 0\r\n" for x, y in L_SHAPE) + "f 1/1 2//1 3 -3 -2 -1\r\n"


@pytest.mark.parametrize(
    ("data", "kind"),
    [(binary_ply("<", "little"), "ply"), (binary_ply(">", "big"), "ply"), (OBJ.encode(), "obj")],
    ids=["little", "big", "obj"],
)
def test_a_concave_face_far_from_the_origin_is_read_exactly(data, kind):
    mesh = read_mesh(data, kind)
    assert mesh.points[:, 1].min() == 5_334_000.01
    areas = Triangles(mesh.points[mesh.faces]).area_vectors()[:, 2]
    assert np.abs(areas).sum() == pytest.approx(6)
    with pytest.raises(InputError, match="cut off"):
        read_mesh(data[:-15], kind)
