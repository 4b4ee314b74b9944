"""Roofs, walls and ground, and moving among them. None of this needs the tracer."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from risgui import InputError, Scenario
from risgui.charts.site import ground_of
from risgui.sites.moving import on_site
from risgui.sites.plan import WALL_GAP_M
from risgui.sites.survey import survey
from tests.sites.scenery import box, quad

SLOPE = quad((-200, -200, -20), (200, -200, 20), (200, 200, 20), (-200, 200, -20))
"""z is a tenth of x."""
HOUSES = [box(0, 20, 0, 10, -5, 12), box(20, 40, 0, 10, -5, 30), box(-60, -40, -10, 10, -9, 3)]
TOWN = survey([SLOPE, np.concatenate(HOUSES)], "")
SITE = Scenario(site={})


def test_roofs_walls_and_ground_are_told_apart():
    assert (len(TOWN.ground), len(TOWN.roofs), len(TOWN.walls)) == (2, 6, 24)
    assert TOWN.ground_at((50, 7)) == pytest.approx(5)
    assert TOWN.ground_at((500, 7)) is None
    assert [TOWN.roof_at((x, 5)) for x in (10, 30, 50)] == pytest.approx([12, 30, -np.inf])
    ground = ground_of(TOWN)
    assert len(ground.lines) == 11  # two houses share a wall
    assert [patch[:, 0].min() for patch in ground.patches[::2]] == [-60, 0, 20]
    assert ground.shades[0] < ground.shades[2] < ground.shades[4]
    assert ground.describe(30, 5) == "Roof at z = 30.0 m\nGround at z = 3.0 m"


def test_a_point_that_no_ray_can_reach_is_named():
    assert "inside a building" in TOWN.enclosure((10, 5), 5)
    assert "not above the ground" in TOWN.enclosure((100, 5), 5)
    assert TOWN.enclosure((10, 5), 13) is TOWN.enclosure((10, 15), 5) is None


@given(st.floats(-15, 55), st.floats(-30, 40))
def test_a_surface_goes_to_the_nearest_outer_wall_and_faces_out(x, y):
    """At z = 5 the two joined houses are one block, and the third is too low."""
    (there, facing), gap = TOWN.mount((x, y), 5, 200), WALL_GAP_M
    inside = 0 <= x <= 40 and 0 <= y <= 10
    nearest = (
        min(x, 40 - x, y, 10 - y)
        if inside
        else np.hypot(x - np.clip(x, 0, 40), y - np.clip(y, 0, 10))
    )
    assert np.hypot(there[0] - x, there[1] - y) == pytest.approx(nearest, abs=3 * gap)
    out = np.array([np.cos(np.radians(facing)), np.sin(np.radians(facing))])
    assert TOWN.enclosure(there, 5) is None
    assert "inside" in TOWN.enclosure(tuple(there - 2 * gap * out), 5)


def test_a_surface_high_up_takes_the_wall_that_reaches_there():
    assert TOWN.mount((12, 5), 20, 50) == ((19.95, 5), 180)
    assert TOWN.mount((12, 5), 40, 50) is TOWN.mount((150, 5), 20, 50) is None


def test_a_node_keeps_its_height_above_the_ground():
    moved = SITE.replace(on_site(TOWN, SITE, {"positions.S": (70, 50), "positions.I1": (30, 14)}))
    assert (moved.site.heights.S, moved.site.heights.I1) == (15, 3)
    assert (moved.positions.I1, moved.radio.facing_deg) == ((30, 10.05), (90, "auto"))
    free = SITE.replace(on_site(TOWN, SITE, {"positions.I1": (30, 14)}, snap=False))
    assert (free.positions.I1, free.radio.facing_deg) == ((30, 14), ("auto", "auto"))


def test_a_line_of_sight_ends_at_the_first_face():
    start = np.array([-10.0, 5, 5])
    ends = np.array([(-1, 5, 5), (50, 5, 5), (50, 5, 200), (-10, 5, -9), (-10, 50, 5)], float)
    assert TOWN.in_sight(start, ends).tolist() == [True, False, True, False, True]
    hits = TOWN.everything.first_hits(start, ends)
    assert hits[[1, 3]] == pytest.approx([10 / 60, 6 / 14])


def test_a_broken_mesh_is_refused():
    with pytest.raises(InputError, match="not a number"):
        survey([SLOPE * np.nan], "")
