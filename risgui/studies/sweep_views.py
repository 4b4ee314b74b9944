"""A sweep seen three ways: its means, its outage, and the distribution of its rates."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from risgui.charts.chart import RATE_UNIT, Chart, Curve, look_of
from risgui.files.table import Table
from risgui.model.arrays import FloatArray
from risgui.model.settings.parameters import Parameter
from risgui.model.settings.scenario import SCALARS
from risgui.studies.report import Report
from risgui.studies.schemes import scheme_labels
from risgui.studies.statistics import estimate
from risgui.studies.sweeps import METRICS, SweepResult

OUTAGE_RATE = Parameter(
    "Target rate", "A draw is in outage when its rate is below this.", (0, 100), RATE_UNIT
)
_CDF_CORNERS = 400
_MOST_CDFS = 8


def point_label(point: dict[str, Any]) -> str:
    """A point for a legend, such as "M = 32" or "SNR = 50 dB"."""
    parts = []
    for key, value in point.items():
        parameter = SCALARS[key]
        last = parameter.label.split()[-1]
        is_symbol = (len(last) <= 2 or last.isupper()) and key.count(".") < 2
        has_unit = not (parameter.in_pi or isinstance(value, str))
        name, unit = last if is_symbol else parameter.label, parameter.unit if has_unit else ""
        parts.append(f"{name} = {parameter.show(value)} {unit}".strip())
    return ", ".join(parts)


def means(result: SweepResult, metric: str) -> Report:
    """Mean rates against the first key, with 95% confidence bands."""

    def curve(samples: FloatArray) -> tuple[FloatArray, FloatArray | None]:
        return estimate(samples)[1:]

    chart = _against_first_key(result, metric, f"{METRICS[metric]} ({RATE_UNIT})", curve)
    return _report(result, chart, Table.of(result.rows()))


def outage(result: SweepResult, metric: str, target: float) -> Report:
    """The share of draws whose rate is below `target`, against the first key."""

    def curve(samples: FloatArray) -> tuple[FloatArray, FloatArray | None]:
        return estimate(np.where(np.isnan(samples), np.nan, samples < target)).mean, None

    rows = [
        (*point.values(), scheme, rates.size, metric, target, float(np.mean(rates < target)))
        for point, scheme, rates in _sorted_rates(result, metric)
    ]
    table = Table((*result.over, "scheme", "draws", "metric", "target_rate", "outage"), rows)
    label = f"P({METRICS[metric].lower()} < {target:g} {RATE_UNIT})"
    return _report(result, _against_first_key(result, metric, label, curve), table)


def distribution(result: SweepResult, metric: str, point: int | None = None) -> Report:
    """Empirical CDFs: at one point, or at up to eight spread over the sweep.

    The table has every draw of every point.
    """
    spread = np.linspace(0, len(result.points) - 1, _MOST_CDFS).round().astype(int)
    shown = [result.points[index] for index in (spread if point is None else [point])]
    curves = []
    for where, scheme, rates in _sorted_rates(result, metric):
        if where in shown:
            ranks = np.unique(np.linspace(0, rates.size - 1, _CDF_CORNERS).round().astype(int))
            steps = np.repeat(np.append(0, ranks + 1) / rates.size, 2)[1:-1]
            name, look = scheme_labels()[scheme], look_of(scheme)
            curves.append(Curve(name, point_label(where), look, np.repeat(rates[ranks], 2), steps))
    chart = Chart(f"{METRICS[metric]} ({RATE_UNIT})", "Cumulative probability", curves)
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
    y_label: str,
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
        for index, variant in enumerate(variants):
            y, spread = curve(samples[:, index])
            if np.isfinite(y).any():
                look = look_of(scheme)
                curves.append(Curve(scheme_labels()[scheme], variant, look, x[order], y, spread))
    return Chart(parameter.title, y_label, curves, ticks, log_x)


def _report(result: SweepResult, chart: Chart, table: Table) -> Report:
    swept = " ".join(
        f"--over {key}={','.join(map(str, values))}" for key, values in result.over.items()
    )
    how = f"{swept} --schemes {','.join(result.schemes)} --draws {result.numbers.shape[1]}"
    remarks = [f"Swept with {how}"]
    if result.source:
        remarks.append(f"Channels from {result.source}")
    return Report(chart, table, result.scenario, remarks, result.notices)
