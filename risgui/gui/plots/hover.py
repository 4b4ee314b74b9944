"""Finding what is under the pointer."""

from typing import NamedTuple, TypeAlias

import numpy as np

from risgui.charts.chart import Axis, Chart, Curve, along
from risgui.charts.numbers import number
from risgui.model.arrays import ComplexArray

Pair: TypeAlias = tuple[float, float]
REACH_PIXELS = 14
"""A point this near to the pointer is found."""
_LINE_PIXELS = 5
"""A line has to be nearer, so that a point on it is preferred."""


class Hit(NamedTuple):
    """What is under the pointer."""

    text: str
    place: Pair | None = None
    """The position on the axes of the point to draw a ring round, if there is one."""


def hit_at(chart: Chart, place: Pair, pixels_per_unit: Pair) -> Hit | None:
    """The nearest point of a curve, or else the rule, bar or cell at a place on the axes."""
    (x, y), scale = place, complex(*pixels_per_unit)
    found: list[tuple[float, Curve, int, Pair]] = []
    for curve in chart.curves:
        xs, ys = along(chart.x, curve.x), along(chart.y, curve.y)
        distance, index = _nearest(
            np.asarray((xs - x) * scale.real + 1j * (ys - y) * scale.imag, np.complex128)
        )
        if distance <= REACH_PIXELS:
            # A later curve is drawn on top, so it goes first and wins a tie.
            found.insert(0, (distance, curve, index, (xs[index], ys[index])))
    if found:
        _, curve, index, point = min(found, key=lambda each: each[0])
        return Hit(
            curve.describe(index) if curve.describe else _point_text(chart, curve, index), point
        )
    for rule in chart.rules:
        axis, here, per_unit = (
            (chart.x, x, scale.real) if rule.vertical else (chart.y, y, scale.imag)
        )
        if rule.text and abs(along(axis, [rule.value])[0] - here) * per_unit <= _LINE_PIXELS:
            return Hit(rule.text)
    for bars in chart.bars:
        for middle, text in zip(bars.y, bars.texts, strict=True):
            if abs(y - middle) <= bars.thickness / 2 + 2 / scale.imag:
                return Hit(text)
    for image in chart.images:
        columns, rows = image.edges()
        row, column = int(np.searchsorted(rows, y)) - 1, int(np.searchsorted(columns, x)) - 1
        inside = 0 <= row < rows.size - 1 and 0 <= column < columns.size - 1
        if inside and np.isfinite(image.values[row, column]):
            return Hit(image.describe(row, column))
    text = chart.ground.describe(x, y) if chart.ground else ""
    return Hit(text) if text else None


def _nearest(points: ComplexArray) -> tuple[float, int]:
    """The distance from the pointer to a curve, and the index of the point to describe.

    `points` are the curve's points as x + jy, in pixels from the pointer. If the pointer is on the
    line between two distant points, the nearer of the two is chosen.
    """
    distances = np.nan_to_num(np.abs(points), nan=np.inf)
    index = int(distances.argmin())
    if distances[index] <= REACH_PIXELS or points.size < 2:
        return float(distances[index]), index
    starts, steps = points[:-1], np.diff(points)
    with np.errstate(all="ignore"):
        fractions = np.clip(-(starts * steps.conj()).real / np.abs(steps) ** 2, 0, 1)
        off_line = np.nan_to_num(np.abs(starts + fractions * steps), nan=np.inf)
    segment = int(off_line.argmin())
    if off_line[segment] > _LINE_PIXELS:
        return np.inf, 0
    nearer_end = segment + 1 if fractions[segment] > 0.5 else segment
    return REACH_PIXELS - _LINE_PIXELS + float(off_line[segment]), nearer_end


def _point_text(chart: Chart, curve: Curve, index: int) -> str:
    def value(axis: Axis, at: float) -> str:
        return f"{axis.label}: {axis.ticks.get(at) or number(at)}"

    lines = [", ".join(filter(None, (curve.group, curve.variant)))]
    lines += [value(chart.x, curve.x[index]), value(chart.y, curve.y[index])]
    if curve.spread is not None and np.isfinite(curve.spread[index]):
        lines[-1] += f" ± {number(curve.spread[index], '.2g')}"
    return "\n".join(lines)
