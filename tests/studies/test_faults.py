"""Parallel runs, kills and resumes give the very numbers of one undisturbed process."""

import contextlib
import json
import os
import signal
import sqlite3
import subprocess
import sys
from pathlib import Path

import numpy as np
import psutil
import pytest

from risgui import InputError, Scenario, solve, sweep
from risgui.solvers.baselines import BASELINES, Baseline
from risgui.solvers.revision import REVISION
from risgui.studies.engine.cluster import Cluster
from risgui.studies.engine.runner import StudyRun
from risgui.studies.sweeps import Sweep
from tests import processes
from tests.processes import wait_until
from tests.solvers.test_own_methods import greedy

PLAN = Scenario(), [("snr_db", "40,60")], "pso,certified,no-ris", 300
COMMAND = ("sweep", "--over", "snr_db=40,60", "--schemes", PLAN[2], "--draws", "300")


@pytest.fixture(scope="module")
def alone():
    return StudyRun(Sweep(*PLAN).study, jobs=1).complete()


def saved_parts(path):
    with contextlib.suppress(sqlite3.Error):
        if path.exists():
            with contextlib.closing(sqlite3.connect(path)) as database:
                return database.execute("SELECT COUNT(*) FROM parts").fetchone()[0]
    return 0


def living(family):
    def lives(process):
        with contextlib.suppress(psutil.Error):
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE

    return [process for process in family if lives(process)]


def is_worker(process):
    """loky names a worker in its command on POSIX. On Windows it marks it as a fork."""
    command = " ".join(process.cmdline())
    return "LokyProcess" in command or ("loky" in command and "--multiprocessing-fork" in command)


def test_two_jobs_give_the_same_numbers_even_if_a_worker_is_killed(alone):
    run, killed = StudyRun(alone.study, jobs=2), False
    for _ in run.steps():
        if run.cells_done > 300 and not killed:
            killed = next(p for p in psutil.Process().children() if is_worker(p))
            killed.kill()
    assert killed
    np.testing.assert_array_equal(run.numbers, alone.numbers)


def test_sdp_gives_the_same_numbers_in_a_worker():
    results = [sweep(Scenario(elements=6), {"snr_db": 55}, "sdp", 2, jobs=jobs) for jobs in (1, 2)]
    np.testing.assert_array_equal(results[0].numbers, results[1].numbers)


@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL"])
def test_the_same_command_resumes_and_no_worker_is_left(alone, tmp_path, how):
    if how == "SIGINT" and os.name == "nt":
        pytest.skip("sends a POSIX signal")
    out, checkpoint = tmp_path / "out.csv", tmp_path / "out.csv.checkpoint"
    out.write_text("old")
    words = [*COMMAND, "--out", str(out), "--jobs", "2"]
    with subprocess.Popen([*processes.RISGUI, *words], stderr=subprocess.DEVNULL) as child:
        wait_until(lambda: saved_parts(checkpoint) > 18)
        family = psutil.Process(child.pid).children(recursive=True)
        if how == "SIGINT":
            child.send_signal(signal.SIGINT)
        else:
            child.kill()
    assert child.returncode == {"SIGINT": 130, "SIGKILL": 1 if os.name == "nt" else -9}[how]
    assert len(family) >= 2
    wait_until(lambda: not living(family))
    assert out.read_text() == "old"
    assert "Resuming" in processes.run(*words).stderr
    expected = Sweep(*PLAN).result(alone).rows()
    assert [float(row["rate"]) for row in processes.read_csv(out)] == [
        row["rate"] for row in expected
    ]
    assert not checkpoint.exists()


def test_a_checkpoint_serves_its_own_settings_only(tmp_path):
    def run(scenario, draws, schemes="no-ris", values="50,60"):
        study = Sweep(scenario, [("snr_db", values)], schemes, draws).study
        return StudyRun(study, jobs=1, checkpoint=tmp_path / "c")

    first = run(Scenario(), 6).complete()
    others = [
        run(Scenario(seed=2), 6),
        run(Scenario(), 6, "ris-only"),
        run(Scenario(), 6, values="50,61"),
    ]
    assert [other.resumed for other in others] == [0, 0, 0]
    others[0].complete().discard_checkpoint()
    fewer, more = run(Scenario(), 4), run(Scenario(), 9)
    assert (fewer.resumed, more.resumed) == (8, 12)
    np.testing.assert_array_equal(fewer.numbers, first.numbers[:, :4])
    np.testing.assert_array_equal(more.complete().numbers, StudyRun(more.study).complete().numbers)


def test_a_damaged_checkpoint_is_set_aside_and_a_newer_one_refused(tmp_path):
    path = tmp_path / "c"
    sweep(Scenario(), {"snr_db": 50}, "no-ris", 3, checkpoint=path)
    path.write_bytes(damaged := path.read_bytes()[:4096] + b"not a database" * 999)
    (tmp_path / "c.damaged").write_text("mine")
    result = sweep(Scenario(), {"snr_db": 50}, "no-ris", 3, checkpoint=path)
    assert "damaged" in result.notices[0]
    assert (tmp_path / "c-2.damaged").read_bytes() == damaged
    assert (tmp_path / "c.damaged").read_text() == "mine"
    with contextlib.closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA user_version = 2")
    with pytest.raises(InputError, match="format 2 is newer"):
        sweep(Scenario(), {"snr_db": 50}, "no-ris", 3, checkpoint=path)


@pytest.mark.parametrize("when", ["before", "meanwhile"])
def test_a_locked_checkpoint_costs_a_notice_and_not_the_sweep(tmp_path, monkeypatch, when):
    monkeypatch.setattr("risgui.files.checkpoint._PATIENCE_SECONDS", 0.01)
    study, path = Sweep(Scenario(), [("snr_db", 50)], "no-ris", 5).study, tmp_path / "c"
    sweep(Scenario(seed=2), {"snr_db": 50}, "no-ris", 1, checkpoint=path)
    with contextlib.closing(sqlite3.connect(path)) as other:
        run = StudyRun(study, jobs=1, checkpoint=path) if when == "meanwhile" else None
        other.execute("BEGIN EXCLUSIVE")
        run = (run or StudyRun(study, jobs=1, checkpoint=path)).complete()
    assert np.isfinite(run.numbers).all()
    (notice,) = run.notices()
    assert "locked" in notice
    assert "--checkpoint" in notice


def test_failed_draws_end_in_failure_and_are_tried_again(cli, tmp_path, monkeypatch):
    words = *COMMAND[:3], "--draws", 2, "--out", "s.csv", "--checkpoint", "else/where"
    with monkeypatch.context() as patch:
        patch.setitem(BASELINES, "no-ris", Baseline("no-ris", "Broken", lambda network: 1 / 0))
        status, _, said = cli(*words, "--schemes", "no-ris")
        assert (status, (tmp_path / "s.csv").exists()) == (2, False)
        assert "every draw failed" in said
        assert cli(*words, "--schemes", "no-ris,ris-only")[0] == 1
        sweep(Scenario(), {"snr_db": "40,60"}, "no-ris,ris-only", 2, checkpoint="else/where")
    said = cli(*words, "--schemes", "no-ris,ris-only")[2]
    place = Path("else/where")
    assert said.startswith(f"Resuming from {place}: 4 networks have schemes that are done.")
    assert all(row["rate"] for row in processes.read_csv(tmp_path / "s.csv"))
    assert not (tmp_path / "else/where").exists()


@contextlib.contextmanager
def dask(folder, *words, prelude="pass"):
    command = [
        sys.executable,
        "-c",
        f"{prelude}; import dask.__main__ as m; m.main()",
        *words,
        "--host",
        "127.0.0.1",
        "--no-dashboard",
    ]
    command += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", "scheduler.json"]
    with subprocess.Popen(
        command, cwd=folder, env=processes.environment(), stderr=subprocess.DEVNULL
    ) as child:
        try:
            yield child
        finally:
            child.kill()


WORKER = "worker", "--nthreads", "1", "--no-nanny", "--local-directory", "."


@pytest.fixture
def scheduler(tmp_path):
    with dask(tmp_path, "scheduler", "--port", "0") as process:
        file = tmp_path / "scheduler.json"
        process.address = json.loads(wait_until(lambda: file.exists() and file.read_text()))[
            "address"
        ]
        yield process


def test_a_run_follows_its_cluster_from_none_to_many_and_back(
    alone, tmp_path, scheduler, monkeypatch
):
    run, futures, submit = StudyRun(alone.study, scheduler=scheduler.address), [], Cluster.submit
    monkeypatch.setattr(
        Cluster, "submit", lambda *call: futures.append(submit(*call)) or futures[-1]
    )
    steps = run.steps()

    def until(condition):
        wait_until(lambda: next(steps) or condition())

    until(run.news)
    assert "has no worker" in run.news()[0]
    with dask(tmp_path, *WORKER):
        until(lambda: run.cells_done)
        assert (run.workers, run.news()) == (1, [])
    until(run.news)
    with dask(tmp_path, *WORKER[:2], "3", *WORKER[3:]):
        until(lambda: run.workers == 3)
        assert len(futures) >= 6
        assert run.seconds_left() == pytest.approx(run.study.seconds(run._finished_draws) / 3)
        until(lambda: sum(not future.done() for future in futures) > 3)
        list(steps)
        own = sweep(Scenario(), {"snr_db": 50}, greedy, 2, scheduler=scheduler.address)
    assert own.samples("greedy")[0, 1] == solve(Scenario(), greedy, draw=1).rate
    np.testing.assert_array_equal(run.numbers, alone.numbers)


def test_a_worker_of_another_revision_is_refused(tmp_path, scheduler):
    prelude = "import risgui.solvers.revision as r; r.REVISION = 99"
    with (
        dask(tmp_path, *WORKER, prelude=prelude),
        pytest.raises(InputError, match=f"has revision 99, not revision {REVISION}"),
    ):
        sweep(Scenario(), {"snr_db": 50}, "no-ris", 3, scheduler=scheduler.address)


def test_a_lost_scheduler_gets_one_line_and_the_work_is_kept(tmp_path, scheduler):
    words = [
        *COMMAND[:-1],
        "9000",
        "--out",
        str(tmp_path / "s.csv"),
        "--scheduler",
        scheduler.address,
    ]
    with (
        dask(tmp_path, *WORKER),
        subprocess.Popen([*processes.RISGUI, *words], stderr=subprocess.PIPE, text=True) as child,
    ):
        wait_until(lambda: saved_parts(tmp_path / "s.csv.checkpoint"))
        scheduler.kill()
        said = child.communicate(timeout=90)[1].splitlines()
    assert (child.returncode, said[-1].startswith("risgui: the Dask scheduler at")) == (2, True)
    assert [line for line in said[:-1] if not line.startswith(("notice: ", "This will"))] == []
    assert saved_parts(tmp_path / "s.csv.checkpoint")
