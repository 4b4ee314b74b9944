"""The Surfaces switch: Optimised, Held, Random or Off."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QButtonGroup, QToolButton, QWidget

from risgui.gui.widgets.basic import label, plain_tip, row, tool
from risgui.solvers.results.surfaces import Surfaces

_TIPS = {
    Surfaces.OPTIMISED: "The method chooses new phases after every change. Click here to watch "
    "it cancel the interference.",
    Surfaces.HELD: "The phases stay as they are. Then move a node or draw new fading, and see the "
    "interference come back.",
    Surfaces.RANDOM: "The surfaces reflect with random phases.",
    Surfaces.OFF: "The surfaces reflect nothing, so only the direct links remain.",
}


class SurfaceSwitch(QWidget):
    """A title and four buttons. It shows a state and reports clicks, and decides nothing."""

    chosen = Signal(Surfaces)

    def __init__(self) -> None:
        super().__init__()
        self.buttons: dict[Surfaces, QToolButton] = {}
        group = QButtonGroup(self)
        for surfaces, tip in _TIPS.items():
            self.buttons[surfaces] = button = tool(surfaces.value, plain_tip(tip))
            button.setAccessibleName(f"Surfaces: {surfaces.value}")
            button.setCheckable(True)
            button.clicked.connect(lambda _=False, state=surfaces: self.chosen.emit(state))
            group.addButton(button)
        self.setLayout(row(label("Surfaces", "title"), *self.buttons.values(), gap=4))
        self.set_held_enabled(False)

    def set_held_enabled(self, has_phases: bool) -> None:
        """Held is disabled until there have been phases on screen."""
        button = self.buttons[Surfaces.HELD]
        button.setEnabled(has_phases)
        tip = _TIPS[Surfaces.HELD] if has_phases else "There are no phases to hold yet."
        button.setToolTip(plain_tip(tip))

    def show_state(self, surfaces: Surfaces) -> None:
        self.buttons[surfaces].setChecked(True)
