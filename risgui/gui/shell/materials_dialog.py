"""Asking which standard material each of a scene's materials is."""

from collections.abc import Iterable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QGridLayout, QScrollArea, QWidget

from risgui.gui.explore.site_choices import scene_label
from risgui.gui.widgets.basic import ComboBox, column, holder, label
from risgui.model.settings.materials import (
    EVERY_UNKNOWN,
    STANDARD_MATERIALS,
    ChosenMaterials,
    normalised_name,
)
from risgui.sites.materials import Material, choice_for, with_choice
from risgui.sites.scenes import Scene

_ROWS_IN_VIEW = 10
"""More rows would not fit on a small screen, so the list scrolls."""


class MaterialsDialog(QDialog):
    """One list for each material that the scene uses. The unknown materials come first."""

    def __init__(self, parent: QWidget, scene: Scene) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Materials of {scene_label(scene.name)}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._materials = sorted(scene.materials_in_file, key=lambda each: each.is_known)
        self.boxes: dict[str, ComboBox] = {}
        """By the material's name in site.materials."""
        self._grid, chosen = QGridLayout(), dict(scene.choices)
        self._grid.setColumnStretch(1, 1)
        self._grid.setHorizontalSpacing(12)
        unknown = {normalised_name(each.name) for each in self._materials if not each.is_known}
        has_row_for_all = len(unknown) > 1
        if has_row_for_all:
            self._add_row(EVERY_UNKNOWN, "Every unknown material", "Choose…")
            self.boxes[EVERY_UNKNOWN].choose(chosen.pop(EVERY_UNKNOWN, ""))
        for material in self._materials:
            if (key := normalised_name(material.name)) not in self.boxes:
                self._add_row(key, material.name, _without_choice(material, has_row_for_all))
                self.boxes[key].choose(choice_for(material, tuple(chosen.items())) or "")
        rows = QScrollArea(widgetResizable=True)
        rows.setFrameShape(QScrollArea.Shape.NoFrame)
        rows.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        rows.setWidget(holder(column(self._grid, None)))
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.ok, self.problem = buttons.button(kinds.Ok), label("", "problem", wrap=True)
        self.ok.setText("Use these materials")
        intro = label(
            "The lists hold the standard materials of ITU-R P.2040. Your choices are saved with "
            "the scenario, and the scene file is not changed.",
            wrap=True,
        )
        self.setLayout(layout := column(intro, rows, self.problem, buttons, gap=10))
        layout.setContentsMargins(14, 12, 14, 12)
        layout.setStretchFactor(rows, 1)
        self.ensurePolished()  # the theme changes the size of the lists
        self._grid.invalidate()
        size = self._grid.sizeHint()
        rows.setMinimumWidth(size.width() + rows.verticalScrollBar().sizeHint().width())
        rows.setMinimumHeight(int(size.height() * min(_ROWS_IN_VIEW / len(self.boxes), 1)))
        self._check()

    @property
    def choices(self) -> ChosenMaterials:
        """The value for site.materials."""
        pairs = ((key, box.currentData()) for key, box in self.boxes.items())
        return tuple(sorted((key, standard) for key, standard in pairs if standard))

    def _add_row(self, key: str, name: str, first_entry: str) -> None:
        entries = [("", first_entry), *((each, _words(each)) for each in STANDARD_MATERIALS)]
        self.boxes[key] = box = ComboBox(name, entries)
        box.activated.connect(self._check)
        self._grid.addWidget(label(name), len(self.boxes), 0)
        self._grid.addWidget(box, len(self.boxes), 1)

    def _check(self) -> None:
        choices = self.choices
        unknown = [each for each in self._materials if not with_choice(each, choices).is_known]
        self.ok.setEnabled(not unknown)
        self.problem.setText(_request_to_choose(unknown))


def _request_to_choose(unknown: Iterable[Material]) -> str:
    if not (names := list(dict.fromkeys(material.name for material in unknown))):
        return ""
    others = f" and {len(names) - 1} more" if names[1:] else ""
    return f"Choose a standard material for {names[0]}{others}."


def _words(standard: str) -> str:
    return standard.replace("_", " ").capitalize()


def _without_choice(material: Material, has_row_for_all: bool) -> str:
    """The first entry of a material's list, which says what is used if nothing is chosen."""
    if material.is_absorber:
        return "As in the scene: an absorber"
    if material.has_own_values:
        return "As in the scene: its own values"
    if material.standard is None:
        return "As every unknown material" if has_row_for_all else "Choose…"
    source = "Guessed from the name" if material.is_guess else "As in the scene"
    return f"{source}: {_words(material.standard).lower()}"
