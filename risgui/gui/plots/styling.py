"""A chart's looks as Qt's pens, brushes and fonts."""

from functools import lru_cache
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor, QFont, QFontMetricsF, QPen

from risgui.charts.looks import GREY, Look
from risgui.gui import theme as themes
from risgui.gui.theme import LIGHT, NO_PEN, Theme

LINE_PIXELS = 1.8
"""The width on screen of a line whose look has the width 1."""
_DOT_PIXELS, _MARKER_PIXELS, _LONE_MARKER_PIXELS = 4.2, 8.5, 12
"""A marker without a line is the largest, since nothing else shows where it is."""
_PEN_STEPS, _OPACITY_STEPS = 10, 50
"""A pen's width is rounded to a tenth of a pixel, and its opacity to 2%. Finer steps are not
visible, and the rounding lets a drag reuse its cached pens."""
_SYMBOLS = {"D": "d", "d": "h", "*": "star", "v": "t", "^": "t1", ">": "t2", ".": "o"}
"""pyqtgraph's name for each matplotlib marker, where the two differ."""


class Styling(NamedTuple):
    """The theme, and a factor for the size of text and lines, which grows with the window."""

    theme: Theme = LIGHT
    zoom: float = 1.0

    def colour(self, colour: str, opacity: float = 1.0) -> QColor:
        return _faded(self.theme.ink(colour), opacity)

    def text_colour(self, colour: str) -> QColor:
        """As `colour`, but the grey of lines is replaced, since it is too faint for text."""
        return self.colour(self.theme.muted if colour == GREY else colour)

    def pen(self, look: Look, has_flat_ends: bool = False) -> QPen:
        """A pen for drawing in pixels. It is shared, so do not change it.

        Qt's cosmetic pens could draw in the data's coordinates, but they ignore the screen's scale
        factor, so their lines would be half as wide on a Retina screen.
        """
        if not look.width:
            return NO_PEN
        width = round(LINE_PIXELS * look.width * self.zoom * _PEN_STEPS) / _PEN_STEPS
        opacity = round(look.opacity * _OPACITY_STEPS) / _OPACITY_STEPS
        return _pen(self.theme.ink(look.colour), opacity, width, look.dashes, has_flat_ends)

    def brush(self, look: Look, opacity: float = 1.0) -> QBrush:
        return QBrush(self.colour(look.colour, look.opacity * opacity))

    def marker(self, look: Look) -> tuple[str, float]:
        """pyqtgraph's symbol, and its size in pixels."""
        size = _MARKER_PIXELS if look.width else _LONE_MARKER_PIXELS
        if look.marker == ".":
            size = _DOT_PIXELS
        return _SYMBOLS.get(look.marker, look.marker), size * self.zoom

    def font(self, pixels: float = 12, bold: bool = False) -> QFont:
        return _font(pixels * self.zoom, bold)

    def width(self, text: str, pixels: float = 12, bold: bool = False) -> float:
        """The width of a text in pixels, in a font of the size `pixels`."""
        return _width(text, pixels * self.zoom, bold)


_faded = lru_cache(maxsize=256)(themes.faded)
_font = lru_cache(maxsize=64)(themes.font)


@lru_cache(maxsize=1024)
def _pen(
    colour: str, opacity: float, width: float, dashes: tuple[float, ...], has_flat_ends: bool
) -> QPen:
    result = themes.pen(themes.faded(colour, opacity), width, dashes)
    is_flat = has_flat_ends or dashes  # round ends would be slow to draw
    result.setCapStyle(Qt.PenCapStyle.FlatCap if is_flat else Qt.PenCapStyle.SquareCap)
    return result


@lru_cache(maxsize=2048)
def _width(text: str, pixels: float, bold: bool) -> float:
    return QFontMetricsF(_font(pixels, bold)).horizontalAdvance(text)
