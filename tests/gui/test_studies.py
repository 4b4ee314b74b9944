from functools import partial

import numpy as np
import psutil
import pytest
from PySide6.QtTest import QTest

from risgui import Scenario, load_scenario, solve, sweep
from risgui.gui.explore import map_bar
from risgui.studies.placement import Placement
from tests.gui.driving import (
    LEFT,
    choose,
    click_legend,
    drag_node,
    hover,
    lines,
    messages,
    pick,
    pump,
    settle,
    type_into,
    until,
)
from tests.processes import read_csv


def fill(window, values, schemes, draws):
    form = window.sweep.form
    window.toolbar.tabs.setCurrentIndex(1)
    form.values[0].setText(values)
    for name, box in form.schemes.items():
        box.setChecked(name in schemes)
    type_into(form.draws.box, str(draws))
    QTest.mouseClick(form.start, LEFT)


def workers():
    children = psutil.Process().children(recursive=True)  # on Windows, a launcher may be between
    return [child for child in children if "popen_loky" in " ".join(child.cmdline())]


def test_a_sweep_shows_the_apis_numbers_in_each_view_and_exports(window, answers, tmp_path):
    tab = window.sweep
    fill(window, "50,60", ("pso", "no-ris"), 6)
    until(lambda: not tab.controller.running)
    expected = sweep(Scenario(), {"snr_db": "50,60"}, "pso,no-ris", 6)
    for name, scheme in (("PSO", "pso"), ("No RIS", "no-ris")):
        np.testing.assert_array_equal(
            lines(tab.panel.plot)[name], [50, 60] + 1j * expected.mean(scheme)
        )
    assert tab.panel.plot.pixel(50, 6).y() < tab.panel.plot.pixel(50, 0).y()
    assert f"{expected.mean('pso')[1]:.4g} ± " in hover(tab.panel.plot, 60, expected.mean("pso")[1])
    answers.path = tmp_path / "f.pdf"
    tab.export_wanted.emit()
    settle(window)
    assert [float(row["rate"]) for row in read_csv(tmp_path / "f.csv")] == [
        r["rate"] for r in expected.rows()
    ]
    assert answers.path.read_bytes().startswith(b"%PDF")
    assert load_scenario(tmp_path / "f.scenario.toml") == Scenario()
    for view, label in (("distribution", "Cumulative"), ("outage", "P(end")):
        choose(tab.views, view)
        until(lambda label=label: tab.panel.chart.y.label.startswith(label))
        window.grab()
    window.document.edit({"snr_db": 41})  # it is swept, so its value plays no part
    assert not tab.panel.dimmed
    window.document.edit({"seed": 2})
    assert "as it was when the sweep started" in tab.findings.text()
    assert tab.panel.dimmed
    window.document.undo()
    assert not tab.panel.dimmed


def test_exploring_goes_on_during_a_sweep_and_a_closed_window_resumes(launch):
    window = launch()
    fill(window, "30:70:5", ("certified",), 3000)
    until(lambda: window.sweep.controller.fraction > 0.004 and workers())
    assert window.sweep.panel.chart.curves[0].spread is not None
    assert "left" in window.sweep.controller.status
    window.toolbar.tabs.setCurrentIndex(0)
    drag_node(window, "R1", (20, 20))
    assert settle(window).rate == solve(window.document.scenario).rate
    reached = window.sweep.controller.fraction
    window.close()
    assert not workers()
    again = launch()
    again.sweep.toggle()
    until(lambda: again.sweep.controller.report)
    assert again.sweep.controller.fraction >= reached
    assert "Resumed with" in again.sweep.panel.progress.text()
    again.sweep.toggle()
    until(lambda: "Stopped at" in again.sweep.controller.status)
    assert "Starting again resumes" in again.sweep.panel.progress.text()
    again.sweep.form.values[0].setText("50,60")
    assert "Start begins a new sweep" in again.sweep.panel.progress.text()


def test_a_sweep_of_hours_asks_first_and_a_bad_one_is_refused(window, answers):
    answers.agree = False
    fill(window, "30:70:5", ("sdp",), 5000)
    assert "hours" in answers.asked[0] or "days" in answers.asked[0]
    fill(window, "30:70:0", ("pso",), 5)
    assert "never ends" in messages(window)[0]
    assert not window.sweep.controller.running


def test_each_paper_figure_is_one_click(window):
    window.toolbar.tabs.setCurrentIndex(1)
    for name, axis, count in (
        ("rate-vs-snr", "Transmit SNR (dB)", 15),
        ("convergence", "Iteration", 12),
    ):
        QTest.mouseClick(window.sweep.form.figures[name], LEFT)
        until(
            lambda count=count: (
                window.sweep.panel.chart and len(window.sweep.panel.chart.curves) == count
            )
        )
        assert window.sweep.panel.chart.x.label == axis
        window.grab()


def test_a_view_chosen_for_one_study_is_not_applied_to_the_next(window):
    tab = window.sweep
    fill(window, "50,60", ("certified",), 3000)
    choose(tab.views, "outage")
    tab.start_figure("convergence")
    until(lambda: tab.panel.chart)
    tab.controller.stop()
    until(lambda: not tab.controller.running)
    pump(0.3)
    pump()
    assert tab.controller.status.startswith("Stopped at")
    assert tab.panel.chart.x.label == "Iteration"


def test_the_map_moves_the_relay_and_goes_when_it_no_longer_holds(window, monkeypatch):
    bar, canvas = window.map_bar, window.explore.canvas
    monkeypatch.setattr(map_bar, "Placement", partial(Placement, draws=2, resolution=9))
    bar.menu.actions()[0].trigger()
    until(lambda: not bar.controller.running)
    for text in (bar.status, bar.remark):
        assert text.isHidden() or text.height() >= text.heightForWidth(text.width())
    window.grab()
    QTest.mouseClick(bar.best, LEFT)
    (x, y), positions = canvas.heat.best, window.document.scenario.positions
    assert (positions["R1"], positions["I1"]) == ((x, y), (x, y + 5))
    for move in (
        lambda: drag_node(window, "R1", (-40, 10)),
        lambda: drag_node(window, "I1", (9, 9)),
        lambda: type_into(window.explore.controls.fields["positions.R1"].boxes[0], "12"),
    ):
        before = window.document.scenario.positions
        move()
        (x, y), positions = (after := window.document.scenario.positions).R1, after
        assert positions != before
        assert (positions["I1"], bar.isVisible()) == (pytest.approx((x, y + 5)), True)
    heat, (cells,) = canvas.heat, canvas.plot.images
    np.testing.assert_array_equal(cells.image.image, heat.rates)
    assert f"{heat.rates[3, 5]:.2f} bit" in hover(canvas.plot, heat.x[5], heat.y[3])
    window.document.edit({"snr_db": 40})
    assert canvas.heat is None
    assert not bar.isVisible()
    bar.start(("R1",))
    choose(window.toolbar.methods, "random")
    assert bar.plan is None


def test_outage_is_logarithmic_with_its_whole_label_and_a_cdf_lists_only_its_curves(window):
    tab, plot = window.sweep, window.sweep.panel.plot
    fill(window, "65,75,85", ("no-ris",), 200)
    until(lambda: not tab.controller.running)
    choose(tab.views, "outage")
    type_into(tab.target, "0,5")
    until(lambda: "0.5" in plot.chart.y.label)
    assert plot.axes["y"].label.toPlainText().strip() == "P(end-to-end rate < 0.5 bit/s/Hz)"
    rates = sweep(Scenario(), {"snr_db": "65,75,85"}, "no-ris", 200).samples("no-ris")
    np.testing.assert_allclose(lines(plot)["No RIS"].imag, np.log10((rates < 0.5).mean(axis=1)))
    pick(tab.panel.menu(), "Logarithmic y axis")
    np.testing.assert_allclose(lines(plot)["No RIS"].imag, (rates < 0.5).mean(axis=1))
    choose(tab.views, "distribution")
    until(lambda: plot.chart.y.label.startswith("Cumulative"))
    assert [label.item.toPlainText() for _, label in plot.legend.items] == ["No RIS"]


@pytest.mark.parametrize("count", [3, 150])
def test_every_curve_of_a_sweep_is_drawn(window, count):
    form, plot = window.sweep.form, window.sweep.panel.plot
    choose(form.keys[1], "seed")
    form.values[1].setText(f"1:{count}:1")
    fill(window, "50,60", ("no-ris",), 1)
    until(lambda: not window.sweep.controller.running)
    expected = sweep(Scenario(), {"snr_db": "50,60", "seed": range(1, count + 1)}, "no-ris", 1)
    drawn = lines(plot)["No RIS"].imag
    np.testing.assert_array_equal(drawn[np.isfinite(drawn)], expected.mean("no-ris").T.ravel())
    seed = expected.mean("no-ris")[1].argmax() + 1
    assert f"Seed = {seed}" in hover(plot, 60, expected.mean("no-ris").max())
    if count == 3:
        click_legend(plot, "Seed = 2")
        np.testing.assert_array_equal(lines(plot)["No RIS"].imag, expected.mean("no-ris").T[::2])


def test_a_figure_takes_the_forms_draws_and_start_resumes_it(window):
    tab = window.sweep
    window.toolbar.tabs.setCurrentIndex(1)
    type_into(tab.form.draws.box, "77")
    QTest.mouseClick(tab.form.figures["convergence"], LEFT)
    until(lambda: tab.panel.chart)
    QTest.mouseClick(tab.form.start, LEFT)
    until(lambda: not tab.controller.running)
    reached = tab.controller.fraction
    assert "--draws 77" in tab.controller.report.remarks[0]
    assert tab.form.start.text() == "Resume the figure"
    QTest.mouseClick(tab.form.start, LEFT)
    until(lambda: tab.panel.chart)
    assert (tab.panel.chart.x.label, tab.controller.fraction >= reached) == ("Iteration", True)
    tab.toggle()
    until(lambda: not tab.controller.running)
    assert tab.panel.progress.text().count("Press Resume the figure") == 1
    assert not tab.controller.report.findings
    tab.form.values[0].setText("50,60")
    assert tab.form.start.text() == "Start"
    assert "Start now runs the form" in tab.panel.progress.text()
    assert "resumes" not in tab.panel.progress.text()


def test_the_sweep_tab_has_no_dead_controls_no_hidden_keys_and_no_raw_names(window):
    form = window.sweep.form
    window.toolbar.tabs.setCurrentIndex(1)
    pump()
    assert not window.toolbar.methods.isVisible()
    assert not window.toolbar.run.isVisible()
    form.keys[1].showPopup()
    pump()
    assert form.keys[1].view().verticalScrollBar().isVisible()
    form.keys[1].hidePopup()
    choose(form.keys[1], "radio.power_dbm")
    until(form.problem.text)
    assert form.problem.text().startswith("Transmit SNR has no effect")
    window.toolbar.tabs.setCurrentIndex(0)
    pump()
    assert window.toolbar.methods.isVisible()


def test_the_form_shows_its_values_and_lets_a_surface_follow(window, answers, tmp_path):
    form = window.sweep.form
    window.toolbar.tabs.setCurrentIndex(1)
    form.values[0].clear()
    QTest.keyClicks(form.values[0], "0:5:40")
    assert form.previews[0].text().endswith("MATLAB's first:step:last: 0, 5, 10, ..., 40.")
    assert not form.follow.isVisible()
    choose(form.keys[0], "positions.R1.x")
    assert form.previews[0].text() == "9 values: 10, 20, 30, ..., 90"
    form.follow.click()
    answers.path = tmp_path / "local"
    window.file_actions.choose_checkpoint_folder()
    fill(window, "20,30", ("ris-only",), 2)
    until(lambda: not window.sweep.controller.running)
    expected = sweep(Scenario(), {"positions.R1.x": "20,30"}, "ris-only", 2, follow=True)
    np.testing.assert_array_equal(window.sweep.panel.chart.curves[0].y, expected.mean("ris-only"))
    assert len(list(answers.path.rglob("*.checkpoint"))) == 1


def test_a_stopped_map_names_no_best_place_and_offers_to_resume(window):
    bar = window.map_bar
    bar.start(("R1", "I1"))
    until(lambda: window.explore.canvas.heat)
    bar.controller.stop()
    until(lambda: not bar.controller.running)
    assert window.explore.canvas.heat.best is None
    assert "Best place" not in bar.status.text()
    assert (bar.best.isVisible(), bar.resume.isVisible()) == (False, True)


def test_a_comparison_names_both_times_and_is_dimmed_for_other_settings(window):
    tab = window.compare
    window.toolbar.tabs.setCurrentIndex(2)
    for name, box in tab.choices.boxes.items():
        box.setChecked(name == "certified")
    type_into(tab.draws.box, "3")
    tab.toggle()
    until(lambda: not tab.controller.running)
    assert tab.controller.report.typeset.columns[-2:] == ("Mean time (s)", "Slowest draw (s)")
    assert "slowest draw" in tab.panel.chart.x.label
    assert not (tab.panel.dimmed or tab.table_dimming.isEnabled())
    window.document.new_fading()
    assert tab.panel.dimmed and tab.table_dimming.isEnabled()
