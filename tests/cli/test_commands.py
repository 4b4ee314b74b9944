import json
import shlex
import subprocess
import sys

import numpy as np
import pytest
from scipy.io import loadmat

from risgui import Scenario, load_scenario, read_channels, solve
from tests import processes
from tests.processes import read_csv


def strict_json(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_solve_prints_what_the_api_gives(cli):
    status, out, _ = cli(
        "--set", "elements=8", "solve", "staggered", "--set=pso.mu=pi/4", "--draw", 2, "--json"
    )
    expected = solve(load_scenario("staggered").replace({"elements": 8, "pso.mu": "pi/4"}), draw=2)
    assert (status, strict_json(out)) == (0, expected.as_dict())
    assert [slot["receiver"] for slot in strict_json(out)["slots"]] == ["R1", "R2"]
    assert f"End-to-end rate: {solve().rate:.5g} bit/s/Hz" in cli("solve")[1]


def test_dead_links_give_null_not_nan(cli):
    cli("channels", "--out", "c.npz")
    np.savez("dead.npz", **{name: 0 * gain for name, gain in read_channels("c.npz").gains.items()})
    result = strict_json(cli("solve", "--channels", "dead.npz", "--json")[1])
    assert (result["rate"], result["slots"][0]["iri_suppression_db"]) == (0, None)


@pytest.mark.parametrize("name", ["c.npz", "my ünïcode.mat"])
def test_exported_channels_solve_to_the_same_phases(cli, name):
    assert cli("channels", "--set", "elements=6", "--draws", 3, "--out", name)[0] == 0
    result = strict_json(cli("solve", "--channels", name, "--draw", 2, "--json")[1])
    assert result["slots"] == solve(Scenario(elements=6), draw=2).as_dict()["slots"]


def test_solve_writes_files_that_read_back(cli, tmp_path):
    cli("solve", "--set", "elements=5", "--out", "new/folder")
    folder, result = tmp_path / "new/folder", solve(Scenario(elements=5))
    assert load_scenario(folder / "scenario.toml") == result.scenario
    assert [float(row["rate"]) for row in read_csv(folder / "summary.csv")] == [
        s.rate for s in result.slots
    ]
    phases = read_csv(folder / "phases.csv")
    assert phases[15] == {
        "slot": "2",
        "surface": "I2",
        "element": "1",
        "phase_rad": str(result.slots[1].phases[5]),
        "amplitude": "1.0",
    }
    history = read_csv(folder / "convergence.csv")
    assert history[200] == {
        "method": "pso",
        "slot": "1",
        "iteration": "200",
        "rate": str(result.slots[0].rate),
    }
    np.testing.assert_array_equal(
        loadmat(folder / "result.mat")["phases_slot2"][:, 0], result.slots[1].phases
    )
    assert solve(result.scenario, channels=read_channels(folder / "result.mat")).rate == result.rate


def test_sweep_map_and_figure_write_their_files(cli, tmp_path):
    words = "sweep --over snr_db=50:60:10 --over elements=2,4 --schemes bound,no-ris --draws 3"
    assert (
        cli(*words.split(), "--out", "s.csv", "--plot", "s.svg", "--cdf", "--outage", "0,5")[0] == 0
    )
    rows = read_csv(tmp_path / "s.csv")
    assert (
        ",".join(rows[0])
        == "snr_db,elements,scheme,draws,slot1_rate,slot1_rate_ci95,rate,rate_ci95"
    )
    assert len(rows) == len(read_csv(tmp_path / "s-outage.csv")) == 8
    assert len(read_csv(tmp_path / "s-cdf.csv")) == 24
    status, out, _ = cli(
        *shlex.split("map --move R1,I1 --resolution 4 --draws 1 --out m.csv --plot m.pdf")
    )
    assert (status, out[:17]) == (0, "Best place for R1")
    assert list(read_csv(tmp_path / "m.csv")[0]) == ["x_m", "y_m", "rate", "valid"]
    assert "SNR gain over ris-only" in cli("figure", "rate-vs-snr", "--out", "f", "--draws", 1)[1]
    assert len(list((tmp_path / "f").iterdir())) == 5
    assert load_scenario(tmp_path / "s.scenario.toml") == Scenario()
    assert not list(tmp_path.rglob("*.checkpoint"))


def test_a_long_sweep_says_how_long_before_it_starts(cli, monkeypatch):
    def interrupt(run):
        raise KeyboardInterrupt

    monkeypatch.setattr("risgui.studies.engine.runner.StudyRun.steps", interrupt)
    status, _, err = cli(
        *shlex.split("sweep --over snr_db=30:70:5 --schemes sdp --draws 300 --jobs 2 --out s.csv")
    )
    assert status == 130
    assert "hours on 2 worker" in err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("solve --set elements=0 --out .", "elements must be"),
        ("solve --set elements", "KEY=VALUE"),
        ("solve --method best", "not a method"),
        ("solve --method no-ris", "baseline"),
        ("solve --draw -1", "draw must be"),
        ("solve --draw x", "invalid int"),
        ("solve --jsno", "unrecognized"),
        ("solve missing.toml", "no such file"),
        ("solve .", "folder"),
        ("solve --channels summary.csv", "not an .npz or .mat"),
        ("solve --out summary.csv", "is a file"),
        ("channels --out c.txt", "must end in .npz or .mat"),
        ("channels --draws 999999999 --out c.npz", "1 GiB"),
        ("sweep --over snr_db=1:2:0 --out summary.csv", "never ends"),
        ("sweep --over snr_db=1 --out summary.csv --plot p.jpg", "must end in .png"),
        ("sweep --over snr_db=1 --out summary.csv --jobs 0", "jobs must be"),
        ("sweep --over snr_db=1 --schemes bound --metric rate --out b.csv", "no end-to-end rate"),
        ("figure rate-vs-snr --set elements=128 --out .", "varies elements itself"),
        ("map --move R3 --out summary.csv", "not a node"),
        ("figure nothing --out .", "invalid choice"),
        ("slove", "no file or preset"),
        ("--screenshot a.jpg", "must end in .png"),
    ],
)
def test_bad_input_gets_one_line_and_touches_nothing(cli, tmp_path, words, message):
    (tmp_path / "summary.csv").write_text("mine")
    status, out, err = cli(*words.split())
    assert (status, out, len(err.splitlines())) == (2, "", 1)
    assert message in err
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"summary.csv": "mine"}


def test_a_result_replaces_its_own_record_but_never_the_users_scenario(cli, tmp_path):
    (tmp_path / "scenario.toml").write_text("seed = 2  # mine")
    for elements in (4, 5):
        cli("solve", "scenario.toml", "--set", f"elements={elements}", "--out", ".")
    assert (tmp_path / "scenario.toml").read_text() == "seed = 2  # mine"
    assert load_scenario(tmp_path / "scenario.result.toml") == Scenario(seed=2, elements=5)


def test_a_setting_without_effect_gets_a_notice(cli):
    assert "snr_db has no effect" in cli("solve", "urban", "--set", "snr_db=90")[2]
    words = shlex.split("sweep --over pso.mu=1,2 --schemes no-ris --draws 2 --out s.csv")
    assert "only pso uses it" in cli(*words)[2]


def test_a_console_without_greek():
    env = processes.environment(PYTHONIOENCODING="ascii")
    done = processes.run("solve", "--set", "pso.mu=2π", env=env)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "2\\u03c0" in done.stderr


def test_the_api_and_solve_load_neither_qt_nor_cvxpy():
    code = "import sys, risgui.cli; risgui.cli.main(['solve']); print(*sys.modules)"
    output = subprocess.check_output(
        [sys.executable, "-c", code], env=processes.environment(), text=True
    )
    assert "End-to-end" in output
    assert not {"PySide6", "pyqtgraph", "cvxpy", "matplotlib"} & set(output.split())


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
@pytest.mark.parametrize("changes", [{}, {"QT_QPA_PLATFORM": "no-such-platform"}])
def test_without_a_display_the_headless_command_is_named(changes):
    done = processes.run(
        env=processes.environment("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM", **changes)
    )
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "risgui solve" in done.stderr


def test_a_missing_system_library_gets_the_install_line():
    code = (
        "import sys, risgui.cli\n"
        "class Broken:\n"
        "    def find_spec(self, name, *rest):\n"
        "        if name == 'PySide6.QtGui': raise ImportError('libEGL.so.1: cannot open')\n"
        "sys.meta_path.insert(0, Broken()); sys.exit(risgui.cli.main([]))"
    )
    done = subprocess.run(
        [sys.executable, "-c", code], env=processes.environment(), capture_output=True, text=True
    )
    assert done.returncode == 2
    assert "sudo apt install libegl1" in done.stderr
