"""The Explore tab: the controls, and the panels that show the live result."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QButtonGroup, QSplitter, QWidget

from risgui.charts.convergence import ColouredRun, coloured
from risgui.files.presets import presets
from risgui.gui.canvas.panel import CanvasPanel
from risgui.gui.explore.cards import Cards
from risgui.gui.explore.controls import Controls
from risgui.gui.explore.corner import Corner
from risgui.gui.explore.replay import Replay
from risgui.gui.explore.surface_control import SurfaceControl
from risgui.gui.panels.base import Panel, ResultPanel
from risgui.gui.panels.convergence import ConvergencePanel
from risgui.gui.panels.null_map import NullMapPanel
from risgui.gui.panels.phase_maps import PhaseMapPanel
from risgui.gui.panels.phasors import PhasorPanel
from risgui.gui.state.document import Document
from risgui.gui.state.view import View
from risgui.gui.theme import Theme
from risgui.gui.widgets.basic import ElidedLabel, column, row, tool
from risgui.gui.widgets.wording import in_words
from risgui.gui.workers.live import LiveSolver
from risgui.gui.workers.site import PlanKeeper
from risgui.model.settings.layout import keep_together, move_node
from risgui.model.settings.scenario import Scenario
from risgui.sites.moving import on_site
from risgui.studies.placement import Placement

_MOST_PINS = 4
_IMPORTED = "The channels come from a file, so the positions play no part."
_SHIFTED = "Draw {}: each radio is shifted by a few wavelengths. Draw 0 is the exact layout."
_HINT = "Drag any node, or pick one with Space and nudge it with the arrow keys. Scroll to zoom."


def _splitter(direction: Qt.Orientation, shares: dict[QWidget, int]) -> QSplitter:
    splitter = QSplitter(direction, childrenCollapsible=False, handleWidth=6)
    for widget in shares:
        splitter.addWidget(widget)
    splitter.setSizes([100 * share for share in shares.values()])
    return splitter


class ExploreTab(QWidget):
    def __init__(self, document: Document, live: LiveSolver, plans: PlanKeeper) -> None:
        super().__init__()
        self._document, self._live, self._plans = document, live, plans
        self._grabbed: Scenario | None = None
        self.view: View | None = None
        self._was_in_gesture = False
        self._pins: list[ColouredRun] = []
        self.mapped: Placement | None = None
        """The placement map on show, whose nodes a move keeps in step."""
        self.controls, self.cards, self.replay = Controls(document, self._edit), Cards(), Replay()
        self.canvas, self.convergence, self.corner = CanvasPanel(), ConvergencePanel(), Corner()
        self.phase_maps, self.phasors = PhaseMapPanel(), PhasorPanel()
        self.surfaces = SurfaceControl(document, self.replay, self.phase_maps, self.phasors)
        self.null_map = NullMapPanel()
        self.budget, self.band = self.corner.budget, self.corner.band
        self.rate_region = self.corner.rate_region
        self.panels: list[ResultPanel] = [
            self.canvas, self.budget, self.convergence, self.phase_maps, self.phasors,
            self.rate_region, self.band, self.null_map,
        ]  # fmt: skip
        self._shown: list[ResultPanel | Cards] = [*self.panels, self.cards]
        across, down = Qt.Orientation.Horizontal, Qt.Orientation.Vertical
        top = _splitter(across, {self.canvas: 68, self.corner: 32})
        bottom = _splitter(across, {self.convergence: 39, self.phase_maps: 31, self.phasors: 30})
        self.splitters = [_splitter(down, {top: 57, bottom: 43}), top, bottom]
        self.corner.addWidget(self.null_map)
        self.canvas.box.insertLayout(1, row(self.surfaces.switch, None))
        results = column(self.cards, gap=6)
        results.addWidget(self.splitters[0], 1)
        self.setLayout(layout := row(self.controls, results))
        layout.setContentsMargins(6, 4, 6, 0)
        self._add_tools()

        plot = self.canvas.plot
        plot.grabbed.connect(self._grab)
        plot.released.connect(document.end_gesture)
        for panel in self.panels:
            panel.fill_toggled.connect(partial(self._fill, panel))
        document.stepped.connect(self.canvas.refit)
        plot.moved.connect(self._move)
        plot.turned.connect(lambda name, angle: document.edit({f"radio.facing_deg.{name}": angle}))
        document.changed.connect(self._show_document)
        for panel in self.panels:  # a zoom means nothing for another scenario
            document.loaded.connect(panel.fit)
        live.result_changed.connect(self._show_result)
        self.corner.switched.connect(self._ask_for_other_methods)
        live.result_details_changed.connect(self._show_view)
        live.state_changed.connect(self._show_state)
        live.result_changed.connect(plans.renew)
        plans.changed.connect(lambda: self.canvas.show_plan(plans.plan))
        self._show_document()
        self.canvas.fit()

    def set_theme(self, theme: Theme) -> None:
        for each in self._shown:
            each.set_theme(theme)

    def pin(self) -> None:
        """Keep the run on show in the convergence plot, for as long as the channels stay."""
        if self.view and not self._live.dimmed and self.view.run not in self._pins:
            self._pins = [*self._pins, self.view.run][-_MOST_PINS:]
            self._show_view()

    def come_back(self) -> bool:
        """Undo a panel's filling of the window. Returns whether one did."""
        filling = [panel for panel in self.panels if panel.fills_window]
        for panel in filling:
            panel.toggle_fill()
        return bool(filling)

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
        self.convergence.tools.addLayout(row(self._unpin, self._pin, gap=4))
        self._unpin.hide()
        self.pin_note = ElidedLabel("muted")
        self.pin_note.hide()
        self.convergence.box.addWidget(self.pin_note)
        self.convergence.box.addWidget(self.replay)
        self.replay.moved.connect(self._show_view)

    def _ask_for_other_methods(self) -> None:
        """The other methods are solved only while the rate region is shown."""
        self._live.set_with_other_methods(self.corner.currentWidget() is self.rate_region)

    def _grab(self) -> None:
        self._grabbed = self._document.scenario
        self._document.begin_gesture()

    def _move(self, node: str, x: float, y: float) -> None:
        document, controls, plan = self._document, self.controls, self._plans.plan
        ties = controls.follow.isChecked(), controls.mirror.isChecked()
        if plan is None:
            self._edit(move_node(document.scenario.positions, node, (x, y), *ties))
        elif self.mapped and node == self.mapped.move[0]:
            document.edit(self.mapped.moved_to((x, y)))
        else:
            # From where the drag began, or a surface that follows could never leave its wall.
            before = self._grabbed if self._grabbed and document.in_gesture else document.scenario
            moves = move_node(before.positions, node, (x, y), *ties)
            document.edit(on_site(plan, before, moves, controls.site.snap.isChecked()))

    def _edit(self, changes: Mapping[str, Any]) -> None:
        positions, group = (
            self._document.scenario.positions,
            self.mapped.move if self.mapped else (),
        )
        self._document.edit(keep_together(positions, changes, group))

    def _fill(self, chosen: Panel, fills: bool) -> None:
        """Give one panel the whole tab, or bring the others back as they were."""
        if fills and self.corner.isAncestorOf(chosen):
            self.corner.switch(chosen)
        places = [row.widget(index) for row in self.splitters for index in range(row.count())]
        for widget in (self.controls, self.cards, *places):
            if widget and widget is not chosen and not widget.isAncestorOf(chosen):
                widget.setVisible(not fills)

    def _show_document(self) -> None:
        request = self._document.request
        follows = self._document.in_gesture and self._live.running and not self._live.dimmed
        self.canvas.show_layout(request.scenario, request.channels is not None, follows)
        for panel in self.panels:
            panel.set_steady(self._document.in_gesture)
        if not self._document.in_gesture:  # the view stays as it is at the end of a drag
            self.canvas.refit(only_if_needed=True, may_shrink=not self._was_in_gesture)
        self._was_in_gesture = self._document.in_gesture
        self._show_caption()

    def _show_caption(self) -> None:
        request, live = self._document.request, self._live
        scenario = self._document.scenario_without_new_fading
        matching = (p.sentence for p in presets().values() if p.scenario == scenario)
        hint = _IMPORTED if request.channels else next(matching, _HINT)
        hint = _SHIFTED.format(request.draw) if request.scene and request.draw else hint
        notices = live.result.notices if live.result and not live.dimmed else ()
        if live.result is None or (request.scene and live.dimmed):
            hint = live.status
        steady = self._document.in_gesture
        said = [in_words(notice) for notice in notices]
        if live.error:  # the line of a user's method stays as they wrote it
            said = [live.status if request.chosen.is_own else in_words(live.status)]
        self.canvas.caption.say(hint, said, steady)

    def _show_result(self) -> None:
        if result := self._live.result:
            self.slots.button(1).setEnabled(len(result.slots) > 1)
            if len(result.slots) == 1:
                self.slots.button(0).setChecked(True)
            self.corner.offer_band(result.network.band is not None)
            self.replay.show_run(result, self.slots.checkedId())
            self._show_view()
            self._show_caption()

    def _show_view(self) -> None:
        if (result := self._live.result) is None:
            return
        comparable = [pin for pin in self._pins if pin.result.has_paths_of(result)]
        pinned = tuple(pin for pin in comparable if pin.result is not result)
        self._unpin.setVisible(bool(self._pins))
        self._pin.setEnabled(len(pinned) == len(comparable))
        hidden = len(self._pins) - len(comparable)
        self.pin_note.say(f"Pins hidden: {hidden}, from other channels or powers.")
        self.pin_note.setVisible(bool(hidden))
        self.view = View(
            coloured(result, comparable), self.slots.checkedId(), self.replay.iteration, pinned,
            self._live.result_state, self._live.bound_state, self._live.rate_region,
        )  # fmt: skip
        self.surfaces.show_view(self.view)
        for each in self._shown:
            each.show_view(self.view)

    def _show_state(self) -> None:
        for each in self._shown:
            each.set_dimmed(self._live.dimmed)
        self._show_caption()
