"""The links of one slot on the canvas, drawn by received power."""

from collections.abc import Mapping

import numpy as np
from PySide6.QtCore import QPointF

from risgui.gui.canvas.nodes import RADIUS
from risgui.gui.theme import faded
from risgui.gui.widgets.drawing import Ink, pen, signed
from risgui.model.arrays import decibels
from risgui.model.paths import IRI, SIGNAL_AT_D, SIGNAL_AT_RELAY, routes
from risgui.model.settings.nodes import SURFACES
from risgui.solvers.result import SlotResult


def _strength(power: float, faint_db: float, strong_db: float) -> float:
    return float(np.clip((decibels(power) - faint_db) / (strong_db - faint_db), 0, 1))


def draw_links(ink: Ink, slot: SlotResult, at: Mapping[str, QPointF]) -> None:
    """Thick arrows are all that arrives; thin lines are the part through each surface."""
    theme, gap = ink.theme, (RADIUS + 4) * ink.zoom
    ends, through = routes(slot.index), slot.surface_powers
    for path in (SIGNAL_AT_RELAY, SIGNAL_AT_D):
        start, end = (at[node] for node in ends[path])
        for surface, colour, power in zip(SURFACES, theme.surfaces, through[path], strict=True):
            if power > 0:
                share = _strength(power / (slot.powers[path] or power), -35, 0)
                stroke = pen(faded(colour, 0.12 + 0.7 * share), (0.8 + 0.8 * share) * ink.zoom)
                ink.line(start, at[surface], stroke)
                ink.line(at[surface], end, stroke)
        strength = _strength(slot.powers[path], -15, 35)
        stroke = pen(faded(theme.signal, 0.35 + 0.9 * strength), (1 + 3.5 * strength) * ink.zoom)
        ink.arrow(start, end, stroke, gap)
    start, end = (at[node] for node in ends[IRI])
    strength = _strength(slot.powers[IRI], -15, 15)
    red = faded(theme.interference, 0.45 + 0.55 * strength)
    ink.arrow(start, end, pen(red, (1.5 + 4 * strength) * ink.zoom, (3, 2)), gap)


def iri_label(slot: SlotResult) -> str:
    """The interference over the noise, before and after the surfaces."""
    before = float(decibels(slot.direct_powers[IRI]))
    return f"IRI {signed(before)} → {signed(slot.iri_over_noise_db)} dB"
