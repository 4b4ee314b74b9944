"""An exported scenario opens wherever its folder goes."""

import json
import shutil
from pathlib import Path

import pytest

from risgui import load_scenario, save_scenario
from risgui.files.disk import write_files
from risgui.files.scenario_file import record_files
from risgui.files.scene_copy import scene_files
from tests.sites.scenery import in_scene, wall_at, write_scene


def export(scene, folder):
    write_files(files := record_files(in_scene(scene), [], folder / "scenario.toml"))
    return files


@pytest.mark.parametrize("place", ["out", "out/maps", ".", "far/away"])
@pytest.mark.parametrize("mesh_name", ["meshes/all.obj", "meshes\\all.obj", "../all.obj", "full"])
def test_the_scene_and_its_meshes_move_with_the_folder(tmp_path, place, mesh_name):
    here, there = tmp_path / "here", tmp_path / "there"
    scene = write_scene(here / place, wall_at(40))
    mesh = (scene.parent / "meshes/all.obj").read_bytes()
    (outside := scene.parent.parent / "all.obj").write_bytes(mesh)
    name = str(outside) if mesh_name == "full" else mesh_name
    scene.write_text(scene.read_text().replace("meshes/all.obj", name))
    files = export(scene, here / "out")
    if place.startswith("out") and mesh_name.startswith("meshes"):
        assert len(files) == 1
    (here / "out").rename(there)
    shutil.rmtree(here)
    moved = [path.resolve() for path in scene_files(load_scenario(there / "scenario.toml"))]
    assert all(path.is_relative_to(there) for path in moved)
    assert moved[1].read_bytes() == mesh
    assert str(tmp_path) not in (there / "scenario.toml").read_text()


def test_exports_share_a_copy_unless_the_user_has_edited_it(tmp_path):
    scene, out = write_scene(tmp_path / "town", wall_at(40)), tmp_path / "out"
    assert [len(export(scene, out)) for _ in range(2)] == [3, 1]
    (edited := next(out.rglob("all.obj"))).write_text("mine")
    assert len(export(scene, out)) == 3
    assert edited.read_text() == "mine"
    assert edited not in scene_files(load_scenario(out / "scenario.toml"))


def test_a_moved_result_gives_the_same_rate(cli, tracer):
    save_scenario(in_scene(write_scene(Path("town"), wall_at(40))), "s.toml")
    _, first, said = cli("solve", "s.toml", "--method", "random", "--json", "--out", "out")
    assert "all.obj" not in said
    Path("out").rename("moved")
    shutil.rmtree("town")
    second = cli("solve", "moved/scenario.toml", "--json")[1]
    assert json.loads(second)["rate"] == pytest.approx(json.loads(first)["rate"])


def test_a_missing_scene_is_named_with_the_cure(cli):
    Path("s.toml").write_text('site.scene = "maps/town.xml"')
    status, _, said = cli("solve", "s.toml")
    assert status == 2
    assert "town.xml is missing" in said
    assert "--set site.scene=" in said
