"""A comparison's measure: each scheme's metrics, and how a method's rate grows with time."""

import time
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from risgui.model.arrays import FloatArray
from risgui.model.metrics import BAND_RATE
from risgui.model.network import Network
from risgui.model.settings.groups import Radio
from risgui.model.settings.scenario import Scenario
from risgui.solvers.baselines import Baseline, outcome_of
from risgui.solvers.methods.own import GivenPhases, OwnSolver
from risgui.solvers.registry import Method
from risgui.solvers.results.result import Result
from risgui.solvers.results.slot_result import SlotResult
from risgui.solvers.running import warmup
from risgui.solvers.running.run import MethodRun
from risgui.studies.bounds import END_TO_END_BOUND, proved_rates
from risgui.studies.engine.measure import Layout, Measurement
from risgui.studies.schemes import SchemeMetrics, failure_text

TIMES = np.logspace(-4, 4, 65)
"""The times, in seconds, at which a run's rate is recorded: eight for each factor of ten."""
SECONDS = "seconds"
RATES_BY_TIME = tuple(f"rate at time {index}" for index in range(TIMES.size))


@dataclass(frozen=True)
class TimedMetrics(SchemeMetrics):
    """Each scheme's metrics, then its SECONDS, then its RATES_BY_TIME.

    The last scheme is the bound, and the first metric is the rate that it limits.
    """

    @property
    def layout(self) -> Layout:
        identity = ["comparison", *self.metrics, *self.schemes, *self.digests]
        return Layout(identity, self.schemes, (*self.metrics, SECONDS, *RATES_BY_TIME))

    @property
    def earlier_layouts(self) -> tuple[Layout, ...]:
        """Release 0.2 also stored a gap, and gave the bound on one slot the other bound's name."""
        released = Layout(
            ["timed rates", *self.schemes[:-1], END_TO_END_BOUND, *self.digests],
            self.schemes,
            (self.metrics[0], "gap", SECONDS, BAND_RATE.name, *RATES_BY_TIME),
        )
        counts = range(1, len(self.metrics))
        return released, *(replace(self, metrics=self.metrics[:count]).layout for count in counts)

    def __call__(self, network: Network, known: FloatArray) -> Measurement:
        values = known.copy()
        rows = dict(zip(self.schemes, values, strict=True))
        if all(self.fill_from_stored_rates(row, name, network) for name, row in rows.items()):
            return Measurement(values)
        values.fill(np.nan)  # the bound needs every method's power split, so all are solved again
        *others, bound = self.schemes
        shares, failures, notices = set(), [], list[str]()
        for name in others:
            try:
                scheme = self.scheme(name)
                if isinstance(scheme, Baseline):
                    self.fill(rows[name], outcome_of(name, network, scheme.rates(network)))
                else:
                    run = self._time(scheme, network, rows[name])
                    shares.add(run.share)
                    notices += run.notices_on_own_method
            except Exception as error:  # one bad draw must not end a long study
                failures.append(failure_text(name, error))
        # A bound holds for one power split. The greatest of them holds for every method here.
        with suppress(ArithmeticError):  # without a proof there are no gaps, and the report says so
            bounds = [proved_rates(network, bound, share).headline for share in shares]
            rows[bound][0] = max(bounds, default=np.nan)
        return Measurement(values, failures, notices)

    def _time(self, method: Method, network: Network, row: FloatArray) -> MethodRun:
        """Run a method, and write its metrics and its times into its row."""
        _warm_up(method)
        # A new network has no cached work of the other methods, which would shorten the time.
        fresh = Network(network.scenario, network.source, network.draw)
        run, started = MethodRun(fresh, method), time.perf_counter()
        run.complete()
        seconds = time.perf_counter() - started
        self.fill(row, outcome_of(method.name, network, run.rates()))
        if not isinstance(method.solver, GivenPhases):
            row[len(self.metrics) :] = seconds, *rates_by_time(run.result(proved=False), seconds)
        return run


def _warm_up(method: Method) -> None:
    """Load a method's kernels and imports, so that they do not count towards its time."""
    warmup.load(method.kernels)
    if isinstance(method.solver, OwnSolver):
        method.solver.warm()
    elif not method.is_own:
        _solve_once(method.name)


@cache
def _solve_once(name: str) -> None:
    MethodRun(Network(Scenario(elements=1, radio=Radio())), name).complete()


def rates_by_time(result: Result, seconds: float) -> FloatArray:
    """The rate that a run of `seconds` had at each of TIMES, or NaN before its first answer.

    It is the rate over the band if there is one.
    """

    def rate(state: Result) -> float:
        return state.headline if state.band_rate is None else state.band_rate

    rates = np.where(seconds <= TIMES, rate(result), np.nan)
    if result.network.fixed_share is None:  # the history is of the last power split alone
        return rates
    # Each slot has a clock of its own. Stretch both to the whole run, as if they advanced together.
    clocks = [slot.history.seconds() for slot in result.slots]
    clocks = [clock * (seconds / clock[-1]) for clock in clocks]
    for index in np.flatnonzero(seconds > TIMES):
        steps = [int(np.searchsorted(clock, TIMES[index], "right")) - 1 for clock in clocks]
        if min(steps) >= 0:
            slots = tuple(map(SlotResult.at, result.slots, steps))
            rates[index] = rate(replace(result, slots=slots))
    return rates
