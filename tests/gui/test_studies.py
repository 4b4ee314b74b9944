import numpy as np
import psutil
from PySide6.QtTest import QTest

from risgui import Scenario, load_scenario, solve, sweep
from tests.gui.driving import (
    LEFT,
    choose,
    drag_node,
    messages,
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
    return [
        child for child in psutil.Process().children() if "LokyProcess" in " ".join(child.cmdline())
    ]


def test_a_sweep_shows_the_apis_numbers_in_each_view_and_exports(window, answers, tmp_path):
    tab = window.sweep
    fill(window, "50,60", ("pso", "no-ris"), 6)
    until(lambda: not tab.controller.running)
    expected = sweep(Scenario(), {"snr_db": "50,60"}, "pso,no-ris", 6)
    np.testing.assert_array_equal(tab.panel.chart.curves[0].y, expected.mean("pso"))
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
        until(lambda label=label: tab.panel.chart.y_label.startswith(label))
        window.grab()
    window.document.edit({"seed": 2})
    assert "as it was when the sweep started" in tab.findings.text()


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
    again.sweep.toggle()
    until(lambda: "Stopped at" in again.sweep.controller.status)


def test_a_sweep_of_hours_asks_first_and_a_bad_one_is_refused(window, answers):
    answers.agree = False
    fill(window, "30:70:5", ("sdp",), 5000)
    assert "hours" in answers.asked[0] or "days" in answers.asked[0]
    fill(window, "30:70:0", ("pso",), 5)
    assert "never ends" in messages(window)[0]
    assert not window.sweep.controller.running


def test_each_paper_figure_is_one_click(window):
    window.toolbar.tabs.setCurrentIndex(1)
    for name, axis in (("rate-vs-snr", "Transmit SNR (dB)"), ("convergence", "Iteration")):
        QTest.mouseClick(window.sweep.form.figures[name], LEFT)
        until(lambda: window.sweep.panel.chart and len(window.sweep.panel.chart.curves) == 12)
        assert window.sweep.panel.chart.x_label == axis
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
    assert tab.panel.chart.x_label == "Iteration"


def test_the_map_moves_the_relay_and_goes_when_it_no_longer_holds(window):
    bar, canvas = window.map_bar, window.explore.canvas
    bar.menu.actions()[0].trigger()
    until(lambda: bar.controller.fraction > 0.01)
    bar.controller.stop()
    until(lambda: not bar.controller.running)
    window.grab()
    QTest.mouseClick(bar.best, LEFT)
    (x, y), positions = canvas.layer.heat.best, window.document.scenario.positions
    assert (positions["R1"], positions["I1"]) == ((x, y), (x, y + 5))
    window.document.edit({"snr_db": 40})
    assert canvas.layer is None
    assert not bar.isVisible()
    bar.start(("R1",))
    choose(window.toolbar.methods, "random")
    assert bar.plan is None
