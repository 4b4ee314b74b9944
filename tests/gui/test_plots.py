"""What the plots hold and where it lands on screen, against the result; and how they behave."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtTest import QTest

from risgui import Scenario, load_scenario
from risgui.charts.looks import CYCLIC, colour_table
from risgui.gui.state.request import Request
from tests import oracles
from tests.gui.driving import (
    LEFT,
    cell,
    choose,
    click_legend,
    drag_node,
    hover,
    lines,
    open_details,
    pick,
    pump,
    settle,
    type_into,
    until,
    wheel,
)  # fmt: skip


def colour_at(plot, x, y):
    return plot.viewport().grab().toImage().pixelColor(plot.pixel(x, y).toPoint())


def opened(launch, preset, method="pso", **changes):
    window = launch(Request(load_scenario(preset).replace(changes), method))
    result = settle(window)
    pump()
    return window, result


@pytest.mark.parametrize("index", [0, 1])
def test_the_convergence_curve_is_the_slots_and_rises_on_screen(window, index):
    QTest.mouseClick(window.explore.slots.button(index), LEFT)
    plot, slot = window.explore.convergence.plot, window.live.result.slots[index]
    curve = lines(plot)[f"PSO: slot {index + 1} rate"]
    np.testing.assert_array_equal(curve, np.arange(201) + 1j * slot.convergence)
    assert plot.rules[0].line.place == slot.bound
    assert plot.pixel(200, slot.rate).y() < plot.pixel(0, slot.convergence[0]).y()
    assert colour_at(plot, 200, slot.rate).name() == "#0072b2"
    assert "Iteration 200, after" in hover(plot, 200, slot.rate)
    assert hover(plot, 150, 1) is None
    QTest.mouseClick(window.explore.convergence.gap, LEFT)
    gaps = lines(plot)[f"PSO: slot {index + 1} gap"].imag
    np.testing.assert_allclose(gaps, np.log10(slot.bound - slot.convergence))


def test_algorithm_1_shows_its_rounds_and_joint_says_which_curve_it_climbs(launch):
    window, result = opened(launch, "lopsided", "sdp-lowrank")
    plot, slot = window.explore.convergence.plot, result.slots[0]
    rounds = lines(plot)["Low-rank SDP: relaxed objective"]
    assert (rounds[-1], plot.chart.x.label) == (
        complex(len(rounds), slot.details["relaxation"]),
        "Round",
    )
    choose(window.toolbar.methods, "joint")
    result = settle(window)
    assert lines(plot)["Joint: end to end"][-1].imag == result.rate
    until(lambda: plot.chart.rules)
    assert [(rule.group, rule.value) for rule in plot.chart.rules] == [
        ("end-to-end bound", result.bound)
    ]


def test_pins_keep_their_colours_and_other_methods_go_against_time(window):
    plot = window.explore.convergence.plot

    def colours():
        return {items.line.name(): items.line.opts["pen"].color().name() for items in plot.curves}

    (first,) = colours().values()
    window.explore.pin()
    type_into(window.explore.controls.fields["pso.mu"].box, "π")
    settle(window)
    second = colours()["PSO μ=π: slot 1 rate"]
    assert (plot.chart.x.label, colours()["PSO μ=π/8: slot 1 rate"]) == ("Iteration", first)
    window.explore.pin()
    choose(window.toolbar.methods, "certified")
    seconds = settle(window).slots[0].history.seconds()
    assert list(colours().values())[1:] == [first, second]
    assert len(set(colours().values())) == 3
    assert plot.chart.x.label == "Time (s)"
    assert lines(plot)["Certified: slot 1 rate"][-1].real == pytest.approx(np.log10(seconds[-1]))
    assert (np.diff(seconds, prepend=0) > 0).all()


@pytest.mark.parametrize(("elements", "columns"), [(32, 8), (13, 4), (1, 1)])
def test_each_element_has_its_own_cell_colour_and_hover(launch, elements, columns):
    window, result = opened(launch, "paper", elements=elements)
    plot = window.explore.phase_maps.plot
    for surface, phases in enumerate(result.slots[0].phases.reshape(2, -1)):
        item, name = plot.images[surface].image, plot.labels[surface].text.label
        np.testing.assert_array_equal(item.image[::-1].ravel()[:elements], phases)
        cells = item.mapRectToView(item.boundingRect())
        assert name.text == f"{'Surface ' if elements == 32 else ''}I{surface + 1}"
        assert cells.adjusted(-0.01, -0.01, 0.01, 0.01).contains(name.x, name.y)
        for element in {0, elements // 3, elements - 1}:
            row, column = divmod(element, columns)
            x, y = cells.left() + column + 0.5, cells.bottom() - row - 0.5
            expected = colour_table(CYCLIC)[min(int((phases[element] / np.pi + 1) * 128), 255)]
            np.testing.assert_allclose(colour_at(plot, x, y).getRgbF()[:3], expected, atol=0.01)
            text = f"I{surface + 1} element {element + 1}\n{phases[element]:+.3f} rad"
            assert hover(plot, x, y).startswith(text.replace("-", "−"))
            QTest.mouseMove(plot.viewport(), QPoint(1, 1))


def test_the_phasors_are_each_surfaces_reflections_of_the_interference(window):
    result, plot = window.live.result, window.explore.phasors.plot
    h, drawn = oracles.gains_of(result), lines(plot)
    turn = np.sqrt(0.5e5) * np.exp(-1j * np.angle(h["h_r2r1"]))
    assert drawn["direct IRI"][1] == pytest.approx(turn * h["h_r2r1"])
    start = drawn["direct IRI"][1]
    for number, phases in enumerate(result.slots[0].phases.reshape(2, -1), 1):
        own, chain = (
            turn * h[f"h_r2i{number}"] * h[f"h_i{number}r1"] * np.exp(1j * phases),
            drawn[f"via I{number}"],
        )
        assert chain[0] == start
        np.testing.assert_allclose(np.sort(np.diff(chain)), np.sort(own))
        start, element = chain[-1], np.abs(own - (chain[16] - chain[15])).argmin()
        assert hover(plot, chain[16].real, chain[16].imag).startswith(
            f"I{number} element {element + 1}\n"
        )
    assert 20 * np.log10(abs(start)) == pytest.approx(result.slots[0].iri_over_noise_db)
    assert np.ravel(plot.curves[-1].markers.getData()) == pytest.approx([start.real, start.imag])
    assert window.explore.phasors.close_up.isHidden()


def test_a_large_surface_gets_a_close_up_of_the_arrow_and_the_noise(launch):
    window, _ = opened(launch, "large")
    plot = window.explore.phasors.close_up
    tip = lines(plot)["direct IRI"][1].real
    assert plot.isVisible()
    assert plot.area.contains(plot.pixel(tip, 0))
    assert plot.pixel(1, 0).x() - plot.pixel(0, 0).x() > 12
    assert colour_at(plot, 0.75 * tip, 0).name() == "#d55e00"


def test_the_budgets_bars_end_at_their_levels_on_a_steady_axis(window):
    open_details(window)
    plot, slot = window.explore.budget.plot, window.live.result.slots[0]
    without, signal, interference = (items.bars for items in plot.bars)
    levels = 10 * np.log10(np.abs(slot.paths.q @ np.append(np.exp(1j * slot.phases), 1)) ** 2)
    np.testing.assert_allclose(signal.opts["x0"] + signal.opts["width"], levels[0::2])
    np.testing.assert_allclose(interference.opts["width"], np.maximum(levels[1::2] + 40, 0))
    faint, row = without.opts["x0"] + without.opts["width"][0], without.opts["y"][0]
    assert faint == pytest.approx(20 * np.log10(abs(slot.paths.q[0, -1])))
    assert faint < 0
    assert colour_at(plot, faint - 3, row).name() != colour_at(plot, 30, row).name() == "#ffffff"
    for bars, (sample, _) in zip((without, signal, interference), plot.legend.items, strict=True):
        assert bars.opts["brush"].color().name().upper() == sample.entry.look.colour
    before = plot.box.viewRange()
    drag_node(window, "R1", (-60, 30))
    settle(window)
    assert plot.box.viewRange() == before


def test_the_noise_line_does_not_run_through_a_number_of_the_budget(launch):
    window, _ = opened(launch, "paper", snr_db=63)  # the first number is then just under 0 dB
    open_details(window)
    plot = window.explore.budget.plot
    number = plot.chart.labels[0]
    start, line = plot.pixel(number.x, number.y), plot.pixel(0, number.y).toPoint()
    assert 4 < line.x() - start.x() < plot.styling.width(number.text)
    part = QRect(line.x() - 2, line.y() - 4, 5, 8)
    with_line = plot.viewport().grab(part).toImage()
    (rule,) = plot.chart.rules
    plot.show_chart(replace(plot.chart, rules=[replace(rule, value=30)]))
    assert plot.viewport().grab(part).toImage() == with_line


def test_the_phase_maps_hint_is_shown_whole_or_not_at_all(window):
    subtitle = window.explore.phase_maps.subtitle
    assert subtitle.text() == "slot 1, drag a cell to turn it"
    open_details(window)
    assert subtitle.text() == "slot 1"
    window.explore.phase_maps.toggle_fill()
    until(lambda: "drag a cell" in subtitle.text())


@pytest.mark.parametrize("name", ["canvas", "budget", "convergence", "phase_maps", "phasors"])
def test_zoom_and_pan_outlast_new_results_and_a_double_click_fits(window, name):
    if name == "budget":
        open_details(window)
    plot = getattr(window.explore, name).plot
    fitted, corner = plot.box.viewRect(), plot.area.topLeft().toPoint() + QPoint(9, 9)
    wheel(plot, 3)
    assert plot.box.viewRect().width() == pytest.approx(0.512 * fitted.width(), rel=0.02)
    zoomed = plot.box.viewRect()
    QTest.mousePress(plot.viewport(), LEFT, pos=corner)
    for step in range(1, 5):
        QTest.mouseMove(plot.viewport(), corner + QPoint(10 * step, 0))
    QTest.mouseRelease(plot.viewport(), LEFT, pos=corner + QPoint(40, 0))
    panned = plot.box.viewRect()
    assert panned.left() < zoomed.left() - 0.03 * zoomed.width()
    window.document.new_fading()
    settle(window)
    assert plot.box.viewRect() == panned
    assert getattr(window.explore, name).charts_for_print()[0].limits()[0] == pytest.approx(
        (panned.left(), panned.right())
    )
    window.document.undo()
    settle(window)
    QTest.mouseDClick(plot.viewport(), LEFT, pos=corner)
    assert plot.box.viewRect().getRect() == pytest.approx(fitted.getRect())


def test_zooming_out_on_a_log_axis_has_an_end(window):
    plot = window.explore.convergence.plot
    QTest.mouseClick(window.explore.convergence.gap, LEFT)
    for _ in range(30):
        wheel(plot, -10)
    window.grab()
    assert plot.box.viewRect().height() < 30


def test_the_legend_stands_clear_of_the_data_and_hides_curves_for_good(window):
    panel, name = window.explore.convergence, "PSO: slot 1 rate"
    for plot in (each.plot for each in window.explore.panels):
        for entry in plot.chart.legend:
            assert not plot.legend.box_of(entry.name).intersects(plot.area)
            assert plot.rect().contains(plot.legend.box_of(entry.name).toRect())
    click_legend(panel.plot, name)
    window.document.new_fading()
    settle(window)
    assert (lines(panel.plot), panel.charts_for_print()[0].curves) == ({}, [])
    click_legend(panel.plot, name)
    assert name in lines(panel.plot)


def test_any_panel_fills_the_window_and_comes_back(window):
    open_details(window)
    sizes = [panel.size() for panel in window.explore.panels]
    for panel in window.explore.panels:
        corner = window.explore.corner
        corner.switch(panel if panel in corner.tabs else corner.budget)
        pump()
        QTest.mouseClick(panel.fill_button, LEFT)
        pump()
        assert panel.width() > 0.97 * window.width()
        assert panel.height() > 0.7 * window.explore.height()
        assert window.explore.cards.readouts["rate"].isVisible()
        assert window.explore.surfaces.switch.isVisible()
        assert window.explore.canvas.diagnosis.isVisible()
        window.document.new_fading()
        settle(window)
        QTest.keyClick(window, Qt.Key.Key_Escape)
        pump()
        assert [panel.size() for panel in window.explore.panels][:5] == sizes[:5]
        drawn = lines(window.explore.convergence.plot)["PSO: slot 1 rate"]
        assert drawn[-1].imag == window.live.result.slots[0].rate
    window.toolbar.tabs.setCurrentIndex(1)
    pick(window.sweep.panel.menu(), "Fill the window")
    pump()
    assert window.sweep.panel.width() > 0.97 * window.width()


def test_the_cards_show_both_routes_and_mark_the_hop_that_limits(launch):
    window, result = opened(launch, "lopsided", "joint")
    h = oracles.gains_of(result)
    (a1, d1), (a2, d2) = (
        np.log2(1 + np.array(oracles.sinrs(h, slot.phases, 50, slot.index)))
        for slot in result.slots
    )
    for route, hops in enumerate(((a1, d2), (a2, d1))):
        shown = [cell(window, f"route {route} {way}") for way in ("in", "out")]
        assert [each.text for each in shown] == [f"{rate:.2f}" for rate in hops]
        assert shown[np.argmin(hops)].marked
    assert cell(window, "rate").text == f"{(min(a1, d2) + min(a2, d1)) / 2:.2f}"
    assert not cell(window, "baselines title").marked
    choose(window.toolbar.methods, "certified")
    settle(window)
    assert cell(window, "baselines title").text == "Baseline wins: One relay"
    assert (cell(window, "baseline 1").marked, cell(window, "baseline 0").marked) == (True, False)
    assert "RIS only" in window.explore.cards.cards["baselines"].toolTip()


def test_the_cards_digits_agree_and_add_up(window):
    for alpha, snr_db in itertools.product((2.3, 10), (-30, 0, 20, 50)):
        window.document.load(Scenario(snr_db=snr_db, alpha_los=alpha, alpha_nlos=alpha), None)
        settle(window)
        rate, _, gap, _, bound = cell(window, "slot 0").text.split()
        assert float(rate) + float(gap) == pytest.approx(float(bound), abs=1e-12)
        others = [cell(window, name).text for name in ("rate", "route 0 in", "baseline 1")]
        assert len({len(text.partition(".")[2]) for text in (rate, gap, bound, *others)}) == 1
        assert "e" not in "".join([rate, gap, bound, *others])
