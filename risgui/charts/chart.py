"""The one description of a chart. pyqtgraph draws it on screen, and matplotlib for print."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import NamedTuple, TypeAlias

import numpy as np

from risgui.charts.looks import BLACK, GREY, Look
from risgui.charts.numbers import number, round_up
from risgui.model.arrays import BoolArray, FloatArray

Limits: TypeAlias = tuple[float, float]
_MARGIN = 0.03
"""A fitted axis extends beyond its data by this fraction, so that no marker is cut off."""
_SHORTEST_SCALE_BAR = 0.1
"""A scale bar's least length, as a fraction of the view's width. The longest is a quarter."""


@dataclass(frozen=True)
class Axis:
    label: str = ""
    limits: Limits | None = None
    """With None, the limits are fitted to the data."""
    log: bool = False
    may_log: bool = False
    """Whether the user is offered a switch between linear and logarithmic."""
    ticks: Mapping[float, str] = field(default_factory=dict)
    """The label at each tick. If this is empty, the ticks are at round numbers."""
    unit: str = ""
    """The unit that is written after the number of a scale bar. On screen it is also written after
    each tick's number, for an axis that has no room for a label."""
    names: Mapping[float, str] = field(default_factory=dict)
    """Words that replace some of the round numbers, such as "noise" for 0 dB."""
    zooms: bool = True
    """False for a y axis of categories, which the wheel and a drag leave as it is."""
    shown: bool = True

    def scaled(self, log: bool | None) -> "Axis":
        """The axis with the scale that the user chose. None means that they have not chosen."""
        if log is None or log == self.log or not self.may_log:
            return self
        return replace(self, log=log, limits=None)


class Style(Enum):
    """How a curve's points are drawn."""

    LINE = auto()
    """A line with a few markers along it."""
    ALL_MARKERS = auto()
    """A line with a marker at every point."""
    END_MARKER = auto()
    """A line with a marker at its end."""
    ARROW = auto()
    AREA = auto()


@dataclass(frozen=True, eq=False)
class Curve:
    """One line, with a break at each NaN.

    Its `group`, such as a method, has a colour. Its `variant`, such as "M = 32", has a dash
    pattern. The legend lists both, unless they are empty.
    """

    group: str
    variant: str
    look: Look
    x: FloatArray
    y: FloatArray
    spread: FloatArray | None = None
    """Half the width of the 95% confidence band."""
    style: Style = Style.LINE
    describe: Callable[[int], str] | None = None
    """Gives the hover text for a point's index. By default, that is the point's coordinates."""

    def marked(self, most: int, offset: float = 0) -> slice:
        """The points that get a marker. `offset`, from 0 to 1, keeps two curves' markers apart."""
        if self.style is Style.LINE:
            every = max(1, self.x.size // most)
            return slice(int(offset * every), None, every)
        return slice(-1, None) if self.style is Style.END_MARKER else slice(None)


@dataclass(frozen=True, eq=False)
class Rule:
    """A line across the whole chart."""

    group: str
    look: Look
    value: float
    vertical: bool = False
    text: str = ""
    """The hover text."""


@dataclass(frozen=True, eq=False)
class Bars:
    """Horizontal bars that start at x = `start`."""

    group: str
    look: Look
    y: FloatArray
    lengths: FloatArray
    thickness: float
    texts: Sequence[str]
    """The hover text of each bar."""
    start: float = 0.0


class Label(NamedTuple):
    """Text beside a point."""

    x: float
    y: float
    text: str
    colour: str = BLACK
    side: tuple[int, int] = (1, 0)
    """The text is right (1) or left (-1) of the point, and above (1) or below (-1) it, or 0."""
    bold: bool = False
    group: str = ""
    """If the user hides this group, the label is hidden too."""


@dataclass(frozen=True, eq=False)
class Image:
    """Cells coloured by the chart's colour bar."""

    name: str
    values: FloatArray
    """(rows, columns) from the bottom left; NaN is left empty."""
    extent: tuple[float, float, float, float]
    """Left, right, bottom and top edge."""
    describe: Callable[[int, int], str]
    """Gives the hover text for a row and a column."""
    ruled: bool = False
    """Whether thin lines separate the cells."""
    hatched: BoolArray | None = None

    def edges(self) -> tuple[FloatArray, FloatArray]:
        """The x values of the columns' edges, and the y values of the rows' edges."""
        (rows, columns), (left, right, bottom, top) = self.values.shape, self.extent
        return np.linspace(left, right, columns + 1), np.linspace(bottom, top, rows + 1)


@dataclass(frozen=True, eq=False)
class Ground:
    """The map of a site, under the marks: grey triangles, and thin outlines."""

    patches: FloatArray
    """(n, 3, 2) triangles. Later ones lie over earlier ones."""
    shades: FloatArray
    """(n,) in rising order, with few distinct values. 0 is the background colour, 1 the text's."""
    lines: FloatArray
    """(k, 2, 2): the x and y of both ends of each line."""
    describe: Callable[[float, float], str]
    """Gives the hover text for an x and a y, or "" if there is none."""
    credit: str = ""

    def within(self, x: Limits, y: Limits) -> "Ground":
        """The map without the shapes that lie wholly outside a range."""

        def seen(shapes: FloatArray) -> BoolArray:
            low, high = shapes.min(axis=1), shapes.max(axis=1)
            return np.asarray(((high >= (x[0], y[0])) & (low <= (x[1], y[1]))).all(axis=1))

        kept = seen(self.patches)
        lines = self.lines[seen(self.lines)]
        return replace(self, patches=self.patches[kept], shades=self.shades[kept], lines=lines)


@dataclass(frozen=True)
class ColourBar:
    label: str
    colours: str
    """The name of a colour table."""
    limits: Limits
    ticks: Mapping[float, str] = field(default_factory=dict)


class LegendEntry(NamedTuple):
    name: str
    look: Look
    filled: bool = False
    """True for bars and areas, whose sample is a patch of colour and not a line."""


@dataclass(frozen=True, eq=False)
class Chart:
    """Marks on one pair of axes, in this order: images, ground, bars, rules, curves, labels."""

    x: Axis
    y: Axis
    curves: Sequence[Curve] = ()
    rules: Sequence[Rule] = ()
    bars: Sequence[Bars] = ()
    labels: Sequence[Label] = ()
    images: Sequence[Image] = ()
    colour_bar: ColourBar | None = None
    square: bool = False
    """Whether a unit is equally long on both axes."""
    title: str = ""
    """It is drawn only in print. On screen, the panel has a header instead."""
    is_inset: bool = False
    """A close-up of the chart beside it: framed, and without a legend of its own."""
    ground: Ground | None = None

    @property
    def legend(self) -> list[LegendEntry]:
        """An entry with the colour of each group, then one with the dashes of each variant."""
        entries: dict[str, LegendEntry] = {}
        for curve in self.curves:
            look = replace(curve.look, dashes=()) if curve.variant else curve.look
            entries.setdefault(
                curve.group, LegendEntry(curve.group, look, curve.style is Style.AREA)
            )
        entries |= {bars.group: LegendEntry(bars.group, bars.look, True) for bars in self.bars}
        entries |= {rule.group: LegendEntry(rule.group, rule.look) for rule in self.rules}
        for curve in self.curves:
            if curve.variant and curve.variant not in entries:
                look = Look(GREY, dashes=curve.look.dashes)
                entries[curve.variant] = LegendEntry(curve.variant, look)
        return [entry for name, entry in entries.items() if name and not self.is_inset]

    @property
    def has_scale_bar(self) -> bool:
        """True if the axes have equal scales and a label, but are hidden. A bar gives the scale."""
        return self.square and not self.x.shown and bool(self.x.label)

    def scale_bar(self, width: float) -> tuple[float, str]:
        """The round length of a scale bar, and its text, for a view that is `width` units wide."""
        length = round_up(_SHORTEST_SCALE_BAR * width, (1, 2, 5))
        return length, f"{number(length, 'g')} {self.x.unit}".strip()

    def without(self, hidden: Collection[str]) -> "Chart":
        """The chart without the groups and variants that have these names."""
        if not hidden:
            return self
        return replace(
            self,
            curves=[c for c in self.curves if c.group not in hidden and c.variant not in hidden],
            rules=[rule for rule in self.rules if rule.group not in hidden],
            bars=[bars for bars in self.bars if bars.group not in hidden],
            labels=[label for label in self.labels if label.group not in hidden],
        )

    def limits(self) -> tuple[Limits, Limits]:
        """What each axis shows: as given, or all the data with a margin."""
        return (
            self.x.limits or _fitted(self.x, [c.x for c in self.curves] + self._rules(True)),
            self.y.limits or _fitted(self.y, [c.y for c in self.curves] + self._rules(False)),
        )

    def _rules(self, vertical: bool) -> list[FloatArray]:
        return [np.array([rule.value for rule in self.rules if rule.vertical == vertical])]


def along(axis: Axis, values: FloatArray | Sequence[float]) -> FloatArray:
    """Positions on an axis: the values or their logarithms, with NaN for what cannot be drawn."""
    places = np.asarray(values, np.float64)
    if axis.log:
        places = np.log10(np.where(places > 0, places, np.nan))
    return np.where(np.isinf(places), np.nan, places) if np.isinf(places).any() else places


def _fitted(axis: Axis, parts: list[FloatArray]) -> Limits:
    places = along(axis, np.concatenate(parts))
    places = places[np.isfinite(places)]
    low, high = (float(places.min()), float(places.max())) if places.size else (-1.0, 0.0)
    margin = _MARGIN * (high - low) or 0.5
    low, high = low - margin, high + margin
    return (10**low, 10**high) if axis.log else (low, high)
