"""Exporting pictures and tables from the window."""

import itertools

import numpy as np
import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QImage, QKeyEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from risgui import (
    Scenario,
    load_scenario,
    save_scenario,
    solve,
)
from risgui.files.result_files import result_files
from risgui.gui.shell import export
from risgui.gui.shell.shortcuts import ShortcutsInFields
from risgui.solvers.results.surfaces import Surfaces
from tests.gui.driving import (
    choose,
    drag_node,
    messages,
    pick,
    settle,
    until,
)
from tests.processes import read_csv


def test_everything_exports_and_reads_back(window, answers, tmp_path):
    window.use_theme("dark")
    drag_node(window, "R2", (20, -10))
    result, answers.path = settle(window), tmp_path / "out ü"
    window.explore.pin()
    window.explore.replay.slider.setValue(3)
    window.exporter.everything()
    settle(window)
    assert solve(load_scenario(answers.path / "scenario.toml")).rate == result.rate
    phases = [float(row["phase_rad"]) for row in read_csv(answers.path / "phases.csv")]
    assert phases == np.concatenate([slot.phases for slot in result.slots]).tolist()
    mapped = [float(row["phase_rad"]) for row in read_csv(answers.path / "phase-maps.csv")]
    assert mapped == phases[:64]
    for name, content in result_files(result, answers.path).items():
        assert callable(content) or name.read_bytes() == content, name
    total = sum(
        complex(float(r["real"]), float(r["imag"]))
        for r in read_csv(answers.path / "iri-phasors.csv")
    )
    iri = read_csv(answers.path / "link-budget.csv")[1]
    assert 20 * np.log10(abs(total)) == pytest.approx(float(iri["with_ris_db"]))
    pictures = [QImage(str(path)) for path in answers.path.glob("*.png")]
    assert len(pictures) == 7
    for image in pictures:
        assert image.width() >= 2100
        assert image.pixelColor(image.width() // 2, image.height() - 8).name() == "#ffffff"
        lattice = itertools.product(range(0, image.width(), 11), range(0, image.height(), 11))
        assert len({image.pixel(*point) for point in lattice}) > 20
    assert window.explore.budget.plot.styling.theme.card != "#FFFFFF"
    answers.agree, before = False, (answers.path / "summary.csv").stat().st_mtime_ns
    window.exporter.everything()
    settle(window)
    assert "Replace" in answers.asked[-1]
    assert (answers.path / "summary.csv").stat().st_mtime_ns == before


def test_one_panel_exports_and_copies(window, answers, tmp_path):
    panel, answers.path = window.explore.convergence, tmp_path / "c.csv"
    window.exporter.numbers(panel)
    settle(window)
    assert float(read_csv(answers.path)[-1]["rate"]) == window.live.result.slots[1].rate
    assert load_scenario(tmp_path / "c.scenario.toml") == Scenario()
    window.exporter.copy_numbers(panel)
    assert QApplication.clipboard().text().startswith("method\tslot\titeration\trate")
    window.exporter.copy_picture(panel)
    settle(window)
    assert QApplication.clipboard().image().width() >= 2100
    answers.path = tmp_path / "c.csv" / "p.png"
    window.exporter.picture(panel)
    settle(window)
    assert "cannot write" in messages(window)[0]


def test_a_stale_result_is_not_exported(window, answers, tmp_path):
    window.document.edit({"elements": 200})
    choose(window.toolbar.methods, "sdp")
    settle(window)
    answers.path = tmp_path / "out"
    window.exporter.everything()
    assert "no result for these settings" in messages(window)[0]
    assert (
        "use the method Certified" in window.explore.canvas.caption.text()
        and "certified" in window.status.text()
    )


def test_an_export_leaves_the_users_scenario_alone(window, answers, tmp_path):
    save_scenario(Scenario(seed=4), mine := tmp_path / "n.scenario.toml")
    answers.path = tmp_path / "n.csv"
    window.exporter.numbers(window.explore.budget)
    settle(window)
    assert load_scenario(mine).seed == 4
    assert load_scenario(tmp_path / "n.scenario.result.toml") == Scenario()


@pytest.mark.parametrize(("where", "points"), [("paper", 252), ("slide", 959.976)])
def test_every_panel_saves_for_print(window, answers, tmp_path, where, points):
    for panel in window.explore.panels:
        for suffix, mark in (("pdf", f"/MediaBox [ 0 0 {points} "), ("svg", f'width="{points}pt"')):
            answers.path = tmp_path / f"{panel.name}.{suffix}"
            pick(panel.menu(), f"Save for a {where}")
            settle(window)
            assert mark.encode() in answers.path.read_bytes()


def test_the_cells_that_we_write_are_ascii(window):
    window.explore.pin()
    window.document.edit({"pso.mu": "pi"})
    settle(window)
    assert all(panel.table().csv().isascii() for panel in window.explore.panels)


def test_ctrl_e_in_a_field_exports_the_typed_value_and_the_hidden_panels(
    window, answers, tmp_path, monkeypatch
):
    monkeypatch.setattr(export, "figure_bytes", lambda charts, *_: charts[0].title.encode())
    box, answers.path = window.explore.controls.fields["elements"].box, tmp_path / "out"
    box.setFocus()
    box.selectAll()
    QTest.keyClicks(box, "6")
    # Only X11 gives these keys to a field, so the field's claim is tested as well as the result.
    claim = QKeyEvent(
        QEvent.Type.ShortcutOverride, Qt.Key.Key_E, Qt.KeyboardModifier.ControlModifier
    )
    assert window.findChild(ShortcutsInFields).eventFilter(box, claim)
    QTest.keyClick(box, Qt.Key.Key_E, Qt.KeyboardModifier.ControlModifier)
    until((answers.path / "rate-region.csv").exists)
    settle(window)
    assert load_scenario(answers.path / "scenario.toml").elements == 6
    points = {row["point"]: row for row in read_csv(answers.path / "rate-region.csv")}
    random = solve(Scenario(elements=6), "random").route_rates
    assert float(points["Random"]["rate_through_r1"]) == random[0]
    assert "corner" in points
    assert (answers.path / "rate-region.png").read_text() == "Rate region: PSO"
    assert not (answers.path / "band.png").exists()


def test_titles_can_be_left_out_but_a_warning_stays(window, answers, tmp_path, monkeypatch):
    monkeypatch.setattr(export, "figure_bytes", lambda charts, *_: charts[0].title.encode())
    answers.path = tmp_path / "p.png"
    pick(window.explore.phasors.menu(), "Titles in pictures")
    for surfaces, title in ((Surfaces.OPTIMISED, ""), (Surfaces.RANDOM, "Random phases")):
        window.document.use_surfaces(surfaces)
        settle(window)
        window.exporter.picture(window.explore.phasors)
        settle(window)
        assert answers.path.read_text() == title
