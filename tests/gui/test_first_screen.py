"""The first screen, the first drag, Details and the lecture layout."""

import json

import pytest
from PySide6.QtCore import QLineF, QSize, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from risgui import Scenario, load_scenario, solve
from risgui.gui import theme
from risgui.gui.canvas.boxes import Box
from risgui.gui.canvas.free_space import FreeSpace
from risgui.gui.canvas.top_view import ALONE_KEY_NAME, ALONE_MODIFIER
from risgui.gui.shell.window import MainWindow
from risgui.gui.state.request import Request
from risgui.solvers.results.surfaces import Surfaces
from tests.gui.driving import (
    LEFT,
    cell,
    choose,
    drag_node,
    pick,
    pump,
    settle,
    spot,
    type_into,
    until,
)

FIRST_FOUR = {"network", "iri-phasors", "convergence", "phase-maps"}


def panels_on_show(window):
    pump()
    return {panel.name for panel in window.explore.panels if panel.isVisible()}


def cards_on_show(window):
    return [name for name, card in window.explore.cards.cards.items() if card.isVisible()]


def drag_to(window, node, place, **options):
    by = window.explore.canvas.plot.pixel(*place).toPoint() - spot(window, node)
    drag_node(window, node, by.toTuple(), **options)
    return settle(window)


def test_the_first_screen_has_four_plots_and_three_cards_and_draws_nothing_else(window):
    result = solve()
    assert panels_on_show(window) == FIRST_FOUR
    assert cards_on_show(window) == ["rate", "iri", "other"]
    assert not window.explore.budget.plot.chart.bars
    until(lambda: window.live.rate_region)
    assert (
        cell(window, "rate note").text == f"proved upper bound for any phases: {result.bound:.2f}"
    )
    assert cell(window, "iri").text == f"cut by {result.slots[0].iri_suppression_db:.0f} dB"
    assert cell(window, "other").text == f"{result.baselines['hd-relay']:.2f}"
    assert window.toolbar.methods.currentText() == "PSO (particle swarm)"
    assert f"Hold {ALONE_KEY_NAME}" in window.explore.canvas.caption.text()


def test_the_invitation_is_left_out_where_its_arrow_would_look_like_a_link(window, monkeypatch):
    """Whether a real layout is that crowded depends on the system's fonts."""

    def free_place(_space, anchors, size):
        left, top = anchors[0].right + distance, anchors[0].top
        return Box(left, top, left + size[0], top + size[1])

    monkeypatch.setattr(FreeSpace, "beside", free_place)
    for distance in (20, 60):
        window.grab()
        assert ("invitation" in window.explore.canvas.labels) == (distance == 20)


def test_the_first_drag_keeps_the_rate_and_the_modifier_leaves_the_surface_behind(window):
    canvas = window.explore.canvas
    window.grab()
    assert "invitation" in canvas.labels
    assert drag_to(window, "R1", (35, 5)).rate == pytest.approx(5.61, abs=0.1)
    window.grab()
    assert "invitation" not in canvas.labels and "too far" not in canvas.diagnosis.text()
    window.document.undo()
    assert drag_to(window, "R1", (35, 5), holding=ALONE_MODIFIER).rate < 2.5
    assert window.document.scenario.positions.I1 == (50, 30)
    assert "I1 is too far from its relay R1" in canvas.diagnosis.text()
    assert cell(window, "other title").marked
    QTest.keyClick(canvas.plot, Qt.Key.Key_Up, ALONE_MODIFIER)
    type_into(window.explore.controls.fields["positions.R1"].boxes[0], "40")
    assert window.document.scenario.positions.I1 == (50, 30)


def test_no_label_covers_an_arrow(window):
    canvas = window.explore.canvas
    for place in ((50, 25), (35, 5), (70, -10), (20, -20), (85, 20)):
        drag_to(window, "R1", place)
        window.grab()
        for link in filter(lambda link: link.is_arrow, canvas.links()):
            arrow = QLineF(spot(window, link.start), spot(window, link.end))
            points = [arrow.pointAt(step / 200) for step in range(201)]
            for name, box in canvas.labels.items():
                assert not any(map(box.grown(-1).qt_rect().contains, points)), (place, name)


def test_the_window_opens_if_it_is_resized_while_it_is_built(launch, monkeypatch):
    """Windows does that to a maximised window, as on a Full HD laptop at 150%."""

    def restore_maximised(window, _geometry):
        window.resize(1920, 1080)
        QApplication.sendEvent(window, QResizeEvent(window.size(), QSize()))

    monkeypatch.setattr(MainWindow, "restoreGeometry", restore_maximised)
    window = launch()
    assert settle(window).rate == solve(Scenario()).rate
    assert window.styleSheet() == theme.style_sheet(theme.THEMES[window.theme_name], 1.0)


def test_released_settings_leave_the_new_default_on_and_the_users_choice_is_kept(launch, tmp_path):
    (tmp_path / "state").mkdir()
    released = {"geometry": "", "follow": False, "splitters": [[300, 200], [700, 300], [1, 2, 3]]}
    (tmp_path / "state" / "settings.json").write_text(json.dumps(released))
    first = launch()
    assert first.explore.controls.follow.isChecked() and first.explore.canvas.has_ties
    first.explore.controls.follow.click()
    QTest.keyClick(first, Qt.Key.Key_F4)
    first.close()
    second = launch()
    assert not (second.explore.controls.follow.isChecked() or second.explore.canvas.has_ties)
    assert panels_on_show(second) == FIRST_FOUR | {"link-budget"}
    assert cards_on_show(second) == ["rate", "routes", "slots", "iri", "baselines"]


@pytest.mark.parametrize(
    "stored",
    [
        {"sizes": {"first screen": [[0, "x"], None, [], []]}, "lecture_panels": [[], "nothing"]},
        {"sizes": {"first screen": [[0, 0], [1], [], [10**30]]}, "details": "yes"},
    ],
)
def test_a_damaged_layout_is_ignored(launch, tmp_path, stored):
    (tmp_path / "state").mkdir()
    (tmp_path / "state" / "settings.json").write_text(json.dumps({"risgui": 1, "explore": stored}))
    assert panels_on_show(launch()) == FIRST_FOUR


def test_a_preset_opens_the_details_that_it_needs_and_the_next_closes_them(window):
    choose(window.toolbar.presets, "lopsided")
    assert panels_on_show(window) == FIRST_FOUR | {"rate-region"}
    until(lambda: window.live.rate_region and window.live.rate_region.method_rates)
    choose(window.toolbar.presets, "paper")
    assert panels_on_show(window) == FIRST_FOUR


@pytest.mark.parametrize("name", ["two-bit", "noisy-estimates", "lossy"])
def test_worse_hardware_is_shown_beside_ideal_hardware_at_the_same_snr(launch, name):
    scenario = load_scenario(name)
    window = launch(Request(scenario, "certified"))
    until(lambda: window.live.rate_region)
    ideal = solve(Scenario(snr_db=scenario.snr_db), "certified").rate
    note = cell(window, "rate note").text
    assert note.startswith("ideal hardware gives up to ")
    assert float(note.split()[5]) == pytest.approx(ideal, abs=0.05)
    is_louder = "Transmit SNR 50 → 70 dB" in window.explore.canvas.caption.text()
    assert is_louder == (scenario.snr_db == 70)


def test_surfaces_that_are_off_have_no_lines_and_are_labelled(window):
    canvas = window.explore.canvas
    QTest.mouseClick(window.explore.surfaces.switch.buttons[Surfaces.OFF], LEFT)
    settle(window)
    assert {link[:2] for link in canvas.links()} == {("S", "R1"), ("R2", "D"), ("R2", "R1")}
    assert cell(window, "iri").text == "not cut"
    assert cell(window, "rate title").text == canvas.badge.text() == "Surfaces off"
    (printed,) = canvas.charts_for_print()
    assert "Surfaces off" in printed.title
    assert "Surface I1 (off)" in [label.text for label in printed.labels]


def test_one_key_gives_the_lecture_layout_and_escape_leaves_it(window):
    explore, usual_zoom = window.explore, window.explore.phasors.plot.styling.zoom
    QTest.keyClick(window, Qt.Key.Key_F5)
    assert panels_on_show(window) == {"network", "iri-phasors"}
    assert explore.phasors.plot.styling.zoom > 1.3 * usual_zoom
    assert window.size().toTuple() == (1280, 720)
    for widget in (explore.surfaces.switch, explore.controls.fields["pso.iterations"].slider):
        assert not widget.visibleRegion().isEmpty()
    for title, expected in (
        ("Link budget", {"iri-phasors", "link-budget"}),
        ("Rate region", {"iri-phasors", "rate-region"}),
        ("IRI phasors", {"rate-region"}),
        ("Rate region", {"rate-region"}),
    ):
        pick(window.layout_actions.panels_menu, title)
        assert panels_on_show(window) == expected
    QTest.keyClick(window, Qt.Key.Key_Escape)
    assert panels_on_show(window) == FIRST_FOUR
    assert explore.phasors.plot.styling.zoom == usual_zoom
