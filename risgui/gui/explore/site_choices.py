"""The controls of a site that are not numbers: its scene, materials, draw and snapping."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QSpinBox, QWidget

from risgui.gui.state.document import Document
from risgui.gui.widgets.basic import ComboBox, column, label, plain_tip, row, tool
from risgui.model.settings.layout import within_reach
from risgui.model.settings.parameters import is_name
from risgui.sites.scenes import EMPTY, built_in

ANOTHER_FILE = "Scene file…"


def scene_label(scene: str) -> str:
    """What the window calls a scene.

    >>> scene_label("san_francisco"), scene_label("floor_wall"), scene_label("maps/my_town.xml")
    ('San Francisco', 'Floor wall', 'my_town.xml')
    """
    if not is_name(scene):
        return Path(scene).name
    known = {"san_francisco": "San Francisco", "etoile": "Paris, Étoile"}
    return known.get(scene) or scene.replace("_", " ").capitalize()


class SiteChoices(QWidget):
    scene_wanted = Signal(str)
    """A name, a path, or ANOTHER_FILE."""
    materials_wanted = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self._listed = document, ""
        self.scenes, self.draw = ComboBox("Scene"), QSpinBox(maximum=999_999)
        self.scenes.setSizeAdjustPolicy(
            ComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.scenes.setMinimumContentsLength(11)
        self.snap = QCheckBox("Surfaces snap to walls")
        self.snap.setChecked(True)
        self.draw.setKeyboardTracking(False)
        self.draw.setAccessibleName("Draw of the site")
        self.draw.setToolTip(
            plain_tip("Draw 0 is the exact layout. Other draws shift each radio a little.")
        )
        self.leave = tool("Leave", "Go back to the path-loss laws", self._leave)
        scene = row(label("Scene"), None, self.scenes)
        self.materials = tool(
            "Materials…", "Choose what the scene is made of", self.materials_wanted.emit
        )
        draw = row(label("Draw"), None, self.draw)
        self.setLayout(column(scene, row(self.materials, None, self.leave), draw, self.snap))
        self.scenes.activated.connect(self._choose)
        self.draw.valueChanged.connect(document.use_draw)

    def refresh(self) -> None:
        request = self._document.request
        if request.scene is None:
            return
        if request.scene != self._listed:
            self._listed = request.scene
            self.scenes.clear()
            for name in dict.fromkeys([*built_in(), request.scene]):
                self.scenes.addItem(scene_label(name), name)
            self.scenes.addItem(ANOTHER_FILE, ANOTHER_FILE)
            self.scenes.view().setMinimumWidth(self.scenes.view().sizeHintForColumn(0) + 24)
        self.scenes.choose(request.scene)
        self.materials.setEnabled(request.scene != EMPTY)
        self.draw.blockSignals(True)
        self.draw.setValue(request.draw)
        self.draw.blockSignals(False)

    def _choose(self) -> None:
        """Ask for the selected scene. The box shows the current scene until the new one is open."""
        wanted = self.scenes.currentData()
        self.refresh()
        if wanted != self._listed:
            self.scene_wanted.emit(wanted)

    def _leave(self) -> None:
        self._document.edit({"site": None} | within_reach(self._document.scenario.positions))
