"""The nodes, their links and their labels, drawn over the canvas's axes and map."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor

from risgui.charts import network
from risgui.gui.canvas import nodes
from risgui.gui.canvas.ink import Ink
from risgui.gui.theme import pen
from risgui.model.channel import geometry
from risgui.model.paths import SLOT_RELAYS
from risgui.model.settings.nodes import NODES, RADIOS, RELAYS, SURFACES, Point
from risgui.model.settings.scenario import Scenario
from risgui.solvers.results.slot_result import SlotResult

_IRI = "IRI"
_DIMMED = 0.25
_SPOTS_ON_A_LEG = 16
"""Tried for the IRI's label: enough that a leg which is mostly out of view still has some."""
_LABEL_ROOM_PIXELS = 20
"""A line of text, to keep that label off the canvas's edge."""
_CREDIT_PIXELS = 10


@dataclass(frozen=True)
class Overlay:
    """Nodes stand where the scenario has them now; links and their levels are the result's."""

    scenario: Scenario
    at: Mapping[str, QPointF]
    slot_index: int
    linked: SlotResult | None
    dimmed: bool
    locked: bool
    lit: Collection[str]
    links: Sequence[network.Link]
    pixel: Callable[[Point], QPointF]
    credit: str
    """The map's, which nothing may cover."""

    def draw(self, ink: Ink, area: QRectF) -> dict[str, QRectF]:
        """Returns where the labels went."""
        at, sender = self.at, SLOT_RELAYS[self.slot_index][1]
        small, large = (
            (size * ink.zoom, size * ink.zoom)
            for size in (2 * nodes.RADIUS, nodes.HANDLE_DISTANCE + 8)
        )
        self._draw_links(ink)
        for node in self.lit:
            ink.stamp(at[node], small, nodes.draw_halo)
        turnable = geometry.is_geometric(self.scenario) and not self.locked
        facings = {surface: nodes.shown_facing(self.scenario, surface) for surface in SURFACES}
        for surface, facing in facings.items():
            ink.stamp(at[surface], large, nodes.draw_surface, surface, facing, turnable)
        for radio in RADIOS:
            ink.stamp(at[radio], small, nodes.draw_radio, radio, radio in ("S", sender))
        boxes = {n: nodes.footprint(at[n], facings.get(n), turnable, ink.zoom) for n in NODES}
        return self._draw_labels(ink, boxes, area)

    def _draw_links(self, ink: Ink) -> None:
        ink.painter.setOpacity(_DIMMED if self.dimmed else 1)
        for start, end, look, is_arrow, via in self.links:
            stroke, gap = ink.styling.pen(look), (nodes.RADIUS + 4) * ink.zoom
            legs = list(pairwise([self.at[start], *map(self.pixel, via), self.at[end]]))
            if is_arrow:
                ink.arrow(*legs.pop(), stroke, gap, 0 if via else gap)
            for leg in legs:
                ink.line(*leg, stroke)
        ink.painter.setOpacity(1)

    def _draw_credit(self, ink: Ink, area: QRectF) -> QRectF:
        size = QPointF(ink.styling.width(self.credit, _CREDIT_PIXELS) + 8, 14 * ink.zoom)
        corner = area.bottomRight() - QPointF(1, 2)
        ink.text_background(box := QRectF(corner - size, corner))
        ink.painter.setFont(ink.styling.font(_CREDIT_PIXELS))
        ink.painter.setPen(QColor(ink.theme.muted))
        ink.painter.drawText(box, Qt.AlignmentFlag.AlignCenter, self.credit)
        return box

    def _on_the_iri(self, area: QRectF) -> QPointF:
        """Between the relays; for a ray that turns, where it is in view and clear of the nodes."""
        spots = []
        for start, end, _, is_arrow, via in self.links:
            if is_arrow and via and {start, end} == set(RELAYS):
                legs = pairwise([self.at[start], *map(self.pixel, via), self.at[end]])
                parts = [step / _SPOTS_ON_A_LEG for step in range(_SPOTS_ON_A_LEG)]
                spots = [a + (b - a) * part for a, b in legs for part in parts]
        inset = _LABEL_ROOM_PIXELS
        return max(
            filter(area.adjusted(inset, inset, -inset, -inset).contains, spots),
            key=lambda spot: min((spot - at).manhattanLength() for at in self.at.values()),
            default=(self.at["R1"] + self.at["R2"]) / 2,
        )

    def _draw_labels(self, ink: Ink, boxes: dict[str, QRectF], area: QRectF) -> dict[str, QRectF]:
        texts, anchors, theme = network.node_labels(self.slot_index), dict(boxes), ink.theme
        if self.linked:
            middle = self._on_the_iri(area)
            texts[_IRI] = network.iri_label(self.linked)
            anchors[_IRI] = QRectF(middle, middle).adjusted(-5, -5, 5, 5)
        wanted = {
            n: (anchors[n], ink.width(t, True) + 8, ink.line_height) for n, t in texts.items()
        }
        credit = [self._draw_credit(ink, area)] if self.credit else []
        placed = nodes.place_labels(wanted, [*boxes.values(), *credit], area)
        colours = dict(zip(SURFACES, theme.surfaces, strict=True)) | {_IRI: theme.interference}
        for name, box in placed.items():
            ink.painter.setOpacity(_DIMMED if self.dimmed and name == _IRI else 1)
            if name != _IRI and not box.adjusted(-12, -12, 12, 12).intersects(boxes[name]):
                ink.line(box.center(), self.at[name], pen(theme.muted))
            width, height = wanted[name][1:]
            label = texts[name], colours.get(name, ""), width, height
            ink.stamp(box.center(), (width / 2, height / 2), nodes.draw_label, *label)
        ink.painter.setOpacity(1)
        return placed
