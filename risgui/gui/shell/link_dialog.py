"""Asking which variable of a file is which link."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QGridLayout, QWidget

from risgui.files.channels.matching import ABSENT
from risgui.files.channels.variables import Unreadable, Variables, describe
from risgui.gui.widgets import dialogs
from risgui.gui.widgets.basic import ComboBox, column, label, row
from risgui.model.channel.channels import missing_links
from risgui.model.channel.links import BYPASS, LINKS, SLOT2_LINKS
from risgui.model.channel.path_axis import NO_PATHS

_OTHER_FILE = "\0"
_DRAWS_AXES = {None: "As the shapes say", "first": "First: draws × M", "last": "Last: M × draws"}
PATHS_AXES = {
    None: "As the delays say",
    NO_PATHS: "None: do not sum",
    "first": "First",
    "2": "Second",
    "3": "Third",
    "last": "Last",
}


class Reading(NamedTuple):
    """How to read a channel file."""

    links: dict[str, str]
    draws_axis: str | None = None
    paths_axis: str | None = None


class LinkDialog(QDialog):
    def __init__(
        self,
        parent: QWidget,
        path: Path,
        variables: Variables,
        reading: Reading,
        guesses: Mapping[str, str],
        problem: str = "",
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Which variable is which link?")
        self._path, self.boxes, grid = path, dict[str, ComboBox](), QGridLayout()
        numeric = {
            name: f"{name}  ({describe(value)})"
            for name, value in variables.items()
            if not isinstance(value, Unreadable) or value.entries
        }
        for index, (link, ends) in enumerate(LINKS.items()):
            blank = "Not in the file" if link in (*SLOT2_LINKS, BYPASS) else "Choose…"
            chosen = reading.links.get(link) or guesses.get(link, "")
            items = {"": blank} | ({chosen: chosen} if chosen else {}) | numeric
            items |= {ABSENT: "Absent: its gain is 0", _OTHER_FILE: "In another file…"}
            self.boxes[link] = box = ComboBox(link, items.items())
            box.choose(chosen)
            box.setSizeAdjustPolicy(box.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.setMinimumContentsLength(24)
            mark = label(
                "← a guess     " if link not in reading.links and chosen else "", "problem"
            )
            box.activated.connect(mark.clear)
            box.activated.connect(lambda _, box=box: self._chosen(box))
            for place, widget in enumerate((label(f"{link}: {' – '.join(ends)}"), box, mark)):
                grid.addWidget(widget, index % 8, 3 * (index // 8) + place)
        self.axis = ComboBox("The axis of the draws", _DRAWS_AXES.items())
        self.axis.setCurrentIndex(list(_DRAWS_AXES).index(reading.draws_axis))
        self.paths_axis = ComboBox("The axis of the paths", PATHS_AXES.items())
        self.paths_axis.setCurrentIndex(list(PATHS_AXES).index(reading.paths_axis))
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.ok = buttons.button(kinds.Ok)
        self.ok.setText("Import")
        intro = label(f"{path.name}: check each link. This is remembered for the file.", wrap=True)
        self.problem = label(problem, "problem", wrap=True)
        self.problem.setVisible(bool(problem))
        axes = label("Axis of the draws"), self.axis, label("Axis of the paths"), self.paths_axis
        footer = row(*axes, None, buttons)
        self.setLayout(layout := column(intro, self.problem, grid, footer, gap=10))
        layout.setContentsMargins(14, 12, 14, 12)
        self._check()

    @property
    def reading(self) -> Reading:
        links = {link: box.currentData() for link, box in self.boxes.items()}
        return Reading(links, self.axis.currentData(), self.paths_axis.currentData())

    def _chosen(self, box: ComboBox) -> None:
        if box.currentData() == _OTHER_FILE:
            box.setCurrentIndex(0)
            pattern = "Channel files (*.mat *.npz *.npy *.h5 *.hdf5)"
            if path := dialogs.file_to_open(self, "The link's file", self._path.parent, pattern):
                box.insertItem(1, path.name, str(path))
                box.setCurrentIndex(1)
        self._check()

    def _check(self) -> None:
        self.ok.setEnabled(not missing_links([k for k, name in self.reading.links.items() if name]))
