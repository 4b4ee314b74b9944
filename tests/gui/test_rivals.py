"""The relay's own cancellation, the break-even and the energy efficiency in the window."""

import json
import math
import shlex

import numpy as np
import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from risgui import Scenario, solve
from risgui.gui.commands.launcher import launcher
from risgui.gui.state.request import Request
from tests.gui.driving import (
    LEFT,
    cell,
    drag_node,
    lines,
    open_details,
    pick,
    pump,
    settle,
    spot,
    type_into,
    until,
)

SMALL = Scenario(elements=2, snr_db=70)


def columns(panel):
    table = panel.table()
    return dict(zip(table.columns, zip(*table.rows, strict=True), strict=True))


def test_the_surfaces_and_the_relay_are_shown_apart(launch):
    window = launch(Request(SMALL, "random"))
    plain = settle(window).slots[0]  # random phases stay the same whatever the relay cancels
    explore, at_antenna, cut = window.explore, plain.iri_over_noise_db, plain.iri_suppression_db
    assert "cut by relay" not in lines(explore.phasors.plot)
    for db, shown in ((20, "20"), (math.inf, "∞")):
        type_into(explore.controls.fields["iri_cancellation_db"].box, str(db))
        settle(window)
        assert cell(window, "iri").text.replace("−", "-") == f"{round(cut)} dB + {shown} dB"
        assert f"R1 cancels {'all' if db > 20 else '20 dB'} of" in explore.canvas.diagnosis.text()
        before, after = np.abs(lines(explore.phasors.plot)["cut by relay"][:2])
        assert 20 * math.log10(before) == pytest.approx(at_antenna)
        assert after == pytest.approx(before * 10 ** (-db / 20), abs=1e-9)
        phasors = columns(explore.phasors)
        assert math.hypot(sum(phasors["real"]), sum(phasors["imag"])) == pytest.approx(
            after, abs=1e-9
        )
        budget = columns(explore.budget)
        assert budget["without_ris_db"][1] == pytest.approx(at_antenna + cut)
        assert budget["with_ris_db"][1] == pytest.approx(at_antenna)
        left = at_antenna - db if db == 20 else math.nan
        assert budget["after_relay_db"][1] == pytest.approx(left, nan_ok=True)


def test_the_break_even_waits_to_be_seen_and_for_a_drags_end(launch, cli):
    window = launch(Request(SMALL, "certified"))
    panel = window.explore.break_even
    settle(window)
    open_details(window)
    assert not (panel._timer.isActive() or panel.worker._task or panel.is_in_folder_export)
    assert not panel.energy.isEnabled()
    hidden_export = panel.export_job()()[1]

    QTest.mouseClick(window.explore.corner.tabs[panel], LEFT)
    until(lambda: not panel.is_incomplete)
    assert list(panel.table().rows) == list(hidden_export.rows)
    drag_node(window, "R1", (12, 0), release=False)
    settle(window)
    pump(0)
    assert panel.dimmed
    assert not (panel._timer.isActive() or panel.worker._task)
    viewport = window.explore.canvas.plot.viewport()
    QTest.mouseRelease(viewport, LEFT, pos=spot(window, "R1"))
    settle(window)
    until(lambda: not panel.is_incomplete)

    pick(panel.exports, "Copy as command")
    words = shlex.split(QApplication.clipboard().text())[len(launcher().words) :]
    found = json.loads(cli(*words, "--json")[1])
    assert found["value"] == window.live.result.rate
    marked = {key: db for _, key, db, *_, is_marked in panel.table().rows if is_marked}
    assert marked == {key: found[key]["break_even_db"] for key in marked}
    assert len(marked) == 2
    assert f"cancel {math.ceil(10 * marked['iri_cancellation_db']) / 10} dB" in panel.note.text()


def test_the_map_and_the_break_even_can_use_the_energy_efficiency(launch):
    scenario = Scenario(elements=2, radio={}, energy={"radio_mw": 7})
    window = launch(Request(scenario, "random"))
    settle(window)
    window.explore.break_even.energy.click()
    table = window.explore.break_even.export_job()()[1]
    assert next(iter(table.rows))[4] == solve(scenario, "random").energy_efficiency
    pick(window.map_bar.menu, "energy efficiency")
    window.map_bar.start(("R1",))
    words = " ".join(window.map_bar.command().words)
    assert "energy.radio_mw=7" in words
    assert "--metric energy_efficiency" in words
    window.document.edit({"radio": "off"})
    settle(window)
    assert "needs physical units" in window.map_bar.energy.text()
    assert not window.map_bar.energy.isChecked()
