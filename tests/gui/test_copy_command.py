"""A copied command gives the numbers on screen, and never replaces a file."""

import json
import shlex
import shutil
import subprocess
import sys
from argparse import Namespace
from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from risgui import Scenario, generate_channels, read_channels, save_scenario
from risgui.cli.console import read_inputs
from risgui.files.presets import presets
from risgui.gui.commands.inputs import scenario_words
from risgui.gui.commands.launcher import launcher
from risgui.gui.commands.repeating import figure_command, map_command
from risgui.gui.state.request import Request
from risgui.model.settings.scenario import SCALARS
from risgui.shells import Shell, joined, users_shell
from risgui.solvers.results.surfaces import Surfaces
from risgui.studies.engine.runner import StudyRun
from risgui.studies.placement import Placement
from tests.gui.driving import choose, messages, settle, type_into, until
from tests.processes import read_csv
from tests.xserver import ROOT

SMALL = Scenario(elements=4, pso={"iterations": 10})


@pytest.fixture(autouse=True)
def _posix_shell(monkeypatch):
    """`copied` splits the line as a POSIX shell does, on every system."""
    monkeypatch.setattr("risgui.gui.shell.copy_command.users_shell", lambda: Shell.POSIX)


def copied(window):
    """Press Ctrl+K. Returns the command's arguments, and any message."""
    window.activateWindow()
    until(window.isActiveWindow)
    QApplication.clipboard().clear()
    QTest.keyClick(window, Qt.Key.Key_K, Qt.KeyboardModifier.ControlModifier)
    words = shlex.split(QApplication.clipboard().text())
    assert words[:3] == launcher().words
    return words[3:], "".join(messages(window))


def random_value(parameter, rng):
    if parameter.limits is None or (parameter.words and rng.random() < 0.5):
        return str(rng.choice(parameter.words))
    low, high = parameter.travel or parameter.limits
    value = rng.uniform(low, min(high, 1e15))
    return round(value) if parameter.integer else value


def test_the_words_give_back_every_preset_after_any_edits(capsys):
    rng = np.random.default_rng(1)
    for name, preset in presets().items():
        assert len(scenario_words(preset.scenario)) <= 1, name
        for edits in (1, 3, 12):
            keys = rng.choice(list(SCALARS), edits, replace=False).tolist()
            scenario = preset.scenario.replace({k: random_value(SCALARS[k], rng) for k in keys})
            plain = scenario.replace({"site": "off", "radio": "off"})
            for wanted in [scenario] if plain == scenario else [scenario, plain]:
                words = scenario_words(wanted)
                assert wanted is plain or len(words) <= 1 + 2 * edits
                source = words.pop(0) if len(words) % 2 else None
                arguments = Namespace(scenario=source, set=words[1::2])
                assert read_inputs(arguments, prepare_site=False)[0] == wanted


@pytest.mark.parametrize("is_placed", [False, True])
def test_a_scene_keeps_its_materials_and_what_was_left_for_risgui_to_choose(is_placed):
    scenario = Scenario(site={"scene": "san_francisco", "materials": {"roof": "metal"}})
    if is_placed:  # at the default places, which differ from no choice at all
        scenario = scenario.replace({"positions": Scenario().as_dict()["positions"]})
    arguments = Namespace(scenario=None, set=scenario_words(scenario)[1::2])
    assert read_inputs(arguments, prepare_site=False)[0] == scenario


def test_a_file_is_named_only_while_it_is_the_shorter_way(tmp_path):
    scenario = Scenario(elements=5, seed=7, snr_db=41)
    save_scenario(scenario, path := tmp_path / "mine.toml")
    assert scenario_words(scenario.replace({"seed": 8}), path) == [str(path), "--set", "seed=8"]
    path.write_text("damaged")
    assert str(path) not in scenario_words(scenario, path)


def test_the_explore_tab_in_every_state_of_the_surfaces(launch, cli):
    window = launch(Request(SMALL))
    for changes in (
        {"positions.R1": (100 / 3, -0.1), "pso.mu": "pi/3"},
        {"surface.phase_bits": 2, "source_power_share": "best", "surface.csi_error_db": -20},
        {"radio.power_dbm": 47.5, "source_power_share": 0.3},
    ):
        window.document.edit(changes)
        for surfaces in Surfaces:
            if surfaces is Surfaces.HELD:
                window.explore.surfaces.switch.buttons[surfaces].click()
                window.document.new_fading()
            else:
                window.document.use_surfaces(surfaces)
            result, (words, note) = settle(window), copied(window)
            assert result.surfaces is surfaces
            answer = json.loads(cli(*words, "--json")[1])
            if surfaces is Surfaces.OFF:
                assert answer["baselines"]["surfaces-off"] == pytest.approx(result.rate, rel=1e-9)
                assert "cannot switch the surfaces off" in note
            else:
                assert (answer["rate"], answer["band_rate"]) == (result.rate, result.band_rate)
                assert bool(note) == (surfaces is Surfaces.HELD)
    window.document.use_surfaces(Surfaces.OPTIMISED)
    settle(window)
    window.explore.replay.slider.setValue(3)
    assert "replays iteration 3" in copied(window)[1]


def test_a_channel_file_with_its_options_and_a_method_of_ones_own(window, cli, tmp_path):
    (folder := tmp_path / "it's $HOME & ü").mkdir()
    gains = dict(generate_channels(Scenario(elements=3), 3).gains)
    gains["my G"] = gains.pop("h_si1")
    np.savez(folder / "c.npz", **gains)
    channels = read_channels(folder / "c.npz", {"h_si1": "my G"}, draws_axis="first")
    (folder / "m.py").write_text("def mine(slot, rng):\n    return rng.uniform(-3, 3, 6)\n")
    window.document.use_channels(channels)
    window.document.use_draw(2)
    window.own_method.load(folder / "m.py")
    result, (words, _) = settle(window), copied(window)
    assert (result.method, "--set" in words) == ("mine", False)
    assert json.loads(cli(*words, "--json")[1])["rate"] == result.rate


def test_a_study_is_copied_as_it_ran_and_pasting_replaces_nothing(launch, cli, tmp_path):
    window = launch(Request(SMALL))
    tab, form = window.sweep, window.sweep.form
    window.toolbar.tabs.setCurrentIndex(1)
    choose(form.keys[0], "positions.R1.x")
    form.values[0].setText("10.1:10.6:0.1")
    form.follow.click()
    type_into(form.draws.box, "2")
    tab.toggle()
    until(lambda: not tab.controller.running)
    means = [row[-2] for row in tab.controller.report.table.rows]
    choose(tab.views, "outage")
    type_into(tab.target, "0,5; 2")
    until(lambda: "target" in tab.panel.chart.y.label)
    form.values[0].setText("1,2")
    window.document.edit({"seed": 9})
    words, note = copied(window)
    assert ("positions.R1.x=10.1:10.6:0.1" in words, note) == (True, "")
    mine = [tmp_path / name for name in ("sweep.csv", "sweep-2-outage.csv")]
    for path in mine:
        path.write_text("mine")
    assert cli(*words, "--jobs", 1)[0] == 0
    assert [path.read_text() for path in mine] == ["mine", "mine"]
    assert [float(row["rate"]) for row in read_csv(tmp_path / "sweep-3.csv")] == means
    assert (tmp_path / "sweep-3-outage.csv").read_bytes() == tab.controller.report.table.csv()

    window.toolbar.tabs.setCurrentIndex(2)
    type_into(window.compare.draws.box, "2")
    window.compare.toggle()
    until(lambda: not window.compare.controller.running)
    window.compare.choices.boxes["pso"].setChecked(False)
    window.document.new_fading()
    rows = json.loads(cli(*copied(window)[0], "--json", "--jobs", 1)[1])["schemes"]
    on_screen = window.compare.controller.report.table.rows
    assert [(row["scheme"], row["rate"]) for row in rows] == [(r[0], r[2]) for r in on_screen]


def test_a_map_and_a_figure(cli, tmp_path, monkeypatch):
    scenario = SMALL.replace({"radio": "on"})
    plan = Placement(scenario, "R2,I2", "pso", 1, 3, "band_rate")
    (tmp_path / "map.csv").write_text("mine")
    assert cli(*map_command(plan).words, "--jobs", 1)[0] == 0
    expected = plan.report(StudyRun(plan.study, jobs=1).complete()).table.csv()
    assert [(tmp_path / f"{n}.csv").read_bytes() for n in ("map", "map-2")] == [b"mine", expected]
    monkeypatch.setattr("risgui.studies.report.figure_bytes", lambda *_: b"picture")
    (tmp_path / "figures").mkdir()
    (tmp_path / "figures/convergence.svg").write_text("mine")
    assert cli(*figure_command("convergence", 1).words, "--jobs", 1)[0] == 0
    assert (tmp_path / "figures/convergence.svg").read_text() == "mine"
    assert read_csv(tmp_path / "figures/convergence-2.csv")[0]["draws"] == "1"


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")
def test_a_posix_shell_passes_the_words_unchanged():
    words = ["a b", "it's", '"$HOME"', "`x`;*", "k=-inf", "ü\\"]
    line = joined(["printf", "%s\\n", *words], Shell.POSIX)
    assert subprocess.check_output(["sh", "-c", line]).decode().splitlines() == words


@pytest.mark.parametrize(
    ("names", "shell"), [(["py.exe", "CMD.EXE"], Shell.CMD), ([OSError()], Shell.POWERSHELL)]
)
def test_the_shell_on_windows_is_the_nearest_among_the_parents(monkeypatch, names, shell):
    parents = [Mock(**{"name.side_effect": [name]}) for name in (*names, "pwsh.exe")]
    monkeypatch.setattr("risgui.shells.os", SimpleNamespace(name="nt"))
    monkeypatch.setattr("psutil.Process.parents", lambda _: parents)
    assert users_shell() is shell


def test_the_quoting_for_windows():
    assert joined(["x", "-a.csv", "--a.b", "-n"], Shell.POWERSHELL) == "x '-a.csv' --a.b -n"
    words = [r"C:\Program Files\python.exe", "a,b", "C:\\it's $5%\\", "--set", "x=1.5"]
    assert joined(words, Shell.POWERSHELL) == (
        r"& 'C:\Program Files\python.exe' 'a,b' 'C:\it''s $5%\' --set x=1.5"
    )
    assert joined(words, Shell.CMD) == (
        r""""C:\Program Files\python.exe" "a,b" "C:\it's $5"^%"\\" --set x=1.5"""
    )


def test_the_command_starts_as_risgui_was_started(monkeypatch, tmp_path):
    monkeypatch.chdir(ROOT)
    monkeypatch.setattr(shutil, "which", {"risgui": str(tmp_path / "risgui")}.get)
    for started, expected in (
        ("main.py", ([sys.executable, str(ROOT / "main.py")], None)),
        (tmp_path / "risgui", (["risgui"], None)),
        (tmp_path / "other/risgui", ([str(tmp_path / "other/risgui")], None)),
        (ROOT / "risgui/__main__.py", ([sys.executable, "-m", "risgui"], ROOT)),
    ):
        monkeypatch.setattr(sys, "argv", [str(started)])
        assert launcher() == expected
