"""The slider that walks a run's iterations, since a fast run is over at once."""

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QWidget

from risgui.gui.widgets.basic import label, row, tool
from risgui.gui.widgets.fields import Slider

_FRAME_MS, _FRAMES = 40, 125
_LARGEST_SLIDER_VALUE = 2**31 - 1
"""Qt's limit, which a method that yields for ever passes in the end."""


class Replay(QWidget):
    moved = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.button = tool("Replay", "Play the run from its first iteration", self.toggle)
        self.slider, self._count = Slider("Replayed iteration"), label(role="muted")
        self.slider.setToolTip("Walk the cards and panels through the iterations.")
        self.slider.valueChanged.connect(self._moved)
        self.slider.sliderPressed.connect(self.pause)
        self._timer = QTimer(self, interval=_FRAME_MS)
        self._timer.timeout.connect(self._advance)
        self.setLayout(row(self.button, self.slider, self._count))

    @property
    def iteration(self) -> int | None:
        """The iteration on show, or None at the end."""
        return self.slider.value() if self.slider.value() < self.slider.maximum() else None

    def reset(self, iterations: int) -> None:
        """Go to the end of a run of this length, without signalling."""
        self.pause()
        self.slider.blockSignals(True)
        self.slider.setMaximum(min(iterations, _LARGEST_SLIDER_VALUE))
        self.slider.setValue(self.slider.maximum())
        self.slider.blockSignals(False)
        self._count.setMinimumWidth(
            self.fontMetrics().horizontalAdvance("0" * len(str(max(iterations, 100))))
        )
        self._count.setText(str(iterations))
        self.setEnabled(iterations > 0)

    def toggle(self) -> None:
        if self._timer.isActive():
            self.pause()
        elif self.slider.maximum():
            self.slider.setValue(self.iteration or 0)
            self.button.setText("Pause")
            self._timer.start(
                max(_FRAME_MS, min(400, _FRAME_MS * _FRAMES // self.slider.maximum()))
            )

    def finish(self) -> None:
        """Go to the end."""
        self.pause()
        self.slider.setValue(self.slider.maximum())

    def pause(self) -> None:
        if self._timer.isActive():
            self._timer.stop()
            self.button.setText("Replay")

    def _advance(self) -> None:
        self.slider.setValue(self.slider.value() + max(1, self.slider.maximum() // _FRAMES))
        if self.iteration is None:
            self.pause()

    def _moved(self, iteration: int) -> None:
        self._count.setNum(iteration)
        self.moved.emit()
