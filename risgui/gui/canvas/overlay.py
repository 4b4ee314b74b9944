"""The nodes, their links and their labels, drawn over the canvas's axes and map."""

from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor

from risgui.charts import looks, network
from risgui.charts.looks import Look
from risgui.gui.canvas import labels, nodes
from risgui.gui.canvas.boxes import Box
from risgui.gui.canvas.free_space import FreeSpace, Line
from risgui.gui.canvas.ink import Ink
from risgui.gui.canvas.labels import Text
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
_INVITATION_ARROW = Look(looks.SIGNAL, width=0.85)
_FURTHEST_INVITATION_PIXELS = 40
"""The invitation to drag is at most about two lines of text from its usual place."""


@dataclass(frozen=True)
class Overlay:
    """The nodes stand where the scenario has them now. The links come from the last result."""

    scenario: Scenario
    at: Mapping[str, complex]
    """Each node's place in pixels, as x + jy."""
    pixel: Callable[[Point], complex]
    slot_index: int
    slot: SlotResult | None
    """The slot whose links are drawn, if any are."""
    links: Sequence[network.Link]
    has_surfaces: bool
    """False if the surfaces are switched off."""
    dimmed: bool
    locked: bool
    highlighted: Collection[str]
    has_ties: bool
    """True if each surface moves with its relay."""
    invites_a_drag: bool
    credit: str
    """The source of a site's map, which has to stay readable."""

    def draw(self, ink: Ink, area: Box) -> dict[str, Box]:
        """Draw everything, and return where each text went."""
        at, sender = self.at, SLOT_RELAYS[self.slot_index][1]
        small, large = (
            (size * ink.zoom, size * ink.zoom)
            for size in (2 * nodes.RADIUS, nodes.HANDLE_DISTANCE + 8)
        )
        if self.has_ties:
            for surface, relay in RELAY_OF.items():
                nodes.draw_tie(ink, surface, at[relay], at[surface])
        legs = [self._legs(link) for link in self.links]
        self._draw_links(ink, legs)
        for node in self.highlighted:
            ink.stamp(at[node], small, nodes.draw_halo)
        turnable = geometry.is_geometric(self.scenario) and not self.locked
        # The angles are rounded, so that a surface that moves with its relay keeps its picture.
        facings = {name: round(nodes.shown_facing(self.scenario, name), 3) for name in SURFACES}
        ink.painter.setOpacity(1 if self.has_surfaces else _DIMMED)
        for surface, facing in facings.items():
            ink.stamp(at[surface], large, nodes.draw_surface, surface, facing, turnable)
        ink.painter.setOpacity(1)
        for radio in RADIOS:
            ink.stamp(at[radio], small, nodes.draw_radio, radio, radio in ("S", sender))
        boxes = {n: nodes.footprint(at[n], facings.get(n), turnable, ink.zoom) for n in NODES}
        return self._draw_texts(ink, boxes, legs, area)

    def _legs(self, link: network.Link) -> list[Line]:
        """The straight parts of a link."""
        return list(pairwise([self.at[link.start], *map(self.pixel, link.via), self.at[link.end]]))

    def _draw_links(self, ink: Ink, legs: list[list[Line]]) -> None:
        ink.painter.setOpacity(_DIMMED if self.dimmed else 1)
        gap = (nodes.RADIUS + 4) * ink.zoom
        for link, own in zip(self.links, legs, strict=True):
            if link.is_arrow:
                ink.arrow(*own[-1], link.look, gap, 0 if link.via else gap)
            for leg in own[:-1] if link.is_arrow else own:
                ink.line(*leg, ink.styling.pen(link.look))
        ink.painter.setOpacity(1)

    def _draw_texts(
        self, ink: Ink, boxes: dict[str, Box], legs: list[list[Line]], area: Box
    ) -> dict[str, Box]:
        """The texts are placed in order of importance, so the first get the best places."""
        is_traced = self.scenario.site is not None
        avoided = [
            leg
            for link, own in zip(self.links, legs, strict=True)
            if link.is_arrow or (link.look.opacity > _FAINT_OPACITY and not is_traced)
            for leg in own
        ]
        space, placed, theme = FreeSpace(area, boxes.values(), avoided), {}, ink.theme
        if self.credit:
            placed[CREDIT] = self._draw_credit(ink, space)
        colours = dict(zip(SURFACES, theme.surfaces, strict=True))
        for node, name in network.node_labels(self.slot_index, self.has_surfaces).items():
            text = Text(name, colour=colours.get(node, ""))
            placed[node] = _draw_beside(ink, space, text, [boxes[node]])
        if self.slot:
            text = Text("Interference (IRI)", network.iri_level(self.slot), theme.interference)
            ink.painter.setOpacity(_DIMMED if self.dimmed else 1)
            placed[IRI] = _draw_beside(ink, space, text, self._places_on_the_iri(area))
            ink.painter.setOpacity(1)
        if self.invites_a_drag and (box := self._draw_invitation(ink, space, boxes["R1"])):
            placed[INVITATION] = box
        kinds = self._kinds_of_line()
        if kinds and (corner := space.in_a_corner(labels.key_size(ink, kinds), is_optional=True)):
            placed[KEY] = corner
            _stamp(ink, corner, labels.draw_key, kinds)
        return placed

    def _draw_invitation(self, ink: Ink, space: FreeSpace, relay: Box) -> Box | None:
        """Draw "Drag this relay", unless its arrow would be so long that it looks like a link."""
        text = Text("Drag this relay", colour=ink.theme.signal, is_button_like=True)
        anchor = relay.grown(14 * ink.zoom)  # room for an arrow to the relay
        box = space.beside([anchor], text.size(ink))
        if not box.overlaps(anchor.grown(_FURTHEST_INVITATION_PIXELS * ink.zoom)):
            return None
        gap = (nodes.RADIUS + 4) * ink.zoom
        ink.arrow(box.nearest_to(relay.centre), relay.centre, _INVITATION_ARROW, gap, 0)
        _stamp(ink, box, labels.draw_text, text)
        return box

    def _kinds_of_line(self) -> tuple[str, ...]:
        """What the key has to explain."""
        if self.slot is None:
            return ()
        kinds = [labels.SIGNAL, labels.INTERFERENCE]
        if self.has_surfaces:
            kinds.insert(1, labels.REFLECTIONS)
        if any((link.start, link.end) == ("S", "D") for link in self.links):
            kinds.append(labels.DIRECT)
        if self.has_ties:
            kinds.append(labels.TIE)
        return tuple(kinds)

    def _draw_credit(self, ink: Ink, space: FreeSpace) -> Box:
        size = ink.styling.width(self.credit, _CREDIT_PIXELS) + 8, 14 * ink.zoom
        box = space.in_a_corner(size, is_optional=False)
        assert box is not None
        ink.text_background(box)
        ink.painter.setFont(ink.styling.font(_CREDIT_PIXELS))
        ink.painter.setPen(QColor(ink.theme.muted))
        ink.painter.drawText(box.qt_rect(), Qt.AlignmentFlag.AlignCenter, self.credit)
        return box

    def _places_on_the_iri(self, area: Box) -> list[Box]:
        """Small boxes on the IRI's arrow, on its longest leg first."""
        legs = [leg for link in self.links if link.is_iri for leg in self._legs(link)]
        legs.sort(key=lambda leg: abs(leg[1] - leg[0]), reverse=True)
        places = [start + part * (end - start) for start, end in legs for part in _PLACES_ON_A_LEG]
        places = list(filter(area.contains, places)) or [(self.at["R1"] + self.at["R2"]) / 2]
        return [Box.around(place, 3, 3) for place in places]


def _draw_beside(ink: Ink, space: FreeSpace, text: Text, anchors: list[Box]) -> Box:
    box = space.beside(anchors, text.size(ink))
    if not any(map(box.grown(_NEAR_PIXELS).overlaps, anchors)):
        target = min(anchors, key=lambda each: abs(each.centre - box.centre))
        start = box.nearest_to(target.centre)
        ink.line(start, target.nearest_to(start), pen(ink.theme.muted))
    _stamp(ink, box, labels.draw_text, text)
    return box


def _stamp(ink: Ink, box: Box, draw: Callable[..., None], *what: Hashable) -> None:
    # The sizes are rounded, or the last digit of a subtraction could make a second picture.
    ink.stamp(box.centre, (round(box.width / 2, 3), round(box.height / 2, 3)), draw, *what)
