"""A comparison of methods, baselines and the proved bound on the same draws."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from risgui.charts.chart import Axis, Chart, Curve, Rule, Style
from risgui.charts.looks import DASHED, DOTTED, look_of
from risgui.charts.numbers import rate_decimals
from risgui.files.table import Table
from risgui.model.arrays import FloatArray
from risgui.model.channel.channels import Channels
from risgui.model.errors import InputError
from risgui.model.metrics import (
    BAND_RATE,
    METRICS,
    RATE,
    RATE_UNIT,
    SLOT1_RATE,
    carried_rate,
    derived_metrics,
    study_metrics,
)
from risgui.model.network import Network
from risgui.model.settings.scenario import Scenario
from risgui.solvers.baselines import BASELINES, baselines_for, baselines_on_request
from risgui.solvers.methods.own import GivenPhases
from risgui.solvers.registry import Method, MethodSpec
from risgui.sources import source_for
from risgui.studies.bounds import END_TO_END_BOUND, SLOT_BOUND
from risgui.studies.engine.runner import StudyRun
from risgui.studies.engine.study import Study
from risgui.studies.report import TABLE_SUFFIXES, Report
from risgui.studies.schemes import (
    CARRIER_RATES,
    SchemeMetrics,
    label_of,
    metric_factor,
    scheme_caveats,
    scheme_notices,
)
from risgui.studies.statistics import estimate, mean_of
from risgui.studies.timing import RATES_BY_TIME, SECONDS, TIMES, TimedMetrics

DEFAULT_METHODS = ("pso", "sdp-lowrank", "certified", "joint")
DEFAULT_DRAWS = 20
SUFFIXES = (*TABLE_SUFFIXES, ".tex")
HOW_TO_READ = (
    "± is the 95% confidence interval of the mean. A method's rate plus its gap is the bound. "
    "A baseline is another network, so it has no gap and can exceed the bound. "
    "The times are for one draw. A curve is the mean rate if each draw is stopped at that time, "
    "so it ends at the slowest draw's time."
)
_BOUND_OF_SEVERAL_SPLITS = (
    "Each method chooses its own power split. The bound is the greatest of the bounds at those "
    "splits in each draw, so it holds for every method here; another split might exceed it."
)


class Comparison:
    """A checked plan for a comparison."""

    def __init__(
        self,
        scenario: Scenario,
        methods: str | Sequence[MethodSpec] = DEFAULT_METHODS,
        draws: int | None = None,
        channels: Channels | None = None,
    ) -> None:
        network = Network(scenario, source_for(scenario, channels).outline(scenario))
        chosen = SchemeMetrics.of(methods)
        schemes = map(chosen.scheme, chosen.schemes)
        self.methods = [scheme for scheme in schemes if isinstance(scheme, Method)]
        self._named_baselines = [b.name for b in baselines_on_request() if b.name in chosen.schemes]
        if not self.named:
            raise InputError("name at least one method; the baselines and the bound come with it")
        for name in self._named_baselines:
            if reason := BASELINES[name].why_missing(network):
                raise InputError(f"{name} {reason}")
        for method in self.methods:
            method.check(network.scenario.elements)
        given = [m.solver.draws for m in self.methods if isinstance(m.solver, GivenPhases)]
        if draws is None:
            draws = min(given or [DEFAULT_DRAWS, *([channels.draws] if channels else [])])
        if any(1 < count < draws for count in given):
            raise InputError(f"the phases are for {min(given)} draws, not {draws}; ask for fewer")

        has_two_slots = network.truth.slots == 2
        self._bound = END_TO_END_BOUND if has_two_slots else SLOT_BOUND
        self._bounded = RATE if has_two_slots else SLOT1_RATE
        """The rate that the bound limits. Its column is called "rate" in both cases."""
        self._further = study_metrics(network)[len(CARRIER_RATES) :]
        self._derived, self._carried = derived_metrics(network), carried_rate(network)
        baselines = [baseline.name for baseline in baselines_for(network)]
        baselines += [name for name in chosen.schemes if name in BASELINES]
        names = [*(method.name for method in self.methods), "random", *baselines, self._bound]
        self.measure = measure = TimedMetrics(
            tuple(dict.fromkeys(names)), chosen.own, (self._bounded.name, *self._further)
        )
        self.study = Study(
            network.scenario, [{}], draws, measure, channels, earlier=measure.earlier_layouts
        )
        self._notices = scheme_notices(names, network) + scheme_caveats(names, network)
        if 1 in given and draws > 1:
            self._notices.insert(0, f"The one set of phases is scored on all {draws} draws.")
        if network.fixed_share is None:
            self._notices.append(_BOUND_OF_SEVERAL_SPLITS)

    @property
    def named(self) -> list[str]:
        """The schemes that a command has to name. The other baselines come by themselves."""
        return [each.name for each in self.methods] + self._named_baselines

    def report(self, run: StudyRun) -> Report:
        """The table and the chart of the draws that are done."""
        rows = [self._row(run, scheme) for scheme in self.measure.schemes]
        names = ",".join(self.named)
        first = Network(self.study.scenario, self.study.source_at(0, 0))
        remarks = [f"Compared with --methods {names} --draws {self.study.draws}"]
        if first.source.name:
            remarks.append(f"Channels from {first.source.name}")
        notices = [*first.notices(), *self._notices, *self._why_no_gap(rows), *run.notices()]
        return Report(
            self._chart(run),
            Table.of(rows),
            self.study.scenario,
            remarks,
            notices,
            typeset=self._typeset(rows),
        )

    def _row(self, run: StudyRun, scheme: str) -> dict[str, Any]:
        def figures(name: str, samples: FloatArray) -> dict[str, float]:
            _, mean, ci95 = estimate(samples)
            return {name: float(mean), f"{name}_ci95": float(ci95)}

        rates, bounds = (run.samples(name, self._bounded.name)[0] for name in (scheme, self._bound))
        # The mean rate and the mean gap add up to the mean bound only over the same draws.
        has_gap = self._is_method(scheme) and np.array_equal(np.isnan(rates), np.isnan(bounds))
        row: dict[str, Any] = {"scheme": scheme, "draws": int(np.isfinite(rates).sum())}
        row |= figures("rate", rates)
        row |= figures("gap", bounds - rates if has_gap else np.full_like(rates, np.nan))
        row["seconds"] = float(mean_of(run.samples(scheme, SECONDS)[0]))
        for metric in self._further:
            row |= figures(metric, run.samples(scheme, metric)[0])
        carried = run.samples(scheme, self._carried.name)[0]
        for metric in self._derived:
            row |= figures(metric, carried * metric_factor(scheme, metric, self.study.scenario))
        row["slowest_seconds"] = float(np.fmax.reduce(run.samples(scheme, SECONDS)[0]))
        return row

    def _is_method(self, scheme: str) -> bool:
        return isinstance(self.measure.scheme(scheme), Method)

    def _why_no_gap(self, rows: Sequence[dict[str, Any]]) -> list[str]:
        return [
            f"{row['scheme']} has no gap, since its mean is over other draws than the bound's: "
            f"it has a rate in {row['draws']} draw(s), and there is a bound in {rows[-1]['draws']}."
            for row in rows
            if self._is_method(row["scheme"]) and row["draws"] and math.isnan(row["gap"])
        ]

    def _chart(self, run: StudyRun) -> Chart:
        """The mean rate against time.

        A curve starts when every draw has a first answer, and ends when the slowest draw is done.
        """
        shown = self._carried
        schemes, curves, rules = self.measure.schemes, [], list[Rule]()
        for name in schemes:
            rates = run.samples(name, shown.name)[0]
            if not (is_done := np.isfinite(rates)).any():
                continue
            if name == self._bound and not self._is_bound_over_same_draws(run):
                continue
            rate, longest = float(mean_of(rates)), run.samples(name, SECONDS)[0, is_done].max()
            look = look_of(name, schemes)
            label = "Slot 1 bound" if name == SLOT_BOUND else label_of(name)
            if name == self._bound and any(rule.value > rate for rule in rules):
                label += " (not for baselines)"
            if any(method.name == name for method in self.methods) and np.isfinite(longest):
                by_time = np.array([run.samples(name, each)[0, is_done] for each in RATES_BY_TIME])
                x = np.append(TIMES[longest > TIMES], longest)
                y = np.append(by_time[longest > TIMES].mean(axis=1), rate)
                curves.append(Curve(label, "", look, x, y, style=Style.END_MARKER))
            else:
                dashes = DASHED if name == self._bound else DOTTED
                thin = replace(look, marker="", width=0.7, dashes=dashes)
                rules.append(Rule(label, thin, rate, text=f"{label}: {rate:.4f} {RATE_UNIT}"))
        x_axis = Axis("Time per draw (s); a curve ends at its slowest draw", log=True, may_log=True)
        return Chart(x_axis, Axis(f"{shown.label} ({shown.unit})", may_log=True), curves, rules)

    def _is_bound_over_same_draws(self, run: StudyRun) -> bool:
        """False if draws have failed. The mean bound then need not limit a method's mean rate."""
        has_bound = np.isfinite(run.samples(self._bound, self._bounded.name))
        solved = (np.isfinite(run.samples(m.name, self._bounded.name)) for m in self.methods)
        return all(np.array_equal(each, has_bound) for each in solved if each.any())

    def _typeset(self, rows: Sequence[dict[str, Any]]) -> Table:
        """The table as text, with labels and with only the digits that mean something."""
        decimals = rate_decimals(max((row["rate"] for row in rows if row["draws"]), default=0)) + 1
        titles = {name: f"{METRICS[name].label} ({METRICS[name].unit})" for name in self._further}
        if BAND_RATE.name in titles:
            titles[BAND_RATE.name] = f"Over the band ({RATE_UNIT})"
            titles |= {"rate": "At the carrier", "gap": "Its gap to the bound"}
        else:
            titles |= {"rate": f"Rate ({RATE_UNIT})", "gap": "Gap to the bound"}
        titles |= {name: f"{METRICS[name].label} ({METRICS[name].unit})" for name in self._derived}

        def text(row: dict[str, Any], name: str) -> str:
            value, spread = row[name], row[f"{name}_ci95"]
            if math.isnan(value):
                return ""
            shown = decimals
            if name in self._derived:  # it has another unit, and so its own number of decimals
                shown = rate_decimals(float(np.nanmax([each[name] for each in rows])))
            if name == "gap":  # from the rounded figures, so that the printed digits add up too
                value = round(rows[-1]["rate"], decimals) - round(row["rate"], decimals)
            around = "" if math.isnan(spread) else f" ± {spread:.{shown}f}"
            return f"{value:.{shown}f}{around}"

        def seconds(value: float) -> str:
            if math.isnan(value):
                return ""
            return np.format_float_positional(value, 2, fractional=False, trim="-")

        return Table(
            ("Scheme", *titles.values(), "Mean time (s)", "Slowest draw (s)"),
            [
                (
                    label_of(row["scheme"]),
                    *(text(row, n) for n in titles),
                    seconds(row["seconds"]),
                    seconds(row["slowest_seconds"]),
                )
                for row in rows
            ],
        )
