"""Places and rectangles on the canvas, in pixels from its top left corner.

A place is the complex number x + jy. Qt's points and rectangles could do the same work, but each
call to one takes about ten times as long as Python's own arithmetic, and a drag makes hundreds in
every frame.
"""

from typing import NamedTuple, Self

from PySide6.QtCore import QPointF, QRectF


def place_of(point: QPointF) -> complex:
    return complex(point.x(), point.y())


def qt_point(place: complex) -> QPointF:
    return QPointF(place.real, place.imag)


class Box(NamedTuple):
    """A rectangle. Its top is less than its bottom, since y grows downwards."""

    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def around(cls, centre: complex, half_width: float, half_height: float) -> Self:
        x, y = centre.real, centre.imag
        return cls(x - half_width, y - half_height, x + half_width, y + half_height)

    @classmethod
    def from_qt(cls, rect: QRectF) -> Self:
        return cls(rect.left(), rect.top(), rect.right(), rect.bottom())

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def centre(self) -> complex:
        return complex(self.left + self.right, self.top + self.bottom) / 2

    def qt_rect(self) -> QRectF:
        return QRectF(self.left, self.top, self.width, self.height)

    def grown(self, margin: float) -> "Box":
        left, top, right, bottom = self
        return Box(left - margin, top - margin, right + margin, bottom + margin)

    def united(self, other: "Box") -> "Box":
        """The smallest box that holds both."""
        return Box(*map(min, self[:2], other[:2]), *map(max, self[2:], other[2:]))

    def contains(self, place: complex) -> bool:
        return self.left <= place.real <= self.right and self.top <= place.imag <= self.bottom

    def encloses(self, other: "Box") -> bool:
        left, top, right, bottom = other
        return (
            self.left <= left and right <= self.right and self.top <= top and bottom <= self.bottom
        )

    def overlaps(self, other: "Box") -> bool:
        """Boxes that only touch do not overlap."""
        left, top, right, bottom = other
        return self.left < right and left < self.right and self.top < bottom and top < self.bottom

    def nearest_to(self, place: complex) -> complex:
        """The place in this box that is nearest to another place."""
        x, y = place.real, place.imag
        return complex(min(max(x, self.left), self.right), min(max(y, self.top), self.bottom))
