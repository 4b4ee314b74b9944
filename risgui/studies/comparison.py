"""Methods, baselines and the proved bound on the same draws: how good, and how soon."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from risgui.charts.chart import RATE_UNIT, Axis, Chart, Curve, Rule, Style
from risgui.charts.looks import DASHED, DOTTED, look_of
from risgui.charts.numbers import rate_decimals
from risgui.files.table import Table
from risgui.model.arrays import FloatArray
from risgui.model.baselines import BASELINES, baselines_for
from risgui.model.channel.channels import Channels
from risgui.model.errors import InputError
from risgui.model.network import Network
from risgui.model.settings.groups import Radio
from risgui.model.settings.scenario import Scenario
from risgui.solvers import warmup
from risgui.solvers.methods.own import GivenPhases, OwnSolver
from risgui.solvers.proofs.end_to_end import staircase
from risgui.solvers.proofs.relaxation import relax
from risgui.solvers.registry import Method, MethodSpec
from risgui.solvers.result import Result
from risgui.solvers.run import MethodRun
from risgui.solvers.slot_result import SlotResult
from risgui.sources import source_for
from risgui.studies.engine.runner import StudyRun
from risgui.studies.engine.study import Study
from risgui.studies.report import TABLE_SUFFIXES, Report
from risgui.studies.schemes import (
    END_TO_END_BOUND,
    SchemeRates,
    label_of,
    scheme_captions,
    scheme_notices,
)
from risgui.studies.statistics import estimate, mean_of

DEFAULT_METHODS = ("pso", "sdp-lowrank", "certified", "joint")
DEFAULT_DRAWS = 20
SUFFIXES = (*TABLE_SUFFIXES, ".tex")
TIMES = np.logspace(-4, 4, 65)
"""The seconds at which a run's rate is noted."""
_RATE, _GAP, _SECONDS, _BAND, _BY_TIME = range(5)


@dataclass(frozen=True)
class TimedRates(SchemeRates):
    """Each scheme's rate, gap, seconds and band rate, and its rate at each of TIMES."""

    kind = "timed rates"

    @property
    def columns(self) -> list[str]:
        return [name for name in self.schemes for _ in range(_BY_TIME + TIMES.size)]

    def __call__(self, network: Network, known: FloatArray) -> tuple[FloatArray, list[str]]:
        """Methods at one power split share its bound; the bound's own row has the highest."""
        values, failures = super().__call__(network, np.full_like(known, np.nan))
        rows = values.reshape(len(self.schemes), -1)
        shares, bounds = rows[:, _GAP].copy(), {math.nan: math.nan}
        for share in set(shares[np.isfinite(shares)].tolist()):
            slots = network.true_slots(share)
            proof = staircase(slots) if len(slots) == 2 else relax(slots[0]).certificate
            bounds[share] = math.nan if proof is None or proof.bound is None else proof.bound
        rows[:, _GAP] = [bounds.get(share, math.nan) for share in shares.tolist()] - rows[:, _RATE]
        rows[-1, _RATE] = np.max(list(bounds.values())[1:] or math.nan)
        return rows.ravel(), failures

    def _measure(self, network: Network, scheme: str) -> FloatArray:
        """A method's power split stands in the place of its gap, for now."""
        row = np.full(_BY_TIME + TIMES.size, np.nan)
        if (method := self.method(scheme)) is None:
            if scheme in BASELINES:
                rates = BASELINES[scheme](network)
                row[_RATE], row[_BAND] = rates.headline, rates.band
            return row
        _warm(method)
        fresh = Network(network.scenario, network.source, network.draw)  # shares no other's work
        run, started = MethodRun(fresh, method), time.perf_counter()
        run.complete()
        seconds = time.perf_counter() - started
        rates = run.rates()
        row[_RATE], row[_GAP], row[_BAND] = rates.headline, run.share, rates.band
        if not isinstance(method.solver, GivenPhases):
            row[_SECONDS], row[_BY_TIME:] = seconds, _by_time(run.result(proved=False), seconds)
        return row


def _warm(method: Method) -> None:
    """Loading kernels and importing are no part of a method's time."""
    warmup.load(method.kernels)
    if isinstance(method.solver, OwnSolver):
        method.solver.warm()
    elif not method.is_own:
        _solve_once(method.name)


@cache
def _solve_once(name: str) -> None:
    MethodRun(Network(Scenario(elements=1, radio=Radio())), name).complete()


def _by_time(result: Result, seconds: float) -> FloatArray:
    """The rate of a run's answer at each of TIMES, over any band; NaN before the first."""
    clocks = [slot.history.seconds() for slot in result.slots]
    clocks = [clock * (seconds / clock[-1]) for clock in clocks]  # as if the slots advanced in step
    band, last = result.network.band, result.band_rate
    rates = np.where(seconds <= TIMES, result.headline if last is None else last, np.nan)
    for index in np.flatnonzero(seconds > TIMES) if result.network.fixed_share else ():
        steps = [int(np.searchsorted(clock, TIMES[index], "right")) - 1 for clock in clocks]
        if min(steps) >= 0:
            then = replace(result, slots=tuple(map(SlotResult.at, result.slots, steps)))
            rates[index] = then.band_rate if band else then.headline
    return rates


class Comparison:
    """A checked plan for a comparison."""

    def __init__(
        self,
        scenario: Scenario,
        methods: str | Sequence[MethodSpec] = DEFAULT_METHODS,
        draws: int | None = None,
        channels: Channels | None = None,
    ) -> None:
        self._network = network = Network(
            scenario, source_for(scenario, channels).outline(scenario)
        )
        chosen, self._has_two_slots = SchemeRates.of(methods), network.truth.slots == 2
        self.methods = [method for method in map(chosen.method, chosen.schemes) if method]
        if not self.methods:
            raise InputError("name at least one method; the baselines and the bound come with it")
        for method in self.methods:
            method.check(network.scenario.elements)
        given = [m.solver.draws for m in self.methods if isinstance(m.solver, GivenPhases)]
        if draws is None:
            draws = min(given or [DEFAULT_DRAWS, *([channels.draws] if channels else [])])
        if any(1 < count < draws for count in given):
            raise InputError(f"the phases are for {min(given)} draws, not {draws}; ask for fewer")
        self._notices = list[str]()
        if 1 in given and draws > 1:
            self._notices.append(f"The one set of phases is scored on all {draws} draws.")
        baselines = baselines_for(network)
        names = [*(method.name for method in self.methods), "random", *baselines, END_TO_END_BOUND]
        self._notices += scheme_notices(names, network) + scheme_captions(names, network)
        self._measure = TimedRates(tuple(dict.fromkeys(names)), chosen.own)
        self.study = Study(network.scenario, [{}], draws, self._measure, channels)

    def report(self, run: StudyRun) -> Report:
        """From the draws so far. A baseline is another network, so the bound is not for it."""
        schemes = self._measure.schemes
        numbers = run.numbers[0].T.reshape(len(schemes), -1, self.study.draws)
        draws, means, ci95 = estimate(numbers)
        rows: list[dict[str, Any]] = [
            {
                "scheme": name if name != END_TO_END_BOUND or self._has_two_slots else "bound",
                "draws": int(draws[row, _RATE]),
                "rate": means[row, _RATE],
                "rate_ci95": ci95[row, _RATE],
                "gap": means[row, _GAP],
                "gap_ci95": ci95[row, _GAP],
                "seconds": means[row, _SECONDS],
            }
            | (
                {"band_rate": means[row, _BAND], "band_rate_ci95": ci95[row, _BAND]}
                if self._network.band
                else {}
            )
            for row, name in enumerate(schemes)
        ]
        names = ",".join(method.name for method in self.methods)
        first = Network(self.study.scenario, self.study.source_at(0, 0))
        remarks = [f"Compared with --methods {names} --draws {self.study.draws}"]
        remarks += [f"Channels from {source}" for source in [first.source.name] if source]
        notices = [*first.notices(), *self._notices, *run.notices()]
        table = Table.of(rows)
        return Report(
            self._chart(numbers),
            table,
            self.study.scenario,
            remarks,
            notices,
            typeset=_for_people(table),
        )

    def _chart(self, numbers: FloatArray) -> Chart:
        """A curve begins once every draw has an answer, and ends when the slowest is done."""
        schemes, curves, rules = self._measure.schemes, [], []
        shown = _BAND if self._network.band else _RATE
        for name, values in zip(schemes, numbers, strict=True):
            values, look = values[:, np.isfinite(values[shown])], look_of(name, schemes)
            if not values.size:
                continue
            rate, seconds = float(mean_of(values[shown])), values[_SECONDS].max()
            is_bound = name == END_TO_END_BOUND
            label = "Slot 1 bound" if is_bound and not self._has_two_slots else label_of(name)
            if any(method.name == name for method in self.methods) and np.isfinite(seconds):
                x = np.append(TIMES[seconds > TIMES], seconds)
                y = np.append(values[_BY_TIME:][seconds > TIMES].mean(axis=1), rate)
                curves.append(Curve(label, "", look, x, y, style=Style.TIPPED))
            else:
                flat = replace(look, marker="", width=0.7, dashes=DASHED if is_bound else DOTTED)
                rules.append(Rule(label, flat, rate, text=f"{label}: {rate:.4f} {RATE_UNIT}"))
        what = "End-to-end rate" if self._has_two_slots else "Slot-1 rate"
        what = "Rate over the band" if self._network.band else what
        x_axis = Axis("Time for one draw (s)", log=True, may_log=True)
        return Chart(x_axis, Axis(f"{what} ({RATE_UNIT})"), curves, rules)


def _for_people(table: Table) -> Table:
    """The comparison's table as text, with labels and with as many digits as mean something."""
    rows: list[dict[str, Any]] = [dict(zip(table.columns, row, strict=True)) for row in table.rows]
    largest = max((row["rate"] for row in rows if row["draws"]), default=0)
    decimals = rate_decimals(largest) + 1

    titles = {"rate": f"Rate ({RATE_UNIT})"}
    if "band_rate" in table.columns:
        titles = {"band_rate": f"Over the band ({RATE_UNIT})", "rate": "At the carrier"}

    def text(row: dict[str, Any], name: str) -> str:
        value, spread = row[name], row[f"{name}_ci95"]
        around = "" if math.isnan(spread) else f" ± {spread:.{decimals}f}"
        return "" if math.isnan(value) else f"{value:.{decimals}f}{around}"

    return Table(
        (
            "Scheme",
            *titles.values(),
            "Gap to the bound" if titles.keys() == {"rate"} else "Its gap to the bound",
            "Seconds",
        ),
        [
            (
                label_of(row["scheme"]),
                *(text(row, name) for name in titles),
                text(row, "gap"),
                ""
                if math.isnan(row["seconds"])
                else np.format_float_positional(row["seconds"], 2, fractional=False, trim="-"),
            )
            for row in rows
        ],
    )
