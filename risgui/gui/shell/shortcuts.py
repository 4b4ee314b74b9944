"""Making the menus' shortcuts work while a text field has the focus."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractSpinBox, QApplication, QLineEdit, QWidget

_FIELDS_OWN_KEYS = (QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo)


class ShortcutsInFields(QObject):
    """Takes the window's shortcuts away from its text fields.

    On Linux, Qt gives a field keys such as Ctrl+E, Ctrl+D and Ctrl+K for editing. Only the field
    with the focus is watched, since a filter on all events would slow down a drag.
    """

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._follow_focus)

    def eventFilter(self, field: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.ShortcutOverride or not isinstance(event, QKeyEvent):
            return False
        if any(map(event.matches, _FIELDS_OWN_KEYS)) or not self._is_shortcut(event):
            return False
        # The action should see the value that is being typed.
        if isinstance(field, QAbstractSpinBox):
            field.interpretText()
        elif isinstance(field, QLineEdit) and field.isModified():
            field.editingFinished.emit()
        event.ignore()
        return True

    def _follow_focus(self, old: QWidget | None, new: QWidget | None) -> None:
        if old:
            old.removeEventFilter(self)
        if isinstance(new, QLineEdit | QAbstractSpinBox) and new.window() is self._window:
            new.installEventFilter(self)

    def _is_shortcut(self, event: QKeyEvent) -> bool:
        """Whether this is an action's key with Ctrl. A plain key may be a part of the text."""
        if not event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            return False
        keys = QKeySequence(event.keyCombination())
        return any(keys in action.shortcuts() for action in self._window.findChildren(QAction))
