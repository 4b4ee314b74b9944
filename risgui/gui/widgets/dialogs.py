"""Messages, questions and file names. Every text is shown as plain text."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QTextBlockFormat, QTextCursor
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QInputDialog,
    QMessageBox,
    QTextBrowser,
    QWidget,
)

from risgui.files.resources import resource
from risgui.gui.platform import with_local_keys
from risgui.gui.widgets.basic import column, sentence

_Button = QMessageBox.StandardButton


def _box(parent: QWidget, icon: QMessageBox.Icon, text: str, buttons: _Button) -> QMessageBox:
    box = QMessageBox(icon, "risgui", "", buttons, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    return box


def _ask(box: QMessageBox) -> int:
    answer = box.exec()
    box.deleteLater()
    return answer


def _tell(parent: QWidget, icon: QMessageBox.Icon, text: str) -> None:
    box = _box(parent, icon, text, _Button.Ok)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()


def show_error(parent: QWidget, message: str) -> None:
    _tell(parent, QMessageBox.Icon.Warning, sentence(message))


def show_note(parent: QWidget, text: str) -> None:
    _tell(parent, QMessageBox.Icon.Information, text)


def confirm(parent: QWidget, question: str, yes: str) -> bool:
    box = _box(parent, QMessageBox.Icon.Question, question, _Button.Yes | _Button.No)
    box.button(_Button.Yes).setText(yes)
    box.button(_Button.No).setText("Cancel")
    return _ask(box) == _Button.Yes


def keep_or_discard(parent: QWidget, question: str, keep: str, neither: str) -> bool | None:
    """True to keep, False to discard, None for neither. Esc gives None, so it loses nothing."""
    buttons = _Button.Save | _Button.Discard | _Button.Cancel
    box = _box(parent, QMessageBox.Icon.Question, question, buttons)
    box.button(_Button.Save).setText(keep)
    box.button(_Button.Discard).setText("Discard")
    box.button(_Button.Cancel).setText(neither)
    box.setDefaultButton(_Button.Save)
    answers: dict[int, bool] = {_Button.Save: True, _Button.Discard: False}
    return answers.get(_ask(box))


def pick(parent: QWidget, question: str, names: Sequence[str]) -> str | None:
    name, is_chosen = QInputDialog.getItem(parent, "risgui", question, list(names), 0, False)
    return name if is_chosen else None


def file_to_open(parent: QWidget, title: str, start: Path, pattern: str) -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, title, str(start), f"{pattern};;All files (*)")
    return Path(name) if name else None


def file_to_save(parent: QWidget, title: str, start: Path, suffixes: Sequence[str]) -> Path | None:
    """A path that ends in one of `suffixes`, and that the user is willing to replace."""
    filters = {f"{suffix[1:].upper()} (*{suffix})": suffix for suffix in suffixes}
    name, chosen = QFileDialog.getSaveFileName(parent, title, str(start), ";;".join(filters))
    if not name or Path(name).suffix.lower() in suffixes:
        return Path(name) if name else None
    path = Path(name + filters.get(chosen, suffixes[0]))
    return path if may_replace(parent, [path]) else None


def folder_to_fill(parent: QWidget, title: str, start: Path) -> Path | None:
    name = QFileDialog.getExistingDirectory(parent, title, str(start))
    return Path(name) if name else None


def may_replace(parent: QWidget, paths: Sequence[Path]) -> bool:
    """Whether the files are new, or the user agrees to replace them."""
    names = [path.name for path in paths if path.is_file()]
    return not names or confirm(parent, f"Replace {', '.join(names)}?", "Replace")


def show_help(parent: QWidget) -> None:
    dialog, page = QDialog(parent), QTextBrowser()
    page.setMarkdown(with_local_keys(resource("help.md").read_text("utf-8")))
    page.document().setDocumentMargin(14)
    spacing, everything = QTextBlockFormat(), QTextCursor(page.document())
    spacing.setBottomMargin(7)
    everything.select(QTextCursor.SelectionType.Document)
    everything.mergeBlockFormat(spacing)
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
    buttons.rejected.connect(dialog.reject)
    dialog.setLayout(layout := column(page, buttons, gap=8))
    layout.setContentsMargins(8, 8, 8, 8)
    dialog.setWindowTitle("risgui help")
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.resize(760, 620)
    dialog.show()
