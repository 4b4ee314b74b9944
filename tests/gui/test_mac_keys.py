"""On a Mac, no shortcut is one that the system takes, and hints name the Mac's keys."""

import re
from types import SimpleNamespace

import pytest
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QTextBrowser

from risgui.gui import platform
from risgui.gui.widgets import dialogs

TAKEN_BY_MACOS = {"Ctrl+M", "Ctrl+H", "Ctrl+W", "Ctrl+Space", "Ctrl+Tab", "F4", "F5", "F11"}
"""In Qt's names, where Ctrl is the Command key."""


@pytest.fixture
def window(launch, monkeypatch):
    monkeypatch.setattr(platform, "sys", SimpleNamespace(platform="darwin"))
    return launch()


def test_the_shortcuts_and_the_help_of_a_mac(window):
    actions = window.findChildren(QAction)
    keys = [each.toString() for action in actions for each in action.shortcuts()]
    assert len(keys) == len(set(keys)) and not TAKEN_BY_MACOS & set(keys)
    assert "Meta+Ctrl+F" in keys
    dialogs.show_help(window)
    text = window.findChild(QTextBrowser).toPlainText()
    assert "⇧⌘M loads your method" in text and "⌃⌘F fills the screen" in text
    for hint in (text, *(action.toolTip() for action in actions)):
        assert not re.search(r"Ctrl|\bF\d", hint)
