"""The places of nodes whose positions or heights a site's scenario does not give."""

import json

import numpy as np
import pytest

from risgui import Scenario, generate_channels, load_scenario, save_scenario, solve
from risgui.model.settings.nodes import NODES, RELAYS
from risgui.sites.first_layout import first_layout, whole_layout
from risgui.sites.geometry import read_geometry
from risgui.sites.notices import node_notices
from risgui.sites.scenes import built_in, open_scene
from risgui.sites.survey import survey
from tests.sites.scenery import box, friis, level_ground, point, quad, write_scene

BLOCKS = [
    (x, x + 44, y, y + 44) for x in range(-200, 200, 60) for y in range(-200, 200, 60)
]  # fmt: skip
"""Left, right, bottom and top of each block of a town. Its streets are 16 m wide."""
TOWN = np.concatenate([level_ground(), *(box(*block, 0, 20) for block in BLOCKS)])
FAR = np.array([691_000, 5_334_000, 520])
NAMED = Scenario(site={"scene": "town.xml"})


def placed(triangles, scenario=NAMED):
    return scenario.replace(first_layout(survey([triangles], ""), scenario))


@pytest.fixture(scope="module")
def in_town():
    return placed(TOWN)


def is_in_a_block(points):
    x, y = np.atleast_2d(points).T[:2]
    return any(((a < x) & (x < b) & (c < y) & (y < d)).any() for a, b, c, d in BLOCKS)


@pytest.mark.parametrize("offset", [np.zeros(3), FAR])
def test_every_node_stands_in_a_street_and_the_relays_see_both_ends(offset):
    scenario = placed(TOWN + offset)
    points = {node: point(scenario, node) - offset for node in NODES}
    assert not is_in_a_block(list(points.values()))
    assert [points[node][2] for node in NODES] == pytest.approx(
        [NAMED.site.heights[node] for node in NODES]
    )
    for relay in RELAYS:
        for end in "SD":
            assert not is_in_a_block(np.linspace(points[relay], points[end], 2000))
    assert np.linalg.norm(points["S"] - points["D"]) > 50


def test_nodes_stand_on_a_slope_and_fit_into_a_room():
    slope = quad((-200, -200, 80), (200, -200, 120), (200, 200, 120), (-200, 200, 80))
    scenario = placed(slope)
    for node in NODES:
        x, _, z = point(scenario, node)
        assert z == pytest.approx(100 + x / 10 + NAMED.site.heights[node], abs=0.01)
    floor = quad((0, 0, 0), (9, 0, 0), (9, 6, 0), (0, 6, 0))
    scenario = placed(np.concatenate([floor, box(0, 9, 0, 6, 0, 2.6)]))
    points = np.array([point(scenario, node) for node in NODES])
    assert (points > 0).all() and (points < (9, 6, 2.6)).all()


def test_what_the_user_gave_stays_even_where_it_equals_the_default():
    given = {"positions.S": (-28, 32), "site.heights.R1": -9, "site.heights.D": 1.5}
    scenario = placed(TOWN - np.array([0, 0, 15]), NAMED.replace(given))
    assert {key: scenario.get(key) for key in given} == given
    assert (scenario.site.heights.S, scenario.site.heights.R2) == (-7, -10)
    assert not is_in_a_block([scenario.positions[node] for node in NODES])


@pytest.mark.parametrize("z", [0, -3])
def test_the_papers_layout_stays_where_it_works(z):
    scenario = placed(level_ground() + np.array([0, 0, z]))
    assert (scenario.positions, scenario.site) == (NAMED.positions, NAMED.site)
    one_far_away = NAMED.replace({"positions.R1": (900, 0)})
    assert placed(level_ground(), one_far_away).positions == one_far_away.positions


def test_a_saved_scenario_keeps_its_places_and_an_unplaced_one_stays_unplaced(tmp_path):
    named = NAMED.replace({"site.scene": tmp_path / "town.xml"})
    complete = named.replace(first_layout(survey([level_ground() + FAR], ""), named))
    for scenario in (named, complete):
        save_scenario(scenario, tmp_path / "s.toml")
        assert load_scenario(tmp_path / "s.toml") == scenario
        assert placed(level_ground() + FAR, load_scenario(tmp_path / "s.toml")) == complete


def test_a_presets_places_are_chosen_anew_in_another_scene(in_town):
    preset = load_scenario("munich")
    assert not preset.origin.keys_to_choose(preset.site)
    moved, fresh = placed(TOWN, preset.replace({"site.scene": "town.xml"})), in_town
    assert (moved.positions, moved.radio.facing_deg) == (fresh.positions, fresh.radio.facing_deg)
    assert NAMED.replace(whole_layout(survey([TOWN], ""), NAMED.site.scene)) == fresh


def test_the_commands_and_the_api_start_with_the_same_working_links(tracer, cli, tmp_path):
    site = {"scene": str(write_scene(tmp_path, TOWN + FAR)), "reflections": 1, "diffraction": False}
    scenario = Scenario(elements=4, site=site)
    result = solve(scenario, "random")
    assert result.rate > 0 and not is_in_a_block([point(result.scenario, n) - FAR for n in NODES])
    ends = point(result.scenario, "S"), point(result.scenario, "R1")
    assert np.abs(generate_channels(scenario).gains["h_sr1"]) > np.abs(friis(*ends, 3e9)) / 30
    save_scenario(scenario, tmp_path / "s.toml")
    sets = [word for key, value in site.items() for word in ("--set", f"site.{key}={value}")]
    for words in (["s.toml"], ["--set", "elements=4", *sets]):
        status, out, err = cli("solve", *words, "--method", "random", "--json")
        assert (status, json.loads(out)["rate"]) == (0, result.rate)
        assert "were placed to suit the scene" in err and "inside" not in err


def test_sionnas_scenes_get_no_false_alarm_and_nodes_in_the_open(tracer):
    """The three largest cities are left out, since reading them takes several seconds."""
    for name in sorted(set(built_in()) - {"empty", "munich", "florence", "san_francisco"}):
        plan, scenario = survey(read_geometry(open_scene(name)).triangles, ""), Scenario(site={})
        notices = node_notices(plan, scenario.replace(whole_layout(plan, name)))
        in_the_box = ["S, D, R1, R2, I1, I2 are indoors, under a roof at z = 5.0 m."]
        assert not plan.notices and notices == (in_the_box if name.startswith("box") else []), name
