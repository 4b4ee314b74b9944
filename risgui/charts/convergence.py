"""The convergence of runs: their rate or their gap to the bound, against iterations or time."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from risgui.charts import looks
from risgui.charts.chart import Axis, Chart, Curve, Rule, Style
from risgui.charts.looks import Look
from risgui.charts.numbers import number, rate_text, round_up
from risgui.model.arrays import FloatArray, IntArray
from risgui.model.metrics import RATE_UNIT
from risgui.model.settings.scenario import PARAMETERS
from risgui.solvers.registry import methods_tuned_by
from risgui.solvers.results.result import Result

_SPARE_COLOURS = (looks.RED, looks.SKY, looks.BROWN, looks.GREY, looks.PLUM)
_BOUND = Look(looks.BLACK, width=0.6, dashes=looks.DASHED)
_TOLERANCE = 1e-3
"""In bit/s/Hz. A curve that is less than this above a bound is drawn on top of it."""


class ColouredRun(NamedTuple):
    """A result, with the colour that it keeps for as long as it is on screen."""

    result: Result
    colour: str


def coloured(result: Result, others: Sequence[ColouredRun]) -> ColouredRun:
    """A result with its colour in `others`, or else its method's colour, or an unused colour."""
    taken = {run.colour for run in others}
    own = [run.colour for run in others if run.result is result]
    free = (c for c in (looks.look_of(result.method).colour, *_SPARE_COLOURS) if c not in taken)
    return ColouredRun(result, own[0] if own else next(free))


def run_names(results: Sequence[Result]) -> list[str]:
    """A unique name for each run: its method, and the settings in which it differs from others."""
    names: list[str] = []
    for result in results:
        parts = []
        peers = [other.scenario for other in results if other.method == result.method]
        for key, parameter in PARAMETERS.items() if peers[1:] else ():
            owners = [method.name for method in methods_tuned_by(key)] or [result.method]
            is_relevant = result.method in owners and not parameter.parts
            if is_relevant and len({peer.get(key) for peer in peers}) > 1:
                parts.append(f"{parameter.symbol}={parameter.show(result.scenario.get(key))}")
        names.append(" ".join([result.label, *parts]))
    pins = enumerate(names[1:], 1)  # the first is the current run, and the others are pinned
    return names[:1] + [
        f"{name} (pin {at})" if names.count(name) > 1 else name for at, name in pins
    ]


def needs_time_axis(results: Sequence[Result]) -> bool:
    """True for runs of different methods, whose iterations cannot share an axis."""
    return len({result.method for result in results}) > 1


class _Series(NamedTuple):
    """The numbers of one curve."""

    quantity: str
    """Such as "slot 1 rate". It follows the run's name in the legend."""
    steps: IntArray
    rates: FloatArray
    bound: float | None
    """The proved upper bound on `quantity`, if there is one."""
    bound_name: str = ""
    is_main: bool = True
    """False for a curve that is drawn thin and dotted beside its run's main curve."""


def convergence_chart(
    runs: Sequence[ColouredRun],
    index: int,
    as_gap: bool,
    against_time: bool,
    iteration: int | None,
    end_to_end_bound: float | None = None,
) -> Chart:
    """Each run's rate: end to end if its method maximises that, or else that of slot `index`.

    The first run is the current one, and the others are pinned. `iteration` is the iteration that
    is replayed, and `end_to_end_bound` is for the first run's channels. A bound is drawn only if it
    holds for every curve. With `as_gap`, each curve shows its distance to its own bound, provided
    that the first run has a bound.
    """
    results = [run.result for run in runs]
    first, against_time = results[0], against_time or needs_time_axis(results)
    series = [_series(result, results, index, end_to_end_bound) for result in results]
    as_gap = as_gap and series[0][0].bound is not None
    curves = [
        _curve(run, name, each, index, as_gap, against_time)
        for run, name, own in zip(runs, run_names(results), series, strict=True)
        for each in own
        if not as_gap or (each.bound is not None and (each.is_main or not first.is_coupled))
    ]
    rules = [] if as_gap else _common_bound([each for own in series for each in own])
    y_axis = _gap_axis(curves) if as_gap else _rate_axis(first, curves, rules)
    if iteration is not None:
        at = float(first.slots[index].history.seconds(iteration)) if against_time else iteration
        rules.append(Rule("", Look(looks.GREY, width=0.6), at, vertical=True))
    x_axis = _time_axis(curves) if against_time else _iteration_axis(first, curves)
    return Chart(x_axis, y_axis, curves, rules)


def _series(
    result: Result, results: Sequence[Result], index: int, end_to_end_bound: float | None
) -> list[_Series]:
    """The curves of one of `results`, with the main one first."""
    slot, is_like_first = result.slots[index], result.has_paths_of(results[0])
    steps, name = slot.history.plotted_iterations(), f"slot {index + 1}"
    bound = results[0].slots[index].bound if is_like_first else slot.bound
    rate = _Series(f"{name} rate", steps, slot.history.rates_at(steps), bound, name)
    if not result.is_coupled:
        if not (objectives := slot.history.objectives):
            return [_without_exceeded_bound(rate)]
        at, values = np.array(list(objectives)), np.array(list(objectives.values()))
        relaxed = _Series("relaxed objective", at, values, bound, name, is_main=False)
        return [_without_exceeded_bound(rate), _without_exceeded_bound(relaxed)]
    if result.for_band:  # all bounds are for the carrier, and the band's rate can exceed them
        main = _Series("band, end to end", steps, result.convergence[steps], None)
    else:
        bound = end_to_end_bound if is_like_first else None
        main = _Series("end to end", steps, result.convergence[steps], bound, "end-to-end")
    if all(each.is_coupled for each in results):
        return [main]
    return [main, rate._replace(is_main=False)]  # to compare with the other runs' slot rates


def _without_exceeded_bound(series: _Series) -> _Series:
    """The series, without its bound if any of its values exceeds that bound.

    The bound is for the true channels, with the surfaces on. A relaxed objective can exceed it if
    it comes from channel estimates, or from a solver that has not converged.
    """
    if series.bound is not None and series.rates.max() > series.bound + _TOLERANCE:
        return series._replace(bound=None)
    return series


def _common_bound(series: Sequence[_Series]) -> list[Rule]:
    """A line at the bound that all the curves have, or none if their bounds differ."""
    bound, name = series[0].bound, series[0].bound_name
    if bound is None or any((each.bound, each.bound_name) != (bound, name) for each in series):
        return []
    text = f"Proved: no phases raise the {name} rate above {bound:.4f} {RATE_UNIT}"
    return [Rule(f"{name} bound", _BOUND, bound, text=text)]


def _curve(
    run: ColouredRun, name: str, series: _Series, index: int, as_gap: bool, against_time: bool
) -> Curve:
    history, bound = run.result.slots[index].history, series.bound
    steps, rates, x = series.steps, series.rates, series.steps.astype(np.float64)
    if against_time:  # a rate holds until the next one is found, so the curve has steps
        x = np.repeat(history.seconds(steps), 2)[1:]
        steps, rates = np.repeat(steps, 2)[:-1], np.repeat(rates, 2)[:-1]
    y, group = rates, f"{name}: {series.quantity}"
    if as_gap and bound is not None:
        y, group = bound - rates, f"{name}: {series.quantity.removesuffix(' rate')} gap"

    def describe(point: int) -> str:
        seconds = number(float(history.seconds(int(steps[point]))), ".2g")
        gap = "" if bound is None else f", gap {number(bound - rates[point], '.2g')}"
        when = f"{run.result.step} {steps[point]}, after {seconds} s"
        return f"{group}\n{when}\n{number(rates[point], '.4f')} {RATE_UNIT}{gap}"

    look = Look(run.colour, "o", 1.2) if series.is_main else Look(run.colour, "", 0.8, looks.DOTTED)
    return Curve(group, "", look, x, y, style=Style.END_MARKER, describe=describe)


def _iteration_axis(result: Result, curves: Sequence[Curve]) -> Axis:
    last = max(float(curve.x[-1]) for curve in curves)
    if result.method == "pso":
        last = max(last, result.scenario.pso.iterations)
    else:
        last = round_up(max(last, 5), (1, 1.5, 2, 3, 5))
    return Axis(result.step, (0, 1.03 * last), may_log=True)


def _time_axis(curves: Sequence[Curve]) -> Axis:
    times = np.concatenate([curve.x for curve in curves])
    return Axis("Time (s)", _decades(times), log=True, may_log=True)


def _rate_axis(result: Result, curves: Sequence[Curve], bounds: Sequence[Rule]) -> Axis:
    highest = max([rule.value for rule in bounds] + [float(curve.y.max()) for curve in curves])
    is_zero = not float(rate_text(highest))
    top = 1 if is_zero else round_up(1.06 * highest)  # 6% leaves room for the last marker
    label = "Carrier rate" if result.scenario.radio and not result.for_band else "Rate"
    return Axis(f"{label} ({RATE_UNIT})", (0, top), may_log=True)


def _gap_axis(curves: Sequence[Curve]) -> Axis:
    gaps = np.concatenate([curve.y for curve in curves])
    return Axis(f"Gap ({RATE_UNIT})", _decades(gaps), log=True, may_log=True)


def _decades(values: FloatArray) -> tuple[float, float]:
    """Powers of ten around the positive values, with a little room for the markers."""
    logs = np.log10(values[values > 0]) if (values > 0).any() else np.zeros(1)
    return 10.0 ** math.floor(logs.min() - 0.05), 10.0 ** math.ceil(logs.max() + 0.05)
