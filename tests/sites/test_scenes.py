"""Scene files: as people save them, damaged, too large, or able to load code."""

import os

import pytest

from risgui import InputError, generate_channels
from risgui.sites import scene_file, scenes
from risgui.sites.scenes import built_in, open_scene
from risgui.sites.source import plan_of
from tests.sites.scenery import METAL, box, in_scene, wall_at, write_scene

pytestmark = pytest.mark.usefixtures("tracer")
HOUSE = box(0, 10, 0, 10, 0, 7)
BLENDER = """<default name="spp" value="4096"/><integrator type="path"/>
<sensor type="perspective"><sampler type="independent"><integer name="sample_count" value="$spp"/>
</sampler></sensor><emitter type="constant"><rgb name="radiance" value="1 1 1"/></emitter>
<bsdf type="twosided" id="mat-itu_brick" name="x"><bsdf type="diffuse" name="bsdf">
<rgb value="0.4 0.1 0.1" name="reflectance"/></bsdf></bsdf>"""


def test_all_of_sionnas_scenes_pass_the_checks():
    assert len(built_in()) > 10
    credited = [name for name in built_in() if open_scene(name).credit]
    assert credited == ["munich", "etoile", "florence", "san_francisco"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_scene_as_blender_on_windows_exports_it(tmp_path, encoding):
    path = write_scene(tmp_path / "Müller's $HOME & co", HOUSE, BLENDER)
    text = path.read_text().replace('"stuff"', '"mat-itu_brick"').replace("meshes/", "meshes\\")
    path.write_text(text, encoding, newline="\r\n")
    plan = plan_of(str(path))
    assert len(plan.walls) == 8 and plan.box[1].tolist() == [10, 10, 7]


@pytest.mark.parametrize(
    ("more", "said"),
    [
        ('<bsdf type="../mine" id="x"/>', "could load code"),
        ('<integrator type="mine"/>', "could load code"),
        ('<default name="t" value="mine"/><shape type="$t"/>', "could load code"),
        ('<sensor type="perspective"><film type="/tmp/mine"/></sensor>', "could load code"),
        ('<path value="."/>', "could load code"),
        ('<include filename="other.xml"/>', "could load code"),
        ('<shape type="sdfgrid"/>', "use ply, obj"),
        ('<shape type="sphere"><float name="radius" value="$y"/></shape>', "variable"),
        (
            '<shape type="ply"><string name="filename" value="gone.ply"/></shape>',
            "gone.ply cannot be",
        ),
        ('<shape type="ply"><string name="filename" value="meshes"/></shape>', "not a file"),
        ("<shape", "not valid XML"),
    ],
)
def test_a_scene_is_refused_by_name_before_the_tracer_sees_it(tmp_path, more, said):
    path = write_scene(tmp_path, HOUSE, more=more)
    with pytest.raises(InputError, match=said) as raised:
        open_scene(str(path))
    assert str(path) in str(raised.value)


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (b"", "not valid XML"),
        (b"<html/>", "<html>"),
        (b"<scene/>", "no shape"),
        (b'<?xml version="1.0" encoding="shift_jis"?><scene/>', "not valid XML"),
        (b'<!DOCTYPE s [<!ENTITY e SYSTEM "other.txt">]><scene>&e;</scene>', "DOCTYPE"),
    ],
)
def test_a_file_that_is_no_scene(tmp_path, data, said):
    (tmp_path / "s.xml").write_bytes(data)
    with pytest.raises(InputError, match=rf"s\.xml is refused.*{said}"):
        open_scene(str(tmp_path / "s.xml"))


def test_an_unknown_name_lists_the_known():
    with pytest.raises(InputError, match=r"'munchen'.*munich, etoile"):
        open_scene("munchen")


def test_a_scene_above_the_stated_size_is_refused(tmp_path):
    path = write_scene(tmp_path, HOUSE)
    os.truncate(tmp_path / "meshes/all.obj", (scenes.MAX_MESHES_MIB + 1) << 20)
    with pytest.raises(InputError, match="257 MiB, and the limit is 256"):
        open_scene(str(path))
    os.truncate(path, (scene_file.MAX_FILE_MIB + 1) << 20)
    with pytest.raises(InputError, match="17 MiB, and the limit is 16"):
        open_scene(str(path))


@pytest.mark.parametrize("damage", ["f 1 2 99\n", "not a mesh", ""])
def test_a_damaged_mesh_is_refused_by_name(tmp_path, damage):
    path = write_scene(tmp_path, HOUSE)
    (tmp_path / "meshes/all.obj").write_text(damage)
    with pytest.raises(InputError, match=r"scene\.xml (cannot be loaded|is refused).*all\.obj"):
        plan_of(str(path))


def as_ply(faces):
    head = ["ply", "format ascii 1.0", "element vertex 3", *(f"property float {c}" for c in "xyz")]
    head += [f"element face {len(faces)}", "property list uchar int vertex_indices", "end_header"]
    return "\r\n".join([*head, "0 0 0", "9 0 0", "0 0 30", *faces, ""])


def with_second_mesh(folder, kind, text):
    (folder / "more").write_text(text, "utf-8")
    shape = '<string name="filename" value="more"/><ref id="stuff" name="bsdf"/>'
    return str(write_scene(folder, HOUSE, more=f'<shape type="{kind}" id="more">{shape}</shape>'))


def test_a_ply_mesh_joins_the_scene(tmp_path):
    assert plan_of(with_second_mesh(tmp_path, "ply", as_ply(["3 0 1 2"]))).box[1][2] == 30


@pytest.mark.parametrize(
    ("kind", "text", "said"),
    [
        ("obj", as_ply(["3 0 1 2"]), "more is no OBJ file"),
        ("ply", as_ply([]), "more is no PLY file with faces"),
    ],
)
def test_a_mesh_that_would_be_lost_or_bent_in_silence_is_refused(tmp_path, kind, text, said):
    with pytest.raises(InputError, match=said):
        plan_of(with_second_mesh(tmp_path, kind, text))


def test_no_library_is_loaded_from_beside_the_scene_or_the_working_folder(
    tmp_path, tracer, monkeypatch
):
    """Loading this one would fail, since it is no library."""
    (tmp_path / "plugins").mkdir()
    (tmp_path / "plugins/obj.so").write_text("not a library")
    tracer.close()
    monkeypatch.chdir(tmp_path)
    assert len(plan_of(str(write_scene(tmp_path, HOUSE))).walls) == 8


def test_an_edited_mesh_is_traced_again(tmp_path):
    scenario = in_scene(write_scene(tmp_path, wall_at(40)))
    before = generate_channels(scenario).gains["h_sd"]
    write_scene(tmp_path, wall_at(45.5))
    assert generate_channels(scenario).gains["h_sd"] != before


def test_a_carrier_that_a_material_lacks_is_named(tmp_path):
    scenario = in_scene(write_scene(tmp_path, wall_at(40), METAL))
    with pytest.raises(InputError, match=r"at 0\.5 GHz.*metal"):
        generate_channels(scenario.replace({"radio.carrier_ghz": 0.5}))
    assert generate_channels(scenario).gains["h_sd"].any()
