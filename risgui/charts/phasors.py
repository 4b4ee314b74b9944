"""The picture of the cancellation: the direct interference, then every reflection, head to tail.

Lengths are amplitudes, in units of the noise's amplitude.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from risgui.charts import looks
from risgui.charts.chart import Axis, Chart, Curve, Label, Style
from risgui.charts.looks import Look
from risgui.charts.numbers import number, round_up, signed
from risgui.model.arrays import ComplexArray, IntArray, decibels
from risgui.model.paths import IRI
from risgui.model.settings.nodes import SURFACES
from risgui.solvers.results.result import Result
from risgui.solvers.results.slot_result import SlotResult
from risgui.solvers.results.surfaces import Surfaces

_UNIT_CIRCLE = np.exp(2j * np.pi * np.arange(41) / 40)
_NOISE_EXTREMES = np.array([1, 1j, -1, -1j])
_NOISE = Look(looks.GREY, width=0.55)
_DIRECT = Look(looks.INTERFERENCE, width=1.5)
_RELAY = Look(looks.RELAY_CANCELLATION, width=3.2, opacity=0.6)
"""It is wider than the direct arrow and drawn under it, since the two often overlap."""
_SUM = Look(looks.BLACK, "+", width=0)
_HIGHLIGHT, _TURNING_CIRCLE = Look(looks.BLACK, width=1.6), Look(looks.ORANGE, width=0.9)
_GLOW = Look(looks.ORANGE, "o", width=0, opacity=0.6)
"""A marker of fixed size, which shows a highlighted phasor that is too short to see."""
_MOST_DOTS = 64
"""A longer chain has no dots between its phasors, since they would merge."""
_SMALLEST_ARROW, _SMALLEST_NOISE = 0.14, 0.035
"""A direct path or a noise circle below this fraction of the picture's size needs a close-up."""
_SMALLEST_BESIDE_NOISE = 0.3
"""A chain shorter than this is drawn without the whole noise circle, or it would be too small."""
_MARGIN = 1.12
_SPANS = (1, 1.2, 1.4, 1.7, 2, 2.4, 2.8, 3.4, 4, 4.8, 5.7, 7, 8.4)
"""An axis is one of these lengths times a power of ten, so that it seldom changes in a drag."""


def iri_phasors(slot: SlotResult) -> ComplexArray:
    """(2M + 1,): the IRI at the antenna through each element, and last the direct one."""
    phasors: ComplexArray = slot.paths.at_antenna.q[IRI].copy()
    phasors[:-1] *= slot.reflections
    return phasors


def relay_phasor(slot: SlotResult, at_antenna: complex) -> complex:
    """The phasor that the relay's own cancellation adds to the IRI phasor `at_antenna`."""
    return complex(at_antenna * (10 ** (-slot.paths.cancellation_db / 20) - 1))


def chain_order(result: Result, index: int) -> IntArray:
    """(2, M): the order in which each surface's phasors are drawn in slot `index`, from 0.

    A sum does not depend on its order. Optimised phasors are sorted by direction, so that the chain
    is a smooth arc. Held phasors keep the order that they had, and random ones are in the order of
    the elements.
    """
    slot = result.slots[index]
    elements = slot.phases.size // 2
    if result.surfaces is Surfaces.OPTIMISED:
        return _by_direction(slot)
    held = result.held
    if held and held.elements == elements and index < len(held.chain_orders):
        return held.chain_orders[index]
    return np.tile(np.arange(elements), (2, 1))


def phasor_charts(
    slot: SlotResult,
    close_up: bool | None = None,
    orders: IntArray | None = None,
    highlighted: int | None = None,
) -> list[Chart]:
    """The whole chain, and perhaps a close-up of its two ends.

    Args:
        slot: The slot to draw.
        close_up: Whether to add the close-up. By default it is added if the ends are too small.
        orders: As from `chain_order`. By default the phasors are sorted by direction.
        highlighted: An element to draw as an arrow, counted from 0 over both surfaces.
    """
    phasors = _turned_to_direct_path(slot)
    orders = _by_direction(slot) if orders is None else orders
    direct = end = phasors[-1]
    chains, highlight, points = [], [], [np.array([0, direct])]
    for index, (own, order) in enumerate(zip(phasors[:-1].reshape(2, -1), orders, strict=True)):
        corners = end + np.append(0, np.cumsum(own[order]))
        look = Look(looks.SURFACE_COLOURS[index], "." if own.size <= _MOST_DOTS else "")
        describe = partial(_describe_element, SURFACES[index], own, order)
        if own.any():  # a surface that is off has no chain
            chains.append(
                _curve(f"via {SURFACES[index]}", look, corners, Style.ALL_MARKERS, describe)
            )
        if highlighted is not None and highlighted // own.size == index:
            place = int(np.flatnonzero(order == highlighted % own.size)[0])
            highlight = _highlight(corners[place], corners[place + 1], describe(place + 1))
        points.append(corners)
        end = corners[-1]
    noise = _curve("noise", _NOISE, _UNIT_CIRCLE, Style.AREA, lambda _: "The noise's amplitude")
    arrow = _curve(
        "direct IRI", _DIRECT, points[0], Style.ARROW, partial(_describe_level, "Direct", direct)
    )
    arrows = [arrow]
    if slot.paths.cancellation_db:
        ends = np.array([end, end + relay_phasor(slot, end)])
        describe = partial(_describe_relay, slot)
        arrows.insert(0, _curve("cut by relay", _RELAY, ends, Style.ARROW, describe))
        end = ends[1]
    cross = _curve(
        "sum", _SUM, np.array([end]), Style.ALL_MARKERS, partial(_describe_level, "Remaining", end)
    )
    reach = float(np.abs(np.concatenate(points)).max())
    if reach > _SMALLEST_BESIDE_NOISE or reach == 0:
        points.append(_NOISE_EXTREMES)
    whole = _chart([*chains, noise, *arrows, cross, *highlight], np.concatenate(points))
    span = max(high - low for low, high in whole.limits())
    is_arrow_small = abs(direct) < _SMALLEST_ARROW * span and max(abs(direct), 1) < 0.5 * reach
    if close_up is None:
        close_up = is_arrow_small or _SMALLEST_NOISE * span > 1
    if not close_up:
        return [whole]

    near = list(1.2 * _NOISE_EXTREMES)
    if is_arrow_small:
        near.append(direct)
    near += [tip for tip in (corners[-1], end) if abs(tip) < _SMALLEST_ARROW * span]
    radius = 3 * float(np.abs(near).max())  # this reaches beyond the close-up's corners
    near_chains = [_within(chain, radius) for chain in chains]
    close = _chart([*near_chains, noise, *arrows, cross, *highlight], np.array(near))
    if abs(end) < _SMALLEST_NOISE * span:  # the cross would hide the noise circle and the arrow
        cross = replace(cross, x=np.full(1, np.nan))
    return [
        replace(whole, curves=[*chains, noise, *arrows, cross, *highlight]),
        _as_close_up(close),
    ]


def _turned_to_direct_path(slot: SlotResult) -> ComplexArray:
    """The phasors of `iri_phasors`, all turned so that the direct one points right."""
    phasors = iri_phasors(slot)
    return np.asarray(phasors * np.exp(-1j * np.angle(phasors[-1])))


def _by_direction(slot: SlotResult) -> IntArray:
    """(2, M): I1's phasors sorted anticlockwise, and I2's clockwise."""
    angles = np.angle(_turned_to_direct_path(slot)[:-1]).reshape(2, -1)
    return np.argsort(angles * [[1], [-1]] % (2 * np.pi))


def _highlight(tail: complex, head: complex, text: str) -> list[Curve]:
    """One phasor as an arrow, with the circle on which its head moves if its phase changes."""
    circle = np.asarray(tail + abs(head - tail) * _UNIT_CIRCLE, np.complex128)
    return [
        _curve("", _TURNING_CIRCLE, circle, Style.AREA, lambda _: text),
        _curve("", _GLOW, np.array([tail]), Style.ALL_MARKERS, lambda _: text),
        _curve("", _HIGHLIGHT, np.array([tail, head]), Style.ARROW, lambda _: text),
    ]


def _curve(
    name: str, look: Look, points: ComplexArray, style: Style, describe: Callable[[int], str]
) -> Curve:
    return Curve(name, "", look, points.real, points.imag, style=style, describe=describe)


def _chart(curves: list[Curve], points: ComplexArray) -> Chart:
    """A chart of the curves, whose axes are just long enough to include `points`."""
    axes, shortest = [], 1e-3 * float(np.abs(points).max())  # points on a line still need two axes
    for name, parts in (("In phase", points.real), ("Quadrature", points.imag)):
        low, high = float(parts.min()), float(parts.max())
        half, middle = round_up(_MARGIN * (high - low) + shortest, _SPANS) / 2, (low + high) / 2
        axes.append(Axis(name, (middle - half, middle + half), unit="× noise", shown=False))
    return Chart(axes[0], axes[1], curves, square=True)


def _as_close_up(chart: Chart) -> Chart:
    """The chart as an inset, with its name below it."""
    (left, right), (bottom, top) = chart.limits()
    name = Label((left + right) / 2, bottom, "close-up", looks.GREY, (0, -1))
    y_axis = replace(chart.y, limits=(bottom - 0.3 * (right - left), top))
    return replace(chart, y=y_axis, labels=[name], is_inset=True)


def _within(chain: Curve, radius: float) -> Curve:
    """The chain without the phasors that lie wholly beyond `radius`, so that it draws faster."""
    steps = np.hypot(np.diff(chain.x), np.diff(chain.y))
    near = np.hypot(chain.x, chain.y) < radius + 2 * steps.max()
    return replace(chain, x=np.where(near, chain.x, np.nan), look=replace(chain.look, marker="."))


def _describe_level(what: str, phasor: complex, _: int = 0) -> str:
    return f"{what} IRI\n{_over_noise(float(decibels(abs(phasor) ** 2)))}"


def _describe_relay(slot: SlotResult, _: int = 0) -> str:
    db = slot.paths.cancellation_db
    removed = "all" if math.isinf(db) else f"{db:g} dB"
    return f"The relay cancels {removed} of the IRI\nBefore: {_over_noise(slot.iri_at_antenna_db)}"


def _over_noise(db: float) -> str:
    return f"{signed(db)} dB over the noise" if math.isfinite(db) else "none"


def _describe_element(surface: str, phasors: ComplexArray, order: IntArray, corner: int) -> str:
    """The text for the phasor that ends at a corner of a surface's chain."""
    element = order[max(corner, 1) - 1]
    size, degrees = abs(phasors[element]), number(np.degrees(np.angle(phasors[element])), "+.0f")
    return f"{surface} element {element + 1}\n{size:.3g} × the noise, at {degrees}°"
