"""Charts cannot be misread: bars grow with power, no curve passes a bound, and print is legible."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from risgui import Scenario, load_scenario, solve, sweep
from risgui.charts.band import band_charts
from risgui.charts.budget import budget_chart
from risgui.charts.chart import Axis, Chart
from risgui.charts.convergence import ColouredRun, convergence_chart
from risgui.charts.looks import BLUE, SCHEME_LOOKS
from risgui.charts.phasors import phasor_charts
from risgui.charts.printing import COLUMN, SLIDE, figure_bytes, figure_of
from risgui.charts.rate_region import Point, rate_region_chart
from risgui.studies import sweep_views

LOPSIDED = load_scenario("lopsided").replace({"pso.iterations": 20})
BAND = Scenario(elements=4, radio={"power_dbm": 50})


@pytest.mark.parametrize("snr_db", [-20, 50, 120])
def test_a_stronger_power_has_a_longer_bar_and_its_number_at_its_end(snr_db):
    slot = solve(Scenario(snr_db=snr_db), "certified").slots[0]
    chart = budget_chart(slot)
    powers = np.concatenate([slot.direct_powers, slot.powers[0::2], slot.powers[1::2]])
    lengths = np.concatenate([bars.lengths for bars in chart.bars])
    assert (np.diff(lengths[np.argsort(powers)]) >= 0).all()
    assert lengths.min() >= 0 and (chart.bars[1].lengths > 0).all()
    for power, length, label in zip(powers, lengths, chart.labels, strict=False):
        assert (label.x, label.side) == (pytest.approx(chart.x.limits[0] + length), (1, 0))
        if power:
            assert float(label.text.replace("−", "-")) == pytest.approx(
                10 * np.log10(power), abs=0.06
            )


def convergence(*results, as_gap=False):
    runs = [ColouredRun(result, BLUE) for result in results]
    return convergence_chart(runs, 1, as_gap, False, None, results[0].bound)


def test_convergence_draws_the_bound_of_the_plotted_rate_or_none():
    joint, pso = solve(LOPSIDED, "joint"), solve(LOPSIDED, "pso")
    stronger = solve(LOPSIDED.replace({"snr_db": 70}), "pso")
    assert joint.rate > min(slot.bound for slot in joint.slots)
    for results, bounds in (
        ([joint], [joint.bound]),
        ([pso, solve(LOPSIDED, "certified")], [pso.slots[1].bound]),
        ([pso, joint], []),
        ([joint, pso], []),
        ([pso, stronger], []),
        ([solve(BAND, "wideband")], []),
    ):
        chart = convergence(*results)
        assert [rule.value for rule in chart.rules] == bounds
        assert all(curve.y.max() <= bound for curve in chart.curves for bound in bounds)
    assert [c.y[-1] for c in convergence(joint, stronger, as_gap=True).curves] == pytest.approx(
        [joint.gap, stronger.slots[1].gap]
    )


def test_an_objective_from_wrong_estimates_is_not_drawn_over_the_bound():
    result = solve(Scenario(elements=4, snr_db=70, surface={"csi_error_db": 15}), "sdp-lowrank")
    assert max(result.slots[1].history.objectives.values()) > result.slots[1].bound
    assert not convergence(result).rules
    assert all(curve.y.min() >= 0 for curve in convergence(result, as_gap=True).curves)


def test_a_sweeps_bound_names_the_baseline_that_exceeds_it():
    schemes = "end-to-end-bound,certified,hd-relay"
    result = sweep(Scenario(elements=2), {"snr_db": [70]}, schemes, 2, jobs=1)
    assert result.mean("hd-relay") > result.mean("end-to-end-bound")
    for report in (sweep_views.means(result, "rate"), sweep_views.distribution(result, "rate")):
        assert report.picture.legend[0].name == "End-to-end bound (not for One relay)"
        assert "hd-relay exceeds the end-to-end-bound" in report.notices[-1]


@pytest.mark.parametrize("scheme", ["random", "pso", "joint", "bound"])
def test_every_marker_is_visible_in_print(scheme):
    chart = rate_region_chart(None, [Point("", SCHEME_LOOKS[scheme], np.array([0.37, 0.37]))])
    (canvas := FigureCanvasAgg(figure := figure_of([chart]))).draw()
    x, y = figure.axes[0].transData.transform((0.37, 0.37)).round().astype(int)
    assert np.asarray(canvas.buffer_rgba())[-y - 2 : -y + 2, x - 2 : x + 2, :3].min() < 170


def test_a_slide_is_sans_serif_and_a_column_is_not():
    chart = Chart(Axis("x", (0, 1)), Axis("y", (0, 1)))
    assert b"DejaVuSans" in figure_bytes([chart], ".svg", SLIDE)
    assert b"STIX" not in figure_bytes([chart], ".svg", SLIDE)
    assert b"STIX" in figure_bytes([chart], ".svg", COLUMN)


def test_an_axis_of_rates_names_its_quantity_and_offers_a_log_scale():
    result = solve(BAND, "certified")
    for chart in (convergence(result), band_charts(result.network.band, result.slots[0])[1]):
        assert chart.y.label.lower().endswith("rate (bit/s/hz)")
        assert chart.y.may_log


def test_the_printed_phasors_have_a_true_scale_bar():
    chart = phasor_charts(solve(Scenario(), "certified").slots[0])[0]
    figure = figure_of([replace(chart, x=replace(chart.x, unit="V"))])
    (canvas := FigureCanvasAgg(figure)).draw()
    axes = figure.axes[0]
    (bar,) = axes.artists
    length, unit = bar.txt_label.get_text().split()
    pixels_per_unit = axes.bbox.width / np.ptp(axes.get_xlim())
    drawn = bar.size_bar.get_window_extent(canvas.get_renderer())
    assert (drawn.width / pixels_per_unit, unit) == (pytest.approx(float(length), rel=0.02), "V")
    assert drawn.y0 > 0
