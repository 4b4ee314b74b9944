"""The text that introduces the network: a preset's caption, a hint, or a result's notices."""

from functools import cache

from risgui.files.presets import Preset, presets
from risgui.gui.canvas.top_view import ALONE_KEY_NAME
from risgui.gui.state.document import Document
from risgui.gui.widgets.wording import in_words
from risgui.gui.workers.live import LiveSolver
from risgui.model.settings.scenario import Scenario

_PAPER = Scenario()
_IMPORTED = "The channels come from a file, so the positions have no effect."
_SHIFTED = "Draw {}: each radio is shifted by a few wavelengths. Draw 0 is the exact layout."
_DRAG_TOGETHER = (
    f"Drag a relay, and its surface comes along. Hold {ALONE_KEY_NAME} to move it alone."
)
_DRAG_ALONE = "Drag any node."
_KEYS = "Space picks a node, and the arrow keys move it. Scroll to zoom."


def current_preset(document: Document) -> tuple[str, Preset] | None:
    """The name and the preset that the document holds, apart from new fading."""
    if document.request.channels:
        return None
    return _presets_by_scenario().get(document.scenario_without_new_fading)


@cache
def _presets_by_scenario() -> dict[Scenario, tuple[str, Preset]]:
    return {preset.scenario: (name, preset) for name, preset in reversed(presets().items())}


def hint_for(document: Document, live: LiveSolver, has_ties: bool) -> str:
    """What to notice, or what to do. `has_ties` is True if a surface moves with its relay."""
    request, drag = document.request, _DRAG_TOGETHER if has_ties else _DRAG_ALONE
    if live.result is None or (request.scene and live.dimmed):
        return live.status
    if request.channels:
        return _IMPORTED
    if request.scene and request.draw:
        return _SHIFTED.format(request.draw)
    if (found := current_preset(document)) is None:
        return f"{drag}\n{_KEYS}"
    _, preset = found
    return f"{preset.caption}\n{drag}" if preset.scenario == _PAPER else preset.caption


def notices_for(document: Document, live: LiveSolver) -> list[str]:
    """An error, or else what to know before trusting the result on show."""
    if live.error:  # an error in a user's method is shown in the user's own words
        return [live.status if document.request.chosen.is_own else in_words(live.status)]
    if live.result is None or live.dimmed:
        return []
    return [in_words(notice) for notice in live.result.notices]
