import threading

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from risgui.gui.app import application
from risgui.gui.state.store import StateStore
from risgui.gui.widgets import dialogs
from tests.gui.driving import Answers, open_window, settle


@pytest.fixture(scope="session")
def qapp():
    return application()


@pytest.fixture
def answers(monkeypatch):
    """Stands in for the user at the dialogs that block."""
    user = Answers()
    for name in ("file_to_open", "file_to_save", "folder_to_fill"):
        monkeypatch.setattr(dialogs, name, lambda *_: user.path)
    monkeypatch.setattr(
        dialogs, "keep_or_discard", lambda _, text, *rest: user.ask(text, user.save)
    )
    monkeypatch.setattr(dialogs, "confirm", lambda _, text, *rest: user.ask(text, user.agree))
    return user


@pytest.fixture
def launch(qtbot, answers, tmp_path):
    """Opens windows. The test fails on an exception in a slot, or on a thread left running."""
    windows = []

    def make(request=None):
        windows.append(open_window(request, StateStore(tmp_path / "state")))
        return windows[-1]

    yield make
    for window in windows:
        window.shut_down()
        window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("risgui")]


@pytest.fixture
def window(launch):
    window = launch()
    settle(window)
    return window
