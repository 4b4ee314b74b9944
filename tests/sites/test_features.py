"""A site is one more source of channels: methods, studies, commands and presets all take it."""

import json
import pickle
import re
from pathlib import Path

import numpy as np
import pytest

from risgui import load_scenario, read_channels, save_scenario, solve, sweep
from risgui.sites.source import plan_of
from risgui.solvers.registry import METHODS
from risgui.studies.engine.runner import StudyRun
from risgui.studies.site_map import SitePlacement
from risgui.studies.sweeps import Sweep
from tests.processes import environment, read_csv, run
from tests.sites.scenery import house_on_the_ground, in_scene, wall_at, write_scene
from tests.test_docs import blocks, page

pytestmark = pytest.mark.usefixtures("tracer")


@pytest.fixture(scope="module")
def yard(tmp_path_factory):
    """A house between S and D, on level ground."""
    return in_scene(write_scene(tmp_path_factory.mktemp("yard"), house_on_the_ground()), elements=4)


def test_the_presets_sentences_are_true():
    block, corner, square = (
        solve(load_scenario(f"munich{end}")) for end in ("", "-corner", "-square")
    )
    assert not (block.notices or corner.notices or square.notices)
    assert block.band_rate > max(block.band_baselines.values())
    for link in ("h_sd", "h_r2r1"):  # every ray turns somewhere
        corners = block.network.source.rays[link].corners
        assert (corners[:, 1] != corners[:, -1]).any(axis=1).all()
    assert round(corner.rate) == 12 and corner.band_rate < 1
    assert square.band_baselines["direct"] > 3 * square.band_rate


@pytest.mark.parametrize("name", ["munich", "munich-corner", "munich-square"])
def test_the_manual_has_the_presets_rates(name):
    result = solve(load_scenario(name))
    baselines = map(result.band_baselines.get, ("surfaces-off", "hd-relay", "ris-only", "direct"))
    row = re.search(rf"^\| `{name}` \|(.*)\|$", page("sites.md"), re.MULTILINE)[1]
    quoted = list(map(float, row.split("|")))
    assert quoted == pytest.approx([result.rate, result.band_rate, *baselines], abs=0.15)


def test_another_process_on_other_threads_gives_the_very_same_numbers(tracer):
    here = solve(load_scenario("munich"), draw=1).as_dict()
    done = run("solve", "munich", "--draw", 1, "--json", env=environment(OPENBLAS_NUM_THREADS="1"))
    assert json.loads(done.stdout) == here


def test_only_places_the_carrier_and_the_sites_own_settings_need_a_new_trace(yard, tracer):
    rate, traces = solve(yard, "joint").band_rate, tracer.trace_count
    for changes in (
        {"elements": 9},
        {"radio.power_dbm": 3},
        {"radio.bandwidth_mhz": 80},
        {"radio.facing_deg.I1": -45},
        {"radio.spacing_wavelengths": 0.3},
        {"surface.phase_bits": 1},
    ):
        assert solve(yard.replace(changes), "joint").band_rate != rate
    for method in METHODS:
        result = solve(yard, method)
        assert 0 < result.rate <= result.bound + 1e-9
    assert tracer.trace_count == traces
    solve(yard.replace({"site.heights.D": 2}), "random")
    assert tracer.trace_count > traces


@pytest.mark.parametrize("bits", [0, 2])
def test_wideband_beats_joint_over_real_multipath(bits):
    scenario = load_scenario("munich").replace({"elements": 100, "surface.phase_bits": bits})
    assert solve(scenario, "wideband").band_rate > solve(scenario, "joint").band_rate + 0.05


def test_a_node_that_no_ray_reaches_gets_a_notice(yard):
    assert solve(yard, "random").notices == (
        "No ray was found, so the gain is 0, for R1-I2, R2-I1, R2-R1, S-D. "
        "Diffraction reaches into shadows.",
    )
    changes = {"positions.R1": (50, 0), "site.heights.D": -1, "radio.facing_deg.I1": 90}
    said = " ".join(solve(yard.replace(changes), "certified").notices)
    assert "R1 is inside a building, under a roof at z = 15.0 m" in said
    assert "D is not above the ground" in said
    assert "Every ray from S reaches I1 from behind" in said


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_sweep_has_the_numbers_of_its_solves(yard, jobs, monkeypatch):
    monkeypatch.setattr("risgui.studies.engine.runner._NOT_WORTH_A_POOL_SECONDS", 0)
    over = {"positions.R1.y": [25, 0], "elements": [4, 9]}
    result = sweep(yard, over, ["certified"], 2, jobs=jobs)
    for index, point in enumerate(result.points):
        expected = solve(yard.replace(point), "certified", draw=1).band_rate
        assert result.samples("certified", "band_rate").reshape(4, 2)[index, 1] == expected
    assert any("R1 is inside a building" in notice for notice in result.notices)


def test_planning_traces_nothing_and_workers_get_rays_alone(yard, tracer):
    traces = tracer.trace_count
    study = Sweep(yard, [("site.heights.S", "3,4")], "random,direct", 2).study
    assert tracer.trace_count == traces and study.seconds() > 1
    batch = next(filter(None, study.batches(np.zeros(4, bool), np.zeros((2, 2, 6)))))
    assert b"risgui.sites.source" not in pickle.dumps(batch)


def test_a_checkpoint_is_not_resumed_in_an_edited_scene(tmp_path):
    scenario = in_scene(write_scene(tmp_path, wall_at(40)))

    def resumed():
        study = Sweep(scenario, [("elements", "4")], "random", 2).study
        return StudyRun(study, 1, checkpoint=tmp_path / "c").complete().resumed

    assert (resumed(), resumed()) == (0, 2)
    write_scene(tmp_path, wall_at(45.5))
    assert resumed() == 0


def test_the_commands(cli):
    status, printed, _ = cli("channels", "munich", "--draws", 2, "--out", "c.mat")
    assert status == 0 and "OpenStreetMap" in printed
    traced = solve(load_scenario("munich"), draw=1)
    assert solve(traced.scenario, channels=read_channels("c.mat"), draw=1).rate == traced.rate
    assert "saved with snr_db = 124;" in cli("solve", "--channels", "c.mat")[2]
    assert "saved with" not in cli("solve", "munich", "--channels", "c.mat")[2]
    status, printed, said = cli("solve", "munich", "--set", "k_factor_db=3", "--out", "out")
    assert "OpenStreetMap" in printed and "rays give the channels" in said
    assert "OpenStreetMap" in Path("out/scenario.toml").read_text("utf-8")
    assert load_scenario("out/scenario.toml").site == traced.scenario.site
    printed = cli(
        "compare", "munich", "--methods", "certified", "--draws", 2, "--json", "--jobs", 1
    )[1]
    first = solve(load_scenario("munich")).band_rate
    assert json.loads(printed)["schemes"][0]["band_rate"] == pytest.approx(
        (first + traced.band_rate) / 2
    )


def test_the_manuals_examples_run(cli):
    for line in "".join(blocks(page("sites.md"), "sh")).splitlines():
        assert cli(*line.split()[1:])[0] == 0, line


def test_a_map_says_how_long_first_and_leaves_out_the_buildings(yard, cli):
    save_scenario(yard, "yard.toml")
    words = "map yard.toml --move R1 --resolution 3 --draws 1 --out m.csv --plot m.svg --jobs 1"
    status, printed, said = cli(*words.split())
    assert status == 0 and said.startswith("This will take roughly") and "Best place" in printed
    rows = {(float(row["x_m"]), float(row["y_m"])): row for row in read_csv(Path("m.csv"))}
    assert (rows[50, 0]["rate"], rows[50, 0]["valid"]) == ("", "0")
    there = solve(yard.replace({"positions.R1": (50, 64)}), "certified")
    assert float(rows[50, 64]["rate"]) == pytest.approx(there.rate, abs=0.01)
    assert float(rows[50, 64]["band_rate"]) == pytest.approx(there.band_rate, abs=0.01)
    assert said.count("Coarse trace") == 1


def test_a_map_of_a_surface_tries_it_on_the_walls(yard):
    plan = SitePlacement(plan_of(yard.site.scene), yard, "I1")
    assert len(plan.study.points) > 8
    for point in plan.study.points:
        (x, y), facing = point["positions.I1"], point["radio.facing_deg.I1"]
        assert {0: x - 50 - 15, 180: 50 - x - 15, 90: y - 12, 270: -y - 12}[
            facing % 360
        ] == pytest.approx(0.05)
        assert plan.describes(yard.replace(point))
        assert not plan.describes(yard.replace(point | {"radio.facing_deg.I1": facing + 5}))
