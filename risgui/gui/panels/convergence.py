"""The best rate so far against the iteration, under the proved bound."""

from itertools import cycle

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPen

from risgui.charts import chart
from risgui.files.result_files import convergence_table
from risgui.files.table import Table
from risgui.gui.panels.base import Panel
from risgui.gui.widgets.drawing import Ink, pen, rate_text, round_up
from risgui.model.arrays import FloatArray
from risgui.model.settings.scenario import PARAMETERS
from risgui.solvers.registry import METHODS
from risgui.solvers.result import Result

_PIN_COLOURS = (chart.ORANGE, chart.SKY, chart.GREY, "#8C6D31")
_MOST_CORNERS = 250


def run_name(result: Result, others: list[Result]) -> str:
    """The method, with the swarm's step and whatever else tells this run from the others."""
    if result.method != "pso":
        return METHODS[result.method].label
    parts = ["PSO"]
    for key in (key for key in PARAMETERS if key.startswith("pso.") or key == "seed"):
        values = {other.scenario.get(key) for other in others if other.method == "pso"}
        if len(values) > 1 or (key == "pso.mu" and len(others) > 1):
            parameter = PARAMETERS[key]
            parts.append(
                f"{parameter.label.split()[-1]}={parameter.show(result.scenario.get(key))}"
            )
    return " ".join(parts)


class ConvergencePanel(Panel):
    def __init__(self) -> None:
        super().__init__("convergence", "Convergence", plotted=True)

    def table(self) -> Table:
        assert self.view is not None
        runs = [(name.replace(METHODS[r.method].label, r.method), r) for name, r in self._runs()]
        table, method = convergence_table(runs), self.view.result.method
        both = ((method, "both", *point) for point in enumerate(self._end_to_end().tolist()))
        return Table(table.columns, [*table.rows, *both])

    def refresh(self) -> None:
        if view := self.view:
            slots = [result.slots[view.index] for _, result in self._runs()]
            last: float = max(slot.history.iterations for slot in slots)
            if view.result.method == "pso":
                last = max(last, view.result.scenario.pso.iterations)
            else:
                last = round_up(max(last, 5), (1, 2, 5))
            highest = max(view.final.bound or 0, *(slot.convergence.max() for slot in slots))
            highest = self._end_to_end().max(initial=highest)
            self.picture.show_range((0, 1.03 * last), (0, round_up(max(highest, 1e-12) * 1.14)))
            unit = "Iteration" if view.pinned else METHODS[view.result.method].iteration
            self.picture.name_axes(unit, chart.RATE_UNIT)
            self.subtitle.say(f"slot {view.index + 1} rate")
        super().refresh()

    def draw(self, ink: Ink, area: QRectF) -> None:
        if (view := self.view) is None:
            return
        theme, line = self.theme, ink.line_height
        colours = [theme.signal, *(c for c, _ in zip(cycle(_PIN_COLOURS), view.pinned))]
        entries: list[tuple[str, QPen]] = []
        for (name, result), colour in reversed(list(zip(self._runs(), colours, strict=True))):
            stroke = pen(colour, (2.2 if result is view.result else 1.6) * ink.zoom)
            self._curve(ink, result.slots[view.index].convergence, stroke)
            entries.insert(0, (name, stroke))
        if (together := self._end_to_end()).size:
            self._curve(ink, together, stroke := pen(theme.text, 2.2 * ink.zoom))
            entries.insert(0, ("end to end", stroke))
        if (bound := view.final.bound) is not None:
            y, stroke = self.picture.pixel(0, bound).y(), pen(theme.text, 1.2, (5, 4))
            ink.line(QPointF(area.left(), y), QPointF(area.right(), y), stroke)
            ink.text(area.right() - 6, y - 0.55 * line, f"slot bound {rate_text(bound)}", align=1)
        if isinstance(relaxed := view.final.details.get("relaxation"), float):
            y, stroke = self.picture.pixel(0, relaxed).y(), pen(theme.muted, 1.5, (1, 2))
            ink.line(QPointF(area.left(), y), QPointF(area.right(), y), stroke)
            entries.append((f"relaxation {rate_text(relaxed)}", stroke))
        if view.iteration is not None:
            at = self.picture.pixel(view.iteration, view.slot.rate)
            ink.line(QPointF(at.x(), area.top()), QPointF(at.x(), area.bottom()), pen(theme.muted))
            ink.disc(at, 4.5 * ink.zoom, theme.signal, pen(theme.card, 1.5))
        width = max(ink.width(name) for name, _ in entries) + 28 * ink.zoom
        box = QRectF(0, 0, width, line * len(entries) + 2)
        box.moveBottomRight(area.bottomRight() - QPointF(3, 3))
        ink.plate(box)
        for index, entry in enumerate(entries):
            ink.key(box.left() + 5, box.top() + (index + 0.55) * line, [entry])

    def _end_to_end(self) -> FloatArray:
        """What the method climbs, where that is not the slot rate; otherwise empty."""
        assert self.view is not None
        result = self.view.result
        is_coupled = METHODS[result.method].couples_slots and result.rate is not None
        return result.convergence if is_coupled else np.empty(0)

    def _runs(self) -> list[tuple[str, Result]]:
        assert self.view is not None
        results = [self.view.result, *self.view.pinned]
        return [(run_name(result, results), result) for result in results]

    def _curve(self, ink: Ink, rates: FloatArray, stroke: QPen) -> None:
        changes = np.flatnonzero(np.diff(rates))
        corners = np.unique([0, rates.size - 1, *changes, *(changes + 1)])
        corners = np.append(corners[:: corners.size // _MOST_CORNERS + 1], corners[-1])
        origin, unit = self.picture.pixel(0, 0), self.picture.pixel(1, top := rates.max() or 1)
        x = origin.x() + corners * (unit.x() - origin.x())
        y = origin.y() + rates[corners] * ((unit.y() - origin.y()) / top)
        ink.painter.setPen(stroke)
        ink.painter.drawPolyline(pg.functions.arrayToQPolygonF(x, y))
        ink.disc(QPointF(x[-1], y[-1]), 1.5 * stroke.widthF(), stroke.color(), None)
