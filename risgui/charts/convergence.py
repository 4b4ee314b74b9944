"""How runs climb: their rate or their gap to the bound, against iterations or time."""

import math
from collections.abc import Sequence
from dataclasses import replace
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
_END_TO_END = "end to end"
_BOUND = Look(looks.BLACK, width=0.6, dashes=looks.DASHED)


class ColouredRun(NamedTuple):
    """A result, with the colour that it keeps for as long as it is on show."""

    result: Result
    colour: str


def coloured(result: Result, others: Sequence[ColouredRun]) -> ColouredRun:
    """In the colour that it has among `others`, else its method's, else one that is free."""
    taken = {run.colour for run in others}
    own = [run.colour for run in others if run.result is result]
    free = (c for c in (looks.look_of(result.method).colour, *_SPARE_COLOURS) if c not in taken)
    return ColouredRun(result, own[0] if own else next(free))


def run_names(results: Sequence[Result]) -> list[str]:
    """Each run's method, with whatever tells it from the others. No two are the same."""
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
    pins = enumerate(names[1:], 1)  # the first is the run on show
    return names[:1] + [
        f"{name} (pin {at})" if names.count(name) > 1 else name for at, name in pins
    ]


def need_time(results: Sequence[Result]) -> bool:
    """Whether their iterations are different things, which share no axis."""
    return len({result.method for result in results}) > 1


def convergence_chart(
    runs: Sequence[ColouredRun], index: int, as_gap: bool, timed: bool, iteration: int | None
) -> Chart:
    """Slot `index` of each run. The first is the run on show; `iteration` is the one replayed."""
    first = runs[0].result
    bound, names = first.slots[index].bound, run_names([run.result for run in runs])
    as_gap, timed = as_gap and bound is not None, timed or need_time([run.result for run in runs])
    curves = []
    for (result, colour), name in zip(runs, names, strict=True):
        for what, steps, rates, look in _series(result, index, Look(colour, "o", 1.2)):
            if not (as_gap and what.endswith(_END_TO_END)):
                x = steps.astype(np.float64)
                if timed:  # a rate holds until the next is found, however long that takes
                    x = np.repeat(result.slots[index].history.seconds(steps), 2)[1:]
                    steps, rates = np.repeat(steps, 2)[:-1], np.repeat(rates, 2)[:-1]
                y = bound - rates if as_gap and bound is not None else rates
                group = f"{name}: {what.replace('rate', 'gap') if as_gap else what}"
                curve = Curve(group, "", look, x, y, style=Style.TIPPED)
                curves.append(_described(curve, result, steps, rates, index))
    rules = []
    if bound is not None and not as_gap:
        text = f"Proved: no phases give slot {index + 1} more than {bound:.4f} {RATE_UNIT}"
        rules.append(Rule(f"slot {index + 1} bound", _BOUND, bound, text=text))
    if iteration is not None:
        at = float(first.slots[index].history.seconds(iteration)) if timed else iteration
        rules.append(Rule("", Look(looks.GREY, width=0.6), at, vertical=True))
    x_axis = _time_axis(curves) if timed else _iteration_axis(first, curves)
    y_axis = _gap_axis(curves) if as_gap else _rate_axis(curves, bound)
    return Chart(x_axis, y_axis, curves, rules)


def _series(result: Result, index: int, look: Look) -> list[tuple[str, IntArray, FloatArray, Look]]:
    """What a run's curves are, with their iterations, rates and looks."""
    slot = result.slots[index]
    steps, rate = slot.history.plotted_iterations(), f"slot {index + 1} rate"
    slot_rates = slot.history.rates_at(steps)
    aside = replace(look, marker="", width=0.8, dashes=looks.DOTTED)
    if result.is_coupled:
        name = f"band, {_END_TO_END}" if result.for_band else _END_TO_END
        return [
            (name, steps, result.convergence[steps], look),
            (rate, steps, slot_rates, aside),
        ]
    series = [(rate, steps, slot_rates, look)]
    if objectives := slot.history.objectives:
        values = np.array(list(objectives.values()))
        series.append(("relaxed objective", np.array(list(objectives)), values, aside))
    return series


def _described(
    curve: Curve, result: Result, steps: IntArray, rates: FloatArray, index: int
) -> Curve:
    def describe(point: int) -> str:
        slot, unit = result.slots[index], result.step
        seconds = float(slot.history.seconds(int(steps[point])))
        when = f"{unit} {steps[point]}, after {number(seconds, '.2g')} s"
        lines = [curve.group, when, f"{number(rates[point], '.4f')} {RATE_UNIT}"]
        if slot.bound is not None and not curve.group.endswith(_END_TO_END):
            lines[-1] += f", gap {number(slot.bound - rates[point], '.2g')}"
        return "\n".join(lines)

    return replace(curve, describe=describe)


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


def _rate_axis(curves: Sequence[Curve], bound: float | None) -> Axis:
    highest = max(bound or 0, *(float(curve.y.max()) for curve in curves))
    top = round_up(1.06 * highest) if float(rate_text(highest)) else 1
    return Axis(RATE_UNIT, (0, top), may_log=True)


def _gap_axis(curves: Sequence[Curve]) -> Axis:
    gaps = np.concatenate([curve.y for curve in curves])
    return Axis(f"Gap ({RATE_UNIT})", _decades(gaps), log=True, may_log=True)


def _decades(values: FloatArray) -> tuple[float, float]:
    """Whole decades around the positive values."""
    logs = np.log10(values[values > 0]) if (values > 0).any() else np.zeros(1)
    return 10.0 ** math.floor(logs.min() - 0.05), 10.0 ** math.ceil(logs.max() + 0.05)
