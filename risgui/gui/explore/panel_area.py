"""The splitters that hold the Explore tab's panels, and the ways to arrange the panels in them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QSplitter, QWidget

from risgui.gui.widgets.basic import column

Shares: TypeAlias = Mapping[QWidget, int]
"""Widgets in their order, each with its percentage of the splitter's length."""
_LARGEST_SIZE = 10**5
"""A stored size of more pixels than this is damaged."""


@dataclass(frozen=True)
class Arrangement:
    """Two columns. The left one has a main panel, and may have a row of others under it."""

    name: str
    """The sizes that the user gives the panels are remembered under this name."""
    main: QWidget
    right: Shares = field(default_factory=dict)
    below: Shares = field(default_factory=dict)
    left_share: int = 62
    main_share: int = 60


def _splitter(direction: Qt.Orientation) -> QSplitter:
    return QSplitter(direction, childrenCollapsible=False, handleWidth=6)


class PanelArea(QWidget):
    """Shows the panels of one arrangement. All others are hidden, and so are not drawn."""

    def __init__(self, panels: list[QWidget]) -> None:
        super().__init__()
        across, down = Qt.Orientation.Horizontal, Qt.Orientation.Vertical
        self.splitters = [_splitter(direction) for direction in (across, down, across, down)]
        self._columns, self._left, self._below, self._right = self.splitters
        self._columns.addWidget(self._left)
        self._columns.addWidget(self._right)
        self._left.addWidget(self._below)
        self.setLayout(column(self._columns))
        self._panels, self._unused = panels, QWidget(self)
        self._unused.hide()
        self._name = ""
        self.sizes: dict[str, list[list[int]]] = {}
        """The splitters' sizes in each arrangement in which the user has moved one."""
        for splitter in self.splitters:
            splitter.splitterMoved.connect(self._remember_sizes)

    def arrange(self, wanted: Arrangement) -> None:
        self._name, focused = wanted.name, QApplication.focusWidget()
        for panel in self._panels:
            if panel not in (wanted.main, *wanted.right, *wanted.below):
                panel.setParent(self._unused)
        for splitter, panels in (
            (self._left, [wanted.main]),
            (self._below, list(wanted.below)),
            (self._right, list(wanted.right)),
        ):
            for index, panel in enumerate(panels):
                splitter.insertWidget(index, panel)
                panel.show()
            splitter.setVisible(bool(panels))
        shares = [
            [wanted.left_share, 100 - wanted.left_share],
            [wanted.main_share, 100 - wanted.main_share],
            list(wanted.below.values()),
            list(wanted.right.values()),
        ]
        sizes = self.sizes.get(wanted.name, shares)
        for splitter, default, stored in zip(self.splitters, shares, sizes, strict=True):
            fits = len(stored) == len(default) and all(stored)
            # Qt keeps the proportions only of sizes that are too large, hence the factor 100.
            splitter.setSizes([100 * size for size in (stored if fits else default)])
        if focused and focused.isVisible():
            focused.setFocus()

    def restore(self, state: Mapping[str, object]) -> None:
        """Take stored sizes for the next `arrange`. Damaged ones are ignored."""
        for name, sizes in state.items():
            is_whole = isinstance(sizes, list) and len(sizes) == len(self.splitters)
            if isinstance(sizes, list) and is_whole and all(map(_are_sizes, sizes)):
                self.sizes[name] = sizes

    def _remember_sizes(self) -> None:
        self.sizes[self._name] = [splitter.sizes() for splitter in self.splitters]


def _are_sizes(sizes: object) -> bool:
    return isinstance(sizes, list) and all(
        isinstance(size, int) and 0 <= size < _LARGEST_SIZE for size in sizes
    )
