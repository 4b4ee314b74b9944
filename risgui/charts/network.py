"""The network from above: its links in one slot, or a rate for each place of a node."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from risgui.charts import looks
from risgui.charts.chart import RATE_UNIT, Axis, Chart, ColourBar, Curve, Image, Label, Style
from risgui.charts.looks import Look
from risgui.charts.numbers import number, rate_text, signed
from risgui.model.arrays import BoolArray, FloatArray, decibels, power
from risgui.model.paths import IRI, SIGNAL_AT_D, SIGNAL_AT_RELAY, SLOT_RELAYS, SOURCE_AT_D, routes
from risgui.model.settings.groups import Positions
from risgui.model.settings.nodes import NODES, RELAYS, SURFACES, Point
from risgui.solvers.slot_result import SlotResult

_MARKERS = {"S": "^", "D": "s"} | dict.fromkeys(RELAYS, "o") | dict.fromkeys(SURFACES, "D")
_COLOURS = dict(zip(SURFACES, looks.SURFACE_COLOURS, strict=True))
_FAINTEST_SHARE = 0.05
"""Of a line through a surface: a fainter one could not be seen, and is left out."""


class Link(NamedTuple):
    start: str
    end: str
    look: Look
    is_arrow: bool = True


@dataclass(frozen=True, eq=False)
class HeatMap:
    """A rate over the plane."""

    x: FloatArray
    y: FloatArray
    rates: FloatArray
    """(y, x), NaN where unknown."""
    valid: BoolArray
    """(y, x), False where the model does not hold."""
    moved: tuple[str, ...]
    """Whose places these are."""
    best: Point | None
    over_band: bool = False

    @property
    def extent(self) -> tuple[float, float, float, float]:
        """Left, right, bottom and top edge of the cells."""
        dx, dy = (self.x[1] - self.x[0]) / 2, (self.y[1] - self.y[0]) / 2
        return self.x[0] - dx, self.x[-1] + dx, self.y[0] - dy, self.y[-1] + dy

    def describe(self, row: int, column: int) -> str:
        """One cell."""
        place = f"{self.moved[0]} at ({number(self.x[column], 'g')}, {number(self.y[row], 'g')}) m"
        doubt = "" if self.valid[row, column] else "\nThe model does not hold here"
        return f"{place}\n{rate_text(self.rates[row, column])} {RATE_UNIT}{doubt}"


def links(slot: SlotResult) -> list[Link]:
    """Arrows for all that arrives, and thin lines for the part through each surface, by power."""
    ends, found = routes(slot.index), []
    parts = slot.paths.q[:, :-1] * slot.paths.hardware.reflection(slot.phases)
    through = decibels(power(parts.reshape(4, 2, -1).sum(axis=2))).tolist()
    levels = decibels(slot.powers).tolist()
    for path in (SIGNAL_AT_RELAY, SIGNAL_AT_D):
        start, end = ends[path]
        for surface, level in zip(SURFACES, through[path], strict=True):
            if (share := _strength(level - levels[path], -35, 0)) > _FAINTEST_SHARE:
                look = Look(_COLOURS[surface], "", 0.45 + 0.45 * share, opacity=0.12 + 0.7 * share)
                found += [Link(start, surface, look, False), Link(surface, end, look, False)]
        strength = _strength(levels[path], -15, 35)
        look = Look(looks.SIGNAL, "", 0.55 + 2 * strength, opacity=min(0.35 + 0.9 * strength, 1))
        found.append(Link(start, end, look))
    if slot.direct_powers[SOURCE_AT_D]:
        strength = _strength(levels[SOURCE_AT_D], -15, 15)
        look = Look(
            looks.INTERFERENCE, "", 0.8 + 1.4 * strength, looks.DOTTED, 0.6 + 0.4 * strength
        )
        found.append(Link(*ends[SOURCE_AT_D], look))
    strength = _strength(levels[IRI], -15, 15)
    look = Look(looks.INTERFERENCE, "", 0.8 + 2.2 * strength, (3, 2), 0.45 + 0.55 * strength)
    return [*found, Link(*ends[IRI], look)]


def _strength(level: float, faint: float, strong: float) -> float:
    return 0.0 if math.isnan(level) else min(max((level - faint) / (strong - faint), 0), 1)


def iri_label(slot: SlotResult) -> str:
    """The interference over the noise, before and after the surfaces."""
    before = float(decibels(slot.direct_powers[IRI]))
    return f"IRI {signed(before)} → {signed(slot.iri_over_noise_db)} dB"


def node_labels(slot_index: int) -> dict[str, str]:
    """Each node's name, with what a relay does in this slot."""
    listener, sender = SLOT_RELAYS[slot_index]
    return {n: n for n in NODES} | {listener: f"{listener} listens", sender: f"{sender} sends"}


def ground_chart(positions: Positions, heat: HeatMap | None) -> Chart:
    """What lies under the nodes: axes that hold them all, and a placement map if there is one."""
    xs, ys = zip(*(positions[node] for node in NODES), strict=True)
    margin = max(0.07 * max(max(xs) - min(xs), max(ys) - min(ys)), 4)
    edges = min(xs) - margin, max(xs) + margin, min(ys) - margin, max(ys) + margin
    left, right, bottom, top = heat.extent if heat else edges
    chart = Chart(Axis("x (m)", (left, right)), Axis("y (m)", (bottom, top)), square=True)
    if heat is None:
        return chart
    known = np.isfinite(heat.rates)
    scaled = heat.rates[known & heat.valid] if (known & heat.valid).any() else heat.rates[known]
    low, high = (float(scaled.min()), float(scaled.max())) if scaled.size else (0, 1)
    bar = ColourBar(
        f"Mean {'band ' * heat.over_band}rate ({RATE_UNIT})",
        looks.SEQUENTIAL,
        (low, max(high, low * 1.001, 1e-9)),
    )
    image = Image("map", heat.rates, heat.extent, heat.describe, hatched=known & ~heat.valid)
    return replace(chart, images=[image], colour_bar=bar)


def map_chart(positions: Positions, heat: HeatMap) -> Chart:
    """A placement map with the nodes on it, for print."""
    chart = _with_nodes(ground_chart(positions, heat), positions, {n: n for n in NODES})
    best = [_dot("best place", Look(looks.RED, "*", 0), heat.best)] if heat.best else []
    what = "rate over the band" if heat.over_band else "end-to-end rate"
    title = f"Mean {what} by place of {' with '.join(heat.moved)}"
    title += "" if heat.valid.all() else "\nHatched: the model does not hold"
    return replace(chart, curves=[*chart.curves, *best], title=title)


def network_chart(positions: Positions, slot: SlotResult) -> Chart:
    """One slot's links, for print."""
    names = {looks.SIGNAL: "signal", looks.INTERFERENCE: iri_label(slot)}
    curves = [
        Curve(
            "S heard at D" if (start, end) == ("S", "D") else names.get(look.colour, ""), "", look,
            x=np.array([positions[start][0], positions[end][0]]),
            y=np.array([positions[start][1], positions[end][1]]),
            style=Style.ARROW if is_arrow else Style.LINE,
        )
        for start, end, look, is_arrow in links(slot)
    ]  # fmt: skip
    chart = replace(ground_chart(positions, None), curves=curves)
    return _with_nodes(chart, positions, node_labels(slot.index))


def _dot(name: str, look: Look, place: Point) -> Curve:
    return Curve(name, "", look, np.array(place[:1]), np.array(place[1:]), style=Style.JOINTED)


def _with_nodes(chart: Chart, positions: Positions, texts: Mapping[str, str]) -> Chart:
    dots, labels = [], []
    for node, text in texts.items():
        colour = _COLOURS.get(node, looks.BLACK)
        dots.append(_dot("", Look(colour, _MARKERS[node], 0), positions[node]))
        side = (-1, 0) if node in RELAYS else (1, 0) if node in SURFACES else (0, 1)
        labels.append(Label(*positions[node], text, colour, side))
    return replace(chart, curves=[*chart.curves, *dots], labels=labels)
