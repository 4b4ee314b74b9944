"""The user's method, the end-to-end bound and the comparison, in the window."""

import numpy as np
import psutil
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from risgui import Scenario, load_scenario, solve, sweep
from risgui.gui.state.request import Request
from risgui.gui.workers import live_state
from tests.gui.driving import (
    LEFT,
    cell,
    choose,
    drag_node,
    lines,
    messages,
    settle,
    spot,
    type_into,
    until,
)
from tests.gui.test_studies import fill
from tests.solvers.test_own_methods import GREEDY, greedy

BODY = "def greedy(slot, rng):\n    {}\n"


@pytest.fixture
def file(window, answers, tmp_path):
    (tmp_path / "code").mkdir()
    answers.path = tmp_path / "code/mine.py"
    answers.path.write_text(GREEDY)
    QTest.keyClick(window, Qt.Key.Key_M, Qt.KeyboardModifier.ControlModifier)
    settle(window)
    return answers.path


def save(window, file, text):
    """As editors do, by replacing the file."""
    file.with_suffix(".new").write_text(text)
    file.with_suffix(".new").replace(file)
    until(lambda: window.document.request.own.solver.code.source == text)


def test_it_follows_a_drag_and_runs_again_when_saved(window, file, monkeypatch):
    monkeypatch.setattr(live_state, "SLOWEST_IN_DRAG_SECONDS", 60)  # on any machine
    assert (window.toolbar.methods.currentText(), window.live.result.rate) == (
        "greedy",
        solve(method=greedy).rate,
    )
    drag_node(window, "R1", (-30, 10), release=False)
    assert settle(window).rate == solve(window.document.scenario, greedy).rate
    save(window, file, BODY.format("return [0.0] * 64"))
    assert not settle(window).slots[0].phases.any()
    QTest.mouseRelease(window.explore.canvas.plot.viewport(), LEFT, pos=spot(window, "R1"))
    window.document.undo()
    assert not settle(window).slots[0].phases.any()
    assert window.document.scenario_to_save.method is None


def test_a_fault_is_shown_and_takes_nothing_with_it(window, file):
    for line, said in (
        ("return pi / mu", "at mine.py:2: return pi / mu"),
        ("return (", "line 2"),
        ("import os; os.abort()", "its process ended"),
    ):
        save(window, file, BODY.format(line))
        settle(window)
        assert said in window.explore.canvas.caption.toolTip()
        save(window, file, GREEDY)
        assert (settle(window).rate, window.live.dimmed) == (solve(method=greedy).rate, False)


@pytest.mark.parametrize("way", ["stop", "other method", "close"])
def test_one_that_hangs_can_be_left(window, file, way):
    save(window, file, BODY.format("open(__file__ + '.began', 'w')\n    while True: pass"))
    until(file.with_suffix(".py.began").exists)
    shown = "greedy is running…", "Stop"
    until(lambda: (window.status.text(), window.toolbar.run.text()) == shown)
    hung = psutil.Process(window.live.process.id)
    if way == "stop":
        QTest.mouseClick(window.toolbar.run, LEFT)
        settle(window)
        assert "was stopped" in window.status.text()
    elif way == "close":
        assert window.close()
    else:
        choose(window.toolbar.methods, "pso")
        assert settle(window).rate == solve().rate
    assert not hung.is_running()


def test_it_takes_part_in_sweeps_and_comparisons(window, file, answers, tmp_path):
    fill(window, "50,60", ("end-to-end-bound",), 2)
    until(lambda: not window.sweep.controller.running)
    expected = sweep(Scenario(), {"snr_db": "50,60"}, [greedy, "end-to-end-bound"], 2, jobs=1)
    drawn = lines(window.sweep.panel.plot)
    np.testing.assert_array_equal(drawn["greedy"].imag, expected.mean("greedy"))
    np.testing.assert_array_equal(drawn["End-to-end bound"].imag, expected.mean("end-to-end-bound"))
    tab = window.compare
    window.toolbar.tabs.setCurrentIndex(2)
    type_into(tab.draws.box, "2")
    QTest.mouseClick(tab.start, LEFT)
    until(lambda: not tab.controller.running)
    assert tab.table.item(0, 1).text().startswith(f"{expected.mean('greedy')[0]:.3f} ± ")
    curve = lines(tab.panel.plot)["PSO"]
    rates = curve.imag[np.isfinite(curve.imag)]
    assert rates[0] < rates[-1] == pytest.approx(np.mean([solve(draw=d).rate for d in range(2)]))
    answers.path = tmp_path / "t.tex"
    tab.export_wanted.emit()
    settle(window)
    assert ("greedy & " in answers.path.read_text(), messages(window)) == (True, [])


def test_the_bound_comes_when_the_mouse_rests_and_the_rate_region_shows_each_method(launch):
    window = launch(Request(load_scenario("lopsided"), "joint"))
    result = settle(window)
    until(lambda: window.explore.view.rate_region)
    gap, bound = map(float, cell(window, "rate note").text.split()[1::3])
    assert (bound, gap) == (round(result.bound, 2), pytest.approx(bound - round(result.rate, 2)))
    window.explore.corner.switch(window.explore.rate_region)
    until(lambda: window.explore.view.rate_region.method_rates)
    plot = window.explore.rate_region.plot
    points = {
        c.group: np.ravel(i.markers.getData())
        for c, i in zip(plot.shown.curves, plot.curves, strict=True)
        if i.markers
    }
    assert points.keys() == {"PSO", "Low-rank SDP", "Certified", "Joint", "Random"}
    assert points["Joint"].mean() == pytest.approx(result.rate)
    assert points["Joint"][0] > 2 * points["Joint"][1]  # R1 is the near relay
    assert points["PSO"].mean() == pytest.approx(solve(load_scenario("lopsided")).rate)
    stairs = lines(plot)["not ruled out"]
    assert (stairs.real + stairs.imag).max() / 2 == pytest.approx(result.bound)
    assert all(((stairs.real >= x) & (stairs.imag >= y)).any() for x, y in points.values())
    window.document.new_fading()
    until(lambda: window.live.current)
    assert cell(window, "rate note").text == "bound not ready"


def test_it_runs_again_when_a_helper_in_a_folder_below_is_saved(window, file):
    (helper := file.parent / "parts/helper.py").parent.mkdir()
    helper.write_text("TURN = 0.25")
    save(window, file, BODY.format("from parts.helper import TURN; return [TURN] * 64"))
    assert settle(window).slots[0].phases[0] == 0.25
    before = window.document.request.own.digest
    helper.write_text("TURN = 0.75")
    until(lambda: window.document.request.own.digest != before)
    assert settle(window).slots[0].phases[0] == 0.75
