"""Charts for print, readable in greyscale: one IEEE column wide, or the size of a slide."""

import io
import textwrap
import threading
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from risgui.charts.chart import Axis, Chart, Curve, Ground, Image, Label, LegendEntry, Style
from risgui.charts.looks import GREY, Look, colour_table
from risgui.charts.numbers import number

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SUFFIXES = (".png", ".pdf", ".svg")


class Size(NamedTuple):
    """The size of a printed figure, in inches."""

    width: float
    height: float | None
    """With None, the height follows from the chart."""
    scale: float
    """The size of text and lines, as a multiple of their size in a column."""
    dpi: int
    fonts: tuple[str, ...]
    """The first font that has a letter is used. They all ship with matplotlib."""
    letters_per_inch: float
    """The density of a title's letters if `scale` is 1. A line of the legend has three more."""


COLUMN = Size(3.5, None, 1, 600, ("STIXGeneral", "DejaVu Serif"), 17)
"""One column of an IEEE paper, in a font like its Times."""
SLIDE = Size(13.333, 7.5, 2.5, 288, ("DejaVu Sans",), 13)
"""A 16:9 slide of 3840 x 2160 pixels, in a sans-serif font."""
_MATPLOTLIB = threading.Lock()  # matplotlib's settings are global, so one thread draws at a time
_STYLE: dict[Any, Any] = {
    "axes.formatter.use_locale": False,
    "text.usetex": False,
    "text.parse_math": False,
    "pdf.fonttype": 42,  # IEEE refuses Type 3 fonts
    "svg.hashsalt": "risgui",
    "hatch.color": "white",
}
_POINTS = {
    "font.size": 9, "axes.titlesize": 9, "figure.titlesize": 9, "legend.fontsize": 8,
    "xtick.labelsize": 8, "ytick.labelsize": 8, "xtick.major.size": 3.5, "ytick.major.size": 3.5,
    "xtick.major.width": 0.6, "ytick.major.width": 0.6, "axes.linewidth": 0.6, "axes.labelpad": 4,
    "grid.linewidth": 0.3, "hatch.linewidth": 0.6, "lines.linewidth": 1.0, "lines.markersize": 3.8,
    "lines.markeredgewidth": 0.7, "figure.constrained_layout.w_pad": 3 / 72,
    "figure.constrained_layout.h_pad": 3 / 72,
}  # fmt: skip
_UNDATED: dict[str, dict[str, None]] = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}}
"""Without a date in it, the same figure always gives the same file."""
_PLOT_INCHES, _TEXT_LINE_INCHES = 2.6, 0.16
"""The height of a usual plot in a column, and of each line of its title and its legend."""
_MOST_MARKERS = 8
"""More markers than this would crowd a curve that is one column wide."""


def figure_bytes(charts: Sequence[Chart], suffix: str, size: Size = COLUMN) -> bytes:
    """Charts side by side, in the format of one of SUFFIXES."""
    import matplotlib.style

    sizes = {name: points * size.scale for name, points in _POINTS.items()}
    font = {"font.family": list(size.fonts)}
    with _MATPLOTLIB, matplotlib.style.context(["default", _STYLE | sizes | font]):
        buffer = io.BytesIO()
        figure = figure_of(charts, size)
        figure.savefig(buffer, format=suffix[1:], dpi=size.dpi, metadata=_UNDATED.get(suffix))
    return buffer.getvalue()


def figure_of(charts: Sequence[Chart], size: Size = COLUMN) -> "Figure":
    """The first chart gives the title. A close-up gets half the room of any other."""
    from matplotlib.figure import Figure

    figure, first = Figure(layout="constrained"), charts[0]
    ratios = [1 if chart.is_inset else 2 for chart in charts]
    grid = figure.subplots(1, len(charts), squeeze=False, width_ratios=ratios)
    for axes, chart in zip(grid[0], charts, strict=True):
        _draw(axes, chart, size.scale)
    letters = round(size.letters_per_inch * size.width / size.scale)
    title = [line for part in first.title.splitlines() for line in textwrap.wrap(part, letters)]
    if title:
        figure.suptitle("\n".join(title))
    entries = [entry for chart in charts for entry in chart.legend]
    lines = len(title) + _legend(figure, entries, letters + 3, size.scale)
    height = _height_to_scale(charts) if first.square else _PLOT_INCHES
    figure.set_size_inches(size.width, size.height or height + _TEXT_LINE_INCHES * lines)
    return figure


def _height_to_scale(charts: Sequence[Chart]) -> float:
    """The height in inches at which a chart with equal scales fills the width of a column."""
    first = charts[0]
    (left, right), (bottom, top) = first.limits()
    width = 2.9  # a column without the y axis
    if first.colour_bar:
        width -= 0.55
    width -= 0.8 * (len(charts) - 1)  # for each close-up
    shape = float(np.clip((top - bottom) / (right - left), 0.4, 1.4))  # not too flat or too tall
    margins = 0.7 if first.x.shown else 0.3
    if first.has_scale_bar:
        margins += 0.2
    return margins + width * shape


def _draw(axes: Any, chart: Chart, scale: float) -> None:
    for image in chart.images:
        shown = _draw_image(axes, chart, image, scale)
    if bar := chart.colour_bar:
        drawn = axes.figure.colorbar(
            shown, cax=axes.inset_axes((1.03, 0, 0.04, 1)), label=bar.label
        )
        if bar.ticks:
            drawn.set_ticks(list(bar.ticks), labels=list(bar.ticks.values()))
    if chart.ground:
        _draw_ground(axes, chart.ground.within(*chart.limits()), scale)
    for bars in chart.bars:
        axes.barh(
            bars.y,
            bars.lengths,
            bars.thickness,
            bars.start,
            color=bars.look.colour,
            alpha=bars.look.opacity,
        )
    for rule in chart.rules:
        (axes.axvline if rule.vertical else axes.axhline)(rule.value, **_line(rule.look, scale))
    groups = list(dict.fromkeys(curve.group for curve in chart.curves))
    for curve in chart.curves:
        _draw_curve(axes, curve, groups.index(curve.group) / len(groups), scale)
    for label in chart.labels:
        _draw_label(axes, label, scale)
    for name, axis, limits in zip("xy", (chart.x, chart.y), chart.limits(), strict=True):
        _set_axis(axes, name, axis, limits)
    axes.set_axisbelow(True)
    axes.set_frame_on(chart.x.shown or chart.is_inset)
    if chart.x.shown and not (chart.images or chart.ground):
        axes.grid(color="0.82", axis="x" if chart.bars else "both")
    if chart.square:
        axes.set_aspect("equal")
    if chart.has_scale_bar:
        _draw_scale_bar(axes, chart, scale)


def _draw_scale_bar(axes: Any, chart: Chart, scale: float) -> None:
    """Draw it under the bottom left corner, where it covers no data."""
    from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar  # type: ignore[import-untyped]

    left, right = chart.limits()[0]
    length, text = chart.scale_bar(right - left)
    bar = AnchoredSizeBar(
        axes.transData, length, text, "upper left", pad=0, borderpad=0.3, sep=2 * scale,
        frameon=False, size_vertical=0, bbox_to_anchor=(0, 0), bbox_transform=axes.transAxes,
        fontproperties={"size": 8 * scale},
    )  # fmt: skip
    bar.size_bar.get_children()[0].set_linewidth(1.2 * scale)
    axes.add_artist(bar).set_clip_on(False)


def _set_axis(axes: Any, name: str, axis: Axis, limits: tuple[float, float]) -> None:
    from matplotlib.ticker import FuncFormatter, NullFormatter

    drawn = getattr(axes, f"{name}axis")
    if axis.log:
        getattr(axes, f"set_{name}scale")("log", nonpositive="mask")
        plain = FuncFormatter(lambda value, _: number(value, "g"))
        drawn.set_major_formatter(plain)
        drawn.set_minor_formatter(plain if limits[1] < 5 * limits[0] else NullFormatter())
    if axis.names:
        drawn.set_major_formatter(lambda value, _: axis.names.get(value) or number(value, "g"))
    if axis.ticks:
        drawn.set_ticks(list(axis.ticks), list(axis.ticks.values()))
        drawn.set_ticks([], minor=True)
    axes.set(**{f"{name}label": axis.label, f"{name}lim": limits})
    drawn.set_visible(axis.shown)


def _line(look: Look, scale: float) -> dict[str, Any]:
    is_hollow = look.width and look.marker != "."
    # A white edge sets a lone marker off from others under it. A cross consists of its edge alone.
    is_cross = look.marker in ("+", "x")
    edge: dict[str, Any] = {}
    if not look.width:
        edge = {"markeredgewidth": 1.2 * scale} if is_cross else {"markeredgecolor": "white"}
    return {
        "color": look.colour,
        "alpha": look.opacity,
        "linewidth": look.width * scale,
        "linestyle": "" if not look.width else (0, look.dashes) if look.dashes else "-",
        "marker": look.marker or None,
        "markersize": (3.8 if look.width else 9 if look.marker == "*" else 5.5) * scale,
        "markerfacecolor": "none" if is_hollow else look.colour,
    } | edge


def _draw_curve(axes: Any, curve: Curve, marker_offset: float, scale: float) -> None:
    line, colour = _line(curve.look, scale), curve.look.colour
    if curve.style is Style.ARROW:
        del line["marker"], line["markersize"], line["markerfacecolor"]
        arrow = line | {"arrowstyle": "-|>", "shrinkA": 0, "shrinkB": scale}
        start, end = zip(curve.x, curve.y, strict=True)
        drawn = axes.annotate("", end, start, arrowprops=arrow, annotation_clip=False, zorder=2)
        drawn.arrow_patch.set_clip_path(axes.patch)
        drawn.set_in_layout(False)
        return
    if curve.style is Style.AREA:
        axes.fill(curve.x, curve.y, color=colour, alpha=0.2, linewidth=0)
    axes.plot(curve.x, curve.y, markevery=curve.marked(_MOST_MARKERS, marker_offset), **line)
    if curve.spread is not None:
        low, high = np.maximum(curve.y - curve.spread, 0), curve.y + curve.spread
        axes.fill_between(curve.x, low, high, color=colour, alpha=0.2, linewidth=0)


def _draw_image(axes: Any, chart: Chart, image: Image, scale: float) -> Any:
    from matplotlib.colors import ListedColormap

    assert chart.colour_bar is not None
    (low, high), (x, y) = chart.colour_bar.limits, image.edges()
    colours = ListedColormap(colour_table(chart.colour_bar.colours))
    shown = axes.imshow(
        image.values, colours, vmin=low, vmax=high, origin="lower", extent=image.extent,
        interpolation="none",
    )  # fmt: skip
    if image.ruled:
        axes.vlines(x, y[0], y[-1], "white", linewidth=0.6 * scale)
        axes.hlines(y, x[0], x[-1], "white", linewidth=0.6 * scale)
    if image.hatched is not None and image.hatched.any():
        cells = np.ma.masked_where(~image.hatched, image.values)
        axes.pcolor(
            x,
            y,
            cells,
            cmap=ListedColormap(["0.55"]),
            hatch="/////",
            linewidth=0,
            edgecolor="white",
        )
    return shown


def _draw_ground(axes: Any, ground: Ground, scale: float) -> None:
    from matplotlib.collections import LineCollection, PolyCollection

    greys = np.repeat(1 - ground.shades[:, None], 3, axis=1)
    # An edge in a patch's own colour closes the hairline between it and the next.
    patches = PolyCollection(list(ground.patches), color=greys, linewidth=0.4, zorder=1)
    lines = LineCollection(list(ground.lines), color="0.45", linewidth=0.25 * scale, zorder=1)
    for collection in (patches, lines):
        axes.add_collection(collection, autolim=False)
    if ground.credit:
        background = {"facecolor": "white", "alpha": 0.85, "linewidth": 0, "pad": 1}
        axes.annotate(
            ground.credit, (1, 0), (-2, 2), "axes fraction", "offset points", ha="right",
            va="bottom", fontsize=5.5 * scale, bbox=background,
        )  # fmt: skip


def _draw_label(axes: Any, label: Label, scale: float) -> None:
    from matplotlib.patheffects import withStroke

    across, up = label.side
    axes.annotate(
        label.text, (label.x, label.y), (4 * scale * across, 3 * scale * up),
        textcoords="offset points", fontsize=8 * scale,
        color="0.35" if label.colour == GREY else label.colour,
        fontweight="bold" if label.bold else "normal",
        ha=("center", "left", "right")[across], va=("center", "bottom", "top")[up],
        path_effects=[withStroke(linewidth=1.8 * scale, foreground="white")],
    )  # fmt: skip


def _legend(figure: "Figure", entries: Sequence[LegendEntry], characters: int, scale: float) -> int:
    """Put a legend under the charts, at most `characters` wide. Return its number of rows."""
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    if not entries:
        return 0
    handles = [  # an area has a thin outline and a faint filling, and a bar is solid
        Patch(color=look.colour, alpha=look.opacity * (0.35 if look.width < 1 else 1), linewidth=0)
        if filled
        else Line2D([], [], **_line(look, scale))
        for _, look, filled in entries
    ]
    widest = max(len(entry.name) for entry in entries) + 6  # the symbol is six characters wide
    columns = int(np.clip(characters // widest, 1, 5))
    figure.legend(
        handles, [entry.name for entry in entries], loc="outside lower center", ncols=columns,
        frameon=False, columnspacing=1.0, handletextpad=0.5, labelspacing=0.25, borderpad=0,
    )  # fmt: skip
    return -(-len(entries) // columns)
