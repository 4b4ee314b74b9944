"""How the texts on the canvas look, and the key to its lines."""

from typing import NamedTuple

from risgui.charts import looks
from risgui.charts.looks import Look
from risgui.gui.canvas.boxes import Box
from risgui.gui.canvas.ink import Ink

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
    box, colour = Box.around(0j, width / 2, height / 2), text.colour
    if text.is_button_like:
        ink.rounded_box(box, height / 2, colour)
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
    ink.text_background(Box.around(0j, width / 2, height / 2))
    left = -width / 2 + 5 * ink.zoom
    right = left + _KEY_LINE_PIXELS * ink.zoom
    for row, name in enumerate(kinds):
        samples = _SAMPLES[name]
        y = (row - (len(kinds) - 1) / 2) * ink.line_height
        for index, look in enumerate(samples):
            level = y + (index - (len(samples) - 1) / 2) * 4 * ink.zoom
            ink.line(complex(left, level), complex(right, level), ink.styling.pen(look))
        ink.text(right + 6 * ink.zoom, y, name, ink.theme.muted)
