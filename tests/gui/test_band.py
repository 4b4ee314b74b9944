"""The band, the direct link and the real K in the window."""

import numpy as np
import pytest

from risgui import load_scenario, solve, sweep
from risgui.charts.network import links
from tests.gui.driving import (
    cell,
    choose,
    drag_node,
    lines,
    open_details,
    settle,
    tooltip,
    type_into,
    until,
)


def test_the_band_leads_and_follows_a_drag(window):
    explore = window.explore
    choose(window.toolbar.presets, "urban")
    result = settle(window)
    assert cell(window, "rate").text == f"{result.band_rate:.2f}"
    assert f"{result.band_rate_mbps:.1f} Mbit/s" in cell(window, "rate title").text
    assert f"carrier {result.rate:.2f}" in cell(window, "rate note").text
    assert cell(window, "baseline 1").text == f"{result.band_baselines['hd-relay']:.2f}"
    assert explore.band.isVisible()
    drag_node(window, "I1", (25, 10), release=False)
    slot = settle(window).slots[0]
    assert slot.rate != result.slots[0].rate
    drawn = lines(explore.band.plots[1])["at R1"]
    assert (drawn.real[0], drawn.real[64], drawn.real[-1]) == (-5, 0, 5)
    assert drawn.imag[64] == pytest.approx(np.log2(1 + slot.sinr[0]))
    assert next(iter(explore.band.table().rows))[:2] == (1, -5)
    window.document.end_gesture()
    choose(window.toolbar.presets, "paper")
    settle(window)
    assert not explore.band.isVisible()
    open_details(window)
    assert explore.budget.isVisible()


def test_the_map_and_the_sweep_use_the_band(window):
    scenario = load_scenario("urban").replace({"elements": 16})
    window.document.load(scenario, None, "random")
    settle(window)
    window.map_bar.start(("I1",))
    until(lambda: window.explore.canvas.heat is not None)
    assert window.explore.canvas.plot.chart.colour_bar.label.startswith("Mean rate over the band")
    window.map_bar.clear()
    window.toolbar.tabs.setCurrentIndex(1)
    type_into(window.sweep.form.values[0], "10,20")
    type_into(window.sweep.form.draws.box, "2")
    window.sweep.toggle()
    until(lambda: not window.sweep.controller.running)
    expected = sweep(scenario, {"radio.power_dbm": "10,20"}, "pso", 2).mean("pso", "band_rate")
    np.testing.assert_array_equal(window.sweep.panel.chart.curves[0].y, expected)


def test_the_direct_link_gets_a_line_and_a_baseline(window):
    assert ("S", "D") not in [
        link[:2] for link in links(window.explore.view.result.network, window.explore.view.slot)
    ]
    type_into(window.explore.controls.fields["direct_link_loss_db"].box, "3")
    result = settle(window)
    assert ("S", "D") in [
        link[:2] for link in links(window.explore.view.result.network, window.explore.view.slot)
    ]
    assert result.rate == solve(load_scenario("paper").replace({"direct_link_loss_db": 3})).rate
    assert cell(window, "baseline 3 name").text == "S to D alone"


def test_the_real_k_is_in_the_sliders_tooltip(window):
    controls = window.explore.controls
    assert "Real K on the links: 13 to 26 dB." in tooltip(controls.fields["k_factor_db"].slider)
    window.document.edit({"rician_mix": "normalised"})
    assert "Real K on the links: 5 dB." in tooltip(controls.fields["k_factor_db"].slider)


def test_certified_stands_in_for_wideband_during_a_drag(window):
    window.document.load(load_scenario("narrow-null"), None, "wideband")
    before = settle(window)
    drag_node(window, "I1", (20, 5), release=False)
    preview = settle(window)
    assert (before.method, preview.method) == ("wideband", "certified")
    assert cell(window, "rate title").text == "Band, certified preview"
    window.document.end_gesture()
    assert settle(window).band_rate > preview.band_rate
