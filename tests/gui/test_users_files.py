"""The window replaces no input, and removes nothing that it did not make."""

import os
import shutil
from contextlib import ExitStack

import pytest

from risgui import Scenario, generate_channels, read_channels, save_scenario, write_channels
from risgui.gui.state.document import Request
from risgui.gui.state.store import StateStore
from risgui.gui.widgets import dialogs
from tests.files.test_checkpoint import RELEASED
from tests.gui.driving import settle
from tests.open_files import open_in_excel


@pytest.mark.parametrize("name", ["h.mat", "other.mat"])
def test_an_export_does_not_replace_imported_channels(launch, answers, tmp_path, name):
    for each in ("h.mat", "other.mat"):
        write_channels(generate_channels(Scenario(elements=4)), tmp_path / each)
    channels = read_channels(tmp_path / "h.mat", {"h_si1": "other.mat:h_si1"})
    window, errors = launch(Request(method="random", channels=channels)), []
    window.file_thread.failed.connect(errors.append)
    settle(window)
    answers.path = tmp_path / "n.csv"
    answers.path.hardlink_to(tmp_path / name)
    window.exporter.numbers(window.explore.budget)
    settle(window)
    assert "this run reads that file" in errors[0]
    assert answers.path.samefile(tmp_path / name)


def test_exporting_into_the_folder_of_the_inputs_keeps_them(window, answers, tmp_path, monkeypatch):
    monkeypatch.setattr("risgui.gui.shell.export.figure_bytes", lambda *_: b"")  # drawing is slow
    answers.path = out = tmp_path / "out"
    window.exporter.everything()
    settle(window)
    inputs = {path: path.read_bytes() for path in (out / "scenario.toml", out / "result.mat")}
    for path in inputs:
        window.file_actions.open(path)
        settle(window)
    window.document.edit({"snr_db": 61})
    settle(window)
    window.exporter.everything()
    settle(window)
    assert {path: path.read_bytes() for path in inputs} == inputs
    assert (out / "result-2.mat").exists()
    assert "snr_db = 61" in (out / "scenario.result.toml").read_text()
    assert window.file_actions.save()
    assert "snr_db = 61" in (out / "scenario.toml").read_text()


def test_an_export_waits_until_the_user_has_closed_the_file(window, answers, tmp_path, monkeypatch):
    def close_and_agree(_window, question, _yes):
        asked.append((question, answers.path.read_text(), len(list(tmp_path.glob("n.*")))))
        excel.close()
        return True

    answers.path, asked = tmp_path / "n.csv", []
    answers.path.write_text("old")
    monkeypatch.setattr(dialogs, "confirm", close_and_agree)
    with ExitStack() as excel:
        excel.enter_context(open_in_excel(answers.path))
        window.exporter.numbers(window.explore.budget)
        settle(window)
    ((question, text_then, files_then),) = asked
    assert "open in another program" in question and (text_then, files_then) == ("old", 1)
    assert answers.path.read_bytes() == window.explore.budget.exported_table().csv()


def test_only_our_own_oldest_checkpoints_are_removed(tmp_path):
    store, folder = StateStore(tmp_path / "state"), tmp_path / "risgui-checkpoints"
    store.set(checkpoints=str(tmp_path))
    folder.mkdir()
    theirs = [folder / "kept by hand.checkpoint", folder / f"{'f' * 24}.checkpoint"]
    ours = [folder / f"{number:024}.checkpoint" for number in range(22)]
    for path in theirs + ours:
        shutil.copy(RELEASED, path)
    theirs[1].write_text("a model's weights")
    for seconds, path in enumerate(theirs + ours):
        os.utime(path, (seconds, seconds))
    store.checkpoint("a" * 64)
    store.close()
    assert set(folder.iterdir()) == {*theirs, *ours[2:]}


def test_a_state_folder_may_hold_the_users_files(tmp_path):
    (tmp_path / "settings.json").write_text(text := '{ "editor.tabSize": 4 }')
    save_scenario(Scenario(), tmp_path / "unsaved-ideas.toml")
    first = StateStore(tmp_path)
    first.set(colour="red")
    first.close()
    second = StateStore(tmp_path)
    assert (second.get("colour", ""), second.abandoned_scenario()) == ("red", None)
    second.close()
    assert (tmp_path / "settings.json").read_text() == text
