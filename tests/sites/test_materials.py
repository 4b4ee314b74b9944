"""A scene's materials: by their names, by the user's own values, and by the scenario's choices."""

import xml.etree.ElementTree as xml

import numpy as np
import pytest

from risgui import InputError, Scenario, generate_channels, load_scenario, save_scenario
from risgui.model.settings.materials import STANDARD_MATERIALS
from risgui.sites.materials import material_notices, read_material, with_choice
from tests.sites.scenery import friis, in_scene, point, wall_at, write_scene


def from_blender(name):
    return f'<bsdf type="twosided" id="{name}"><bsdf type="diffuse"/></bsdf>'


def material(text):
    return read_material(xml.fromstring(text))


@pytest.mark.parametrize(
    ("name", "standard", "is_guess"),
    [
        ("mat-itu_concrete", "concrete", False),
        ("mat-itu_concrete.002", "concrete", False),
        ("mat-ITU_Wet_Ground.001.001", "wet_ground", False),
        ("itu_very_dry_ground", "very_dry_ground", False),
        ("mat-Red brick", "brick", True),
        ("mat-wall", "marble", True),
        ("mat-roof.014", "metal", True),
        ("mat-roads_residential", "asphalt_concrete", True),
        ("mat-Material.001", None, False),
        ("mat-itu_asphalt", None, False),
    ],
)
def test_a_name_gives_its_material_and_a_guess_gets_a_notice(name, standard, is_guess):
    found = material(from_blender(name))
    assert (found.standard, found.is_known) == (standard, standard is not None)
    assert len(material_notices([found], ())) == is_guess


def test_the_most_specific_choice_wins_and_a_useless_one_gets_a_notice(tmp_path):
    table = {"Paint": "wood", "mat-Paint.002": "ITU_glass", "unknown": "brick", "pain": "metal"}
    scenario = Scenario(site={"materials": table})
    names = "mat-Paint.001", "mat-Paint.002", "mat-other", "mat-itu_marble"
    materials, choices = [material(from_blender(name)) for name in names], scenario.site.materials
    chosen = [with_choice(each, choices).standard for each in materials]
    assert chosen == ["wood", "glass", "brick", "marble"]
    (notice,) = material_notices(materials, choices)
    assert notice.startswith("site.materials.pain has no effect")
    save_scenario(scenario, tmp_path / "s.toml")
    assert load_scenario(tmp_path / "s.toml").site.materials == choices
    with pytest.raises(InputError, match=r"site\.materials\.paint must be one of.*'cheese'"):
        scenario.replace({"site.materials.paint": "cheese"})


def with_wall_of(folder, bsdf, name):
    path = write_scene(folder, wall_at(40), bsdf)
    path.write_text(path.read_text().replace('<ref id="stuff"', f'<ref id="{name}"'))
    return in_scene(path)


OWN = """<bsdf type="radio-material" id="mat-itu_metal"><float name="thickness" value="50"/>
<float name="relative_permittivity" value="2"/><float name="conductivity" value="0.01"/></bsdf>"""


def test_own_values_under_a_standard_name_give_fresnels_reflection(tracer, tmp_path):
    unused = from_blender("mat-itu_cheese")
    scenario = with_wall_of(tmp_path, OWN + unused, "mat-itu_metal").replace({"site.heights.D": 8})
    source, end, image = point(scenario, "S"), point(scenario, "D"), np.array([0, 80, 8])
    cosine = 80 / np.linalg.norm(end - image)
    root = np.sqrt(2 - 0.01j / (2 * np.pi * 3e9 * 8.854e-12) - 1 + cosine**2)
    reflected = generate_channels(scenario).gains["h_sd"].item() - friis(source, end, 3e9)
    expected = (cosine - root) / (cosine + root) * friis(image, end, 3e9)
    assert abs(reflected) == pytest.approx(abs(expected), rel=0.02)


def test_an_unknown_material_is_named_and_the_cure_in_the_message_works(tracer, cli, tmp_path):
    scenario = with_wall_of(tmp_path / "a", from_blender("mat-Tarmac.001"), "mat-Tarmac.001")
    save_scenario(scenario, tmp_path / "s.toml")
    status, _, err = cli("channels", "s.toml", "--out", "h.npz")
    assert status == 2 and "'Tarmac.001'" in err and "Traceback" not in err
    assert all(name in err for name in STANDARD_MATERIALS)
    cure = next(word for word in err.split() if word.startswith("site.materials."))
    assert cli("channels", "s.toml", "--out", "h.npz", "--set", cure)[0] == 0
    concrete = with_wall_of(tmp_path / "b", from_blender("itu_concrete.001"), "itu_concrete.001")
    with np.load(tmp_path / "h.npz") as saved:
        assert saved["h_sd"].item() == generate_channels(concrete).gains["h_sd"].item()
