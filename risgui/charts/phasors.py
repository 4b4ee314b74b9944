"""The picture of the cancellation: the direct interference, then every reflection, head to tail."""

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

_MOST_JOINTS = 64
_CIRCLE = np.exp(2j * np.pi * np.arange(41) / 40)
_NOISE = Look(looks.GREY, width=0.55)
_SUM = Look(looks.BLACK, "+", width=0)
_LEAST_ARROW, _LEAST_NOISE = 0.14, 0.035
"""As parts of the whole picture, below which a close-up is needed to make them out."""
_SPANS = (1, 1.2, 1.4, 1.7, 2, 2.4, 2.8, 3.4, 4, 4.8, 5.7, 7, 8.4)


def iri_phasors(slot: SlotResult) -> ComplexArray:
    """(2M + 1,): the IRI's amplitude through each element, and last the direct one."""
    return np.asarray(slot.paths.q[IRI] * np.append(slot.paths.hardware.reflection(slot.phases), 1))


def chain_order(result: Result, slot: SlotResult) -> IntArray:
    """(2, M): the order in which each surface's phasors are drawn.

    A sum does not depend on its order. Optimised phasors are sorted by direction, which makes the
    chain curl. Held ones keep their order, and random ones are in the order of the elements.
    """
    elements = slot.phases.size // 2
    if result.surfaces is Surfaces.OPTIMISED:
        return _by_direction(slot)
    held = result.held
    if held and held.elements == elements and slot.index < len(held.chain_orders):
        return held.chain_orders[slot.index]
    return np.tile(np.arange(elements), (2, 1))


def _turned_to_direct_path(slot: SlotResult) -> ComplexArray:
    """The phasors of `iri_phasors`, all turned so that the direct one points right."""
    phasors = iri_phasors(slot)
    return np.asarray(phasors * np.exp(-1j * np.angle(phasors[-1])))


def _by_direction(slot: SlotResult) -> IntArray:
    """(2, M): I1's phasors sorted anticlockwise, and I2's clockwise."""
    angles = np.angle(_turned_to_direct_path(slot)[:-1]).reshape(2, -1)
    return np.argsort(angles * [[1], [-1]] % (2 * np.pi))


def phasor_charts(
    slot: SlotResult,
    close_up: bool | None = None,
    orders: IntArray | None = None,
    highlighted: int | None = None,
) -> list[Chart]:
    """The whole chain, and a close-up of its ends: if `close_up`, or by default where it is needed.

    `orders` is that of `chain_order`; by default the phasors are sorted by direction. `highlighted`
    is an element to draw as an arrow, counted from 0 over both surfaces.
    """
    phasors = _turned_to_direct_path(slot)
    orders = _by_direction(slot) if orders is None else orders
    direct = end = phasors[-1]
    chains = []
    for index, own in enumerate(phasors[:-1].reshape(2, -1)):
        order = orders[index]
        corners = end + np.append(0, np.cumsum(own[order]))
        look = Look(looks.SURFACE_COLOURS[index], "." if own.size <= _MOST_JOINTS else "")
        describe = partial(_element, SURFACES[index], own, order)
        chains.append(_curve(SURFACES[index], look, corners, Style.JOINTED, describe))
        end = corners[-1]
    arrow = Look(looks.INTERFERENCE, width=1.5)
    ends = [
        _curve("noise", _NOISE, _CIRCLE, Style.AREA, lambda _: "The noise's amplitude"),
        _curve(
            "direct", arrow, np.array([0, direct]), Style.ARROW, partial(_level, "Direct", direct)
        ),
        _curve("sum", _SUM, np.array([end]), Style.JOINTED, partial(_level, "Remaining", end)),
    ]
    points = np.concatenate([[0], *(chain.x + 1j * chain.y for chain in chains)])
    reach = float(np.abs(points).max())
    # A chain far inside the noise gets the whole picture to itself.
    whole = _chart([*chains, *ends], np.append(points, _CIRCLE[::10] * (reach > 0.3 or not reach)))
    span = max(float(np.ptp(limits)) for limits in whole.limits())
    hides_arrow = abs(direct) < _LEAST_ARROW * span and max(abs(direct), 1) < 0.5 * reach
    if not (hides_arrow or _LEAST_NOISE * span > 1 if close_up is None else close_up):
        return [whole]
    near = np.array(
        [
            *1.2 * _CIRCLE[::10],
            *[direct] * bool(hides_arrow),
            *[end] * bool(abs(end) < _LEAST_ARROW * span),
        ]
    )
    radius = 3 * float(np.abs(near).max())
    close = _chart([*(_within(chain, radius) for chain in chains), *ends], near)
    (left, right), (bottom, _) = close.limits()
    name = Label((left + right) / 2, bottom, "close-up", looks.GREY, (0, -1))
    room = replace(close.y, limits=(bottom - 0.3 * (right - left), close.limits()[1][1]))
    is_at_the_start = abs(end) < _LEAST_NOISE * span  # where its cross would hide all the rest
    unmarked = replace(ends[2], x=np.full(1, np.nan)) if is_at_the_start else ends[2]
    return [
        replace(whole, curves=[*chains, *ends[:2], unmarked]),
        replace(close, y=room, labels=[name], is_inset=True),
    ]


def _curve(
    name: str, look: Look, points: ComplexArray, style: Style, describe: Callable[[int], str]
) -> Curve:
    return Curve(name, "", look, points.real, points.imag, style=style, describe=describe)


def _chart(curves: list[Curve], points: ComplexArray) -> Chart:
    axes = []
    for name, parts in (("In phase", points.real), ("Quadrature", points.imag)):
        half = round_up(1.12 * float(np.ptp(parts)) + 1e-3 * np.abs(points).max(), _SPANS) / 2
        middle = float(parts.min() + parts.max()) / 2
        axes.append(Axis(name, (middle - half, middle + half), shown=False))
    return Chart(axes[0], axes[1], curves, square=True)


def _within(chain: Curve, radius: float) -> Curve:
    """The chain without the links that lie wholly beyond `radius`, which would only cost time."""
    steps = np.hypot(np.diff(chain.x), np.diff(chain.y))
    near = np.hypot(chain.x, chain.y) < radius + 2 * steps.max()
    return replace(chain, x=np.where(near, chain.x, np.nan), look=replace(chain.look, marker="."))


def _level(what: str, phasor: complex, _: int = 0) -> str:
    return f"{what} IRI\n{signed(float(decibels(abs(phasor) ** 2)))} dB over the noise"


def _element(surface: str, phasors: ComplexArray, order: IntArray, corner: int) -> str:
    """The phasor that ends at a corner."""
    element = order[max(corner, 1) - 1]
    size, degrees = abs(phasors[element]), number(np.degrees(np.angle(phasors[element])), "+.0f")
    return f"{surface} element {element + 1}\n{size:.3g} × the noise, at {degrees}°"
