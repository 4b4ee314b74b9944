"""Finding places for the canvas's texts, so that they cover nothing."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TypeAlias

from risgui.gui.canvas.boxes import Box

Line: TypeAlias = tuple[complex, complex]
"""A straight line's start and end, in pixels."""
_RINGS = 6
"""A label is tried at this many distances from its node, each one line of text further out."""
_DIAGONALS = (1, 1), (1, -1), (-1, 1), (-1, -1)


class FreeSpace:
    """Hands out boxes that cover no node, no line and no earlier box, for as long as it can."""

    def __init__(self, area: Box, nodes: Iterable[Box], lines: Iterable[Line]) -> None:
        self._area, self._taken = area, list(nodes)
        self._lines = [((start + end) / 2, (end - start) / 2) for start, end in lines]
        """Each line's middle, and the step from there to its end."""

    def in_a_corner(self, size: tuple[float, float], is_optional: bool) -> Box | None:
        """A box in a free corner. If there is none, an optional box is left out."""
        inner, (width, height) = self._area.grown(-2), size
        boxes = [
            Box(x, y, x + width, y + height)
            for y in (inner.bottom - height, inner.top)
            for x in (inner.right - width, inner.left)
        ]
        box = next(filter(self._is_free, boxes), None)
        if box is None and not is_optional:
            box = next(filter(self._covers_no_box, boxes), boxes[0])
        if box is not None:
            self._taken.append(box)
        return box

    def beside(self, anchors: Sequence[Box], size: tuple[float, float]) -> Box:
        """A box as near as possible to one of the anchors, which come in order of preference."""
        is_in_view = self._area.contains(anchors[0].centre)
        first = over_a_line = None
        for box in self._candidates(anchors, *size):
            first = first or box
            if (self._area.encloses(box) or not is_in_view) and self._covers_no_box(box):
                if not self._covers_a_line(box):
                    break
                over_a_line = over_a_line or box
        else:
            box = over_a_line or first or box
        self._taken.append(box)
        return box

    def _is_free(self, box: Box) -> bool:
        return self._covers_no_box(box) and not self._covers_a_line(box)

    def _covers_no_box(self, box: Box) -> bool:
        return not any(map(box.overlaps, self._taken))

    def _covers_a_line(self, box: Box) -> bool:
        """A line misses a box if the two are apart in x, in y or at right angles to the line."""
        centre, half_width, half_height = box.centre, box.width / 2, box.height / 2
        for middle, step in self._lines:
            apart, reach_x, reach_y = centre - middle, abs(step.real), abs(step.imag)
            if abs(apart.real) > reach_x + half_width or abs(apart.imag) > reach_y + half_height:
                continue
            if abs((apart * step.conjugate()).imag) <= reach_x * half_height + reach_y * half_width:
                return True
        return False

    def _candidates(self, anchors: Sequence[Box], width: float, height: float) -> Iterator[Box]:
        """Boxes round the anchors, nearest first, and first on the side away from the middle."""
        area, middle = self._area, self._area.centre
        for ring in range(_RINGS):
            gap = 2 + ring * min(height, 18)
            for anchor in anchors:
                centre = anchor.centre
                # A node near the middle keeps one side, or its label would jump to and fro.
                out_x = 1 if centre.real >= middle.real - 30 else -1
                out_y = 1 if centre.imag > middle.imag else -1
                straight = [(out_x, 0), (0, out_y), (-out_x, 0), (0, -out_y)]
                if anchor.width > 2 * anchor.height:  # a surface is named along its long side
                    straight.insert(0, straight.pop(1))
                away_x, away_y = (anchor.width + width) / 2, (anchor.height + height) / 2
                for dx, dy in (*straight, *_DIAGONALS):
                    left = centre.real + dx * (away_x + gap) - width / 2
                    top = centre.imag + dy * (away_y + gap) - height / 2
                    if dx == 0 and area.left <= centre.real <= area.right:  # keep it off the edge
                        left = min(max(left, area.left + 2), area.right - 2 - width)
                    yield Box(left, top, left + width, top + height)
