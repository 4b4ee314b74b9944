"""The texts beside the network: what limits the rate, and a hint or the notices on a result."""

import math
from collections.abc import Sequence

from PySide6.QtCore import QEvent, QRect, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QLabel, QSizePolicy

from risgui.gui.widgets.basic import plain_tip

_MOST_LINES = 3
_USUAL_LETTERS = 140
"""Room for this much text is always kept, so that a change of text seldom moves the plots."""
_MOST_WORDS = 200
"""More than three lines ever hold. Cutting a long text to this first keeps the fitting quick."""


class Caption(QLabel):
    """A few lines of wrapped text. What does not fit is cut, and is in the tooltip."""

    def __init__(self, role: str = "hint", padding: tuple[int, int] = (16, 5)) -> None:
        """`role` names its style, and `padding` is the room that the style takes in x and y."""
        super().__init__(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self.setAlignment(Qt.AlignmentFlag.AlignVCenter)
        self.setIndent(0)  # a styled label would add one above the text, and lose the descenders
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setObjectName(role)
        self._role, self._padding = role, padding
        self._is_crowded, self._full_text = False, ""

    def say(self, text: str, notices: Sequence[str] = (), steady: bool = False) -> None:
        """Show the notices, or else the text. While `steady`, as in a drag, the height stays."""
        text, role = " ".join(notices) or text, "notice" if notices else self._role
        if role != self.objectName():
            self.setObjectName(role)
            self.style().unpolish(self)
            self.style().polish(self)
        if text != self._full_text:
            self._full_text = text
            self._show_what_fits()
            self.setToolTip(plain_tip(text))
        if not steady:
            self._fit_height()

    def yield_room(self, crowded: bool) -> None:
        """While something else needs the room, show notices but no hint."""
        self._is_crowded = crowded
        self._fit_height()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.size().width() != event.oldSize().width():
            self._show_what_fits()
            self._fit_height()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange and self.isVisible():
            self._show_what_fits()
            self._fit_height()

    def _height_of(self, text: str) -> int:
        room = QRect(0, 0, self.width() - self._padding[0], 0)
        return self.fontMetrics().boundingRect(room, Qt.TextFlag.TextWordWrap, text or " ").height()

    def _show_what_fits(self) -> None:
        text = self._full_text
        if self.objectName() == "hint":  # its line breaks are dropped where that saves a line
            text = min(text, text.replace("\n", " "), key=self._height_of)
        words = text.split(" ")[:_MOST_WORDS]
        most = (_MOST_LINES + 0.5) * self.fontMetrics().lineSpacing()
        while words and self._height_of(text) > most:
            words = words[:-3]
            text = " ".join([*words, "… (point here for the rest)"])
        self.setText(text)

    def _fit_height(self) -> None:
        metrics = self.fontMetrics()
        usual_width = _USUAL_LETTERS * metrics.horizontalAdvance("the rate") / len("the rate")
        lines = min(math.ceil(usual_width / max(self.width(), 1)), _MOST_LINES)
        height = max(self._height_of(self.text()), self._height_of("\n".join("x" * lines)))
        is_left_out = self.objectName() == "hint" and (self._is_crowded or not self._full_text)
        self.setFixedHeight(0 if is_left_out else height + self._padding[1])
