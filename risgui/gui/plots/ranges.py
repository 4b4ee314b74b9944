"""Choosing the range that a plot's axes show."""

from risgui.charts.chart import Axis, Chart, Limits, along

_LEAST_FILL = 0.45
"""A steady axis keeps its range until the data fills less than this fraction of it."""
_SPARE_ROOM = 0.08
"""When a steady axis without ticks has to grow, it grows by this extra fraction of the data's
range. Otherwise slowly growing data would move the picture in every frame."""


def fitted_ranges(chart: Chart) -> tuple[Limits, Limits]:
    """The chart's own limits in x and y. On a logarithmic axis, they are logarithms."""
    x, y = chart.limits()
    return _on_axis(chart.x, x), _on_axis(chart.y, y)


def steady_range(now: Limits, wanted: Limits, axis: Axis) -> Limits:
    """`now`, widened to hold `wanted`. If the data would fill too little of that, `wanted`."""
    spare = 0 if axis.shown else _SPARE_ROOM * (wanted[1] - wanted[0])
    low = now[0] if now[0] <= wanted[0] else wanted[0] - spare
    high = now[1] if now[1] >= wanted[1] else wanted[1] + spare
    return (low, high) if wanted[1] - wanted[0] >= _LEAST_FILL * (high - low) else wanted


def quantities(chart: Chart) -> tuple[object, ...]:
    """What the axes measure. It is equal for two charts that differ only in their data."""
    shapes = [image.extent for image in chart.images]
    return chart.x.label, chart.x.log, chart.y.label, chart.y.log, shapes


def _on_axis(axis: Axis, limits: Limits) -> Limits:
    low, high = along(axis, limits).tolist() if axis.log else limits
    return float(low), float(high)
