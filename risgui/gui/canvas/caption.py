"""The text under the canvas: what to notice, or the notices on a result."""

from collections.abc import Sequence

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QLabel, QSizePolicy

from risgui.gui.widgets.basic import plain_tip

_MOST_LINES = 3
_PADDING = 16


class Caption(QLabel):
    def __init__(self) -> None:
        super().__init__(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.setIndent(0)  # a styled label would add one above the text, and lose the descenders
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.setObjectName("hint")
        self._crowded, self._whole = False, ""

    def say(self, hint: str, notices: Sequence[str], steady: bool) -> None:
        """Notices replace the hint. While `steady` the height stays, or a drag would jump."""
        text, role = " ".join(notices) or hint, "notice" if notices else "hint"
        if role != self.objectName():
            self.setObjectName(role)
            self.style().unpolish(self)
            self.style().polish(self)
        if text != self._whole:
            self._whole = text
            self._show_what_fits()
            self.setToolTip(plain_tip(text))
        if not steady:
            self._fit()

    def yield_room(self, crowded: bool) -> None:
        """While something else needs the room, show notices but no hint."""
        self._crowded = crowded
        self._fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.size().width() != event.oldSize().width():
            self._show_what_fits()
            self._fit()

    def _height_of(self, text: str) -> int:
        room = QRect(0, 0, self.width() - _PADDING, 0)
        return self.fontMetrics().boundingRect(room, Qt.TextFlag.TextWordWrap, text or " ").height()

    def _show_what_fits(self) -> None:
        words, text = self._whole.split(" ")[:200], self._whole
        while (
            words and self._height_of(text) > (_MOST_LINES + 0.5) * self.fontMetrics().lineSpacing()
        ):
            words = words[:-3]
            text = " ".join([*words, "… (point here for the rest)"])
        self.setText(text)

    def _fit(self) -> None:
        height = self._height_of(self.text()) + 5
        self.setFixedHeight(0 if self._crowded and self.objectName() == "hint" else height)
