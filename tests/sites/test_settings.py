"""The [site] table, and all that has to work without the extra."""

import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from risgui import (
    InputError,
    Scenario,
    generate_channels,
    load_scenario,
    save_scenario,
    solve,
    sweep,
)
from risgui.model.channel.sources import finish
from risgui.sites import extra
from risgui.sites.extra import installing
from tests.xserver import ROOT


@pytest.fixture
def missing(monkeypatch):
    monkeypatch.setattr(extra, "version", lambda: None)


def test_a_site_switches_to_physical_units():
    scenario = Scenario(site={"Diffraction": "off", "heights": {"s": "12,5"}, "scene": " Etoile"})
    assert scenario.radio == Scenario(radio={}).radio
    assert (scenario.site.scene, scenario.site.diffraction) == ("etoile", False)
    assert scenario.get("site.heights.S") == 12.5
    assert scenario.replace({"site": "off", "radio": "off"}) == Scenario()


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"site.diffraction": "maybe"}, "true or false"),
        ({"site.scene": 3}, "a name or a file"),
        ({"site.scene": " "}, "a name or a file"),
        ({"site.reflections": 7}, "from 0 to 6"),
        ({"site": "munich"}, "such as site.scene"),
        ({"site.heights": 5}, "such as site.heights.S"),
        ({"site.height.R1": 5}, "did you mean site.heights.R1"),
        ({"radio": None}, "site=off"),
    ],
)
def test_bad_settings_are_named(changes, said):
    with pytest.raises(InputError, match=said):
        Scenario(site={}).replace(changes)


@pytest.mark.parametrize("written", ["../maps/my town.xml", "..\\\\maps\\\\my town.xml"])
def test_a_scene_files_path_is_from_its_scenario_and_moves_with_it(tmp_path, written):
    (folder := tmp_path / "a" / "runs").mkdir(parents=True)
    (folder / "s.toml").write_text(f'[site]\nscene = "{written}"')
    scenario = load_scenario(folder / "s.toml")
    assert Path(scenario.site.scene) == tmp_path / "a" / "maps" / "my town.xml"
    save_scenario(scenario, tmp_path / "a" / "t.toml")
    assert load_scenario(tmp_path / "a" / "t.toml") == scenario
    shutil.move(tmp_path / "a", tmp_path / "b")
    moved = load_scenario(tmp_path / "b" / "t.toml")
    assert Path(moved.site.scene) == tmp_path / "b" / "maps" / "my town.xml"


def test_what_cannot_be_swept_is_refused():
    with pytest.raises(InputError, match="there is no site"):
        sweep(Scenario(), {"site.reflections": "1,2"})
    with pytest.raises(InputError, match="cannot be swept"):
        sweep(Scenario(site={}), {"site.scene": "munich,etoile"})
    with pytest.raises(InputError, match="rays give the channels"):
        sweep(Scenario(site={}), {"k_factor_db": "1,2"})


def test_without_the_extra_a_site_gives_the_pip_line(missing, cli):
    for words in (
        ["solve"],
        ["channels", "--out", "c.npz"],
        ["map", "--move", "S", "--out", "m.csv"],
    ):
        status, _, said = cli(words[0], "munich", *words[1:])
        assert status == 2 and said.count("\n") == 1
        assert f"-m pip install '{extra.REQUIREMENT}'" in said.replace('"', "'") and "MB" in said


def test_given_channels_need_no_tracer(missing):
    channels = generate_channels(Scenario(elements=2))
    expected = solve(Scenario(radio={}), channels=channels).rate
    assert solve(Scenario(site={}), channels=channels).rate == expected


@pytest.mark.parametrize(("typed", "installs"), [("y\n", 1), ("\n", 0)])
def test_a_terminal_in_a_checkout_is_offered_the_install(
    missing, cli, monkeypatch, typed, installs
):
    class Terminal:
        isatty, readline = (lambda _: True), (lambda _: typed)

    calls = []
    monkeypatch.setattr(sys, "stdin", Terminal())
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setattr(extra, "installing", lambda: (yield calls.append(1)))
    assert "350 MB on disk. Install it into" in cli("solve", "munich")[2]
    assert len(calls) == installs


def test_an_installed_copy_makes_no_offer(monkeypatch, tmp_path):
    monkeypatch.setattr(extra, "__file__", str(tmp_path / "risgui" / "sites" / "extra.py"))
    assert extra.install_question() is None


def test_a_failed_install_gives_pips_last_line(missing, monkeypatch):
    fake = [sys.executable, "-c", "print('looking'); exit('no network')"]
    monkeypatch.setattr(extra, "pip_command", lambda *_: fake)
    with pytest.raises(InputError, match=r"\(no network\)"):
        finish(installing())


def test_a_system_without_the_tracers_wheels_is_told_so(missing, monkeypatch):
    as_on_an_intel_mac = "ERROR: No matching distribution found for mitsuba==3.9.1"
    fake = [sys.executable, "-c", f"exit({as_on_an_intel_mac!r})"]
    monkeypatch.setattr(extra, "pip_command", lambda *_: fake)
    with pytest.raises(InputError, match=r"mitsuba, which has no wheel.*Intel Macs"):
        finish(installing())


def test_the_extra_is_what_the_messages_name():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    assert project["optional-dependencies"]["sites"] == [extra.REQUIREMENT]


def test_the_newest_llvm_is_taken(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "platform", "linux")
    assert extra.newest_llvm(tmp_path) is None
    (folder := tmp_path / "usr/lib/x86_64-linux-gnu").mkdir(parents=True)
    for name in ("libLLVM-9.so", "libLLVM-15.so.1", "libLLVM.so.19.1", "libLLVM.so"):
        (folder / name).touch()
    assert extra.newest_llvm(tmp_path).name == "libLLVM.so.19.1"


@pytest.mark.parametrize("brew", ["opt/homebrew", "usr/local"])
def test_llvm_is_found_where_homebrew_puts_it(tmp_path, monkeypatch, brew):
    monkeypatch.setattr(sys, "platform", "darwin")
    for formula in ("llvm@15/15.0.7", "llvm/21.1.2"):
        (folder := tmp_path / brew / "Cellar" / formula / "lib").mkdir(parents=True)
        (folder / "libLLVM.dylib").touch()
    assert extra.newest_llvm(tmp_path) == folder / "libLLVM.dylib"


def test_llvm_is_found_where_its_windows_installer_puts_it_or_on_the_path(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setenv("PROGRAMFILES", str(tmp_path))
    monkeypatch.setenv("PATH", str(tmp_path / "other"))
    assert extra.newest_llvm() is None
    for folder in (tmp_path / "other", tmp_path / "LLVM/bin"):
        folder.mkdir(parents=True)
        (folder / "LLVM-C.dll").touch()
        assert extra.newest_llvm() == folder / "LLVM-C.dll"


def test_nothing_of_the_tracer_is_loaded_without_a_site():
    code = """import sys, risgui; risgui.solve(method="random")
heavy = ("sionna", "mitsuba", "drjit", "risgui.sites.tracer")
print([name for name in sys.modules if name.startswith(heavy)])"""
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout == "[]\n"
