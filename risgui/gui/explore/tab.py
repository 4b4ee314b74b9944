"""The Explore tab: the controls, and the panels that show the live result."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QButtonGroup, QWidget

from risgui.charts.convergence import ColouredRun, coloured
from risgui.gui.canvas.panel import CanvasPanel
from risgui.gui.explore.captions import current_preset, hint_for, notices_for
from risgui.gui.explore.cards import Cards
from risgui.gui.explore.controls import Controls
from risgui.gui.explore.corner import Corner
from risgui.gui.explore.layouts import Layouts, Parts
from risgui.gui.explore.replay import Replay
from risgui.gui.explore.steadiness import Steadiness
from risgui.gui.explore.surface_control import SurfaceControl
from risgui.gui.panels.base import ResultPanel
from risgui.gui.panels.convergence import ConvergencePanel
from risgui.gui.panels.phase_maps import PhaseMapPanel
from risgui.gui.panels.phasors import PhasorPanel
from risgui.gui.state.document import Document
from risgui.gui.state.view import View
from risgui.gui.theme import Theme
from risgui.gui.widgets.basic import ElidedLabel, row, tool
from risgui.gui.workers.live import LiveSolver
from risgui.gui.workers.site import PlanKeeper
from risgui.model.settings.layout import keep_together, move_node
from risgui.model.settings.scenario import Scenario
from risgui.sites.moving import on_site
from risgui.solvers.results.diagnosis import diagnose
from risgui.studies.placement import Placement

_MOST_PINS = 4
"""More curves than this would be hard to tell apart."""
_DIAGNOSIS_IN_DRAG_MS = 250
"""In a drag, the sentence on the rate changes at most this often, so that it can be read."""
_HOW_TO_READ_PHASORS = "After the arrow, each dot adds one element's reflection."


class ExploreTab(QWidget):
    def __init__(self, document: Document, live: LiveSolver, plans: PlanKeeper) -> None:
        super().__init__()
        self._document, self._live, self._plans = document, live, plans
        self._grabbed: Scenario | None = None
        self.view: View | None = None
        self._was_in_gesture = False
        self._pins: list[ColouredRun] = []
        self.mapped: Placement | None = None
        """The placement map on show, whose nodes move together."""
        self.controls, self.replay = Controls(document, self._edit), Replay()
        self.canvas, self.convergence, self.corner = CanvasPanel(), ConvergencePanel(), Corner()
        self.phase_maps, self.phasors = PhaseMapPanel(), PhasorPanel()
        self.surfaces = SurfaceControl(document, self.replay, self.phase_maps, self.phasors)
        self.cards = Cards(self.surfaces.switch)
        self.budget, self.band = self.corner.budget, self.corner.band
        self.rate_region, self.null_map = self.corner.rate_region, self.corner.null_map
        self.break_even = self.corner.break_even
        self.panels: list[ResultPanel] = [
            self.canvas, self.budget, self.convergence, self.phase_maps, self.phasors,
            self.rate_region, self.band, self.null_map, self.break_even,
        ]  # fmt: skip
        self._shown: list[ResultPanel | Cards] = [*self.panels, self.cards]
        self.layouts = Layouts(
            self,
            Parts(
                self.cards, self.controls, self.canvas, self.phasors, self.convergence,
                self.phase_maps, self.corner,
            ),
        )  # fmt: skip
        self._add_tools()
        self._steadiness = Steadiness(self.panels, self)
        self._diagnosis_timer = QTimer(self, singleShot=True, interval=_DIAGNOSIS_IN_DRAG_MS)
        self._diagnosis_timer.timeout.connect(self._show_diagnosis)

        plot = self.canvas.plot
        plot.grabbed.connect(self._grab)
        plot.released.connect(document.end_gesture)
        document.stepped.connect(self.canvas.refit)
        plot.moved.connect(self._move)
        plot.turned.connect(lambda name, angle: document.edit({f"radio.facing_deg.{name}": angle}))
        document.changed.connect(self._show_document)
        for panel in self.panels:  # the user's zoom does not suit another scenario
            document.loaded.connect(panel.fit)
        live.result_changed.connect(self._show_result)
        self.layouts.changed.connect(self._follow_layout)
        self.controls.follow.toggled.connect(self._show_ties)
        document.loaded.connect(self._open_details_of_preset)
        live.result_details_changed.connect(self._show_view)
        live.state_changed.connect(self._show_state)
        live.result_changed.connect(plans.renew)
        plans.changed.connect(lambda: self.canvas.show_plan(plans.plan))
        self._show_document()
        self._show_ties()
        self._open_details_of_preset()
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
        """Shrink an enlarged panel, or else leave the lecture layout. Returns whether it did."""
        if self.layouts.shrink_panel():
            return True
        if was_lecture := self.layouts.is_lecture:
            self.layouts.show_lecture(False)
        return was_lecture

    def unpin(self) -> None:
        self._pins = []
        self._show_view()

    def _add_tools(self) -> None:
        self.slots = QButtonGroup(self)
        for index in range(2):
            button = tool(f"Slot {index + 1}", f"Show the time slot in which R{index + 1} listens")
            button.setCheckable(True)
            button.setChecked(index == 0)
            self.slots.addButton(button, index)
            self.canvas.tools.addWidget(button)
        self.slots.idClicked.connect(self._show_result)
        self.canvas.tools.addWidget(tool("Fit view", "Show every node", self.canvas.fit))
        self._phasors_note = ElidedLabel("note")
        self._phasors_note.say(_HOW_TO_READ_PHASORS)
        self.phasors.box.insertWidget(1, self._phasors_note)  # under the header
        self._pin = tool("Pin run", "Keep this curve, to compare another method or μ", self.pin)
        self._unpin = tool("Unpin", "Remove the pinned runs", self.unpin)
        self.convergence.tools.addLayout(row(self._unpin, self._pin, gap=4))
        self._unpin.hide()
        self.pin_note = ElidedLabel("muted")
        self.pin_note.hide()
        self.convergence.box.addWidget(self.pin_note)
        self.convergence.box.addWidget(self.replay)
        self.replay.moved.connect(self._show_view)

    def _follow_layout(self) -> None:
        """The other methods are solved only while the rate region is shown."""
        self._live.set_with_other_methods(self.layouts.is_shown(self.rate_region))
        if self.layouts.is_lecture:
            self.canvas.invites_a_drag = False
        self._phasors_note.setVisible(self.layouts.is_first_screen)
        self._show_caption()

    def _grab(self) -> None:
        self._grabbed = self._document.scenario
        self._document.begin_gesture()

    def _move(self, node: str, x: float, y: float, is_alone: bool) -> None:
        document, controls, plan = self._document, self.controls, self._plans.plan
        # A placement map decides which nodes move together. Moving another would remove it.
        is_mapped = self.mapped is not None and node in self.mapped.move
        follows = controls.follow.isChecked() and not (is_alone or is_mapped)
        ties = follows, controls.mirror.isChecked()
        if plan is None:
            self._edit(move_node(document.scenario.positions, node, (x, y), *ties))
        elif self.mapped and node == self.mapped.move[0]:
            document.edit(self.mapped.moved_to((x, y)))
        else:
            # The move is measured from where the drag began. Otherwise each small step would put
            # a surface that follows back on its wall.
            before = self._grabbed if self._grabbed and document.in_gesture else document.scenario
            moves = move_node(before.positions, node, (x, y), *ties)
            document.edit(on_site(plan, before, moves, controls.site.snap.isChecked()))

    def _edit(self, changes: Mapping[str, Any]) -> None:
        group = self.mapped.move if self.mapped else ()
        self._document.edit(keep_together(self._document.scenario.positions, changes, group))

    def _show_document(self) -> None:
        request = self._document.request
        follows = self._document.in_gesture and self._live.running and not self._live.dimmed
        self.canvas.show_layout(request.scenario, request.channels is not None, follows)
        self._steadiness.follow(self._document.in_gesture)
        if not self._document.in_gesture:  # the view stays as it is at the end of a drag
            self.canvas.refit(only_if_needed=True, may_shrink=not self._was_in_gesture)
            if self._was_in_gesture:
                self._show_diagnosis()
        self._was_in_gesture = self._document.in_gesture
        self._show_caption()

    def _show_caption(self) -> None:
        """Notices are always shown. The hint is left out of a lecture, and without the network."""
        document, live = self._document, self._live
        has_hint = self.layouts.is_shown(self.canvas) and not self.layouts.is_lecture
        hint = hint_for(document, live, self.canvas.has_ties) if has_hint else ""
        self.canvas.caption.say(hint, notices_for(document, live), document.in_gesture)

    def _show_diagnosis(self) -> None:
        if view := self.view:
            text = diagnose(view.result, view.iteration is not None, view.index).text
            self.canvas.diagnosis.say(text, steady=self._document.in_gesture)

    def _show_ties(self) -> None:
        self.canvas.show_ties(self.controls.follow.isChecked())
        self._show_caption()

    def _open_details_of_preset(self) -> None:
        found = current_preset(self._document)
        self.layouts.open_for_preset(found[1].panel if found else None)

    def _show_result(self) -> None:
        if result := self._live.result:
            self.slots.button(1).setEnabled(len(result.slots) > 1)
            if len(result.slots) == 1:
                self.slots.button(0).setChecked(True)
            self.corner.set_has_band(result.network.band is not None)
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
        if not self._document.in_gesture:
            self._show_diagnosis()
        elif not self._diagnosis_timer.isActive():
            self._diagnosis_timer.start()

    def _show_state(self) -> None:
        for each in self._shown:
            each.set_dimmed(self._live.dimmed)
        self.canvas.diagnosis.setEnabled(not self._live.dimmed)
        self._show_caption()
