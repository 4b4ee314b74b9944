"""Small widgets that the whole window uses. None of them reads text as markup."""

import html
from collections.abc import Callable, Iterable
from typing import Any

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QGuiApplication, QPainter, QPaintEvent, QStandardItemModel, QWheelEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QProgressBar,
    QScrollArea,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)


def plain_tip(text: str) -> str:
    """A tooltip that shows `text` as it is, wrapped."""
    return f"<p>{html.escape(text)}</p>" if text else ""


def sentence(text: str) -> str:
    """Add a full stop. The first word may be a key or a path, so it is not capitalised."""
    return text if text.endswith((".", "?")) else f"{text}."


def label(text: str = "", role: str = "", wrap: bool = False) -> QLabel:
    """`role` is "title", "muted" or "problem"."""
    result = QLabel()
    result.setTextFormat(Qt.TextFormat.PlainText)
    result.setText(text)
    result.setObjectName(role)
    result.setWordWrap(wrap)
    return result


class ElidedLabel(QLabel):
    """One line that never widens the window: what does not fit is cut, and is in the tooltip."""

    def __init__(self, role: str = "") -> None:
        super().__init__()
        self.setObjectName(role)
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def say(self, text: str) -> None:
        if text != self.text():
            self.setText(text)
            self.setToolTip(plain_tip(text))

    def has_room_for(self, text: str) -> bool:
        return self.fontMetrics().horizontalAdvance(text) <= self.width()

    def paintEvent(self, event: QPaintEvent) -> None:
        shown = self.fontMetrics().elidedText(
            self.text(), Qt.TextElideMode.ElideRight, self.width()
        )
        with QPainter(self) as painter:
            painter.drawText(QRectF(self.rect()), Qt.AlignmentFlag.AlignVCenter, shown)


def tool(text: str, tip: str, action: Callable[[], object] | None = None) -> QToolButton:
    button = QToolButton()
    button.setText(text)
    button.setToolTip(tip)
    button.setAccessibleName(tip)
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    if action:
        button.clicked.connect(lambda: action())
    return button


class ComboBox(QComboBox):
    """A list of labelled values that ignores the mouse wheel, so scrolling cannot change it."""

    def __init__(self, name: str, items: Iterable[tuple[Any, str]] = ()) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMaxVisibleItems(24)
        self._least_letters = 0
        for value, text in items:
            self.addItem(text, value)

    def add_heading(self, text: str) -> None:
        """A line that names the entries below it, and cannot be chosen."""
        self.addItem(text.upper(), f"heading {text}")
        if isinstance(model := self.model(), QStandardItemModel):
            item, font = model.item(self.count() - 1), self.font()
            font.setBold(True)
            item.setFont(font)
            item.setEnabled(False)

    def add_unavailable(self, text: str) -> None:
        """A grey line that cannot be chosen. Its text should say why."""
        self.addItem(text)
        if isinstance(model := self.model(), QStandardItemModel):
            model.item(self.count() - 1).setEnabled(False)

    def let_shrink(self, letters: int) -> None:
        """Let the closed list be narrower than its longest entry, down to so many letters."""
        self._least_letters = letters

    def minimumSizeHint(self) -> QSize:
        size = super().minimumSizeHint()
        if self._least_letters:
            size.setWidth(self.fontMetrics().horizontalAdvance("n" * self._least_letters))
        return size

    def showPopup(self) -> None:
        widest = (
            self.view().sizeHintForColumn(0) + self.view().verticalScrollBar().sizeHint().width()
        )
        self.view().setMinimumWidth(widest)
        super().showPopup()
        self.view().setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAsNeeded)

    def choose(self, value: Any) -> None:
        self.setCurrentIndex(self.findData(value))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class ProgressBar(QProgressBar):
    """A thin bar that is hidden while there is nothing to wait for."""

    def __init__(self) -> None:
        super().__init__(textVisible=False)
        self.hide()

    def report(self, running: bool, fraction: float | None) -> None:
        self.setVisible(running)
        if not running:
            return
        self.setMaximum(0 if fraction is None else 1000)
        self.setValue(round(1000 * (fraction or 0)))


def _add_items(box: QBoxLayout, items: tuple[QWidget | QLayout | None, ...], gap: int) -> None:
    box.setContentsMargins(0, 0, 0, 0)
    box.setSpacing(gap)
    for item in items:
        if item is None:
            box.addStretch(1)
        elif isinstance(item, QLayout):
            box.addLayout(item)
        else:
            box.addWidget(item, int(isinstance(item, ElidedLabel) and isinstance(box, QHBoxLayout)))


def row(*items: QWidget | QLayout | None, gap: int = 6) -> QHBoxLayout:
    """Items side by side; None is a stretch."""
    _add_items(box := QHBoxLayout(), items, gap)
    return box


def column(*items: QWidget | QLayout | None, gap: int = 4) -> QVBoxLayout:
    """Items one under another; None is a stretch."""
    _add_items(box := QVBoxLayout(), items, gap)
    return box


def holder(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


class Sidebar(QFrame):
    """A card of fixed width whose content scrolls."""

    def __init__(self, content: QLayout, footer: QLayout | None = None) -> None:
        super().__init__()
        self.setObjectName("card")
        self.setProperty("sidebar", True)
        content.setContentsMargins(10, 4, 8, 4)
        self.scroller = QScrollArea(widgetResizable=True)
        self.scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.scroller.setWidget(inside := holder(content))
        inside.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setLayout(box := column(self.scroller))
        box.setContentsMargins(1, 4, 2, 4)
        if footer:
            footer.setContentsMargins(10, 2, 8, 6)
            box.addLayout(footer)


class CollapsibleGroup(QWidget):
    """A titled group that can be collapsed. It has a line that says why it is disabled."""

    def __init__(self, title: str, items: Iterable[QWidget | QLayout], opened: bool) -> None:
        super().__init__()
        self.header = tool(title, f"Show or hide: {title}")
        self.header.setObjectName("fold")
        self.header.setCheckable(True)
        self.header.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.reason = label(role="muted", wrap=True)
        self.reason.hide()
        self._body = holder(body := column(self.reason, *items, gap=5))
        body.setContentsMargins(2, 0, 0, 6)
        self.setLayout(column(row(self.header, None), self._body, gap=1))
        self.header.setChecked(opened)
        self.header.toggled.connect(self._show)
        self._show(opened)

    def explain(self, reason: str) -> None:
        self.reason.setText(reason)
        self.reason.setVisible(bool(reason))

    def _show(self, opened: bool) -> None:
        self.header.setArrowType(Qt.ArrowType.DownArrow if opened else Qt.ArrowType.RightArrow)
        self._body.setVisible(opened)


def make_opaque(widget: QWidget) -> None:
    """Tell Qt that a widget paints all its pixels, so that nothing behind it is repainted.

    This is not done at a scale such as 125%, where its last row of pixels would stay unpainted.
    """
    is_whole = all(screen.devicePixelRatio().is_integer() for screen in QGuiApplication.screens())
    widget.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent, is_whole)
