"""The charts show the right numbers in the right places. No window is needed."""

import math

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from risgui import Scenario, solve
from risgui.charts import looks
from risgui.charts.band import band_charts
from risgui.charts.chart import Axis, Chart, ColourBar, Curve, Image
from risgui.charts.convergence import coloured, convergence_chart
from risgui.charts.network import HeatMap, iri_label
from risgui.charts.printing import figure_of
from risgui.model.channel.links import LINKS
from tests import oracles

BAND = Scenario(elements=8, positions={"R1": (30, 20)}, radio={"power_dbm": 50})


def test_the_band_charts_show_each_hop_at_each_frequency():
    result = solve(BAND, "certified")
    slot, gains = result.slots[0], oracles.gains_of(result)
    metres = {link: math.dist(*(BAND.positions[node] for node in LINKS[link])) for link in gains}
    curves = {curve.group: curve for curve in band_charts(result.network.band, slot)[1].curves}
    offsets_mhz = curves["at D"].x
    assert (offsets_mhz[0], offsets_mhz[-1]) == (-5, 5)
    for index in (0, 40, 64, -1):
        wavenumber = 2 * np.pi * 1e6 * offsets_mhz[index] / 299_792_458
        delayed = {link: g * np.exp(-1j * wavenumber * metres[link]) for link, g in gains.items()}
        expected = np.log2(1 + np.array(oracles.sinrs(delayed, slot.phases, BAND.total_snr_db, 0)))
        assert [curves["at R1"].y[index], curves["at D"].y[index]] == pytest.approx(expected)


def test_the_gap_curve_ends_at_the_slots_gap():
    result = solve(Scenario(elements=8, pso={"iterations": 5}), "pso")
    (curve,) = convergence_chart([coloured(result, [])], 1, True, False, None).curves
    assert curve.y[-1] == pytest.approx(result.slots[1].gap)


def test_the_iri_label_gives_its_level_without_and_with_the_surfaces():
    result = solve(Scenario(), "certified")
    direct_db = 10 * np.log10(1e5 / 2 * abs(oracles.gains_of(result)["h_r2r1"]) ** 2)
    words = iri_label(result.slots[0]).replace("−", "-").split()
    levels = [float(word) for word in words if word[0] in "+-"]
    expected = [direct_db, direct_db - result.slots[0].iri_suppression_db]
    assert levels == pytest.approx(expected, abs=0.05)


def test_a_maps_hover_text_gives_the_value_of_its_own_place():
    x, y, rates = np.array([0.0, 10]), np.array([5.0, 15]), np.array([[1.0, 2], [3, 4]])
    text = HeatMap(x, y, rates, rates > 0, ("R1",), None).describe(1, 0)
    assert text == "R1 at (0, 15) m\n3.00 bit/s/Hz"


def test_a_printed_confidence_band_is_as_wide_as_its_interval():
    x, y, spread = np.array([0.0, 1]), np.array([3.0, 5]), np.array([0.5, 1])
    chart = Chart(Axis(), Axis(), [Curve("a", "", looks.look_of("pso"), x, y, spread)])
    corners = figure_of([chart]).axes[0].collections[0].get_paths()[0].vertices
    assert set(map(tuple, corners.tolist())) == {(0, 2.5), (0, 3.5), (1, 4), (1, 6)}


def test_a_printed_image_has_its_first_row_at_the_bottom_and_first_column_on_the_left():
    image = Image("map", np.array([[0.0, 1], [1, 1]]), (0, 2, 0, 2), lambda row, column: "")
    bar = ColourBar("", looks.SEQUENTIAL, (0, 1))
    figure = figure_of([Chart(Axis("", (0, 2)), Axis("", (0, 2)), images=[image], colour_bar=bar)])
    (canvas := FigureCanvasAgg(figure)).draw()
    across, up = figure.axes[0].transData.transform((0.5, 0.5)).astype(int)
    colour = np.asarray(canvas.buffer_rgba())[-up, across, :3] / 255
    assert colour == pytest.approx(looks.colour_table(looks.SEQUENTIAL)[0], abs=0.01)
