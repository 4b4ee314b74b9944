"""What differs on Windows. Each test runs on every system, and imitates only what it must."""

import errno
import json
import os
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.io import savemat

import risgui.cli
from risgui import Scenario, generate_channels, read_channels, write_channels
from risgui.cli import solving
from risgui.solvers.running.run import MethodRun
from tests.open_files import open_in_excel
from tests.processes import RISGUI, environment, run

SOLVE = ["solve", "--method", "random", "--set", "elements=4"]
SWEEP = ["sweep", "--over", "snr_db=50", "--schemes", "no-ris", "--draws", "1", "--jobs", "1"]


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.is_file()}


@pytest.mark.parametrize("words", [[*SOLVE, "--out", "."], [*SWEEP, "--out", "slots.csv"]])
def test_an_open_output_is_named_before_the_work(cli, monkeypatch, tmp_path, words):
    assert cli(*words)[0] == 0
    table, before = next(tmp_path.glob("*.csv")), contents(tmp_path)
    monkeypatch.setattr(MethodRun, "complete", lambda _: pytest.fail("the work began"))
    monkeypatch.setattr("risgui.cli.running.StudyRun", lambda *_: pytest.fail("the work began"))
    with open_in_excel(table):
        status, _, said = cli(*words)
    assert status == 2
    assert f"{table.name}: it is open in another program; close it" in said
    assert contents(tmp_path) == before


def test_the_work_is_kept_if_an_output_is_opened_meanwhile(cli, monkeypatch, tmp_path):
    cli(*SOLVE, "--out", "out")
    cli(*SOLVE, "--set", "snr_db=61", "--out", "expected")
    before, table = contents("out"), next(tmp_path.glob("out/*.csv"))
    with ExitStack() as excel:
        monkeypatch.setattr(
            solving, "ensure_compiled", lambda _: excel.enter_context(open_in_excel(table))
        )
        status, _, said = cli(*SOLVE, "--set", "snr_db=61", "--out", "out")
    assert status == 2 and "close it" in said and "risgui-kept" in said
    assert contents("out") == before
    kept, expected = contents("out/risgui-kept"), contents("expected")
    assert kept.keys() == expected.keys()
    for name in (table.name, "scenario.toml"):
        assert kept[name] == expected[name] != before[name]


def test_the_colon_of_a_drive_splits_no_path(cli, tmp_path):
    """Elsewhere than on Windows, "C:" is the name of a folder."""
    folder = tmp_path if sys.platform == "win32" else Path("C:/data")
    folder.mkdir(parents=True, exist_ok=True)
    write_channels(channels := generate_channels(Scenario(elements=3), 3), folder / "h.mat")
    square = np.arange(1, 10).reshape(3, 3) * (1e-3 + 1e-3j)
    savemat(folder / "other.mat", {"G": square})
    savemat(tmp_path / "near.mat", {"G": square})
    far, near = (
        read_channels(folder / "h.mat", {"h_si1": name}).gains["h_si1"]
        for name in (f"{folder / 'other.mat'}:G", "near.mat:G")
    )
    assert np.array_equal(far, near) and far.shape == channels.gains["h_si1"].shape
    (folder / "m.py").write_text("def f(slot, rng):\n    return [0.5] * 6\n")
    np.savez(folder / "p.npz", phases_slot1=[0.5] * 6, phases_slot2=[0.5] * 6)
    inputs = ["solve", "--json", "--channels", folder / "h.mat"]
    by_method = json.loads(cli(*inputs, "--method", f"{folder / 'm.py'}:f")[1])
    by_phases = json.loads(cli(*inputs, "--phases", folder / "p.npz")[1])
    assert by_method["rate"] == pytest.approx(by_phases["rate"])


def test_a_reader_that_has_ended_is_no_error():
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run([*RISGUI, *SOLVE], stdout=writing, stderr=subprocess.PIPE, timeout=240)
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, b"")


def test_einval_is_a_closed_pipe_only_where_the_output_is_a_pipe(monkeypatch, tmp_path):
    def fail(_):
        raise OSError(errno.EINVAL, "Invalid argument")

    reading, writing = os.pipe()
    system = SimpleNamespace(platform="win32", stderr=sys.stderr)
    monkeypatch.setattr(risgui.cli, "sys", system)
    monkeypatch.setattr(risgui.cli, "parse", fail)
    with os.fdopen(reading), os.fdopen(writing, "w") as system.stdout:
        assert risgui.cli.main([]) == 0
    with (tmp_path / "log").open("w") as system.stdout, pytest.raises(OSError, match="Invalid"):
        risgui.cli.main([])


def test_a_command_runs_without_a_console(cli, monkeypatch, tmp_path):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", None)
        patch.setattr(sys, "stderr", None)
        status = risgui.cli.main([*SWEEP, "--out", "a.csv"])
        sys.stdout.close()
        sys.stderr.close()
    assert status == 0 and (tmp_path / "a.csv").exists()


def test_letters_outside_the_code_page_are_printed_as_escapes(tmp_path):
    env = environment(PYTHONIOENCODING="cp1252")
    done = run("channels", "--out", tmp_path / "信道.npz", env=env)
    assert done.returncode == 0 and r"\u4fe1\u9053.npz" in done.stdout
    assert read_channels(tmp_path / "信道.npz").elements == Scenario().elements
