"""The three reports of a sweep: its means, its outage, and the distribution of its values."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from risgui.charts.chart import Axis, Chart, Curve
from risgui.charts.looks import dashes, look_of
from risgui.charts.numbers import number
from risgui.files.table import Table
from risgui.model.arrays import FloatArray, IntArray
from risgui.model.errors import InputError
from risgui.model.metrics import METRICS, RATE, RATE_UNIT
from risgui.model.settings.parameters import Parameter
from risgui.model.settings.scenario import SCALARS
from risgui.solvers.baselines import BASELINES
from risgui.studies.bounds import BOUNDS, SPLIT_CHOSEN_BY
from risgui.studies.report import Report
from risgui.studies.schemes import label_of
from risgui.studies.statistics import estimate, mean_of
from risgui.studies.sweep_result import SweepResult
from risgui.studies.values import range_notices, read_values

OUTAGE_RATE = Parameter(
    "Target rate", "A draw is in outage when its rate is below this.", (0, 100), RATE_UNIT
)
_OTHER_TARGET = Parameter("Target", "As OUTAGE_RATE, for a metric that is no rate.", (0, 10**9))
_CDF_CORNERS = 400
"""A plotted CDF has at most this many steps, since finer ones could not be seen."""
_MOST_CDFS = _MOST_TARGETS = 8
"""There are eight dash patterns that are easy to tell apart."""
_LOG_AXIS_RATIO = 8
"""Unevenly spaced values that span three doublings or more get a logarithmic axis."""
_MOST_TICKS = 12
"""More labels than this would overlap in a figure that is one column wide."""
_ROUNDING = 1e-9
"""A rate that exceeds a bound by less than this is equal to it."""
_MOST_VARIANTS = 12
"""If the second key has more values than this, all of a scheme's curves are drawn alike."""


def point_label(point: dict[str, Any]) -> str:
    """A point for a legend, such as "M = 32" or "SNR = 50 dB"."""
    parts = []
    for key, value in point.items():
        parameter = SCALARS[key]
        has_unit = not (parameter.in_pi or isinstance(value, str))
        name = parameter.symbol if key.count(".") < 2 else parameter.label
        unit = parameter.unit if has_unit else ""
        parts.append(f"{name} = {parameter.show(value)} {unit}".strip())
    return ", ".join(parts)


def _title(result: SweepResult, metric: str) -> str:
    """A metric's title for an axis, with its unit."""
    return f"{METRICS[metric].title(result.scenario)} ({METRICS[metric].unit})"


def _curve_names(result: SweepResult, metric: str) -> dict[str, str]:
    """Each scheme's name in a legend. A bound's name says which schemes it does not limit."""
    names = {scheme: label_of(scheme) for scheme in result.schemes}
    for bound in (scheme for scheme in result.schemes if scheme in BOUNDS):
        passing = _schemes_above(result, bound, metric)
        if passing:
            names[bound] += f" (not for {', '.join(map(label_of, passing))})"
    return names


def _schemes_above(result: SweepResult, bound: str, metric: str) -> list[str]:
    """The schemes that exceed a bound in some draw, or in the mean at some point."""
    limits = result.samples(bound, metric) + _ROUNDING
    return [
        scheme
        for scheme in result.schemes
        if ((values := result.samples(scheme, metric)) > limits).any()
        or (mean_of(values) > mean_of(limits)).any()
    ]


def _why_above_a_bound(result: SweepResult, metric: str) -> list[str]:
    """A notice for each scheme that exceeds a bound, with the reason."""
    notices = []
    for bound in (scheme for scheme in result.schemes if scheme in BOUNDS):
        for scheme in _schemes_above(result, bound, metric):
            if scheme in BASELINES:
                reason = "it is another network, which the bound is not for"
            elif (result.samples(scheme, metric) > result.samples(bound, metric) + _ROUNDING).any():
                reason = f"it chooses another power split than {SPLIT_CHOSEN_BY[bound]}"
            else:
                reason = "some draws failed, so the two means are over different draws"
            notices.append(f"{scheme} exceeds the {bound}, because {reason}.")
    return notices


def means(result: SweepResult, metric: str) -> Report:
    """A metric's means against the first key, with 95% confidence bands."""

    def curve(samples: FloatArray) -> tuple[FloatArray, FloatArray | None]:
        return estimate(samples)[1:]

    y_axis = Axis(_title(result, metric), may_log=True)
    chart = _against_first_key(result, metric, y_axis, curve)
    top = max((float(np.nanmax(curve.y)) for curve in chart.curves), default=0) or 1
    chart = replace(chart, y=replace(y_axis, limits=(-0.02 * top, 1.06 * top)))
    draws = result.numbers.shape[1]
    each_draw = {  # a row for each point and scheme, as in the table, and a column for each draw
        f"{name}_samples": result.numbers[..., column].swapaxes(1, 2).reshape(-1, draws)
        for column, name in enumerate(result.metrics)
    }
    return replace(_report(result, metric, chart, Table.of(result.rows())), arrays=each_draw)


def outage_targets(
    name: str, texts: Sequence[str], metric: str = RATE.name
) -> tuple[tuple[float, ...], list[str]]:
    """A metric's targets in texts such as "4", "1, 2, 4" or "1:4:1", and any notices."""
    target = OUTAGE_RATE if METRICS[metric].unit == RATE_UNIT else _OTHER_TARGET
    targets: list[float] = []
    notices = []
    for text in texts:
        if re.fullmatch(r"\d+,\d+", text.strip()):
            targets.append(target.read(name, text))
            both = text.replace(",", "; ")
            notices.append(f"{name}: {text} was read as {targets[-1]:g}; for two, write {both}.")
        else:
            targets += read_values(name, text, target)
            notices += range_notices(name, text)
    if len(set(targets)) > _MOST_TARGETS:
        raise InputError(
            f"{name} takes {_MOST_TARGETS} rates at most; the distribution has them all"
        )
    return tuple(dict.fromkeys(targets)), notices


def outage(result: SweepResult, metric: str, targets: Sequence[float]) -> Report:
    """The share of draws whose rate is below each target, against the first key."""

    def curve(target: float, samples: FloatArray) -> tuple[FloatArray, FloatArray | None]:
        return estimate(np.where(np.isnan(samples), np.nan, samples < target)).mean, None

    rows = [
        (*point.values(), scheme, rates.size, metric, target, float(np.mean(rates < target)))
        for point, scheme, rates in _sorted_rates(result, metric)
        for target in targets
    ]
    table = Table((*result.over, "scheme", "draws", "metric", "target_rate", "outage"), rows)
    names = [f"{target:g} {METRICS[metric].unit}" for target in targets]
    quantity = METRICS[metric].title(result.scenario).lower()
    label = f"P({quantity} < {'target' if names[1:] else names[0]})"
    y_axis = Axis(label, (0.5 / max(result.numbers.shape[1], 5), 1.3), log=True, may_log=True)
    chart, *others = (
        _against_first_key(result, metric, y_axis, partial(curve, t)) for t in targets
    )
    if others:
        named = [
            replace(curve, variant=", ".join(filter(None, (curve.variant, f"< {name}"))))
            for name, each in zip(names, (chart, *others), strict=True)
            for curve in each.curves
        ]
        variants = list(dict.fromkeys(curve.variant for curve in named))
        looks = (replace(c.look, dashes=dashes(variants.index(c.variant))) for c in named)
        chart = replace(
            chart, curves=[replace(c, look=look) for c, look in zip(named, looks, strict=True)]
        )
    if not any((curve.y > 0).any() for curve in chart.curves):  # a log axis has no zero
        chart = replace(chart, y=Axis(label, (-0.02, 1.02)))
    return _report(result, metric, chart, table)


def distribution(result: SweepResult, metric: str, point: int | None = None) -> Report:
    """Empirical CDFs: at one point, or at up to eight spread over the sweep.

    The table has every draw of every point.
    """
    spread = np.unique(np.linspace(0, len(result.points) - 1, _MOST_CDFS).round().astype(int))
    shown = [result.points[index] for index in (spread if point is None else [point])]
    curves, names = [], _curve_names(result, metric)
    for where, scheme, rates in _sorted_rates(result, metric):
        if where in shown:
            ranks = np.unique(np.linspace(0, rates.size - 1, _CDF_CORNERS).round().astype(int))
            steps = np.repeat(np.append(0, ranks + 1) / rates.size, 2)[1:-1]
            look = replace(look_of(scheme, result.schemes), dashes=dashes(shown.index(where)))
            name, variant = names[scheme], point_label(where) if shown[1:] else ""
            curves.append(Curve(name, variant, look, np.repeat(rates[ranks], 2), steps))
    chart = Chart(
        Axis(_title(result, metric), may_log=True),
        Axis("Cumulative probability", (-0.02, 1.02), may_log=True),
        curves,
        title="" if shown[1:] else point_label(shown[0]),
    )
    table = Table((*result.over, "scheme", metric, "probability"), _CdfRows(result, metric))
    return _report(result, metric, chart, table)


class _CdfRows:
    """The rows of a CDF's table. There is one for every solve, so they are made only on demand."""

    def __init__(self, result: SweepResult, metric: str) -> None:
        self._result, self._metric = result, metric

    def __iter__(self) -> Iterator[tuple[object, ...]]:
        for point, scheme, rates in _sorted_rates(self._result, self._metric):
            for rank, rate in enumerate(rates.tolist(), 1):
                yield *point.values(), scheme, rate, rank / rates.size


def _sorted_rates(
    result: SweepResult, metric: str
) -> Iterator[tuple[dict[str, Any], str, FloatArray]]:
    count = len(result.points)
    samples = {name: result.samples(name, metric).reshape(count, -1) for name in result.schemes}
    for index, point in enumerate(result.points):
        for scheme, rates in samples.items():
            if (known := rates[index][np.isfinite(rates[index])]).size:
                yield point, scheme, np.sort(known)


def _against_first_key(
    result: SweepResult,
    metric: str,
    y_axis: Axis,
    curve: Callable[[FloatArray], tuple[FloatArray, FloatArray | None]],
) -> Chart:
    """A chart with the first swept key on x, and a curve for each scheme and second value.

    `curve` turns samples into the y values and the half width of their confidence band, or None.
    """
    (key, values), *second = result.over.items()
    x, x_axis = _first_key_axis(key, values)
    order = np.argsort(x)
    variants = [point_label({name: value}) for name, others in second for value in others] or [""]
    curves, names = [], _curve_names(result, metric)
    for scheme in result.schemes:
        samples = result.samples(scheme, metric).reshape(x.size, len(variants), -1)[order]
        (y, spread), name, look = curve(samples), names[scheme], look_of(scheme, result.schemes)
        if len(variants) > _MOST_VARIANTS:
            xs = np.tile(np.append(x[order], np.nan), len(variants))
            ys = np.vstack([y, np.full(len(variants), np.nan)]).T.ravel()
            describe = partial(
                _describe_one_of_many, name, variants, key, result.over[key], order, ys
            )
            curves.append(Curve(name, "", replace(look, width=0.5), xs, ys, describe=describe))
            continue
        for index, variant in enumerate(variants):
            band = None if spread is None else spread[:, index]
            dashed = replace(look, dashes=dashes(index))
            shown = variant if len(variants) > 1 else ""  # a single one goes into the title
            curves.append(Curve(name, shown, dashed, x[order], y[:, index], band))
    title = variants[0] if len(variants) == 1 else ""
    if len(variants) > _MOST_VARIANTS:
        title = f"{len(variants)} curves a scheme, from {variants[0]} to {variants[-1]}"
    return Chart(x_axis, y_axis, [c for c in curves if np.isfinite(c.y).any()], title=title)


def _first_key_axis(key: str, values: Sequence[Any]) -> tuple[FloatArray, Axis]:
    """The place of each swept value on the x axis, and that axis."""
    parameter = SCALARS[key]
    if key == "surface.phase_bits":  # 0 means continuous phases, which belong after the finest grid
        values = [value or "continuous" for value in values]
    is_numeric = all(not isinstance(value, str) and np.isfinite(value) for value in values)
    ranked = sorted(values, key=lambda value: np.inf if isinstance(value, str) else value)
    x = np.array(values if is_numeric else list(map(ranked.index, values)), np.float64)
    is_wide = is_numeric and parameter.logarithmic and x.max() >= _LOG_AXIS_RATIO * x.min()
    is_log = bool(is_wide and x.size > 2 and not np.allclose(np.diff(np.sort(x), 2), 0))
    wants_ticks = is_log or parameter.in_pi or parameter.integer
    has_ticks = not is_numeric or (wants_ticks and x.size <= _MOST_TICKS)
    ticks = dict(zip(x.tolist(), map(parameter.show, values), strict=True)) if has_ticks else {}
    return x, Axis(parameter.title, None, is_log, bool(is_numeric and x.min() > 0), ticks)


def _describe_one_of_many(
    name: str,
    variants: Sequence[str],
    key: str,
    values: Sequence[Any],
    order: IntArray,
    y: FloatArray,
    point: int,
) -> str:
    variant, index = divmod(point, len(values) + 1)
    where = point_label({key: values[order[index]]})
    return f"{name}, {variants[variant]}\n{where}: {number(y[point])}"


def _report(result: SweepResult, metric: str, chart: Chart, table: Table) -> Report:
    swept = " ".join(
        f"--over {key}={','.join(map(str, values))}" for key, values in result.over.items()
    )
    how = f"{swept} --schemes {','.join(result.schemes)} --draws {result.numbers.shape[1]}"
    remarks = [f"Swept with {how} --follow" if result.follow else f"Swept with {how}"]
    if result.source:
        remarks.append(f"Channels from {result.source}")
    notices = [*result.notices, *result.caveats, *_why_above_a_bound(result, metric)]
    return Report(chart, table, result.scenario, remarks, notices)
