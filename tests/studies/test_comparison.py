"""The comparison's table adds up, and its curves show the right rate at the right time."""

from types import SimpleNamespace

import numpy as np
import pytest

from risgui import Channels, Scenario, generate_channels, load_scenario, solve
from risgui.studies import timing
from risgui.studies.comparison import Comparison
from risgui.studies.engine.runner import StudyRun

BAND = Scenario(elements=16, radio={"power_dbm": 60, "bandwidth_mhz": 50})


def compared(*arguments):
    plan = Comparison(*arguments)
    report = plan.report(StudyRun(plan.study, jobs=1).complete())
    rows = [dict(zip(report.table.columns, row, strict=True)) for row in report.table.rows]
    return report, {row["scheme"]: row for row in rows}


def test_all_gaps_refer_to_the_greatest_bound_of_the_chosen_splits():
    scenario = load_scenario("power-split").replace({"elements": 4, "pso.iterations": 10})
    methods = "pso", "joint", "random"
    report, rows = compared(scenario, methods, 2)
    bounds = np.array([[solve(scenario, m, draw=d).bound for d in range(2)] for m in methods])
    assert np.ptp(bounds, axis=0).min() > 0.01  # the splits do differ
    bound = rows["end-to-end-bound"]["rate"]
    assert bound == pytest.approx(bounds.max(axis=0).mean(), rel=1e-12)
    assert [rows[m]["rate"] + rows[m]["gap"] for m in methods] == pytest.approx([bound] * 3)
    assert any("own power split" in notice for notice in report.notices)
    printed = [[float(cell.split()[0]) for cell in row[1:3] if cell] for row in report.typeset.rows]
    assert [sum(row) for row in printed[:3]] == pytest.approx(printed[-1] * 3, abs=1e-9)


def test_a_method_that_fails_in_some_draws_has_no_gap_and_the_notice_says_why():
    scenario = Scenario(elements=2)
    unlucky = solve(scenario, "random", draw=1).slots[0].certificate.q

    def moody(slot, rng):
        assert not np.array_equal(slot.q, unlucky)
        return np.zeros(4)

    report, rows = compared(scenario, [moody], 3)
    assert (rows["moody"]["draws"], np.isnan(rows["moody"]["gap"])) == (2, True)
    assert rows["random"]["gap"] > 0
    assert any(notice.startswith("moody has no gap") for notice in report.notices)
    assert not any("bound" in rule.group for rule in report.picture.rules)


def test_with_one_slot_the_gaps_refer_to_that_slots_bound():
    gains = generate_channels(Scenario(elements=3), 2).gains
    channels = Channels({link: g for link, g in gains.items() if link not in ("h_sr2", "h_r1d")})
    _, rows = compared(Scenario(), "certified", 2, channels)
    slots = [solve(method="certified", channels=channels, draw=d).slots[0] for d in range(2)]
    assert rows["bound"]["rate"] == pytest.approx(np.mean([slot.bound for slot in slots]))
    assert rows["certified"]["gap"] == pytest.approx(np.mean([slot.gap for slot in slots]))


def test_seconds_are_the_clocks_and_the_curve_ends_with_the_slowest_draw(monkeypatch):
    readings = iter([10.0, 12.0, 20.0, 20.5, 30.0, 36.0, 40.0, 40.5])  # certified, then random
    monkeypatch.setattr(timing, "time", SimpleNamespace(perf_counter=lambda: next(readings)))
    report, rows = compared(Scenario(elements=2), "certified", 2)
    assert (rows["certified"]["seconds"], rows["random"]["seconds"]) == (4, 0.5)
    assert report.picture.curves[0].x[-1] == rows["certified"]["slowest_seconds"] == 6


def test_over_a_band_the_chart_shows_the_band_rates_and_no_bound():
    report, rows = compared(BAND, "certified", 1)
    result = solve(BAND, "certified")
    assert result.band_rate < 0.9 * result.rate
    assert rows["certified"]["band_rate"] == report.picture.curves[0].y[-1] == result.band_rate
    levels = {rule.group: rule.value for rule in report.picture.rules}
    assert levels["One relay"] == result.band_baselines["hd-relay"]
    assert "End-to-end bound" not in levels


def test_the_rate_by_time_follows_the_runs_own_history():
    def three_answers(slot, rng):
        yield from rng.uniform(-3, 3, (3, 32))

    result = solve(BAND, three_answers)
    for slot in result.slots:
        slot.history.clock.update({0: 0.011, 1: 0.11, 2: 1.0})
    rates = timing.rates_by_time(result, 2.0)  # so the answers came after 0.022, 0.22 and 2 s
    at = [rates[np.abs(timing.TIMES - seconds).argmin()] for seconds in (0.01, 0.1, 1, 10)]
    np.testing.assert_array_equal(at, [np.nan, *(result.at(step).band_rate for step in range(3))])


@pytest.mark.parametrize(
    "command",
    [
        "compare --methods",
        "sweep --over seed=1,2 --schemes",
        "map --move R1 --resolution 3 --method",
    ],
)
def test_a_notice_about_a_methods_answers_reaches_every_study_and_its_resumed_run(
    command, cli, tmp_path, monkeypatch
):
    (tmp_path / "m.py").write_text("def turn(slot, rng):\n    return rng.uniform(0, 360, 16)\n")
    words = *command.split(), "m.py:turn", "--set", "elements=8", "--draws", 2, "--out", "t.csv"
    monkeypatch.setattr(StudyRun, "discard_checkpoint", lambda run: None)
    first, resumed = (cli(*words, "--jobs", 1)[2] for _ in range(2))
    assert "Resuming" in resumed
    for said in (first, resumed):
        assert sum("degrees" in line for line in said.splitlines()) == 1
