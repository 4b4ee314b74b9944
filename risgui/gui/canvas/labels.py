"""The texts on the canvas: how they look, and where they go so that they cover nothing."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor

from risgui.charts import looks
from risgui.charts.looks import Look
from risgui.gui.canvas.ink import Ink

_RINGS = 6
"""A label is tried at this many distances from its node, each one line of text further out."""
SIGNAL, REFLECTIONS, INTERFERENCE = "signal", "part via a surface", "interference"
DIRECT, TIE = "S heard at D", "move together"
_SAMPLES = {
    SIGNAL: [Look(looks.SIGNAL, width=1.6)],
    REFLECTIONS: [Look(colour, width=0.8) for colour in looks.SURFACE_COLOURS],
    INTERFERENCE: [Look(looks.INTERFERENCE, width=1.2, dashes=(3, 2))],
    DIRECT: [Look(looks.INTERFERENCE, width=1.2, dashes=looks.DOTTED)],
    TIE: [Look(colour, width=2.4, opacity=0.2) for colour in looks.SURFACE_COLOURS],
}
"""The kinds of line that the key can explain, each with the lines that stand for it."""
_KEY_LINE_PIXELS = 22


class Text(NamedTuple):
    """A bold line, and perhaps a plain second line."""

    first: str
    second: str = ""
    colour: str = ""
    is_button_like: bool = False
    """True to fill its box with the colour, so that it draws the eye."""

    def size(self, ink: Ink) -> tuple[float, float]:
        width = max(ink.width(self.first, True), ink.width(self.second)) + 8
        height = ink.line_height * (2 if self.second else 1)
        if self.is_button_like:
            return width + 10 * ink.zoom, height + 6 * ink.zoom
        return width, height


def draw_text(ink: Ink, text: Text) -> None:
    """Draw a text centred on the origin."""
    width, height = text.size(ink)
    box, colour = QRectF(-width / 2, -height / 2, width, height), text.colour
    if text.is_button_like:
        ink.painter.setPen(Qt.PenStyle.NoPen)
        ink.painter.setBrush(QColor(colour))
        ink.painter.drawRoundedRect(box, height / 2, height / 2)
        colour = ink.theme.card
    else:
        ink.text_background(box)
    if text.second:
        ink.text(0, -ink.line_height / 2, text.first, colour, 0.5, bold=True)
        ink.text(0, ink.line_height / 2, text.second, colour, 0.5)
    else:
        ink.text(0, 0, text.first, colour, 0.5, bold=True)


def key_size(ink: Ink, kinds: tuple[str, ...]) -> tuple[float, float]:
    """The width and height of the key, which says what each kind of line is."""
    text_width = max(ink.width(name) for name in kinds)
    return text_width + (_KEY_LINE_PIXELS + 16) * ink.zoom, (len(kinds) + 0.4) * ink.line_height


def draw_key(ink: Ink, kinds: tuple[str, ...]) -> None:
    """Draw the key centred on the origin."""
    width, height = key_size(ink, kinds)
    ink.text_background(QRectF(-width / 2, -height / 2, width, height))
    left = -width / 2 + 5 * ink.zoom
    right = left + _KEY_LINE_PIXELS * ink.zoom
    for row, name in enumerate(kinds):
        samples = _SAMPLES[name]
        y = (row - (len(kinds) - 1) / 2) * ink.line_height
        for index, look in enumerate(samples):
            level = y + (index - (len(samples) - 1) / 2) * 4 * ink.zoom
            ink.line(QPointF(left, level), QPointF(right, level), ink.styling.pen(look))
        ink.text(right + 6 * ink.zoom, y, name, ink.theme.muted)


class FreeSpace:
    """Hands out boxes that cover no node, no line and no earlier box, for as long as it can."""

    def __init__(self, area: QRectF, nodes: Iterable[QRectF], lines: Sequence[QLineF]) -> None:
        self._area, self._taken = area, list(nodes)
        ends = [(line.x1(), line.y1(), line.x2(), line.y2()) for line in lines]
        self._lines = [
            (x1, y1, x2 - x1, y2 - y1, min(x1, x2), max(x1, x2), min(y1, y2), max(y1, y2))
            for x1, y1, x2, y2 in ends
        ]
        """Each line's start, its step to its end, and the least and greatest x and y on it."""

    def in_a_corner(self, size: tuple[float, float], is_optional: bool) -> QRectF | None:
        """A box in a free corner. If there is none, an optional box is left out."""
        inner, boxes = self._area.adjusted(2, 2, -2, -2), []
        for y in (inner.bottom() - size[1], inner.top()):
            boxes += [QRectF(x, y, *size) for x in (inner.right() - size[0], inner.left())]
        box = next(filter(self._is_free, boxes), None)
        if box is None and not is_optional:
            box = next(filter(self._covers_no_box, boxes), boxes[0])
        if box is not None:
            self._taken.append(box)
        return box

    def beside(self, anchors: Sequence[QRectF], size: tuple[float, float]) -> QRectF:
        """A box as near as possible to one of the anchors, which come in order of preference."""
        is_in_view = self._area.contains(anchors[0].center())
        first = over_a_line = None
        for box in self._candidates(anchors, *size):
            first = first or box
            if (self._area.contains(box) or not is_in_view) and self._covers_no_box(box):
                if not self._covers_a_line(box):
                    break
                over_a_line = over_a_line or box
        else:
            box = over_a_line or first or box
        self._taken.append(box)
        return box

    def _is_free(self, box: QRectF) -> bool:
        return self._covers_no_box(box) and not self._covers_a_line(box)

    def _covers_no_box(self, box: QRectF) -> bool:
        return not any(map(box.intersects, self._taken))

    def _covers_a_line(self, box: QRectF) -> bool:
        left, top, width, height = box.x(), box.y(), box.width(), box.height()
        right, bottom, x, y = left + width, top + height, left + width / 2, top + height / 2
        for x1, y1, dx, dy, least_x, most_x, least_y, most_y in self._lines:
            if most_x < left or least_x > right or most_y < top or least_y > bottom:
                continue
            # The line crosses the box unless the centre is further from it than a corner reaches.
            if 2 * abs(dx * (y - y1) - dy * (x - x1)) <= abs(dx) * height + abs(dy) * width:
                return True
        return False

    def _candidates(
        self, anchors: Sequence[QRectF], width: float, height: float
    ) -> Iterator[QRectF]:
        """Boxes round the anchors, nearest first, and first on the side away from the middle."""
        area, middle = self._area, self._area.center()
        for ring in range(_RINGS):
            gap = 2 + ring * min(height, 18)
            for anchor in anchors:
                centre = anchor.center()
                # A node near the middle keeps one side, or its label would jump to and fro.
                out_x = 1 if centre.x() >= middle.x() - 30 else -1
                out_y = 1 if centre.y() > middle.y() else -1
                straight = [(out_x, 0), (0, out_y), (-out_x, 0), (0, -out_y)]
                if anchor.width() > 2 * anchor.height():  # a surface is named along its long side
                    straight.insert(0, straight.pop(1))
                for dx, dy in (*straight, (1, 1), (1, -1), (-1, 1), (-1, -1)):
                    x = centre.x() + dx * ((anchor.width() + width) / 2 + gap)
                    y = centre.y() + dy * ((anchor.height() + height) / 2 + gap)
                    left = x - width / 2
                    if dx == 0 and area.left() <= x <= area.right():  # slide it in from an edge
                        left = min(max(left, area.left() + 2), area.right() - 2 - width)
                    yield QRectF(left, y - height / 2, width, height)
