"""Check boxes for schemes, with one more for the user's own method once there is one."""

from collections.abc import Collection, Mapping

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QGridLayout, QWidget

from risgui.gui.state.request import Request
from risgui.solvers.registry import MethodSpec

_LONGEST_IN_A_COLUMN = 12


class SchemeChoices(QWidget):
    edited = Signal()

    def __init__(self, labels: Mapping[str, str], ticked: Collection[str]) -> None:
        super().__init__()
        self.boxes, self.own = {name: QCheckBox(text) for name, text in labels.items()}, QCheckBox()
        self.setLayout(grid := QGridLayout())
        grid.setContentsMargins(0, 0, 0, 0)
        short = [box for box in self.boxes.values() if len(box.text()) <= _LONGEST_IN_A_COLUMN]
        rows = -(-len(short) // 2)
        for index, box in enumerate(short):
            grid.addWidget(box, index % rows, index // rows)
        for index, box in enumerate(b for b in (*self.boxes.values(), self.own) if b not in short):
            grid.addWidget(box, rows + index, 0, 1, 2)
        for name, box in self.boxes.items():
            box.setChecked(name in ticked)
        for box in (*self.boxes.values(), self.own):
            box.toggled.connect(self.edited)
        self.own.hide()

    def suit(self, request: Request) -> None:
        """A method that has just been loaded is ticked."""
        if request.own and request.own.label != self.own.text():
            self.own.setText(request.own.label)
            self.own.setChecked(True)
            self.own.show()

    def ticked(self) -> list[str]:
        """Of the built-in ones."""
        return [name for name, box in self.boxes.items() if box.isChecked()]

    def chosen(self, request: Request) -> list[MethodSpec]:
        own = [request.own] if request.own and self.own.isChecked() else []
        return [*own, *self.ticked()]
