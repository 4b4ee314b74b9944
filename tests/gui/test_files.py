import json
import os

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtTest import QTest

from risgui import (
    Scenario,
    generate_channels,
    load_scenario,
    read_channels,
    save_scenario,
    solve,
    write_channels,
)
from risgui.gui.shell.link_dialog import LinkDialog
from tests.files.test_habits import saved
from tests.files.test_paths import side_by_side, traced
from tests.gui.driving import (
    LEFT,
    choose,
    drag,
    drag_node,
    messages,
    pump,
    settle,
    until,
)
from tests.oracles import DATA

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


def test_an_unclear_axis_of_paths_is_asked_for(launch, tmp_path):
    path, window = saved(tmp_path, side_by_side(traced())), launch()
    drop(window, path)
    dialog = window.findChild(LinkDialog)
    assert "unclear which axis holds the paths" in dialog.problem.text()
    choose(dialog.paths_axis, "last")
    QTest.mouseClick(dialog.ok, LEFT)
    assert settle(window).rate == solve(channels=read_channels(path, paths_axis="last")).rate
