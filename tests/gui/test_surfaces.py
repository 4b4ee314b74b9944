"""The Surfaces switch, turning an element by hand, and the null's panel, in the window."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from risgui import Scenario, load_scenario, solve
from risgui.charts.convergence import coloured
from risgui.charts.phases import cell_of
from risgui.gui.panels.null_map import NullMapPanel
from risgui.gui.state.document import Document
from risgui.gui.state.request import Request
from risgui.gui.state.view import View
from risgui.solvers.results.surfaces import Surfaces
from tests.gui.driving import LEFT, drag, hover, pump, settle, until


def switch(window, surfaces):
    QTest.mouseClick(window.explore.surfaces.switch.buttons[surfaces], LEFT)
    return settle(window)


def cell_pixel(window, element):
    cells = window.explore.phase_maps.cells
    left, bottom = cell_of(cells.chart, window.live.result.scenario.elements, element)
    return cells.pixel(left + 0.5, bottom + 0.5).toPoint()


def shift_wheel(plot, at, notches):
    event = QWheelEvent(
        QPointF(at), QPointF(plot.mapToGlobal(at)), QPoint(), QPoint(0, 120 * notches),
        Qt.MouseButton.NoButton, Qt.KeyboardModifier.ShiftModifier, Qt.ScrollPhase.NoScrollPhase,
        False,
    )  # fmt: skip
    QApplication.sendEvent(plot.viewport(), event)


def turns(before, after):
    """The change of each phase of slot 1, in degrees, for the elements that changed."""
    change = np.angle(np.exp(1j * (after.slots[0].phases - before.slots[0].phases)), deg=True)
    return {int(element): round(change[element], 6) for element in np.flatnonzero(change)}


def chain_of_i2(plot):
    """The phasors of the second surface, in the order in which they are drawn."""
    chain = plot.chart.curves[1]
    return np.diff(chain.x + 1j * chain.y)


def test_each_state_gives_its_numbers_is_labelled_and_can_be_undone(window):
    optimised, panels = window.live.result, window.explore.panels
    widths = [panel.width() for panel in panels]
    for surfaces, rate, label, cell in (
        (Surfaces.HELD, optimised.rate, "Held phases", "held"),
        (Surfaces.RANDOM, solve(Scenario(), "random").rate, "Random phases", "random"),
        (Surfaces.OFF, optimised.baselines["surfaces-off"], "Surfaces off", "off"),
    ):
        assert switch(window, surfaces).rate == pytest.approx(rate, rel=1e-12)
        assert [panel.width() for panel in panels] == widths
        for panel in panels:
            assert label.startswith(panel.badge.text()) and not panel.badge.isHidden()
            assert (
                label in panel.charts_for_print()[0].title
                and "PSO" not in panel.charts_for_print()[0].title
            )
            assert all(row[-1] == cell for row in panel.exported_table().rows)
    assert not window.document.has_unsaved_changes
    for surfaces in (Surfaces.RANDOM, Surfaces.HELD, Surfaces.OPTIMISED):
        window.document.undo()
        assert settle(window).surfaces is surfaces
        assert window.explore.surfaces.switch.buttons[surfaces].isChecked()
    window.document.redo()
    window.document.new_fading()
    decayed = settle(window)
    assert turns(optimised, decayed) == {} and decayed.rate < 0.3 * optimised.rate
    switch(window, Surfaces.OFF)
    assert switch(window, Surfaces.HELD).rate == decayed.rate
    QTest.mouseClick(window.toolbar.run, LEFT)
    assert settle(window).rate == solve(window.document.scenario).rate


def test_going_back_to_optimised_plays_the_convergence_until_any_input(window):
    explore, rate = window.explore, window.live.result.rate
    switch(window, Surfaces.RANDOM)
    switch(window, Surfaces.OPTIMISED)
    assert explore.view.iteration is not None
    until(lambda: explore.view.iteration != 0)
    QTest.keyClick(window, Qt.Key.Key_Shift)
    assert (explore.view.iteration, explore.view.result.rate) == (None, rate)
    window.document.new_fading()
    settle(window)
    assert explore.view.iteration is None


def test_a_drag_on_a_cell_turns_one_phasor_and_is_one_undo(window):
    first, cells, plot = (
        window.live.result,
        window.explore.phase_maps.cells,
        window.explore.phasors.plot,
    )
    before = chain_of_i2(plot)
    drag(cells.viewport(), cell_pixel(window, 43), (60, 0), release=False)
    turned = settle(window)
    assert (turns(first, turned), turned.method) == ({43: 90}, "hand-turned")
    assert np.array_equal(turned.slots[1].phases, first.slots[1].phases)
    ratios = chain_of_i2(plot) / before
    (place,) = np.flatnonzero(~np.isclose(ratios, 1))
    arrow = plot.chart.curves[-1]
    assert ratios[place] == pytest.approx(1j)
    assert np.diff(arrow.x + 1j * arrow.y)[0] == pytest.approx(1j * before[place])
    QTest.mouseRelease(cells.viewport(), LEFT)
    window.document.undo()
    assert (settle(window).rate, window.document.can_undo) == (first.rate, False)


def test_the_wheel_turns_in_the_steps_of_the_grid(launch):
    window = launch(Request(Scenario(elements=5, surface={"phase_bits": 3})))
    first, cells = settle(window), window.explore.phase_maps.cells
    QTest.mouseClick(cells.viewport(), LEFT, pos=cell_pixel(window, 4))
    drag(cells.viewport(), cell_pixel(window, 4), (8, 0))  # less than half a step
    assert not window.document.can_undo
    for _ in range(3):
        shift_wheel(cells, cell_pixel(window, 4), 1)
    shift_wheel(cells, cell_pixel(window, 5), -1)
    assert turns(first, settle(window)) == {4: 135, 5: -45} and not cells.zoomed
    window.document.undo()
    assert turns(first, settle(window)) == {4: 135}
    window.document.undo()
    assert not window.document.can_undo


def test_the_null_is_mapped_only_on_screen_and_at_rest(qtbot):
    beams = load_scenario("beams").replace({"elements": 64})
    view = View(coloured(solve(beams, "certified"), []))
    qtbot.addWidget(panel := NullMapPanel())
    panel.resize(500, 400)
    panel.show_view(view)
    pump(0.2)
    panel.set_steady(True)
    panel.show()
    for _ in range(30):
        pump(0.01)
    assert not panel.is_up_to_date
    panel.set_steady(False)
    until(lambda: panel.is_up_to_date)
    assert "scattered part" in panel.note.text() and not panel.dimmed
    assert f"{abs(view.slot.iri_over_noise_db):.1f} dB" in hover(panel.plot, 0, 0)
    panel.hide()
    panel.show_view(other := View(view.run, 1))
    (centre,) = (row for row in panel.table().rows if row[1:3] == (0, 0))
    assert centre == (2, 0, 0, pytest.approx(other.slot.iri_over_noise_db))
    panel.show_view(View(coloured(solve(Scenario(elements=2), "random"), [])))
    assert panel.note.text() == panel.why_unavailable != "" and panel.table().rows == []


def test_new_fading_alone_is_no_change_to_save(window, answers):
    document = window.document
    for preset in ("beams", "paper"):
        document.new_fading()
        document.new_fading()
        assert not document.has_unsaved_changes
        window.file_actions.open_preset(preset)
    document.undo()
    assert window.file_actions.may_quit() and answers.asked == []


def test_a_typed_seed_and_other_changes_are_still_to_be_saved(qapp, tmp_path):
    for changes in ({"seed": 50}, {"elements": 3}):
        document = Document(Request(), tmp_path / "s.toml")
        document.new_fading()
        document.edit(changes)
        document.new_fading()
        assert document.has_unsaved_changes
        document.mark_saved(tmp_path / "s.toml")
        document.new_fading()
        assert not document.has_unsaved_changes
