"""Check boxes for schemes, with one more for the user's own method once there is one."""

from collections.abc import Collection, Mapping

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QGridLayout, QWidget

from risgui.gui.state.request import Request
from risgui.solvers.registry import MethodSpec

_LONGEST_IN_A_COLUMN = 12
"""Two labels of this many letters fit side by side. A longer label gets a row of its own."""


class SchemeChoices(QWidget):
    edited = Signal()

    def __init__(self, labels: Mapping[str, str], ticked: Collection[str]) -> None:
        super().__init__()
        self.boxes, self.own = {name: QCheckBox(text) for name, text in labels.items()}, QCheckBox()
        self.setLayout(grid := QGridLayout())
        grid.setContentsMargins(0, 0, 0, 0)
        short = [box for box in self.boxes.values() if len(box.text()) <= _LONGEST_IN_A_COLUMN]
        rows = (len(short) + 1) // 2
        for index, box in enumerate(short):
            grid.addWidget(box, index % rows, index // rows)
        for index, box in enumerate(b for b in (*self.boxes.values(), self.own) if b not in short):
            grid.addWidget(box, rows + index, 0, 1, 2)
        for name, box in self.boxes.items():
            box.setChecked(name in ticked)
        for box in (*self.boxes.values(), self.own):
            box.toggled.connect(self.edited)
        self.own.hide()

    def follow_request(self, request: Request) -> None:
        """Show and tick the box for the user's method, when a new one has been loaded."""
        if request.own and request.own.label != self.own.text():
            self.own.setText(request.own.label)
            self.own.setChecked(True)
            self.own.show()

    def ticked(self) -> list[str]:
        """The names of the built-in schemes that are ticked."""
        return [name for name, box in self.boxes.items() if box.isChecked()]

    def chosen(self, request: Request) -> list[MethodSpec]:
        """All the ticked schemes, with the user's method first."""
        own = [request.own] if request.own and self.own.isChecked() else []
        return [*own, *self.ticked()]
