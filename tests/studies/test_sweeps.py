import math

import numpy as np
import pytest
from scipy import io as matio
from scipy import stats

from risgui import InputError, Scenario, generate_channels, load_scenario, solve, sweep
from risgui.model.network import Network
from risgui.solvers import full_duplex
from risgui.solvers.baselines import BASELINES, Baseline
from risgui.studies import sweep_views
from risgui.studies.engine.runner import StudyRun
from risgui.studies.paper import paper_figure
from risgui.studies.placement import Placement
from risgui.studies.values import range_notices, read_values
from tests.processes import read_csv

SMALL = Scenario(elements=4, pso={"iterations": 10})


@pytest.mark.parametrize(
    ("key", "text", "values"),
    [
        ("snr_db", "70:60:-5", (70, 65, 60)),
        ("snr_db", "0:0,3:0,1", (0, 0.1, 0.2, 0.3)),
        ("snr_db", "5:5:1", (5,)),
        ("snr_db", "-10, 0 10", (-10, 0, 10)),
        ("snr_db", "0,5; 1,5", (0.5, 1.5)),
        ("k_factor_db", "-inf,0,inf", (-math.inf, 0, math.inf)),
        ("pso.mu", "pi/8,pi", (math.pi / 8, math.pi)),
        ("source_power_share", "0.5,best", (0.5, "best")),
    ],
)
def test_values(key, text, values):
    assert read_values(key, text) == values


def test_a_range_in_pi_ends_on_its_end():
    assert read_values("pso.mu", "pi/10:pi:pi/10")[-1] == math.pi


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (({"snr_db": "30:70:0"},), "never ends"),
        (({"snr_db": "70:30:5"},), "make the step negative"),
        (({"snr_db": "30:70"},), "first:last:step"),
        (({"snr_db": "0:inf:1"},), "is no range"),
        (({"snr_db": "0:100:1e-300"},), "over 10000 values"),
        (({"seed": range(10**12)},), "1 to 10000 values"),
        (({"snr_db": "0:150:1", "elements": "1:100:1"},), "10000 points"),
        (({"snr_db": "1,2"}, "pso", 10**9), "too large"),
        (({"snr_db": "1"}, "pso", 0), "draws must be"),
        (({"elements": "16,5000"},), "elements must be"),
        (({"elements": "16,256"}, "sdp"), "use the method certified"),
        (({"positions.R1": "1,2"},), "sweep positions.R1.x or"),
        (({"snr_db": "1"}, "pso,best"), "not a scheme"),
        (({},), "one key, or two"),
        (({"snr_db": 1, "radio.power_dbm": 2},), "snr_db has no effect"),
    ],
)
def test_impossible_sweeps_are_refused_before_they_start(arguments, message):
    with pytest.raises(InputError, match=message):
        sweep(Scenario(), *arguments)


def test_every_cell_is_what_solve_gives():
    schemes = ["pso", "certified", "joint", "random", "bound", *BASELINES]
    small = SMALL.replace({"direct_link_loss_db": 6})
    result = sweep(small, {"positions.R1.x": "30,60", "snr_db": "50,60,70"}, schemes, 3, jobs=1)
    scenario = small.replace({"positions.R1.x": 60, "snr_db": 70})
    for method in schemes[:4]:
        alone = solve(scenario, method, draw=2)
        assert result.samples(method)[1, 2, 2] == alone.rate
        assert result.samples(method, "slot1_rate")[1, 2, 2] == alone.slots[0].rate
    assert result.samples("bound", "slot1_rate")[1, 2, 2] == alone.slots[0].bound
    assert np.isnan(result.samples("bound")).all()
    baselines = {**alone.baselines, "fd-relay": full_duplex.rates(alone.network).end_to_end}
    assert all(result.samples(name)[1, 2, 2] == baselines[name] for name in BASELINES)


def test_a_channel_files_draws_give_the_same_as_the_geometrys():
    channels, over = generate_channels(SMALL, 5), {"snr_db": "50,60"}
    from_file = sweep(SMALL, over, "pso,ris-only", channels=channels)
    np.testing.assert_array_equal(from_file.numbers, sweep(SMALL, over, "pso,ris-only", 5).numbers)
    with pytest.raises(InputError, match="has 5 draw"):
        sweep(SMALL, over, draws=6, channels=channels)
    with pytest.raises(InputError, match="come from a file"):
        sweep(SMALL, {"k_factor_db": "2,3"}, channels=channels)
    with pytest.raises(InputError, match="has M = 4, not 5"):
        sweep(SMALL, {"elements": "2,5"}, channels=channels)


def test_confidence_outage_and_distribution():
    result = sweep(SMALL, {"snr_db": "60,70"}, "no-ris", 40)
    rates, row = result.samples("no-ris")[1], result.rows()[1]
    interval = stats.ttest_1samp(rates, 0).confidence_interval(0.95)
    assert (row["rate"] - row["rate_ci95"], row["rate"] + row["rate_ci95"]) == pytest.approx(
        interval
    )
    assert sweep_views.outage(result, "rate", [0.5]).table.rows[1][-1] == np.mean(rates < 0.5)
    cdf = [row[2:] for row in sweep_views.distribution(result, "rate").table.rows if row[0] == 70]
    expected = stats.ecdf(rates).cdf
    np.testing.assert_allclose(np.transpose(cdf), [expected.quantiles, expected.probabilities])


def test_a_failed_draw_is_counted_and_reported(monkeypatch):
    def flaky(network, real=BASELINES["ris-only"].rates):
        if network.draw in (1, 3):
            raise FloatingPointError("overflow")
        return real(network)

    monkeypatch.setitem(BASELINES, "ris-only", Baseline("ris-only", "Flaky", flaky))
    result = sweep(SMALL, {"snr_db": 50}, "ris-only,no-ris", 6, jobs=1)
    assert [row["draws"] for row in result.rows()] == [4, 6]
    assert [draw for _, draw, _ in result.failures] == [1, 3]
    assert "2 draw(s) failed" in result.notices[0]
    assert "ris-only: FloatingPointError: overflow" in result.notices[0]


def test_the_rate_figure_finds_the_papers_gain():
    figure = paper_figure("rate-vs-snr", {}, 8)
    report = figure.report(StudyRun(figure.study, jobs=1).complete())
    assert len(report.picture.curves) == 15
    curves = {(curve.group, curve.variant): curve.y for curve in report.picture.curves}
    gaps = curves["Upper bound", "M = 32"] - curves["Low-rank SDP", "M = 32"]
    assert 0 < gaps.min() < gaps.max() < 0.1
    assert float(report.findings[0].split(": ")[1].split()[0]) == pytest.approx(15, abs=0.7)


def test_large_steps_lead_early_and_small_ones_win():
    figure = paper_figure("convergence", {}, 15)
    report = figure.report(StudyRun(figure.study).complete())
    assert (report.scenario.pso.particles, report.scenario.snr_db) == (50, 50)
    curves = {(curve.group, curve.variant): curve.y for curve in report.picture.curves}
    for size in ("M = 16", "M = 32", "M = 64"):
        small, large = curves["μ = π/8", size], curves["μ = π", size]
        assert large[5] > small[5]
        assert small[-1] > large[-1]


def test_a_map_is_the_mean_of_solves_at_each_place_coarse_first():
    scenario = load_scenario("staggered").replace({"elements": 4})
    plan = Placement(scenario, "r1, i1", "pso", draws=2, resolution=9)
    run = StudyRun(plan.study, jobs=1)
    next(run.steps())
    assert np.isfinite(plan.report(run).heat.rates).all()
    assert not run.finished
    report = plan.report(run.complete())
    x, y, rate, _ = max(report.table.rows, key=lambda row: row[2] * row[3])
    assert (x, y) == report.heat.best
    moved = scenario.replace({"positions.R1": (x, y), "positions.I1": (x, y + 5)})
    assert rate == pytest.approx(np.mean([solve(moved, draw=draw).rate for draw in range(2)]))
    assert plan.describes(moved)
    assert not plan.describes(moved.replace({"positions.I1.x": 0}))
    assert not plan.describes(moved.replace({"snr_db": 0}))


def test_the_best_place_and_the_colours_leave_out_where_the_model_fails():
    plan = Placement(Scenario(elements=256), "R1,I1", "certified", draws=1, resolution=9)
    report = plan.report(StudyRun(plan.study, jobs=1).complete())
    for x, y, _, valid in report.table.rows:
        assert valid == (
            not Network(Scenario(elements=256).replace(plan.moved_to((x, y)))).notices()
        )
    heat, (image,) = report.heat, report.picture.images
    assert heat.rates.max() > heat.rates[heat.valid].max() == report.picture.colour_bar.limits[1]
    assert (*heat.best, heat.rates[heat.valid].max(), 1) in report.table.rows
    np.testing.assert_array_equal(image.hatched, ~heat.valid)


def test_a_map_with_no_valid_place_has_no_best_one():
    plan = Placement(Scenario(elements=4096, alpha_los=0), "R1", "random", draws=1, resolution=3)
    report = plan.report(StudyRun(plan.study, jobs=1).complete())
    assert (report.heat.best, report.findings) == (
        None,
        ["No best place: the model holds at none."],
    )


@pytest.mark.parametrize(
    ("text", "values", "notice"),
    [
        ("0:5:40", range(0, 41, 5), "read as MATLAB's first:step:last: 0, 5, 10, ..., 40"),
        ("[30:5:70]", range(30, 71, 5), "MATLAB's"),
        ("70:-10:50", (70, 60, 50), "MATLAB's"),
        (
            "-20:5:20",
            (-20, 0),
            "first:last:step: -20, 0. For MATLAB's -20, -15, -10, ..., 20, write -20:20:5",
        ),
        ("30:70:5", range(30, 71, 5), None),
        ("0:5:5", (0, 5), None),
    ],
)
def test_ranges_in_either_order(text, values, notice):
    assert read_values("snr_db", text) == tuple(values)
    assert (
        notice in range_notices("snr_db", text)[0] if notice else not range_notices("snr_db", text)
    )


def test_a_relay_can_take_its_surface_along():
    result = sweep(SMALL, {"positions.R2.x": "20,70"}, "pso", 1, follow=True)
    moved = SMALL.replace({"positions.R2": (70, -25), "positions.I2": (70, -30)})
    assert (result.points[1], result.mean("pso")[1]) == ({"positions.R2.x": 70}, solve(moved).rate)
    with pytest.raises(InputError, match="can follow only"):
        sweep(SMALL, {"snr_db": 50}, follow=True)


@pytest.mark.parametrize(
    ("options", "targets"),
    [("1,2,4", [1, 2, 4]), ("1 --outage 2", [1, 2]), ("1:1:3", [1, 2, 3]), ("2,5", [2.5])],
)
def test_several_outage_targets(cli, tmp_path, options, targets):
    line = f"sweep --over snr_db=80 --schemes no-ris --draws 30 --out s.csv --outage {options}"
    said = cli(*line.split())[2]
    rates = sweep(Scenario(), {"snr_db": 80}, "no-ris", 30).samples("no-ris")
    rows = read_csv(tmp_path / "s-outage.csv")
    assert [(float(r["target_rate"]), float(r["outage"])) for r in rows] == [
        (t, np.mean(rates < t)) for t in targets
    ]
    assert ("read as 2.5" in said) == (options == "2,5")


def test_a_sweep_as_a_mat_file(cli):
    cli(
        *[
            "sweep",
            "--over",
            "pso.mu=1,2",
            "--schemes",
            "random,no-ris",
            "--draws",
            "3",
            "--out",
            "s.mat",
        ]
    )
    stored, result = (
        matio.loadmat("s.mat", simplify_cells=True),
        sweep(Scenario(), {"pso.mu": "1,2"}, "random,no-ris", 3),
    )
    assert (list(stored["scheme"]), list(stored["pso_mu"])) == (
        ["random", "no-ris"] * 2,
        [1, 1, 2, 2],
    )
    assert list(stored["rate"]) == [row["rate"] for row in result.rows()]
    np.testing.assert_array_equal(stored["rate_samples"][3], result.samples("no-ris")[1])


def test_a_files_name_in_place_of_its_content_is_named():
    with pytest.raises(InputError, match="load_scenario"):
        sweep("paper", {"snr_db": 50})
    with pytest.raises(InputError, match="read_channels"):
        solve(channels="c.mat")
