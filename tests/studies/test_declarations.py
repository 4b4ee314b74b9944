"""A new metric or baseline takes one declaration."""

import json
import shutil

import numpy as np
import pytest

from risgui import InputError, Scenario, solve, sweep
from risgui.model.metrics import METRICS, Metric, Rates, needs_slot_2
from risgui.solvers.baselines import BASELINES, Baseline
from risgui.solvers.running.run import MethodRun
from tests.processes import read_csv
from tests.release import questions, questions_0_2

SMALL = Scenario(elements=3, snr_db=65)
SET = "--set elements=3 --set snr_db=65"


def rate_per_element(outcome):
    return outcome.rates.end_to_end / (2 * outcome.network.scenario.elements)


@pytest.fixture
def metric(monkeypatch):
    new = Metric("per_element", "Rate per element", "bit/s/Hz", rate_per_element, needs_slot_2)
    monkeypatch.setitem(METRICS, new.name, new)


def run(cli, line):
    status, out, said = cli(*questions.words(line), *([] if "solve" in line else ["--jobs", 1]))
    assert status == 0, said
    return out


def column(path, name):
    return [float(row[name] or "nan") for row in read_csv(path)]


def test_a_new_metric_reaches_every_command(metric, cli, tmp_path):
    expected = solve(SMALL, "certified").rate / 6
    solved = json.loads(run(cli, f"solve {SET} --method certified --json --out out"))
    assert solved["per_element"] == expected
    assert column(tmp_path / "out/summary.csv", "per_element") == [expected] * 2

    schemes = "--schemes certified,bound --draws 1 --metric per_element --cdf --plot s.svg"
    run(cli, f"sweep {SET} --over elements=3,5 {schemes} --out s.csv")
    values, rates = (column(tmp_path / "s.csv", name) for name in ("per_element", "rate"))
    np.testing.assert_array_equal(values, [expected, np.nan, rates[2] / 10, np.nan])
    assert "Rate per element" in (tmp_path / "s.svg").read_text("utf-8")

    run(cli, f"compare {SET} --methods certified --draws 1 --out c.csv")
    assert column(tmp_path / "c.csv", "per_element")[0] == expected

    run(cli, f"map {SET} --move R1 --resolution 3 --draws 1 --metric per_element --out m.csv")
    mapped = (column(tmp_path / "m.csv", name) for name in ("per_element", "rate"))
    np.testing.assert_allclose(6 * np.array(next(mapped)), next(mapped))


@pytest.mark.parametrize("name", ["band-sweep", "band-compare"])
def test_a_stored_study_gains_a_new_metric_without_solving(
    metric, name, cli, tmp_path, monkeypatch
):
    shutil.copy(questions_0_2.FOLDER / f"{name}.checkpoint", "out.csv.checkpoint")
    monkeypatch.delattr(MethodRun, "complete")
    run(cli, f"{questions_0_2.STUDIES[name]} --out out.csv")
    rows = [row for row in read_csv(tmp_path / "out.csv") if "bound" not in row["scheme"]]
    assert [8 * float(row["per_element"]) for row in rows] == [float(row["rate"]) for row in rows]


def test_a_new_baseline_reaches_results_sweeps_and_the_comparison(cli, monkeypatch):
    def needs_three(network):
        return None if network.scenario.elements == 3 else "needs three elements"

    new = Baseline("cable", "Cable", lambda _: Rates(7.0, 7.0), needs_three, caveat=lambda _: "Hm.")
    monkeypatch.setitem(BASELINES, new.name, new)
    assert solve(SMALL, "random").baselines["cable"] == 7
    assert "cable" not in solve(Scenario(elements=2), "random").baselines
    assert sweep(SMALL, {"seed": 1}, "cable", 1, jobs=1).mean("cable") == 7
    with pytest.raises(InputError, match="cable needs three elements"):
        sweep(Scenario(), {"seed": 1}, "cable", 1)
    table = json.loads(run(cli, f"compare {SET} --methods random --draws 1 --json"))
    assert [(r["rate"], r["gap"]) for r in table["schemes"] if r["scheme"] == "cable"] == [
        (7, None)
    ]
    assert "Hm." in table["notices"]


def test_a_baseline_that_needs_a_solver_runs_only_where_it_is_named(cli, monkeypatch):
    new = Baseline("costly", "Costly", lambda _: Rates(7.0, 7.0), kernels=("newton",))
    monkeypatch.setitem(BASELINES, new.name, new)
    assert "costly" not in solve(SMALL, "random").baselines
    assert "Costly" not in run(cli, f"compare {SET} --methods random --draws 1")
    assert "Costly" in run(cli, f"compare {SET} --methods random,costly --draws 1")
