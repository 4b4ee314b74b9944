"""A study's tables and curves put each number where it belongs."""

import numpy as np
import pytest

from risgui import Scenario, sweep
from risgui.studies import sweep_views
from risgui.studies.engine.runner import StudyRun
from risgui.studies.paper import paper_figure
from risgui.studies.placement import Placement

BAND = Scenario(elements=4, radio={"power_dbm": 50})


@pytest.fixture(scope="module")
def unsorted():
    return sweep(Scenario(elements=2), {"snr_db": [70, 50, 60]}, "ris-only", 5, jobs=1)


def test_mbit_per_second_uses_each_points_own_bandwidth():
    rows = sweep(BAND, {"radio.bandwidth_mhz": [1, 40]}, "ris-only", 1, jobs=1).rows()
    for row, mhz in zip(rows, (1, 40), strict=True):
        assert (row["rate_mbps"], row["band_rate_mbps"]) == (
            mhz * row["rate"],
            mhz * row["band_rate"],
        )


def test_values_given_in_any_order_are_plotted_at_their_own_x(unsorted):
    (curve,) = sweep_views.means(unsorted, "rate").picture.curves
    assert curve.x.tolist() == [50, 60, 70]
    np.testing.assert_array_equal(curve.y, unsorted.mean("ris-only")[[1, 2, 0]])


def test_the_outage_curve_is_the_share_of_draws_below_the_target(unsorted):
    rates = unsorted.samples("ris-only")[[1, 2, 0]]
    target = np.sort(rates[1])[2]  # two of the five draws at 60 dB are below it
    (curve,) = sweep_views.outage(unsorted, "rate", [target]).picture.curves
    assert curve.y.tolist() == [1, 0.4, 0]


def test_the_cdf_curve_steps_up_by_one_draw_at_each_rate(unsorted):
    (curve,) = sweep_views.distribution(unsorted, "rate", point=0).picture.curves
    np.testing.assert_array_equal(curve.x, np.repeat(np.sort(unsorted.samples("ris-only")[0]), 2))
    assert curve.y.tolist() == [0, 0.2, 0.2, 0.4, 0.4, 0.6, 0.6, 0.8, 0.8, 1]


def test_each_convergence_curve_has_the_interval_of_its_own_rows():
    figure = paper_figure("convergence", {"pso.iterations": 2, "pso.particles": 3}, 2)
    report = figure.report(StudyRun(figure.study, jobs=1).complete())
    drawn = [np.column_stack([curve.y, curve.spread]) for curve in report.picture.curves]
    np.testing.assert_array_equal(np.vstack(drawn), [row[-2:] for row in report.table.rows])


def test_a_map_over_the_band_keeps_the_carriers_rate_in_its_own_column():
    plan = Placement(BAND, "R1", "random", draws=1, resolution=3, metric="band_rate")
    x, y, rate, _, band_rate = plan.report(StudyRun(plan.study, jobs=1).complete()).table.rows[1]
    there = sweep(BAND.replace({"positions.R1": (x, y)}), {"seed": 1}, "random", 1, jobs=1)
    assert (rate, band_rate) == (there.mean("random"), there.mean("random", "band_rate"))
