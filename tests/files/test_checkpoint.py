"""A checkpoint's name never costs the user a file, and never costs the study its result."""

import contextlib
import os
import shutil
import sqlite3
from pathlib import Path

import pytest

from risgui import Scenario, sweep
from risgui.files.checkpoint import is_checkpoint
from risgui.studies.engine.runner import StudyRun
from risgui.studies.sweeps import Sweep

DATA = Path(__file__).parents[1] / "data"
RELEASED = DATA / "format-1" / "sweep.checkpoint"
SWEEP = "sweep", "--over", "snr_db=50", "--schemes", "no-ris", "--draws", 2, "--out", "s.csv"


def database(script, start_from=None):
    def make(path):
        if start_from:
            shutil.copy(start_from, path)
        with contextlib.closing(sqlite3.connect(path)) as connection:
            connection.executescript(script)

    return make


SAMPLES = "CREATE TABLE samples (x); INSERT INTO samples VALUES (1);"
OTHER_FILES = {
    "database": database(SAMPLES),
    "version 1": database(f"{SAMPLES} PRAGMA user_version = 1"),
    "version 7": database(f"{SAMPLES} PRAGMA user_version = 7"),
    "write-ahead log": database(f"PRAGMA journal_mode = WAL; {SAMPLES}"),
    "parts": database(
        "CREATE TABLE parts (study, start, numbers, failures, PRIMARY KEY (study, start));"
        "PRAGMA user_version = 1"
    ),
    "our table beside theirs": database(f"DELETE FROM parts; {SAMPLES}", RELEASED),
    "text": lambda path: path.write_text("my notes"),
    "empty": Path.touch,
}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def run(path):
    study = Sweep(Scenario(), [("snr_db", 50)], "no-ris", 2).study
    return StudyRun(study, jobs=1, checkpoint=path).complete()


@pytest.mark.parametrize("kind", OTHER_FILES)
def test_another_file_stays_as_it_is_and_the_study_still_resumes(tmp_path, kind):
    OTHER_FILES[kind](path := tmp_path / "lab.db")
    before = contents(tmp_path)
    assert "lab-2.db" in run(path).notices()[0]
    again = run(path)
    assert again.resumed == 2
    again.discard_checkpoint()
    assert contents(tmp_path) == before


@pytest.mark.parametrize("kind", OTHER_FILES)
def test_a_command_leaves_another_file_at_either_checkpoint_name(cli, tmp_path, kind):
    for name in ("lab.db", "s.csv.checkpoint"):
        OTHER_FILES[kind](tmp_path / name)
    before = contents(tmp_path)
    status, _, said = cli(*SWEEP, "--checkpoint", "lab.db")
    assert status == (0 if kind in ("empty", "our table beside theirs") else 2)
    assert "not a checkpoint" in said
    assert cli(*SWEEP)[0] == 0
    after = contents(tmp_path)
    assert after.keys() - before.keys() == {"s.csv", "s.scenario.toml"}
    assert after.items() >= before.items()


@pytest.mark.parametrize("name", ["c-journal", "c-wal"])
def test_a_file_that_sqlite_would_take_for_its_own_stays(tmp_path, name):
    (tmp_path / name).write_text("my diary")
    run(tmp_path / "c").discard_checkpoint()
    assert contents(tmp_path) == {name: b"my diary"}


@pytest.mark.skipif(os.name == "nt", reason="makes a symbolic link and a pipe")
def test_a_link_and_a_pipe_stay(tmp_path):
    (link := tmp_path / "link").symlink_to("scratch/c")
    run(link)
    again = run(link)
    again.discard_checkpoint()
    assert (again.resumed, link.is_symlink()) == (2, True)
    os.mkfifo(pipe := tmp_path / "pipe")
    piped = run(pipe)
    piped.discard_checkpoint()
    assert "without the checkpoint" in piped.notices()[0]
    assert pipe.is_fifo()


def test_every_released_checkpoint_is_recognised():
    stored = list(DATA.rglob("*.checkpoint"))
    assert len(stored) >= 5
    assert all(map(is_checkpoint, stored))


@pytest.mark.parametrize(
    ("length", "zeros"),
    [(5, 0), (100, 0), (4000, 0), (4096, 0), (6000, 0), (16, 9000), (100, 9000)],
)
def test_a_damaged_checkpoint_does_not_stop_a_command(cli, tmp_path, length, zeros):
    (tmp_path / "c").write_bytes(damaged := RELEASED.read_bytes()[:length] + bytes(zeros))
    status, _, said = cli(*SWEEP, "--checkpoint", "c")
    assert (status, "damaged" in said) == (0, True)
    assert damaged in contents(tmp_path).values()


def test_a_file_put_in_the_checkpoints_place_meanwhile_is_not_removed(tmp_path):
    finished = run(path := tmp_path / "c")
    path.unlink()
    OTHER_FILES["database"](path)
    before = contents(tmp_path)
    finished.discard_checkpoint()
    assert contents(tmp_path) == before


def test_the_api_leaves_a_database_alone(tmp_path):
    OTHER_FILES["database"](path := tmp_path / "lab.db")
    before = path.read_bytes()
    result = sweep(Scenario(), {"snr_db": 50}, "no-ris", 2, checkpoint=path)
    assert "left as it is" in result.notices[0]
    assert path.read_bytes() == before
