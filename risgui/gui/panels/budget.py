"""The link budget: what the relay and the destination hear, with and without the surfaces."""

import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF

from risgui.files.table import Table
from risgui.gui.panels.base import Panel
from risgui.gui.theme import faded
from risgui.gui.widgets.drawing import Ink, pen, signed
from risgui.model.arrays import decibels
from risgui.model.paths import routes

_KINDS = ("Signal", "IRI", "Signal", "Leak from S")
_NEGLIGIBLE_DB, _LOWEST_DB = -35, -200
"""The axis reaches down for a faint signal, but not for a deep null."""


class BudgetPanel(Panel):
    def __init__(self) -> None:
        super().__init__("link-budget", "Link budget")
        self.subtitle.say("dB over the noise")

    def table(self) -> Table:
        assert self.view is not None
        slot = self.view.slot
        levels = decibels([slot.direct_powers, slot.powers]).T
        rows = [
            (slot.index + 1, *route, ("signal", "interference")[path % 2], *level)
            for path, (route, level) in enumerate(
                zip(routes(slot.index), np.where(np.isfinite(levels), levels, np.nan), strict=True)
            )
        ]
        return Table(("slot", "from", "to", "kind", "without_ris_db", "with_ris_db"), rows)

    def draw(self, ink: Ink, area: QRectF) -> None:
        if self.view is None:
            return
        slot, theme, line = self.view.slot, self.theme, ink.line_height
        levels = decibels([slot.direct_powers, slot.powers]).T
        finite = np.append(levels[np.isfinite(levels)], 0)
        high = 10 * math.ceil(finite.max() / 10 + 0.05)
        faintest = min(levels[0::2, 1].min(), max(finite.min(), _NEGLIGIBLE_DB))
        low = min(10 * math.floor(max(faintest, _LOWEST_DB) / 10 - 0.5), -30)
        left = area.left() + ink.width(_KINDS[-1]) + 8
        right = area.right() - ink.width("−100.0", bold=True) - 6
        top, bottom = area.top() + 1.5 * line, area.bottom() - 1.2 * line

        def x_of(level: float) -> float:
            return float(np.interp(level, (low, high), (left, right)))

        entries = [
            ("without", pen(faded(theme.muted, 0.5), 5)),
            ("with surfaces", pen(theme.text, 7)),
        ]
        ink.key(area.left() + 4, area.top() + 0.6 * line, entries)
        step = 10 * math.ceil((high - low) / 10 / max((right - left) / (44 * ink.zoom), 1))
        block = (bottom - top) / 2
        for tick in range(math.ceil(low / step) * step, high + 1, step):
            text = str(tick).replace("-", "−") if tick else "noise"
            ink.text(x_of(tick), bottom + 0.65 * line, text, theme.muted, 0.5)
            stroke = pen(theme.line) if tick else pen(theme.text, 1, (4, 3))
            for start in (top, top + block):
                x = round(x_of(tick)) + 0.5
                ink.line(QPointF(x, start + 1.3 * line), QPointF(x, start + block), stroke)
        for hop, sinr in enumerate((slot.sinr_relay_db, slot.sinr_destination_db)):
            y = top + hop * block + 0.7 * line
            ink.text(area.left(), y, f"At {(slot.receiver, 'D')[hop]}", bold=True)
            ink.text(area.right(), y, f"SINR {signed(sinr)}", align=1, bold=True)
            height = (block - 1.3 * line) / 2
            for leak in range(2):
                path, middle = 2 * hop + leak, y + 0.6 * line + (leak + 0.5) * height
                colour = theme.interference if leak else theme.signal
                ink.text(area.left(), middle, _KINDS[path])
                bar = min(0.36 * height, 14 * ink.zoom)
                for level, start, thickness, fill in (
                    (levels[path, 0], middle - 0.8 * bar - 1, 0.55 * bar, faded(theme.muted, 0.5)),
                    (levels[path, 1], middle - 0.25 * bar + 1, bar, faded(colour, 1)),
                ):
                    length = max(x_of(level) - left, 2 * math.isfinite(level))
                    ink.painter.fillRect(QRectF(left, start, length, thickness), fill)
                without, with_surfaces = map(signed, levels[path])
                if height > 1.6 * line:
                    ink.text(area.right(), middle - 0.45 * line, without, theme.muted, 1)
                    middle += 0.4 * line
                ink.text(area.right(), middle, with_surfaces, colour, 1, bold=True)
