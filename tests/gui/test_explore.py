import itertools
import math

import numpy as np
import psutil
import pytest
from PySide6.QtCore import QLocale, QPoint, QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QAbstractSlider, QComboBox, QLineEdit, QScrollBar

from risgui import Scenario, load_scenario, solve
from risgui.files.presets import presets
from risgui.gui.canvas import nodes
from risgui.gui.canvas.boxes import place_of, qt_point
from risgui.gui.state.request import Request
from risgui.gui.widgets.fields import NumberField
from risgui.model.settings.nodes import NODES
from risgui.solvers.kernels import compiler
from risgui.solvers.kernels.cache import KERNELS
from tests.gui.driving import (
    LEFT,
    cell,
    choose,
    drag,
    drag_node,
    plain_fields,
    pump,
    settle,
    slide,
    spot,
    type_into,
    until,
)

CTRL = Qt.KeyboardModifier.ControlModifier


def shows_its_own_scenario(window):
    request, result = window.document.request, settle(window)
    expected = solve(request.scenario, request.method, channels=request.channels, draw=request.draw)
    window.grab()
    return result.as_dict() == expected.as_dict() and not window.live.dimmed


def test_it_opens_solved_with_the_apis_numbers(window):
    assert shows_its_own_scenario(window)
    assert cell(window, "rate").text == f"{solve().rate:.2f}"
    assert cell(window, "slot 0").text.endswith(f"= {solve().slots[0].bound:.2f}")


def test_each_node_drags_as_one_undo_step_and_a_relay_takes_its_surface(window):
    for node in NODES:
        before = spot(window, node)
        drag_node(window, node, (30, -8))
        assert (spot(window, node) - before - QPoint(30, -8)).manhattanLength() <= 2
        assert [
            n for n in NODES if window.document.scenario.positions[n] != Scenario().positions[n]
        ] == {"R1": ["R1", "I1"], "R2": ["R2", "I2"]}.get(node, [node])
        assert shows_its_own_scenario(window)
        moved = window.document.scenario
        QTest.keyClick(window, Qt.Key.Key_Z, CTRL)
        assert (window.document.scenario, window.document.can_undo) == (Scenario(), False)
        QTest.keyClick(window, Qt.Key.Key_Y, CTRL)
        assert window.document.scenario == moved
        window.document.undo()
        settle(window)


def test_sdp_follows_a_drag_in_low_rank_and_keeps_that_preview_until_scs_beats_it(window):
    choose(window.toolbar.methods, "sdp")
    drag_node(window, "R1", (40, 0), release=False)
    until(lambda: window.live.current and not window.live.running)
    assert window.live.result.rate == solve(window.document.scenario, "sdp-lowrank").rate
    assert cell(window, "rate title") == ("Low-rank preview", True, "")
    assert "let go" in window.status.text()
    QTest.mouseRelease(window.explore.canvas.plot.viewport(), LEFT, pos=spot(window, "R1"))
    preview = window.live.result
    until(lambda: "SDP is running, and has reached" in window.status.text())
    assert (cell(window, "rate title").text, window.live.result) == ("Low-rank preview", preview)
    window.live.stop()
    assert settle(window).rate >= preview.rate


def test_results_arrive_during_a_drag_but_a_slow_run_waits(window):
    viewport = window.explore.canvas.plot.viewport()
    drag_node(window, "R1", (-40, 20), release=False)
    until(lambda: window.live.current)
    QTest.mouseRelease(viewport, LEFT, pos=spot(window, "R1"))
    window.document.edit({"pso.iterations": 10_000, "pso.particles": 2000})
    drag_node(window, "R1", (40, 0), release=False)
    until(lambda: window.live.dimmed and "let go" in window.status.text())
    assert window.explore.phase_maps.dimmed
    QTest.mouseRelease(viewport, LEFT, pos=spot(window, "R1"))
    until(lambda: window.live.current and not window.explore.phase_maps.dimmed)


def test_keys_nudge_and_ties_follow(window):
    plot, controls = window.explore.canvas.plot, window.explore.controls
    controls.follow.setChecked(True)
    controls.mirror.setChecked(True)
    for key in (Qt.Key.Key_Left, Qt.Key.Key_Space, Qt.Key.Key_Up):
        QTest.keyClick(plot, key)
    positions = window.document.scenario.positions
    assert [positions[n] for n in ("R1", "R2", "I1", "I2")] == [
        (49, 24),
        (49, -24),
        (49, 29),
        (49, -29),
    ]


def test_each_main_slider_reaches_both_ends(window):
    for key, low, high in (
        ("elements", 1, 4096),
        ("k_factor_db", -math.inf, math.inf),
        ("snr_db", -30, 150),
        ("pso.mu", math.pi / 64, math.pi),
        ("pso.particles", 3, 2000),
        ("pso.iterations", 1, 10_000),
    ):
        for fraction, value in ((0, low), (1, high)):
            slide(window.explore.controls.fields[key].slider, fraction)
            assert window.document.scenario.get(key) == value
            assert shows_its_own_scenario(window)
        window.document.undo()
        assert window.document.scenario.get(key) == low
        window.document.undo()
        assert settle(window).scenario == Scenario()


def test_every_folded_slider_works_at_both_ends(launch):
    scenario = Scenario(elements=3, radio={"line_of_sight": "geometric"})
    window = launch(Request(scenario))
    for key, field in plain_fields(window).items():
        if isinstance(field, NumberField) and field.slider.maximum() and not field.isVisible():
            seen = set()
            for end in (Qt.Key.Key_Home, Qt.Key.Key_End):
                field.setEnabled(True)
                QTest.keyClick(field.slider, end)
                seen.add(window.document.scenario.get(key))
                assert shows_its_own_scenario(window), key
            assert len(seen) == 2, key
            window.document.load(scenario, None)


@pytest.mark.parametrize("language", ["en_US", "de_DE", "fr_FR"])
def test_a_comma_and_a_point_mean_the_same_in_any_locale(launch, language):
    QLocale.setDefault(QLocale(language))
    try:
        window = launch()
        fields, seen = window.explore.controls.fields, []
        for text in ("2,5", "7", "2.5 dB"):
            type_into(fields["snr_db"].box, text)
            type_into(fields["positions.D"].boxes[1], text.split()[0])
            seen.append((window.document.scenario.snr_db, window.document.scenario.positions.D[1]))
    finally:
        QLocale.setDefault(QLocale.c())
    assert seen == [(2.5, 2.5), (7, 7), (2.5, 2.5)]


def test_a_bad_value_is_explained_and_changes_nothing(window):
    field = window.explore.controls.fields["elements"]
    type_into(field.box, "<b>9000")
    assert (window.document.scenario, field.box.text()) == (Scenario(), "32")
    assert field.problem.isVisible()
    assert "from 1 to 4096; got '<b>9000'" in field.problem.text()
    window.document.new_fading()
    assert not field.problem.isVisible()


def test_sdp_streams_stops_with_its_best_and_yields_to_a_newer_request(window):
    choose(window.toolbar.methods, "sdp")
    assert "only PSO uses it" in window.explore.controls.fields["pso.mu"].toolTip()
    until(lambda: window.live.current and window.live.result.slots[1].history.iterations > 1)
    QTest.mouseClick(window.toolbar.run, LEFT)
    result = settle(window)
    assert (result.method, result.finished, window.live.dimmed) == ("sdp", False, False)
    assert result.slots[0].details["status"] == "not converged: stopped early"
    assert cell(window, "rate title").text == "Stopped"
    assert all(
        "SDP (unfinished)" in panel.charts_for_print()[0].title for panel in window.explore.panels
    )
    QTest.mouseClick(window.toolbar.run, LEFT)
    until(lambda: window.live.result is not result)
    choose(window.toolbar.methods, "joint")
    assert shows_its_own_scenario(window)


def test_a_solver_that_raises_gives_a_message_and_the_window_goes_on(window):
    broken = "from risgui.solvers.methods import joint; joint._improvements = lambda slots: 1 / 0"
    settle(window)
    window.live.process.tell(exec, broken, {})
    choose(window.toolbar.methods, "joint")
    settle(window)
    assert "ZeroDivisionError" in window.status.text() == window.explore.canvas.caption.text()
    assert window.live.dimmed
    choose(window.toolbar.methods, "certified")
    assert shows_its_own_scenario(window)
    window.shut_down()
    window.live.process.stop()


def test_a_killed_solver_gives_a_message_and_the_window_goes_on(window):
    choose(window.toolbar.methods, "sdp")
    until(lambda: window.live.current)
    psutil.Process(window.live.process.id).kill()
    settle(window)
    assert "its process ended" in window.status.text()
    choose(window.toolbar.methods, "certified")
    assert shows_its_own_scenario(window)


def test_the_swarm_shows_as_soon_as_it_is_compiled_and_the_bounds_follow(launch, monkeypatch):
    compiling = {"swarm", "newton"}
    monkeypatch.setattr(compiler, "busy", lambda kernels=KERNELS: bool(compiling & set(kernels)))
    window = launch()
    drag_node(window, "R1", (20, 20))
    until(lambda: "Compiling" in window.status.text())
    assert window.live.result is None
    compiling.remove("swarm")
    assert settle(window).rate == solve(window.document.scenario).rate
    assert "bound not ready" in cell(window, "slot 0").text
    compiling.clear()
    until(lambda: window.live.result.proved)
    assert shows_its_own_scenario(window)


def test_replay_walks_the_panels_back(window):
    explore = window.explore
    slide(explore.replay.slider, 0)
    assert explore.view.slot.rate == window.live.result.slots[0].convergence[0]
    assert "iteration 0" in explore.phase_maps.subtitle.text()
    assert cell(window, "rate title") == ("Iteration 0", True, "")
    assert cell(window, "slot 0").text.startswith(f"{explore.view.slot.rate:.2f} + ")
    assert float(cell(window, "rate").text) < 2
    explore.replay.slider.setValue(195)
    QTest.mouseClick(explore.replay.button, LEFT)
    until(lambda: explore.view.iteration is None)
    QTest.mouseClick(explore.slots.button(1), LEFT)
    assert explore.view.slot is window.live.result.slots[1]


def test_pinned_runs_stay_only_on_their_own_channels(window):
    window.explore.pin()
    type_into(window.explore.controls.fields["pso.mu"].box, "π/2")
    settle(window)
    assert {row[0] for row in window.explore.convergence.table().rows} == {
        "pso mu=pi/8",
        "pso mu=pi/2",
    }
    window.document.new_fading()
    settle(window)
    assert window.explore.view.pinned == ()
    assert window.explore.pin_note.isVisible()


def test_the_handle_turns_a_surface_and_the_window_says_why_the_rate_fell(launch):
    window = launch(Request(load_scenario("beams").replace({"elements": 64}), "certified"))
    settle(window)
    centre = spot(window, "I1")
    handle = qt_point(nodes.handle_at(place_of(QPointF(centre)), -np.pi / 2, 1)).toPoint()
    drag(window.explore.canvas.plot.viewport(), handle, (-2 * (handle - centre).x(), 0), steps=3)
    assert window.document.scenario.radio.facing_deg[0] == pytest.approx(90, abs=2)
    settle(window)
    assert "Behind I1" in window.explore.canvas.caption.text()


def test_presets_and_awkward_layouts_draw_with_labels_apart(window):
    awkward = [
        Scenario(elements=1, positions=dict.fromkeys(NODES, (5, 5))),
        Scenario(elements=13, positions={"S": (-1e5, -1e5), "D": (1e5, 1e5)}),
    ]
    untraced = [name for name, preset in presets().items() if not preset.scenario.site]
    for index, case in enumerate([*untraced, *awkward]):
        window.use_theme(("light", "dark")[index % 2])
        choose(window.toolbar.presets, case) if case in presets() else window.document.load(
            case, None
        )
        assert shows_its_own_scenario(window)
        boxes = window.explore.canvas.labels.values()
        assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2)), case


@pytest.mark.parametrize("key", [Qt.Key.Key_Minus, Qt.Key.Key_Plus])
def test_zooming_has_an_end_and_fit_comes_back(window, key):
    plot, before = window.explore.canvas.plot, spot(window, "D")
    for _ in range(200):
        QTest.keyClick(plot, key)
    window.grab()
    assert 1e-3 < plot.box.viewRect().height() < 2e6
    QTest.keyClick(window, Qt.Key.Key_0, CTRL)
    assert spot(window, "D") == before


@pytest.mark.parametrize("tab", [0, 1, 2])
def test_tab_reaches_every_control(window, tab):
    window.toolbar.tabs.setCurrentIndex(tab)
    for fold in window.explore.controls.folds.values():
        fold.header.setChecked(True)
    pump()
    reached = set()
    for _ in range(150):
        window.focusNextChild()
        reached.add(window.focusWidget())
    for kind in (QAbstractButton, QAbstractSlider, QComboBox, QLineEdit):
        for widget in window.findChildren(kind):
            if widget.isVisible() and widget.isEnabled() and not isinstance(widget, QScrollBar):
                group = widget.group() if kind is QAbstractButton else None
                peers = group.buttons() if group else []
                assert reached & {widget, *peers}, widget.accessibleName()
    assert window.minimumSizeHint().width() <= 1100
    assert window.minimumSizeHint().height() <= 620


@pytest.mark.parametrize("undo", [True, False])
def test_the_view_comes_back_from_a_far_move(window, undo):
    before, box = spot(window, "D"), window.explore.controls.fields["positions.R1"].boxes[0]
    type_into(box, "5000")
    assert spot(window, "D") != before
    window.document.undo() if undo else type_into(box, "50")
    assert spot(window, "D") == before
