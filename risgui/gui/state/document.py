"""What the user is working on, with its undo history."""

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from risgui.gui.state.request import Request
from risgui.model.channel.channels import Channels
from risgui.model.settings.scenario import Scenario
from risgui.solvers.registry import Method
from risgui.solvers.results.surfaces import HeldPhases, Surfaces

_UNDO_STEPS = 500
_FRAME_MS = 6
"""The least time between two `changed` signals in a drag: a frame of a 165 Hz screen. A mouse can
report a thousand moves a second."""
_SITE_FRAME_MS = 20
"""`_FRAME_MS` for a site, where results come less often and the ray tracer needs the processor."""


@dataclass
class _Origin:
    """The file that a scenario came from. Undoing an Open restores the earlier `_Origin` too."""

    path: Path | None
    saved: Scenario
    """The scenario as it was when it was last opened or saved."""
    method: str
    fading_seeds: set[int] = field(default_factory=set, compare=False)
    """The seeds that New fading has chosen since the last save. They count as no unsaved change."""


class Document(QObject):
    """The current `Request` and its history. Each change is made here, and is one undo step.

    A gesture is one drag with the mouse, of a node, a slider or a cell of a phase map.
    """

    changed = Signal()
    """The request, its file or the gesture has changed."""
    loaded = Signal()
    """A whole new scenario has replaced the last."""
    stepped = Signal()
    """Undo, Redo or `place_nodes` has changed the request, within the same file or preset."""

    def __init__(self, request: Request, path: Path | None, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.request, self._origin = request, _Origin(path, request.scenario, request.method)
        self._undo: deque[tuple[Request, _Origin]] = deque(maxlen=_UNDO_STEPS)
        self._redo: deque[tuple[Request, _Origin]] = deque()
        self.in_gesture = self._gesture_has_step = self._has_pending_change = False
        self._after_last_hold: Request | None = None
        self._frame_timer = QTimer(self, singleShot=True)
        self._frame_timer.setTimerType(Qt.TimerType.PreciseTimer)
        self._frame_timer.timeout.connect(self._emit_pending_change)

    @property
    def scenario(self) -> Scenario:
        return self.request.scenario

    @property
    def path(self) -> Path | None:
        """The file that Save writes to."""
        return self._origin.path

    @property
    def scenario_without_new_fading(self) -> Scenario:
        """The scenario with the seed that it had before New fading, to compare with a preset."""
        if self.scenario.seed in self._origin.fading_seeds:
            return self.scenario.replace({"seed": self._origin.saved.seed})
        return self.scenario

    @property
    def has_unsaved_changes(self) -> bool:
        """Whether there are changes to save.

        New fading and the Surfaces switch do not count. A change of method counts only if the
        scenario has a file.
        """
        origin = self._origin
        return self.scenario_without_new_fading != origin.saved or bool(
            origin.path and self.request.method != origin.method
        )

    @property
    def scenario_to_save(self) -> Scenario:
        """The scenario as it is saved: with its method, unless that is the user's own."""
        method = self.request.chosen
        return self.scenario.replace({"method": None if method.is_own else method.name})

    @property
    def can_undo(self) -> bool:
        return bool(self._undo)

    @property
    def can_redo(self) -> bool:
        return bool(self._redo)

    def edit(self, changes: Mapping[str, object]) -> None:
        """Change scenario keys. A bad value raises InputError and changes nothing."""
        request = replace(self.request, scenario=self.scenario.replace(changes))
        has_draws = request.channels or request.scene
        self._change_to(request if has_draws else replace(request, draw=0), self._origin)

    def place_nodes(self, changes: Mapping[str, object]) -> None:
        """Fill in a site's missing positions. This is no undo step, and no unsaved change."""
        placed = self.scenario.replace(changes)
        if self._origin.saved == self.scenario:
            self._origin.saved = placed
        self.request = replace(self.request, scenario=placed)
        self.changed.emit()
        self.stepped.emit()

    def use_method(self, method: str) -> None:
        """Choose a method. The surfaces become optimised, so that it runs."""
        request = replace(self.request, method=method, surfaces=Surfaces.OPTIMISED, held=None)
        self._change_to(request, self._origin)

    def use_surfaces(self, surfaces: Surfaces) -> None:
        """Make the surfaces optimised, random or off. To hold them, use `hold`."""
        assert surfaces is not Surfaces.HELD
        self._change_to(replace(self.request, surfaces=surfaces, held=None), self._origin)

    def hold(self, phases: HeldPhases, continues: bool = False) -> None:
        """Hold the surfaces at these phases.

        With `continues`, this shares one undo step with the last `hold`, unless another change
        came between them. The mouse wheel needs this, since no event marks the end of its turning.
        """
        joins_last_step = continues and self.request is self._after_last_hold
        self._after_last_hold = replace(self.request, surfaces=Surfaces.HELD, held=phases)
        self._change_to(self._after_last_hold, self._origin, joins_last_step)

    def use_own(self, own: Method) -> None:
        """Replace the user's method, in the history too, so that Undo runs no old code."""

        def renewed(request: Request) -> Request:
            return replace(
                request, own=own, method=own.name if request.chosen.is_own else request.method
            )

        for history in (self._undo, self._redo):
            for index, (request, origin) in enumerate(list(history)):
                history[index] = renewed(request), origin
        self.request = renewed(self.request)
        self.changed.emit()

    def use_channels(self, channels: Channels | None) -> None:
        """Use imported channels. With None, the channels come from the scenario again."""
        self._change_to(replace(self.request, channels=channels, draw=0), self._origin)

    def use_draw(self, draw: int) -> None:
        """Choose one draw of imported channels or of a site."""
        self._change_to(replace(self.request, draw=draw), self._origin)

    def new_fading(self) -> None:
        """Go to the next draw of imported channels or of a site, or else to the next seed."""
        if channels := self.request.channels:
            self.use_draw((self.request.draw + 1) % channels.draws)
        elif self.request.scene:
            self.use_draw(self.request.draw + 1)
        else:
            seed = (self.scenario.seed + 1) % 2**63
            if self.scenario_without_new_fading.seed == self._origin.saved.seed:
                self._origin.fading_seeds.add(seed)
            self.edit({"seed": seed})

    def load(self, scenario: Scenario, path: Path | None, method: str | None = None) -> None:
        """Open another scenario, with optimised surfaces and without imported channels."""
        method = method or scenario.method or self.request.method
        self._change_to(
            Request(scenario, method, own=self.request.own), _Origin(path, scenario, method)
        )
        self.loaded.emit()

    def restore(self, scenario: Scenario) -> None:
        """Load a scenario that was never saved, so that it still counts as unsaved."""
        method = scenario.method or self.request.method
        self._change_to(
            Request(scenario, method, own=self.request.own), _Origin(None, Scenario(), method)
        )
        self.loaded.emit()

    def mark_saved(self, path: Path) -> None:
        origin = self._origin
        origin.path, origin.saved, origin.method = path, self.scenario, self.request.method
        origin.fading_seeds.clear()
        self.changed.emit()

    def begin_gesture(self) -> None:
        """Until `end_gesture`, all changes together are one undo step."""
        self.in_gesture, self._gesture_has_step = True, False

    def end_gesture(self) -> None:
        self.in_gesture = self._has_pending_change = False
        self.changed.emit()

    def undo(self) -> None:
        self._move_in_history(self._undo, self._redo)

    def redo(self) -> None:
        self._move_in_history(self._redo, self._undo)

    def _move_in_history(
        self, source: deque[tuple[Request, _Origin]], target: deque[tuple[Request, _Origin]]
    ) -> None:
        if source:
            target.append((self.request, before := self._origin))
            self.request, self._origin = source.pop()
            self._gesture_has_step = False
            self.changed.emit()
            (self.stepped if self._origin is before else self.loaded).emit()

    def _change_to(self, request: Request, origin: _Origin, joins_last_step: bool = False) -> None:
        if request == self.request and origin == self._origin:
            return
        if not (joins_last_step or (self.in_gesture and self._gesture_has_step)):
            self._undo.append((self.request, self._origin))
        self._gesture_has_step = True
        self._redo.clear()
        self.request, self._origin, self._has_pending_change = request, origin, True
        if not (self.in_gesture and self._frame_timer.isActive()):
            self._emit_pending_change()

    def _emit_pending_change(self) -> None:
        if self._has_pending_change:
            self._has_pending_change = False
            self._frame_timer.start(_SITE_FRAME_MS if self.request.scene else _FRAME_MS)
            self.changed.emit()
