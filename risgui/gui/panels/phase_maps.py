"""Each surface's phases, on a cyclic colour map."""

import math

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QLineF, QObject, QPointF, QRectF
from PySide6.QtGui import QMouseEvent, QPainter

from risgui.files.result_files import phases_table
from risgui.files.table import Table
from risgui.gui.panels.base import Panel
from risgui.gui.widgets.drawing import Ink, image_of, pen
from risgui.model.channel.geometry import grid_shape
from risgui.model.settings.nodes import SURFACES

_LEVELS = 256
_TICKS = ((0, "−π"), (0.25, "−π/2"), (0.5, "0"), (0.75, "π/2"), (1, "π"))


class PhaseMapPanel(Panel):
    def __init__(self) -> None:
        super().__init__("phase-maps", "Phase maps")
        colour_map = pg.colormap.get("CET-CBC1")  # cyclic, and safe for colour-blind readers
        self._colours = colour_map.getLookupTable(nPts=_LEVELS, alpha=True)
        self.grids: list[QRectF] = []
        """Where each surface was last drawn."""
        self._hover: QPointF | None = None
        self.picture.installEventFilter(self)

    def table(self) -> Table:
        assert self.view is not None
        return phases_table((self.view.slot,))

    def refresh(self) -> None:
        if self.view:
            self.subtitle.say(self._hovered() or self.view.caption)
        super().refresh()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.MouseMove, QEvent.Type.Leave):
            self._hover = event.position() if isinstance(event, QMouseEvent) else None
            self.refresh()
        return False

    def draw(self, ink: Ink, area: QRectF) -> None:
        if self.view is None:
            return
        phases, line = self.view.slot.phases.reshape(2, -1), ink.line_height
        rows, columns = grid_shape(phases.shape[1])
        bar_left = area.right() - ink.width("−π/2") - 18 * ink.zoom
        bar = QRectF(bar_left, area.top() + 0.6 * line, 11 * ink.zoom, area.height() - 1.2 * line)
        ink.colour_bar(bar, self._colours, _TICKS)
        self.grids = _arrange(
            area.adjusted(0, 2, bar_left - area.right() - 10, -2), rows, columns, line
        )
        ink.painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        for name, colour, grid, surface in zip(
            SURFACES, self.theme.surfaces, self.grids, phases, strict=True
        ):
            pixels = np.zeros((rows * columns, 4), np.uint8)
            levels = np.round((surface / (2 * np.pi) + 0.5) * (_LEVELS - 1)).astype(int)
            pixels[: surface.size] = self._colours[levels]
            ink.painter.drawImage(grid, image_of(pixels.reshape(rows, columns, 4)))
            if (cell := grid.width() / columns) >= 9:
                ink.painter.setPen(pen(self.theme.card, 1))
                left, top, right, bottom = grid.left(), grid.top(), grid.right(), grid.bottom()
                ink.painter.drawLines(
                    [
                        QLineF(left + i * cell, top, left + i * cell, bottom)
                        for i in range(1, columns)
                    ]
                    + [QLineF(left, top + i * cell, right, top + i * cell) for i in range(1, rows)]
                )
            if self.grids[0].top() == self.grids[1].top():
                ink.text(grid.left(), grid.top() - 0.6 * line, name, colour, bold=True)
            else:
                ink.text(grid.left() - 6, grid.center().y(), name, colour, 1, bold=True)

    def _hovered(self) -> str:
        assert self.view is not None
        phases = self.view.slot.phases.reshape(2, -1)
        columns = grid_shape(phases.shape[1])[1]
        for name, grid, surface in zip(SURFACES, self.grids, phases, strict=False):
            if self._hover is not None and grid.contains(self._hover):
                cell = (self._hover - grid.topLeft()) * (columns / grid.width())
                element = int(cell.y()) * columns + min(int(cell.x()), columns - 1)
                if element < surface.size:
                    return f"{name} element {element + 1}: {surface[element]:+.3f} rad"
        return ""


def _arrange(area: QRectF, rows: int, columns: int, line: float) -> list[QRectF]:
    """Two grids of square cells, side by side or stacked, whichever is larger."""
    gap, margin = 10, 1.4 * line
    beside = min((area.width() - gap) / 2 / columns, (area.height() - margin) / rows)
    stacked = min((area.width() - margin) / columns, (area.height() - gap) / 2 / rows)
    cell = max(beside, stacked, 0.1)
    cell = math.floor(cell) if cell >= 4 else cell
    width, height, centre = cell * columns, cell * rows, area.center()
    if beside > stacked:
        top = round(centre.y() - (height - margin) / 2)
        lefts = (centre.x() - gap / 2 - width, centre.x() + gap / 2)
        return [QRectF(round(left), top, width, height) for left in lefts]
    left = round(centre.x() - (width - margin) / 2)
    tops = (centre.y() - gap / 2 - height, centre.y() + gap / 2)
    return [QRectF(left, round(top), width, height) for top in tops]
