"""A sweep seen three ways: its means, its outage, and the distribution of its rates."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from risgui.charts.chart import RATE_UNIT, Axis, Chart, Curve
from risgui.charts.looks import dashes, look_of
from risgui.charts.numbers import number
from risgui.files.table import Table
from risgui.model.arrays import FloatArray, IntArray
from risgui.model.errors import InputError
from risgui.model.settings.parameters import Parameter
from risgui.model.settings.scenario import SCALARS
from risgui.studies.report import Report
from risgui.studies.schemes import label_of
from risgui.studies.statistics import estimate
from risgui.studies.sweeps import METRICS, SweepResult
from risgui.studies.values import range_notices, read_values

OUTAGE_RATE = Parameter(
    "Target rate", "A draw is in outage when its rate is below this.", (0, 100), RATE_UNIT
)
_CDF_CORNERS = 400
_MOST_CDFS = _MOST_TARGETS = 8
_MOST_VARIANTS = 12
"""Dashes tell no more apart. Beyond this, a scheme's curves share one look."""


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


def _name(result: SweepResult, metric: str) -> str:
    is_narrow = result.scenario.radio is not None and metric != "band_rate"
    return METRICS[metric] + " at the carrier" * is_narrow


def means(result: SweepResult, metric: str) -> Report:
    """Mean rates against the first key, with 95% confidence bands."""

    def curve(samples: FloatArray) -> tuple[FloatArray, FloatArray | None]:
        return estimate(samples)[1:]

    y_axis = Axis(f"{_name(result, metric)} ({RATE_UNIT})", may_log=True)
    chart = _against_first_key(result, metric, y_axis, curve)
    top = max((float(np.nanmax(curve.y)) for curve in chart.curves), default=0) or 1
    chart = replace(chart, y=replace(y_axis, limits=(-0.02 * top, 1.06 * top)))
    each_draw = {
        f"{name}_samples": result.numbers[:, :, column :: len(result.metrics)]
        .swapaxes(1, 2)
        .reshape(-1, result.numbers.shape[1])
        for column, name in enumerate(result.metrics)
    }
    return replace(_report(result, chart, Table.of(result.rows())), arrays=each_draw)


def outage_targets(name: str, texts: Sequence[str]) -> tuple[tuple[float, ...], list[str]]:
    """The target rates in texts such as "4", "1, 2, 4" or "1:4:1", and any notices."""
    targets: list[float] = []
    notices = []
    for text in texts:
        if re.fullmatch(r"\d+,\d+", text.strip()):
            targets.append(OUTAGE_RATE.read(name, text))
            both = text.replace(",", "; ")
            notices.append(f"{name}: {text} was read as {targets[-1]:g}; for two, write {both}.")
        else:
            targets += read_values(name, text, OUTAGE_RATE)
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
    names = [f"{target:g} {RATE_UNIT}" for target in targets]
    label = f"P({_name(result, metric).lower()} < {'target' if names[1:] else names[0]})"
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
    return _report(result, chart, table)


def distribution(result: SweepResult, metric: str, point: int | None = None) -> Report:
    """Empirical CDFs: at one point, or at up to eight spread over the sweep.

    The table has every draw of every point.
    """
    spread = np.unique(np.linspace(0, len(result.points) - 1, _MOST_CDFS).round().astype(int))
    shown = [result.points[index] for index in (spread if point is None else [point])]
    curves = []
    for where, scheme, rates in _sorted_rates(result, metric):
        if where in shown:
            ranks = np.unique(np.linspace(0, rates.size - 1, _CDF_CORNERS).round().astype(int))
            steps = np.repeat(np.append(0, ranks + 1) / rates.size, 2)[1:-1]
            look = replace(look_of(scheme, result.schemes), dashes=dashes(shown.index(where)))
            name, variant = label_of(scheme), point_label(where) if shown[1:] else ""
            curves.append(Curve(name, variant, look, np.repeat(rates[ranks], 2), steps))
    chart = Chart(
        Axis(f"{_name(result, metric)} ({RATE_UNIT})", may_log=True),
        Axis("Cumulative probability", (-0.02, 1.02), may_log=True),
        curves,
        title="" if shown[1:] else point_label(shown[0]),
    )
    table = Table((*result.over, "scheme", metric, "probability"), _CdfRows(result, metric))
    return _report(result, chart, table)


class _CdfRows:
    """Rows made only when they are written, since there is one for every solve."""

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
    (key, values), *second = result.over.items()
    parameter = SCALARS[key]
    if key == "surface.phase_bits" and 0 in values:  # continuous phases lie beyond any grid
        values = tuple(value or "continuous" for value in values)
    numeric = all(not isinstance(value, str) and np.isfinite(value) for value in values)
    ranked = sorted(values, key=lambda value: np.inf if isinstance(value, str) else value)
    x = np.array(values if numeric else list(map(ranked.index, values)), np.float64)
    order = np.argsort(x)
    log_x = numeric and parameter.logarithmic and x.max() >= 8 * x.min()
    log_x = bool(log_x and x.size > 2 and not np.allclose(np.diff(x[order], 2), 0))
    labelled = not numeric or (x.size <= 12 and (log_x or parameter.in_pi or parameter.integer))
    ticks = dict(zip(x.tolist(), map(parameter.show, values), strict=True)) if labelled else {}
    variants = [point_label({name: value}) for name, others in second for value in others] or [""]
    curves = []
    for scheme in result.schemes:
        samples = result.samples(scheme, metric).reshape(x.size, len(variants), -1)[order]
        (y, spread), name, look = curve(samples), label_of(scheme), look_of(scheme, result.schemes)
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
            curves.append(
                Curve(name, variant * (len(variants) > 1), dashed, x[order], y[:, index], band)
            )
    title = variants[0] if len(variants) == 1 else ""
    if len(variants) > _MOST_VARIANTS:
        title = f"{len(variants)} curves a scheme, from {variants[0]} to {variants[-1]}"
    x_axis = Axis(parameter.title, None, log_x, bool(numeric and x.min() > 0), ticks)
    return Chart(x_axis, y_axis, [c for c in curves if np.isfinite(c.y).any()], title=title)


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


def _report(result: SweepResult, chart: Chart, table: Table) -> Report:
    swept = " ".join(
        f"--over {key}={','.join(map(str, values))}" for key, values in result.over.items()
    )
    how = f"{swept} --schemes {','.join(result.schemes)} --draws {result.numbers.shape[1]}"
    how += " --follow" * result.follow
    remarks = [f"Swept with {how}"]
    if result.source:
        remarks.append(f"Channels from {result.source}")
    return Report(chart, table, result.scenario, remarks, [*result.notices, *result.captions])
