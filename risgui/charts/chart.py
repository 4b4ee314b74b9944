"""What a figure shows, apart from what draws it: the window and the files share these."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from risgui.model.arrays import FloatArray
from risgui.model.settings.nodes import Point

RATE_UNIT = "bit/s/Hz"

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
BLUE, ORANGE, GREEN, PINK = "#0072B2", "#E69F00", "#009E73", "#CC79A7"
SKY, RED, GREY, BLACK = "#56B4E9", "#D55E00", "#8A8F98", "#000000"


@dataclass(frozen=True)
class Look:
    """A colour, and a marker (in matplotlib's letters) that does its job in greyscale."""

    colour: str
    marker: str


SCHEME_LOOKS = {
    "pso": Look(BLUE, "o"),
    "sdp": Look(PINK, "D"),
    "certified": Look(GREEN, "s"),
    "joint": Look(ORANGE, "*"),
    "bound": Look(BLACK, "+"),
    "no-ris": Look(RED, "v"),
    "ris-only": Look(SKY, "^"),
    "random": Look(GREY, "x"),
    "hd-relay": Look("#8C6D31", "p"),
}
_PLAIN_LOOK = Look(GREY, "o")
OTHER_LOOKS = (Look(BLUE, "o"), Look(GREEN, "s"), Look(ORANGE, "^"), Look(RED, "v"))
DASHES: tuple[tuple[float, ...], ...] = (
    (), (5, 2), (1, 1.5), (6, 2, 1, 2), (10, 3), (5, 2, 1, 2, 1, 2), (2.5, 4), (9, 2, 3, 2),
)  # fmt: skip
"""Lengths of ink and gap that tell a group's variants apart."""


def _dashes(index: int) -> tuple[float, ...]:
    """After the listed patterns, a long dash with ever more dots."""
    return DASHES[index] if index < len(DASHES) else (9, 2, *(1, 2) * (index - len(DASHES) + 3))


def look_of(scheme: str) -> Look:
    """A scheme's look; a plain one for a method that has none of its own."""
    return SCHEME_LOOKS.get(scheme, _PLAIN_LOOK)


@dataclass(frozen=True, eq=False)
class Curve:
    """One line. Its group sets colour and marker, and its variant the dashes."""

    group: str
    variant: str
    look: Look
    x: FloatArray
    y: FloatArray
    spread: FloatArray | None = None
    """Half the width of the 95% confidence band."""


@dataclass(frozen=True, eq=False)
class Chart:
    """Curves on one pair of axes."""

    x_label: str
    y_label: str
    curves: Sequence[Curve]
    ticks: Mapping[float, str] = field(default_factory=dict)
    """Labels for the x axis, where plain numbers would not do."""
    log_x: bool = False

    @property
    def groups(self) -> dict[str, Look]:
        """The legend's first part."""
        return {curve.group: curve.look for curve in self.curves}

    @property
    def variants(self) -> dict[str, tuple[float, ...]]:
        """The legend's second part: each variant's dashes."""
        names = dict.fromkeys(curve.variant for curve in self.curves)
        return {name: _dashes(index) for index, name in enumerate(names)}


@dataclass(frozen=True, eq=False)
class HeatMap:
    """A rate over the plane."""

    x: FloatArray
    y: FloatArray
    rates: FloatArray
    """(y, x), NaN where unknown."""
    moved: str
    """Whose places these are, such as "R1+I1"."""
    nodes: Mapping[str, Point]
    best: Point

    @property
    def extent(self) -> tuple[float, float, float, float]:
        """Left, right, bottom and top edge of the cells."""
        dx, dy = (self.x[1] - self.x[0]) / 2, (self.y[1] - self.y[0]) / 2
        return self.x[0] - dx, self.x[-1] + dx, self.y[0] - dy, self.y[-1] + dy
