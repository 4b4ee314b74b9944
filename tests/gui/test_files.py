import itertools
import json
import os

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent, QImage, QKeyEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from risgui import (
    Scenario,
    generate_channels,
    load_scenario,
    read_channels,
    save_scenario,
    solve,
    write_channels,
)
from risgui.files.result_files import result_files
from risgui.gui.shell import export
from risgui.gui.shell.link_dialog import LinkDialog
from risgui.gui.shell.shortcuts import ShortcutsInFields
from risgui.solvers.results.surfaces import Surfaces
from tests.files.test_habits import saved
from tests.files.test_paths import side_by_side, traced
from tests.gui.driving import (
    LEFT,
    choose,
    drag,
    drag_node,
    messages,
    pick,
    pump,
    settle,
    until,
)
from tests.oracles import DATA
from tests.processes import read_csv

MARKUP = "&amp;[b]" if os.name == "nt" else "<b>[*]"
"""A part of a file's name that Qt could take for markup. Windows allows no < or * in a name."""


def drop(window, path):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path))])
    window.dropEvent(
        QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, LEFT, Qt.KeyboardModifier.NoModifier)
    )
    pump()
    settle(window)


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


def test_save_open_and_the_prompt(window, answers, tmp_path):
    window.document.edit({"snr_db": 61})
    answers.save = None
    assert not window.close()
    answers.save, answers.path = True, tmp_path / f"a & {MARKUP}.toml"
    save_scenario(Scenario(seed=9), tmp_path / "other.toml")
    drop(window, tmp_path / "other.toml")
    assert load_scenario(answers.path).snr_db == 61
    assert window.document.scenario.seed == 9
    window.document.undo()
    assert (window.document.path, window.document.has_unsaved_changes) == (answers.path, False)
    window.file_actions.recent_menu.aboutToShow.emit()
    assert (
        window.file_actions.recent_menu.actions()[1]
        .text()
        .endswith(answers.path.name.replace("&", "&&"))
    )
    answers.asked.clear()
    assert window.close()
    assert answers.asked == []


def test_reopening_a_file_shows_what_the_prompt_saved_to_it(window, answers, tmp_path):
    answers.save, answers.path = True, tmp_path / "s.toml"
    window.file_actions.save()
    window.document.edit({"snr_db": 61})
    drop(window, answers.path)
    assert window.document.scenario.snr_db == load_scenario(answers.path).snr_db == 61


def test_a_failed_save_keeps_the_window_open(window, answers, tmp_path):
    window.document.edit({"snr_db": 61})
    answers.save, answers.path = True, tmp_path
    assert not window.close()
    assert "cannot write" in messages(window)[0]


def test_a_bad_file_gives_a_dialog_and_changes_nothing(window, tmp_path):
    window.document.edit({"snr_db": 61})
    before = window.document.request
    for name in (f"{MARKUP}bad.toml", f"{MARKUP}bad.npz", "bad.mat"):
        (tmp_path / name).write_text("elements = 0")
        drop(window, tmp_path / name)
        assert name in messages(window)[0]
        assert window.document.request is before


def test_imported_channels_step_through_their_draws(window, tmp_path):
    source = Scenario(elements=7, seed=5)
    write_channels(generate_channels(source, 3), tmp_path / "c.mat")
    drop(window, tmp_path / "c.mat")
    controls = window.explore.controls
    assert controls.fields["elements"].box.text() == "7"
    assert "come from a file" in controls.fields["elements"].toolTip()
    assert not controls.fields["elements"].isEnabled()
    drag_node(window, "R1", (30, 0))
    assert window.document.scenario == Scenario()
    QTest.keyClick(controls.draw, Qt.Key.Key_Up)
    window.document.new_fading()
    assert settle(window).rate == solve(channels=generate_channels(source, 3), draw=2).rate
    window.document.use_channels(None)
    assert settle(window).rate == solve().rate


def test_the_layout_is_remembered(launch):
    first = launch()
    first.use_theme("dark")
    columns = first.explore.layouts.area.splitters[0]
    drag(columns.handle(1), columns.handle(1).rect().center(), (-60, 0), steps=1)
    first.sweep.form.values[0].setText("1,2")
    first.close()
    second = launch()
    assert (second.theme_name, second.sweep.form.values[0].text()) == ("dark", "1,2")
    assert second.explore.layouts.area.splitters[0].sizes() == pytest.approx(columns.sizes(), abs=3)
    assert columns.sizes()[0] < 0.58 * sum(columns.sizes())


@pytest.mark.parametrize(
    "content",
    [
        b"\xff\x00{",
        b"[1, 2]",
        b"[" * 100_000,
        json.dumps(
            {"theme": 3, "geometry": "zz", "splitters": [[0, "x"], None], "sweep": {"over": 1}}
        ).encode(),
        json.dumps(
            {"geometry": "01d9", "recent": [1], "sweep": {"over": [["snr_db", 5], [[], ""]]}}
        ).encode(),
    ],
    ids=range(5),
)
def test_damaged_settings_do_not_stop_the_launch(launch, tmp_path, content):
    (tmp_path / "state").mkdir()
    (tmp_path / "state/settings.json").write_bytes(content)
    (tmp_path / "state/unsaved-0.toml").write_bytes(content)
    window = launch()
    window.file_actions.offer_recovery()
    window.file_actions.recent_menu.aboutToShow.emit()
    assert settle(window).rate == solve().rate


def test_another_live_windows_work_is_not_offered(launch, answers, tmp_path):
    launch().document.edit({"seed": 4})
    until(lambda: list((tmp_path / "state").glob("unsaved-*.toml")))
    launch().file_actions.offer_recovery()
    assert answers.asked == []


def test_an_unanswered_recovery_is_offered_again(window, answers, tmp_path):
    save_scenario(Scenario(seed=4), left := tmp_path / "state/unsaved-0.toml")
    answers.save = None
    window.file_actions.offer_recovery()
    assert left.exists()
    answers.save = True
    window.file_actions.offer_recovery()
    assert (window.document.scenario.seed, window.document.has_unsaved_changes, left.exists()) == (
        4,
        True,
        False,
    )


def test_quitting_asks_about_work_that_a_preset_replaced(window, answers):
    window.document.edit({"snr_db": 61})
    choose(window.toolbar.presets, "close")
    answers.agree = False
    assert not window.close()
    assert "Undo brings them back" in answers.asked[0]


def test_saving_includes_a_value_still_being_typed(window, answers, tmp_path):
    box, answers.path = window.explore.controls.fields["elements"].box, tmp_path / "s.toml"
    box.setFocus()
    box.selectAll()
    QTest.keyClicks(box, "48")
    QTest.keyClick(box, Qt.Key.Key_S, Qt.KeyboardModifier.ControlModifier)
    assert load_scenario(answers.path).elements == 48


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


def test_a_scenario_reopens_under_the_method_that_it_was_saved_with(window, answers, tmp_path, cli):
    choose(window.toolbar.methods, "joint")
    answers.path = tmp_path / "s.toml"
    window.file_actions.save()
    choose(window.toolbar.methods, "pso")
    assert window.document.has_unsaved_changes
    drop(window, answers.path)
    assert window.live.result.method == solve(load_scenario(answers.path)).method == "joint"
    assert json.loads(cli("solve", answers.path, "--json")[1])["method"] == "joint"
    assert json.loads(cli("solve", answers.path, "--json", "--method", "pso")[1])["method"] == "pso"


def test_a_dialog_maps_unknown_links_with_guesses_and_remembers_them(launch):
    path, window = DATA / "habits/own-names.mat", launch()
    drop(window, path)
    dialog = window.findChild(LinkDialog)
    assert [dialog.boxes[k].currentData() for k in ("h_si1", "h_si2", "h_i1d")] == [
        "G1",
        "G2",
        "h_i1d",
    ]
    choose(dialog.boxes["h_si1"], "")
    assert not dialog.ok.isEnabled()
    choose(dialog.boxes["h_si1"], "h_sr1")
    QTest.mouseClick(dialog.ok, LEFT)
    settle(window)
    dialog = window.findChild(LinkDialog)
    assert "h_si1" in dialog.problem.text()
    choose(dialog.boxes["h_si1"], "G1")
    QTest.mouseClick(dialog.ok, LEFT)
    expected = solve(channels=read_channels(DATA / "habits/clean.mat")).rate
    assert settle(window).rate == expected
    window.close()
    again = launch()
    drop(again, path)
    assert (again.live.result.rate, again.findChild(LinkDialog)) == (expected, None)
    QTest.mouseClick(again.explore.controls.links, LEFT)
    settle(again)
    assert again.findChild(LinkDialog).boxes["h_si2"].currentData() == "G2"


def test_the_cells_that_we_write_are_ascii(window):
    window.explore.pin()
    window.document.edit({"pso.mu": "pi"})
    settle(window)
    assert all(panel.table().csv().isascii() for panel in window.explore.panels)


def test_an_unclear_axis_of_paths_is_asked_for(launch, tmp_path):
    path, window = saved(tmp_path, side_by_side(traced())), launch()
    drop(window, path)
    dialog = window.findChild(LinkDialog)
    assert "unclear which axis holds the paths" in dialog.problem.text()
    choose(dialog.paths_axis, "last")
    QTest.mouseClick(dialog.ok, LEFT)
    assert settle(window).rate == solve(channels=read_channels(path, paths_axis="last")).rate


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
