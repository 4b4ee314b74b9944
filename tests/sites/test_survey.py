"""Ground, roofs and ceilings in scenes as people make them, and slips of axis and unit."""

import itertools

import numpy as np
import pytest

from risgui.sites.notices import node_notices
from risgui.sites.survey import survey
from tests.sites.scenery import box, in_scene, level_ground, quad

HOUSES = [box(0, 40, 30, 50, 0, 18), box(50, 120, -40, -12, 0, 24), box(-70, -50, 0, 9, 0, 7)]
STREET = [level_ground(), *HOUSES]


def plate(left, right, bottom, top, z):
    return quad((left, bottom, z), (right, bottom, z), (right, top, z), (left, top, z))


def solid(left, right, bottom, top, low, high):
    sides = left, right, bottom, top
    return np.concatenate([box(*sides, low, high), plate(*sides, low)])


def tiles(z_at, size=100, gap=0.0):
    """Ground of 600 m by 600 m, as one mesh for each tile."""
    found = []
    for x, y in itertools.product(range(-300, 300, size), repeat=2):
        side = size - gap
        ring = (x, y), (x + side, y), (x + side, y + side), (x, y + side)
        found.append(quad(*((*corner, z_at(*corner)) for corner in ring)))
    return found


def terraces():
    return [
        tile + np.array([0, 0, 3 * (tile[..., 0].min() // 100)]) for tile in tiles(lambda *_: 0)
    ]


GROUNDS = {
    "tiles": (tiles(lambda x, y: 0), 0),
    "tiles with cracks": (tiles(lambda x, y: 0, gap=0.1), 0),
    "sloped tiles": (tiles(lambda x, y: x / 20), 7.5),
    "terraces": (terraces(), 3),
    "a solid slab": ([solid(-300, 300, -300, 300, -5, 0)], 0),
    "solid tiles": (
        [solid(*sides, -2, 0) for sides in ((-300, 0, -300, 300), (0, 300, -300, 300))],
        0,
    ),
    "a road on top": ([level_ground(), plate(-300, 300, 140, 160, 0.1)], 0.1),
    "a base below": ([level_ground(), plate(-300, 300, -300, 300, -40)], 0),
}


@pytest.mark.parametrize("offset", [(0, 0, 0), (691_000, 5_334_000, 520), (0, 0, -400)])
@pytest.mark.parametrize("name", GROUNDS)
def test_ground_is_ground_whatever_its_form_and_place(name, offset):
    meshes, z = GROUNDS[name]
    plan = survey([mesh + offset for mesh in (*meshes, *HOUSES)], "")
    outside, inside = ((x + offset[0], y + offset[1]) for x, y in ((150, 150), (20, 40)))
    assert plan.ground_at(outside) == pytest.approx(z + offset[2])
    assert plan.enclosure(outside, z + offset[2] + 1.5) is None
    assert "not above the ground" in plan.enclosure(outside, z + offset[2] - 1)
    assert "inside a building" in plan.enclosure(inside, offset[2] + 5)
    assert not plan.is_indoors and not plan.notices


def notices_at(meshes, x, y, z):
    """The notices that name S, when it is at this point."""
    scenario = in_scene("empty", positions={"S": (x, y)}).replace({"site.heights.S": z})
    return " ".join(each for each in node_notices(survey(meshes, ""), scenario) if each[0] == "S")


ROOM = [solid(0, 12, 0, 8, 0, 3)]
ROOM_IN_PIECES = [plate(0, 12, 0, 8, 0), plate(0, 12, 0, 8, 3), box(0, 12, 0, 8, 0, 3)[2:]]
ROOM_WITH_SLABS = [solid(0, 12, 0, 8, -0.3, 0), solid(0, 12, 0, 8, 3, 3.3), ROOM_IN_PIECES[2]]
TWO_STOREYS = [solid(0, 12, 0, 8, 0, 6), plate(0, 12, 0, 8, 3)]
HALL = [solid(0, 80, 0, 50, 0, 15)]
TABLE = solid(6, 8, 3, 5, 0.7, 0.75)


@pytest.mark.parametrize(
    ("meshes", "point", "said"),
    [
        (ROOM, (4, 4, 1.5), "under a roof at z = 3.0 m"),
        (ROOM, (4, 4, 3.5), ""),
        (ROOM_IN_PIECES, (4, 4, 1.5), "under a roof at z = 3.0 m"),
        (ROOM_WITH_SLABS, (4, 4, 1.5), "under a roof at z = 3.0 m"),
        ([mesh + np.array([0, 0, 30]) for mesh in ROOM], (4, 4, 31), "under a roof at z = 33.0"),
        ([*ROOM, TABLE], (7, 4, 1.5), "under a roof at z = 3.0 m"),
        ([ROOM_IN_PIECES[0], ROOM_IN_PIECES[2], TABLE], (7, 4, 1.5), ""),  # it has no ceiling
        (TWO_STOREYS, (4, 4, 1.5), "under a roof at z = 3.0 m"),
        (TWO_STOREYS, (4, 4, 4.5), "under a roof at z = 6.0 m"),
        (HALL, (4, 4, 1.5), "under a roof at z = 15.0 m"),
        ([plate(-1, 13, -1, 9, 0), box(0, 12, 0, 8, 0, 3)], (4, 4, 1), "under a roof at z = 3.0"),
        ([plate(0, 24, 0, 8, 0), *ROOM_IN_PIECES[1:]], (4, 4, 1), "under a roof at z = 3.0 m"),
        ([plate(0, 24, 0, 8, 0), *ROOM_IN_PIECES[1:]], (20, 4, 1), ""),
        ([*STREET, plate(-20, -10, -5, 5, 4)], (-15, 0, 2), "S is under a roof at z = 4.0 m."),
        ([*STREET, plate(-20, -10, -5, 5, 4)], (-15, 0, 5), ""),
        (HOUSES, (20, 40, 5), "inside a building"),
        (HOUSES, (20, 0, 5), ""),
    ],
)
def test_a_node_is_said_to_be_under_a_roof_exactly_where_it_is(meshes, point, said):
    notices = notices_at(meshes, *point)
    assert said in notices if said else notices == ""


def y_up(meshes):
    return [mesh[..., [0, 2, 1]] * (1, 1, -1) for mesh in meshes]


def scaled(meshes, factor):
    return [mesh * factor for mesh in meshes]


@pytest.mark.parametrize(
    ("meshes", "said"),
    [
        (y_up(STREET), ["y up"]),
        (
            y_up([*tiles(lambda x, y: 500 + x / 20), *(h + np.array([0, 0, 500]) for h in HOUSES)]),
            ["y up"],
        ),
        (y_up(HOUSES), ["y up"]),
        (y_up(ROOM), ["y up"]),
        (scaled(STREET, 100), ["centimetres"]),
        (scaled(STREET, 1000), ["millimetres"]),
        (scaled(ROOM, 100), ["centimetres"]),
        (scaled(ROOM, 1000), ["millimetres"]),
        (scaled(STREET, 0.001), ["kilometres"]),
        (y_up(scaled(STREET, 100)), ["y up", "centimetres"]),
        (y_up(scaled(ROOM, 1000)), ["y up", "millimetres"]),
        ([mesh * (1e-5, 1e-5, 1) + (11.5, 48.1, 0) for mesh in STREET], ["degrees"]),
        (STREET, []),
        (HOUSES, []),
        (ROOM, []),
        (HALL, []),
        ([solid(0, 40, 0, 2.5, 0, 3)], []),  # a corridor
        ([*STREET, box(200, 240, 0, 40, 0, 400)], []),  # one tower
        ([solid(0, 100, -100, 0, -50, 50)], []),
        ([box(0, 40, 0, 30, 0, 10)[2:]], []),  # only walls
    ],
)
def test_a_slip_of_axis_or_unit_gets_a_notice_and_a_right_scene_gets_none(meshes, said):
    notices = survey(meshes, "").notices
    assert len(notices) == len(said)
    assert all(words in notice for words, notice in zip(said, notices, strict=True))
