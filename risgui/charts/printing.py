"""Figures to publish: one IEEE column wide, and readable in greyscale."""

import io
import threading
from typing import TYPE_CHECKING, Any

import numpy as np

from risgui.charts.chart import RATE_UNIT, Chart, HeatMap
from risgui.model.settings.nodes import RELAYS, SURFACES

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SUFFIXES = (".png", ".pdf", ".svg")
COLUMN_INCHES = 3.5
_MATPLOTLIB = threading.Lock()  # its settings are global
_STYLE: dict[Any, Any] = {
    "font.family": ["STIXGeneral", "DejaVu Serif"],  # Times-like, and ships with matplotlib
    "font.size": 9,
    "legend.fontsize": 8,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "axes.linewidth": 0.6,
    "axes.formatter.use_locale": False,
    "lines.linewidth": 1.0,
    "lines.markersize": 3.8,
    "lines.markeredgewidth": 0.7,
    "text.usetex": False,
    "text.parse_math": False,
    "pdf.fonttype": 42,  # IEEE refuses Type 3 fonts
    "svg.hashsalt": "risgui",
    "savefig.dpi": 600,
}
_UNDATED: dict[str, dict[str, None]] = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}}


def figure_bytes(picture: Chart | HeatMap, suffix: str) -> bytes:
    """The figure in the format of one of SUFFIXES."""
    import matplotlib.style
    from matplotlib.figure import Figure

    with _MATPLOTLIB, matplotlib.style.context(["default", _STYLE]):
        figure = Figure(layout="constrained")
        if isinstance(picture, Chart):
            _draw_chart(figure, picture)
        else:
            _draw_map(figure, picture)
        buffer = io.BytesIO()
        figure.savefig(buffer, format=suffix[1:], metadata=_UNDATED.get(suffix))
    return buffer.getvalue()


def _dashes(pattern: tuple[float, ...]) -> Any:
    return (0, pattern) if pattern else "-"


def _draw_chart(figure: "Figure", chart: Chart) -> None:
    from matplotlib.lines import Line2D

    axes, variants, groups = figure.add_subplot(), chart.variants, list(chart.groups)
    for curve in chart.curves:
        colour, every = curve.look.colour, max(1, curve.x.size // 8)
        first = groups.index(curve.group) * every // len(groups)
        axes.plot(
            curve.x, curve.y, color=colour, linestyle=_dashes(variants[curve.variant]),
            marker=curve.look.marker, markevery=(first, every), markerfacecolor="none",
        )  # fmt: skip
        if curve.spread is not None:
            low, high = np.maximum(curve.y - curve.spread, 0), curve.y + curve.spread
            axes.fill_between(curve.x, low, high, color=colour, alpha=0.2, linewidth=0)
    if chart.log_x:
        axes.set_xscale("log")
        axes.minorticks_off()
    if chart.ticks:
        axes.set_xticks(list(chart.ticks), list(chart.ticks.values()))
    axes.set(xlabel=chart.x_label, ylabel=chart.y_label)
    axes.margins(x=0.02)
    axes.grid(linewidth=0.3, color="0.82")
    handles = [
        Line2D([], [], color=look.colour, marker=look.marker, markerfacecolor="none", label=name)
        for name, look in chart.groups.items()
    ] + [
        Line2D([], [], color="0.3", linestyle=_dashes(pattern), label=name)
        for name, pattern in variants.items()
        if name
    ]
    longest = max((len(str(handle.get_label())) for handle in handles), default=1)
    columns = int(np.clip(62 // (longest + 8), 1, 4))
    figure.legend(
        handles=handles, loc="outside upper center", ncols=columns, frameon=False,
        columnspacing=1.0, handletextpad=0.5, labelspacing=0.25, borderpad=0,
    )  # fmt: skip
    figure.set_size_inches(COLUMN_INCHES, 2.6 + 0.15 * -(-len(handles) // columns))


def _draw_map(figure: "Figure", heat: HeatMap) -> None:
    from matplotlib.patheffects import withStroke

    axes, halo = figure.add_subplot(), [withStroke(linewidth=1.8, foreground="white")]
    left, right, bottom, top = heat.extent
    image = axes.imshow(heat.rates, origin="lower", extent=heat.extent, cmap="viridis")
    label = f"Mean end-to-end rate ({RATE_UNIT}) by place of {heat.moved}"
    figure.colorbar(image, location="top", label=label, aspect=30)
    style: dict[str, Any] = {"markerfacecolor": "white", "markeredgecolor": "black", "ls": ""}
    for name, (x, y) in heat.nodes.items():
        axes.plot(x, y, marker="s" if name in SURFACES else "o" if name in RELAYS else "^", **style)
        side = -1 if name in RELAYS else 1
        axes.annotate(
            name, (x, y), (4 * side, 0), textcoords="offset points", va="center",
            ha="left" if side > 0 else "right", fontsize=8, path_effects=halo,
        )  # fmt: skip
    axes.plot(*heat.best, marker="*", markersize=8, label="best place", **style)
    axes.legend(loc="lower right", handletextpad=0.1, borderpad=0.25)
    axes.set(xlabel="x (m)", ylabel="y (m)", xlim=(left, right), ylim=(bottom, top))
    shape = float(np.clip((top - bottom) / (right - left), 0.3, 1.5))
    figure.set_size_inches(COLUMN_INCHES, 1.05 + 2.95 * shape)
