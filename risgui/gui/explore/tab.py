"""The Explore tab: the controls, and the panels that show the live result."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QButtonGroup, QSplitter, QWidget

from risgui.files.presets import presets
from risgui.gui.canvas.panel import CanvasPanel
from risgui.gui.explore.controls import Controls
from risgui.gui.explore.replay import Replay
from risgui.gui.panels.base import Panel
from risgui.gui.panels.budget import BudgetPanel
from risgui.gui.panels.convergence import ConvergencePanel
from risgui.gui.panels.phase_maps import PhaseMapPanel
from risgui.gui.panels.phasors import PhasorPanel
from risgui.gui.panels.readouts import Readouts
from risgui.gui.state.document import Document
from risgui.gui.state.view import View
from risgui.gui.theme import Theme
from risgui.gui.widgets.basic import column, row, tool
from risgui.gui.workers.live import LiveSolver
from risgui.model.settings.layout import move_node
from risgui.solvers.result import Result

_MOST_PINS = 4
_IMPORTED = "The channels come from a file, so the positions play no part."
_HINT = "Drag any node, or pick one with Space and nudge it with the arrow keys. Scroll to zoom."


def _splitter(direction: Qt.Orientation, shares: dict[QWidget, int]) -> QSplitter:
    splitter = QSplitter(direction, childrenCollapsible=False, handleWidth=6)
    for widget in shares:
        splitter.addWidget(widget)
    splitter.setSizes([100 * share for share in shares.values()])
    return splitter


def _same_channels(a: Result, b: Result) -> bool:
    """Whether two runs solved the same problem, so that their curves can be compared."""
    return len(a.slots) == len(b.slots) and all(
        x.paths.hardware == y.paths.hardware and np.array_equal(x.paths.q, y.paths.q)
        for x, y in zip(a.slots, b.slots, strict=True)
    )


class ExploreTab(QWidget):
    def __init__(self, document: Document, live: LiveSolver) -> None:
        super().__init__()
        self._document, self._live = document, live
        self.view: View | None = None
        self._pins: list[Result] = []
        self.controls, self.readouts, self.replay = Controls(document), Readouts(), Replay()
        self.canvas, self.budget, self.convergence = (
            CanvasPanel(),
            BudgetPanel(),
            ConvergencePanel(),
        )
        self.phase_maps, self.phasors = PhaseMapPanel(), PhasorPanel()
        self.panels: list[Panel] = [
            self.canvas, self.budget, self.convergence, self.phase_maps, self.phasors,
        ]  # fmt: skip
        self._shown: list[Panel | Readouts] = [*self.panels, self.readouts]
        across, down = Qt.Orientation.Horizontal, Qt.Orientation.Vertical
        top = _splitter(across, {self.canvas: 68, self.budget: 32})
        bottom = _splitter(across, {self.convergence: 39, self.phase_maps: 31, self.phasors: 30})
        self.splitters = [_splitter(down, {top: 60, bottom: 40}), top, bottom]
        results = column(self.readouts, gap=6)
        results.addWidget(self.splitters[0], 1)
        self.setLayout(layout := row(self.controls, results))
        layout.setContentsMargins(6, 4, 6, 0)
        self._add_tools()

        plot = self.canvas.picture
        plot.grabbed.connect(document.begin_gesture)
        plot.released.connect(document.end_gesture)
        plot.moved.connect(self._move)
        plot.turned.connect(lambda name, angle: document.edit({f"radio.facing_deg.{name}": angle}))
        document.changed.connect(self._show_document)
        document.loaded.connect(self.canvas.fit)
        live.result_changed.connect(self._show_result)
        live.state_changed.connect(self._show_state)
        self._show_document()
        self.canvas.fit()

    def set_theme(self, theme: Theme) -> None:
        for each in self._shown:
            each.set_theme(theme)

    def pin(self) -> None:
        """Keep the run on show in the convergence plot, for as long as the channels stay."""
        if self._live.result and self._live.result not in self._pins:
            self._pins = [*self._pins, self._live.result][-_MOST_PINS:]
            self._show_view()

    def unpin(self) -> None:
        self._pins = []
        self._show_view()

    def _add_tools(self) -> None:
        self.slots = QButtonGroup(self)
        for index in range(2):
            button = tool(f"Slot {index + 1}", f"Show the slot in which R{index + 1} listens")
            button.setCheckable(True)
            button.setChecked(index == 0)
            self.slots.addButton(button, index)
            self.canvas.tools.addWidget(button)
        self.slots.idClicked.connect(self._show_result)
        self.canvas.tools.addWidget(tool("Fit", "Show every node", self.canvas.fit))
        self._pin = tool("Pin", "Keep this run for comparison with another method or μ", self.pin)
        self._unpin = tool("Unpin", "Remove the pinned runs", self.unpin)
        self.convergence.tools.addLayout(row(self._pin, self._unpin, gap=4))
        self._unpin.hide()
        self.convergence.box.addWidget(self.replay)
        self.replay.moved.connect(self._show_view)
        self.convergence.chrome.append(self.replay)

    def _move(self, node: str, x: float, y: float) -> None:
        ties = self.controls.follow.isChecked(), self.controls.mirror.isChecked()
        self._document.edit(move_node(self._document.scenario.positions, node, (x, y), *ties))

    def _show_document(self) -> None:
        request = self._document.request
        follows = self._document.in_gesture and self._live.running and not self._live.dimmed
        self.canvas.show_layout(request.scenario, request.channels is not None, follows)
        if not self._document.in_gesture:
            self.canvas.reveal()
        self._show_caption()

    def _show_caption(self) -> None:
        request, live = self._document.request, self._live
        matching = (p.sentence for p in presets().values() if p.scenario == request.scenario)
        hint = _IMPORTED if request.channels else next(matching, _HINT)
        notices = live.result.notices if live.result and not live.dimmed else ()
        if live.result is None:
            hint = live.status
        steady = self._document.in_gesture
        self.canvas.caption.say(hint, [live.status] if live.error else notices, steady)

    def _show_result(self) -> None:
        if result := self._live.result:
            self.slots.button(1).setEnabled(len(result.slots) > 1)
            if len(result.slots) == 1:
                self.slots.button(0).setChecked(True)
            self.replay.reset(result.slots[self.slots.checkedId()].history.iterations)
            self._show_view()
            self._show_caption()

    def _show_view(self) -> None:
        if (result := self._live.result) is None:
            return
        comparable = [pin for pin in self._pins if _same_channels(pin, result)]
        self._unpin.setVisible(bool(comparable))
        self._pin.setEnabled(result not in comparable)
        pinned = tuple(pin for pin in comparable if pin is not result)
        self.view = View(result, self.slots.checkedId(), self.replay.iteration, pinned)
        for each in self._shown:
            each.show_view(self.view)

    def _show_state(self) -> None:
        for each in self._shown:
            each.set_dimmed(self._live.dimmed)
        self._show_caption()
