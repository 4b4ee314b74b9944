"""The nodes, their links and their labels, drawn over the canvas's axes and map."""

from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor

from risgui.charts import network
from risgui.gui.canvas import labels, nodes
from risgui.gui.canvas.ink import Ink
from risgui.gui.canvas.labels import FreeSpace, Text
from risgui.gui.theme import pen
from risgui.model.channel import geometry
from risgui.model.paths import SLOT_RELAYS
from risgui.model.settings.nodes import NODES, RADIOS, RELAY_OF, SURFACES, Point
from risgui.model.settings.scenario import Scenario
from risgui.solvers.results.slot_result import SlotResult

IRI, CREDIT, KEY, INVITATION = "IRI", "credit", "key", "invitation"
"""The names of the texts that are not a node's label."""
_DIMMED = 0.25
_PLACES_ON_A_LEG = (0.5, 0.35, 0.65, 0.2, 0.8)
"""Where the IRI's label is tried along each straight part of its arrow, best first."""
_CREDIT_PIXELS = 10
_FAINT_OPACITY = 0.7
"""Labels may cover fainter lines, and a site's many rays. Avoiding those would make them jump."""
_NEAR_PIXELS = 12
"""A label that is further than this from its node is joined to it by a line."""


@dataclass(frozen=True)
class Overlay:
    """The nodes stand where the scenario has them now. The links come from the last result."""

    scenario: Scenario
    at: Mapping[str, QPointF]
    """Each node's place in pixels."""
    pixel: Callable[[Point], QPointF]
    slot_index: int
    slot: SlotResult | None
    """The slot whose links are drawn, if any are."""
    links: Sequence[network.Link]
    dimmed: bool
    locked: bool
    highlighted: Collection[str]
    has_ties: bool
    """True if each surface moves with its relay."""
    invites_a_drag: bool
    credit: str
    """The source of a site's map, which has to stay readable."""

    def draw(self, ink: Ink, area: QRectF) -> dict[str, QRectF]:
        """Draw everything, and return where each text went."""
        at, sender = self.at, SLOT_RELAYS[self.slot_index][1]
        small, large = (
            (size * ink.zoom, size * ink.zoom)
            for size in (2 * nodes.RADIUS, nodes.HANDLE_DISTANCE + 8)
        )
        if self.has_ties:
            for surface, relay in RELAY_OF.items():
                nodes.draw_tie(ink, surface, at[relay], at[surface])
        self._draw_links(ink)
        for node in self.highlighted:
            ink.stamp(at[node], small, nodes.draw_halo)
        turnable = geometry.is_geometric(self.scenario) and not self.locked
        facings = {surface: nodes.shown_facing(self.scenario, surface) for surface in SURFACES}
        ink.painter.setOpacity(1 if self._has_surfaces else _DIMMED)
        for surface, facing in facings.items():
            ink.stamp(at[surface], large, nodes.draw_surface, surface, facing, turnable)
        ink.painter.setOpacity(1)
        for radio in RADIOS:
            ink.stamp(at[radio], small, nodes.draw_radio, radio, radio in ("S", sender))
        boxes = {n: nodes.footprint(at[n], facings.get(n), turnable, ink.zoom) for n in NODES}
        return self._draw_texts(ink, boxes, area)

    @cached_property
    def _has_surfaces(self) -> bool:
        return self.slot is None or network.has_reflections(self.slot)

    def _legs(self, link: network.Link) -> list[QLineF]:
        """The straight parts of a link."""
        corners = [self.at[link.start], *map(self.pixel, link.via), self.at[link.end]]
        return [QLineF(start, end) for start, end in pairwise(corners)]

    def _draw_links(self, ink: Ink) -> None:
        ink.painter.setOpacity(_DIMMED if self.dimmed else 1)
        for link in self.links:
            stroke, gap = ink.styling.pen(link.look), (nodes.RADIUS + 4) * ink.zoom
            legs = self._legs(link)
            if link.is_arrow:
                last = legs.pop()
                ink.arrow(last.p1(), last.p2(), stroke, gap, 0 if link.via else gap)
            for leg in legs:
                ink.line(leg.p1(), leg.p2(), stroke)
        ink.painter.setOpacity(1)

    def _draw_texts(self, ink: Ink, boxes: dict[str, QRectF], area: QRectF) -> dict[str, QRectF]:
        """The texts are placed in order of importance, so the first get the best places."""
        is_traced = self.scenario.site is not None
        avoided = [
            link
            for link in self.links
            if link.is_arrow or (link.look.opacity > _FAINT_OPACITY and not is_traced)
        ]
        lines = [leg for link in avoided for leg in self._legs(link)]
        space, placed, theme = FreeSpace(area, boxes.values(), lines), {}, ink.theme
        if self.credit:
            placed[CREDIT] = self._draw_credit(ink, space)
        colours = dict(zip(SURFACES, theme.surfaces, strict=True))
        for node, name in network.node_labels(self.slot_index, self._has_surfaces).items():
            text = Text(name, colour=colours.get(node, ""))
            placed[node] = _draw_beside(ink, space, text, [boxes[node]])
        if self.slot:
            text = Text("Interference (IRI)", network.iri_level(self.slot), theme.interference)
            ink.painter.setOpacity(_DIMMED if self.dimmed else 1)
            placed[IRI] = _draw_beside(ink, space, text, self._places_on_the_iri(area))
            ink.painter.setOpacity(1)
        if self.invites_a_drag:
            text = Text("Drag this relay", colour=theme.signal, is_button_like=True)
            room = 14 * ink.zoom  # enough for a line from the text to the relay
            anchor = boxes["R1"].adjusted(-room, -room, room, room)
            placed[INVITATION] = box = space.beside([anchor], text.size(ink))
            stroke, gap = pen(theme.signal, 1.5 * ink.zoom), (nodes.RADIUS + 4) * ink.zoom
            ink.arrow(_nearest_point(box, self.at["R1"]), self.at["R1"], stroke, gap, 0)
            _stamp(ink, box, labels.draw_text, text)
        kinds = self._kinds_of_line()
        if kinds and (corner := space.in_a_corner(labels.key_size(ink, kinds), is_optional=True)):
            placed[KEY] = corner
            _stamp(ink, corner, labels.draw_key, kinds)
        return placed

    def _kinds_of_line(self) -> tuple[str, ...]:
        """What the key has to explain."""
        if self.slot is None:
            return ()
        kinds = [labels.SIGNAL, labels.INTERFERENCE]
        if self._has_surfaces:
            kinds.insert(1, labels.REFLECTIONS)
        if any((link.start, link.end) == ("S", "D") for link in self.links):
            kinds.append(labels.DIRECT)
        if self.has_ties:
            kinds.append(labels.TIE)
        return tuple(kinds)

    def _draw_credit(self, ink: Ink, space: FreeSpace) -> QRectF:
        size = ink.styling.width(self.credit, _CREDIT_PIXELS) + 8, 14 * ink.zoom
        box = space.in_a_corner(size, is_optional=False)
        assert box is not None
        ink.text_background(box)
        ink.painter.setFont(ink.styling.font(_CREDIT_PIXELS))
        ink.painter.setPen(QColor(ink.theme.muted))
        ink.painter.drawText(box, Qt.AlignmentFlag.AlignCenter, self.credit)
        return box

    def _places_on_the_iri(self, area: QRectF) -> list[QRectF]:
        """Small boxes on the IRI's arrow, on its longest leg first."""
        legs = [leg for link in self.links if link.is_iri for leg in self._legs(link)]
        legs.sort(key=QLineF.length, reverse=True)
        points = [leg.pointAt(part) for leg in legs for part in _PLACES_ON_A_LEG]
        points = list(filter(area.contains, points)) or [(self.at["R1"] + self.at["R2"]) / 2]
        return [QRectF(point, point).adjusted(-3, -3, 3, 3) for point in points]


def _draw_beside(ink: Ink, space: FreeSpace, text: Text, anchors: list[QRectF]) -> QRectF:
    box, near = space.beside(anchors, text.size(ink)), _NEAR_PIXELS
    if not any(map(box.adjusted(-near, -near, near, near).intersects, anchors)):
        target = min(anchors, key=lambda each: QLineF(each.center(), box.center()).length())
        start = _nearest_point(box, target.center())
        ink.line(start, _nearest_point(target, start), pen(ink.theme.muted))
    _stamp(ink, box, labels.draw_text, text)
    return box


def _stamp(ink: Ink, box: QRectF, draw: Callable[..., None], *what: Hashable) -> None:
    ink.stamp(box.center(), (box.width() / 2, box.height() / 2), draw, *what)


def _nearest_point(box: QRectF, point: QPointF) -> QPointF:
    x, y = point.x(), point.y()
    return QPointF(min(max(x, box.left()), box.right()), min(max(y, box.top()), box.bottom()))
