"""The network from above: its links in one slot, or a rate for each place of a node."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from risgui.charts import looks
from risgui.charts.chart import Axis, Chart, ColourBar, Curve, Image, Label, Style
from risgui.charts.looks import Look
from risgui.charts.numbers import number, rate_text, signed
from risgui.charts.site import ground_of, strongest_rays
from risgui.model.arrays import BoolArray, ComplexArray, FloatArray, decibels, power
from risgui.model.metrics import RATE, Metric
from risgui.model.network import Network
from risgui.model.paths import (
    IRI,
    SIGNAL_AT_D,
    SIGNAL_AT_RELAY,
    SLOT_RELAYS,
    SOURCE_AT_D,
    channel_ends,
)
from risgui.model.settings.groups import Positions
from risgui.model.settings.nodes import NODES, RELAYS, SURFACES, Point
from risgui.sites.plan import Plan
from risgui.solvers.results.slot_result import SlotResult

_MARKERS = {"S": "^", "D": "s"} | dict.fromkeys(RELAYS, "o") | dict.fromkeys(SURFACES, "D")
_COLOURS = dict(zip(SURFACES, looks.SURFACE_COLOURS, strict=True))
_FAINTEST_SHARE = 0.05
"""A line through a surface is left out if its `_strength` is below this, as it would not show."""
_LETTER = 0.02
"""The width of a printed letter, as a fraction of the chart's width."""
_RAYS_BETWEEN_RADIOS, _RAYS_TO_A_SURFACE = 4, 2
"""The most rays that are drawn for one link. More would hide the map."""


class Link(NamedTuple):
    start: str
    end: str
    look: Look
    is_arrow: bool = True
    via: tuple[Point, ...] = ()
    """The points at which a ray is reflected or diffracted."""

    @property
    def is_iri(self) -> bool:
        """Whether this is the arrow of the interference between the relays."""
        return self.is_arrow and {self.start, self.end} == set(RELAYS)


@dataclass(frozen=True, eq=False)
class HeatMap:
    """A rate over the plane."""

    x: FloatArray
    y: FloatArray
    rates: FloatArray
    """(y, x): the metric's mean at each place, or NaN if it is unknown."""
    valid: BoolArray
    """(y, x), False where the model does not hold."""
    moved: tuple[str, ...]
    """The nodes that the map moves."""
    best: Point | None
    metric: Metric = RATE
    height: float = 0
    """On a site, how far above the ground the places are. Lower roofs do not hide them."""

    @property
    def extent(self) -> tuple[float, float, float, float]:
        """Left, right, bottom and top edge of the cells."""
        dx, dy = (self.x[1] - self.x[0]) / 2, (self.y[1] - self.y[0]) / 2
        return self.x[0] - dx, self.x[-1] + dx, self.y[0] - dy, self.y[-1] + dy

    def describe(self, row: int, column: int) -> str:
        """The text that the pointer shows for one cell."""
        place = f"{self.moved[0]} at ({number(self.x[column], 'g')}, {number(self.y[row], 'g')}) m"
        doubt = "" if self.valid[row, column] else "\nThe model does not hold here"
        return f"{place}\n{rate_text(self.rates[row, column])} {self.metric.unit}{doubt}"


def links(network: Network, slot: SlotResult) -> list[Link]:
    """The lines to draw for a slot. On a site, each link's strongest rays replace its line."""
    found, drawn = [], set()
    lines = _lines(slot)
    # On a site, the rays that cancel the IRI are worth seeing too.
    if network.truth.multipath and has_reflections(slot):
        sender, listener = channel_ends(slot.index)[IRI]
        for surface, colour in _COLOURS.items():
            look = Look(colour, "", 0.45, opacity=0.4)
            lines += [Link(sender, surface, look, False), Link(surface, listener, look, False)]
    for line in lines:
        most = _RAYS_BETWEEN_RADIOS if line.is_arrow else _RAYS_TO_A_SURFACE
        rays = strongest_rays(network, line.start, line.end, most)
        if rays is None:
            found.append(line)
        elif (ends := frozenset(line[:2])) not in drawn:
            drawn.add(ends)
            for rank, (via, share) in reversed(list(enumerate(rays))):
                fading = 0.35 + 0.45 * share if rank else 1
                look = replace(line.look, opacity=line.look.opacity * fading)
                look = replace(look, width=min(look.width, 0.6 if rank else 1.4))
                found.append(Link(line.start, line.end, look, line.is_arrow and not rank, via))
    return found


def has_reflections(slot: SlotResult) -> bool:
    """False if the surfaces are switched off."""
    return bool(slot.reflections.any())


def iri_turning_points(drawn: Sequence[Link]) -> tuple[Point, ...]:
    """The corners of the strongest ray between the relays, which the first view should include."""
    return next((link.via for link in drawn if link.is_iri), ())


def _lines(slot: SlotResult) -> list[Link]:
    """An arrow for each channel, and thin lines for a signal's reflection from each surface.

    The more power a line carries, the wider and the more opaque it is.
    """
    ends, found = channel_ends(slot.index), []
    parts = slot.paths.q[:, :-1] * slot.reflections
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
    """How strongly to draw a level in dB: 0 at `faint` or below, and 1 at `strong` or above."""
    return 0.0 if math.isnan(level) else min(max((level - faint) / (strong - faint), 0), 1)


def iri_label(slot: SlotResult) -> str:
    """The interference over the noise, before and after the surfaces, and after the relay."""
    before = float(decibels(slot.direct_powers[IRI]))
    if before == slot.iri_at_antenna_db == -math.inf:
        return "No IRI"
    label = f"IRI {signed(before)} dB"
    if has_reflections(slot):
        label = f"IRI {signed(before)} → {signed(slot.iri_at_antenna_db)} dB"
    if slot.paths.cancellation_db:
        return f"{label}, after relay {signed(slot.iri_over_noise_db)}"
    return label


def iri_level(slot: SlotResult) -> str:
    """The interference that remains, in words, such as "23 dB under the noise"."""
    level = slot.iri_over_noise_db
    if not math.isfinite(level):
        return "none at all"
    if round(level) == 0:
        return "as strong as the noise"
    return f"{abs(level):.0f} dB {'under' if level < 0 else 'over'} the noise"


def node_labels(slot_index: int, has_surfaces: bool = True) -> dict[str, str]:
    """Each node's name, with what a relay does in this slot."""
    listener, sender = SLOT_RELAYS[slot_index]
    state = "" if has_surfaces else " (off)"
    return {
        "S": "Source S",
        "D": "Destination D",
        listener: f"Relay {listener} listens",
        sender: f"Relay {sender} sends",
        **{surface: f"Surface {surface}{state}" for surface in SURFACES},
    }


def ground_chart(
    positions: Positions,
    heat: HeatMap | None,
    plan: Plan | None = None,
    also_shown: Sequence[Point] = (),
) -> Chart:
    """The background of the nodes: any placement map and site, on axes that include every node."""
    xs, ys = zip(*(positions[node] for node in NODES), strict=True)
    span = max(max(xs) - min(xs), max(ys) - min(ys))
    margin = max(0.18 * span, 1) if plan else max(0.07 * span, 4)
    # The nodes need room for their labels. A ray's corner needs much less.
    spots = [(positions[node], margin) for node in NODES] + [(p, margin / 3) for p in also_shown]
    edges = (
        min(x - room for (x, _), room in spots),
        max(x + room for (x, _), room in spots),
        min(y - room for (_, y), room in spots),
        max(y + room for (_, y), room in spots),
    )
    left, right, bottom, top = heat.extent if heat else edges
    chart = Chart(Axis("x (m)", (left, right)), Axis("y (m)", (bottom, top)), square=True)
    chart = replace(chart, ground=ground_of(plan, heat.height if heat else 0)) if plan else chart
    if heat is None:
        return chart
    known = np.isfinite(heat.rates)
    scaled = heat.rates[known & heat.valid] if (known & heat.valid).any() else heat.rates[known]
    low, high = (float(scaled.min()), float(scaled.max())) if scaled.size else (0, 1)
    bar = ColourBar(
        f"Mean {heat.metric.label.lower()} ({heat.metric.unit})",
        looks.SEQUENTIAL,
        (low, max(high, low * 1.001, 1e-9)),
    )
    image = Image("map", heat.rates, heat.extent, heat.describe, hatched=known & ~heat.valid)
    return replace(chart, images=[image], colour_bar=bar)


def map_chart(positions: Positions, heat: HeatMap, plan: Plan | None = None) -> Chart:
    """A placement map with the nodes on it, for print."""
    chart = _with_nodes(ground_chart(positions, heat, plan), positions, {n: n for n in NODES})
    best = [_dot("best place", Look(looks.RED, "*", 0), heat.best)] if heat.best else []
    title = f"Mean {heat.metric.label.lower()} by place of {' with '.join(heat.moved)}"
    title += "" if heat.valid.all() else "\nHatched: the model does not hold"
    title += "\nFrom coarse traces" if plan else ""
    return replace(chart, curves=[*chart.curves, *best], title=title)


def network_chart(network: Network, slot: SlotResult, plan: Plan | None = None) -> Chart:
    """One slot's links, for print. The legend names every kind of line."""
    positions, drawn, curves = network.scenario.positions, links(network, slot), []
    for link in sorted(drawn, key=_legend_order):
        name = _legend_name(link, slot, is_traced=bool(network.truth.multipath))
        x, y = np.array([positions[link.start], *link.via, positions[link.end]]).T
        if not link.is_arrow:
            curves.append(Curve(name, "", link.look, x, y))
            continue
        if link.via:
            curves.append(Curve(name, "", link.look, x[:-1], y[:-1]))
        curves.append(Curve(name, "", link.look, x[-2:], y[-2:], style=Style.ARROW))
    chart = ground_chart(positions, None, plan, iri_turning_points(drawn))
    (left, right), _ = chart.limits()
    room = 0 if plan else 5 * _LETTER * (right - left)  # for the names of S and D
    chart = replace(chart, x=replace(chart.x, limits=(left - room, right + room)), curves=curves)
    return _with_nodes(chart, positions, node_labels(slot.index, has_reflections(slot)))


def _legend_order(link: Link) -> tuple[int, bool, float]:
    """Signal, surfaces, IRI, and then S to D. The legend shows the first line of each kind."""
    ends = {link.start, link.end}
    kinds = [*(surface in ends for surface in SURFACES), ends == set(RELAYS), ends == {"S", "D"}]
    return kinds.index(True) if any(kinds) else -1, not link.is_arrow, -link.look.opacity


def _legend_name(link: Link, slot: SlotResult, is_traced: bool) -> str:
    ends = {link.start, link.end}
    for surface in ends.intersection(SURFACES):
        return f"rays through {surface}" if is_traced else f"signal through {surface}"
    if ends == {"S", "D"}:
        return "S heard at D" if link.is_arrow else "weaker rays, S to D"
    if ends == set(RELAYS):
        return iri_label(slot) if link.is_arrow else "weaker IRI rays"
    return "signal" if link.is_arrow else "weaker signal rays"


def _dot(name: str, look: Look, place: Point) -> Curve:
    return Curve(name, "", look, np.array(place[:1]), np.array(place[1:]), style=Style.ALL_MARKERS)


def _with_nodes(chart: Chart, positions: Positions, texts: Mapping[str, str]) -> Chart:
    dots, labels = [], []
    taken = [complex(*positions[node]) for node in NODES]
    (left, right), _ = chart.limits()
    letter = _LETTER * (right - left)
    for node, text in texts.items():
        colour, place = _COLOURS.get(node, looks.BLACK), complex(*positions[node])
        dots.append(_dot("", Look(colour, _MARKERS[node], 0), positions[node]))
        usual = (-1, 0) if node in RELAYS else (1, 0) if node in SURFACES else (0, 1)
        sides = (usual, (1, 0), (-1, 0), (0, -1), (0, 1))
        covered = {side: place + letter * _letters(len(text), side) for side in sides}
        others = np.array([each for each in taken if each != place] or [np.inf])
        inside = [s for s in sides if left < covered[s][0].real and covered[s][-1].real < right]
        side = max(
            inside or sides,
            key=lambda s: min(np.abs(covered[s][:, None] - others).min(), 2 * letter),
        )
        taken += covered[side].tolist()
        labels.append(Label(*positions[node], text, colour, side))
    return replace(chart, curves=[*chart.curves, *dots], labels=labels)


def _letters(count: int, side: tuple[int, int]) -> ComplexArray:
    """The positions of a label's letters relative to its node, in units of one letter's width."""
    across, up = side
    middle = complex(across * (count / 2 + 1), 2 * up)
    return np.asarray(middle + np.arange(count) - (count - 1) / 2, np.complex128)
