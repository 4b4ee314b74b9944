"""Replaying a run's iterations, since a fast run is over before anyone can watch it."""

import math
import time

from PySide6.QtCore import QEvent, QObject, QTimer, Signal
from PySide6.QtWidgets import QApplication, QWidget

from risgui.gui.widgets.basic import label, row, tool
from risgui.gui.widgets.fields import Slider
from risgui.solvers.results.result import Result
from risgui.solvers.results.surfaces import Surfaces

_FRAME_MS, _FRAMES = 40, 125
"""The time of one frame, and the most frames in a replay, which then takes five seconds."""
_SLOWEST_FRAME_MS = 400
"""A run of few iterations shows each one for this long."""
_CONVERGENCE_SECONDS = 4.0
"""How long the convergence plays when the surfaces go back to Optimised."""
_WATCHED_SECONDS = 1.0
"""A run that took longer was slow enough to watch, so it is not replayed automatically."""
_INPUTS = (
    QEvent.Type.MouseButtonPress,
    QEvent.Type.Wheel,
    QEvent.Type.KeyPress,
    QEvent.Type.Shortcut,
)
_LARGEST_SLIDER_VALUE = 2**31 - 1
"""Qt's limit. A user's method that never ends can exceed this number of iterations."""


class Replay(QWidget):
    """A button and a slider that choose which iteration the cards and panels show."""

    moved = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.button = tool("Replay", "Play the run from its first iteration", self.toggle)
        self.slider, self._count = Slider("Replayed iteration"), label(role="muted")
        self.slider.setToolTip("Choose the iteration that the cards and panels show.")
        self.slider.valueChanged.connect(self._moved)
        self.slider.sliderPressed.connect(self.pause)
        self._timer = QTimer(self, interval=_FRAME_MS)
        self._timer.timeout.connect(self._advance)
        self._iterations: int | None = None
        self._plays_next_run = False
        self._convergence_started_at: float | None = None
        """When `play_convergence` began. It is None at all other times."""
        self._input_watcher = _InputWatcher(self)
        self.setLayout(row(self.button, self.slider, self._count))

    @property
    def iteration(self) -> int | None:
        """The iteration on screen, or None at the end of the run."""
        return self.slider.value() if self.slider.value() < self.slider.maximum() else None

    def show_run(self, result: Result, slot: int) -> None:
        """Go to the end of a new result, or to its start if it is to be played."""
        history = result.slots[slot].history
        self._reset(history.iterations)
        if self._plays_next_run and result.finished and result.surfaces is Surfaces.OPTIMISED:
            self._plays_next_run = False
            if history.seconds(history.iterations) < _WATCHED_SECONDS:
                self.play_convergence()

    def play_next_run(self) -> None:
        """Play the convergence of the next optimised result."""
        self._plays_next_run = True

    def cancel_next_run(self) -> None:
        self._plays_next_run = False

    def play_convergence(self) -> None:
        """Play the run from its start. Any click, key or turn of the wheel skips to its end."""
        if self.slider.maximum() and (application := QApplication.instance()):
            self.pause()
            self._convergence_started_at = time.monotonic()
            application.installEventFilter(self._input_watcher)
            self.button.setText("Pause")
            self._timer.start(_FRAME_MS)
            self.slider.setValue(0)

    def _reset(self, iterations: int) -> None:
        """Go to the end of a run of this length, without signalling."""
        self.pause()
        if iterations == self._iterations and self.iteration is None:
            return
        self._iterations = iterations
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
            frame_ms = _FRAME_MS * _FRAMES // self.slider.maximum()
            self._timer.start(max(_FRAME_MS, min(_SLOWEST_FRAME_MS, frame_ms)))

    def finish(self) -> None:
        """Go to the end."""
        self.pause()
        self.slider.setValue(self.slider.maximum())

    def pause(self) -> None:
        if self._timer.isActive():
            self._timer.stop()
            self.button.setText("Replay")
        if self._convergence_started_at is not None and (application := QApplication.instance()):
            self._convergence_started_at = None
            application.removeEventFilter(self._input_watcher)

    def _advance(self) -> None:
        last = self.slider.maximum()
        if self._convergence_started_at is None:
            self.slider.setValue(self.slider.value() + max(1, last // _FRAMES))
        else:
            duration = min(_CONVERGENCE_SECONDS, last * _SLOWEST_FRAME_MS / 1000)
            fraction = min((time.monotonic() - self._convergence_started_at) / duration, 1)
            # Most of the change is in the first iterations, so those are played most slowly.
            self.slider.setValue(round(math.expm1(fraction * math.log1p(last))))
        if self.iteration is None:
            self.pause()

    def _moved(self, iteration: int) -> None:
        self._count.setNum(iteration)
        self.moved.emit()


class _InputWatcher(QObject):
    """Skips to the end of a replay at the user's next input, which then has its usual effect."""

    def __init__(self, replay: Replay) -> None:
        super().__init__(replay)
        self._replay = replay

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in _INPUTS:
            is_widget = isinstance(watched, QWidget)
            is_for_replay = is_widget and watched.parent() is self._replay
            if (is_widget and not is_for_replay) or event.type() == QEvent.Type.Shortcut:
                self._replay.finish()
        return False
