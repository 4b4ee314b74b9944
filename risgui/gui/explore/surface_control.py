"""Connects the Surfaces switch and the phase maps to the document, the replay and the phasors."""

from dataclasses import replace

from PySide6.QtCore import QObject

from risgui.charts.phasors import chain_order
from risgui.gui.explore.replay import Replay
from risgui.gui.explore.surface_switch import SurfaceSwitch
from risgui.gui.panels.phase_maps import PhaseMapPanel
from risgui.gui.panels.phasors import PhasorPanel
from risgui.gui.state.document import Document
from risgui.gui.state.view import View
from risgui.solvers.results.surfaces import HeldPhases, Surfaces
from risgui.solvers.running.surface_states import describe_channels


class SurfaceControl(QObject):
    """The Explore tab puts `switch` into its layout, and passes every view to `show_view`."""

    def __init__(
        self, document: Document, replay: Replay, phase_maps: PhaseMapPanel, phasors: PhasorPanel
    ) -> None:
        super().__init__(replay)
        self._document, self._replay = document, replay
        self._slot = 0
        self._last_with_phases: View | None = None
        """The newest view whose surfaces were not off. Choosing Held uses its phases."""
        self.switch = SurfaceSwitch()
        self.switch.chosen.connect(self.choose)
        cells = phase_maps.cells
        cells.grabbed.connect(document.begin_gesture)
        cells.released.connect(document.end_gesture)
        cells.turned.connect(self.turn)
        cells.pointed_at.connect(phasors.highlight)
        document.changed.connect(self._show_document)
        self._show_document()

    def show_view(self, view: View) -> None:
        self._slot = view.index
        if view.result.surfaces is not Surfaces.OFF:
            if self._last_with_phases is None:
                self.switch.set_held_enabled(True)
            self._last_with_phases = view

    def choose(self, surfaces: Surfaces) -> None:
        """Switch the surfaces. Choosing Optimised also plays the method's convergence."""
        document, view = self._document, self._last_with_phases
        if surfaces is document.request.surfaces:
            if surfaces is Surfaces.OPTIMISED:
                self._replay.play_convergence()
        elif surfaces is not Surfaces.HELD:
            document.use_surfaces(surfaces)
            if surfaces is Surfaces.OPTIMISED:
                self._replay.play_next_run()
        elif view:
            document.hold(view.result.held or _phases_of(view))

    def turn(self, element: int, phase: float, continues: bool) -> None:
        """Give one element of the slot on screen a phase, and hold all the others.

        If `continues` is True, the turn shares one undo step with the turn before it.
        """
        if (view := self._last_with_phases) is None:
            return
        held = _phases_of(view)
        if newest := self._document.request.held:  # the screen may lack the last change
            held = replace(held, slots=newest.for_size(len(held.slots), held.elements))
        if self._slot < len(held.slots) and element < held.slots[self._slot].size:
            self._document.hold(held.with_phase(self._slot, element, phase), continues)

    def _show_document(self) -> None:
        request = self._document.request
        self.switch.show_state(request.surfaces)
        self._replay.cancel_next_run()


def _phases_of(view: View) -> HeldPhases:
    """The phases exactly as they are on screen, also in the middle of a replay."""
    result = view.result
    slots = tuple(slot.phases for slot in result.slots)
    orders = tuple(chain_order(view.run.result, slot.index) for slot in result.slots)
    if result.held:
        return replace(result.held, slots=slots, chain_orders=orders)
    is_best_split = result.network.fixed_share is None
    return HeldPhases(
        slots,
        orders,
        describe_channels(result.scenario, result.network.source),
        result.source_power_share if is_best_split else None,
    )
