"""Colours, markers and dashes. Each colour has one meaning everywhere."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from risgui.model.arrays import FloatArray

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
BLUE, ORANGE, GREEN, PINK = "#0072B2", "#E69F00", "#009E73", "#CC79A7"
SKY, RED, GREY, BLACK = "#56B4E9", "#D55E00", "#8A8F98", "#000000"
BROWN, PLUM, VIOLET, WHITE = "#8C6D31", "#B8609A", "#7B52C7", "#FFFFFF"
TEAL, OLIVE, RUST = "#00707A", "#9A9A1E", "#9E2A2B"
SIGNAL, INTERFERENCE, SURFACE_COLOURS = BLUE, RED, (GREEN, PLUM)
RELAY_CANCELLATION = VIOLET


@dataclass(frozen=True)
class Look:
    """How a mark is drawn. In greyscale, its marker and dashes still tell it from others."""

    colour: str
    marker: str = ""
    """A matplotlib marker, such as "o". "." is a small dot."""
    width: float = 1.0
    """As a multiple of the usual line width. With 0, only the markers are drawn."""
    dashes: tuple[float, ...] = ()
    """The lengths of dash, gap, dash and so on, as multiples of the line's width."""
    opacity: float = 1.0


SCHEME_LOOKS = {
    "pso": Look(BLUE, "o"),
    "sdp": Look(PINK, "D"),
    "sdp-lowrank": Look(VIOLET, "d"),
    "certified": Look(GREEN, "s"),
    "joint": Look(ORANGE, "*"),
    "wideband": Look(TEAL, "p"),
    "bound": Look(BLACK, "+"),
    "end-to-end-bound": Look(BLACK, "x"),
    "no-ris": Look(RED, "v"),
    "ris-only": Look(SKY, "^"),
    "random": Look(GREY, "x"),
    "hd-relay": Look(BROWN, "p"),
    "fd-relay": Look(RUST, ">"),
    "surfaces-off": Look(PLUM, "D"),
    "direct": Look(OLIVE, "h"),
}
_OWN_LOOKS = (Look("#D1245C", "h"), Look("#6B8E00", "D"), Look("#008B9E", "v"), Look(PLUM, "^"))
OTHER_LOOKS = (Look(BLUE, "o"), Look(GREEN, "s"), Look(ORANGE, "^"), Look(RED, "v"))
_DASHES: tuple[tuple[float, ...], ...] = (
    (), (5, 2), (1, 1.5), (6, 2, 1, 2), (10, 3), (5, 2, 1, 2, 1, 2), (2.5, 4), (9, 2, 3, 2),
)  # fmt: skip
DASHED, DOTTED = _DASHES[1:3]
CYCLIC, SEQUENTIAL = "CET-CBC1", "viridis"
"""Colour maps that colour-blind readers can follow: Peter Kovesi's for phases, and matplotlib's."""


def look_of(scheme: str, among: Sequence[str] = ()) -> Look:
    """A scheme's look. For a user's method, it depends on the method's position in `among`."""
    own = [name for name in (*among, scheme) if name not in SCHEME_LOOKS]
    return SCHEME_LOOKS.get(scheme) or _OWN_LOOKS[own.index(scheme) % len(_OWN_LOOKS)]


def dashes(index: int) -> tuple[float, ...]:
    """The dashes of a variant. Beyond the listed patterns, a long dash gets more and more dots."""
    if index < len(_DASHES):
        return _DASHES[index]
    return (9, 2, *(1, 2) * (index - len(_DASHES) + 3))


@cache
def colour_table(name: str) -> FloatArray:
    """(256, 3): red, green and blue from 0 to 1. It reads pyqtgraph's file, and loads no Qt."""
    spec = find_spec("pyqtgraph")
    assert spec is not None and spec.origin is not None
    path = Path(spec.origin).parent / "colors" / "maps" / f"{name}.csv"
    return np.loadtxt(path, delimiter=",", comments=";", encoding="utf-8")
