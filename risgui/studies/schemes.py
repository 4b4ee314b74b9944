"""The schemes that a study can run (methods, baselines and bounds), and their metrics."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from risgui.model.arrays import FloatArray
from risgui.model.errors import InputError, describe, quote
from risgui.model.metrics import BAND_RATE, METRICS, RATE, SLOT1_RATE, Metric, Outcome, Rates
from risgui.model.network import Network
from risgui.model.settings.scenario import Scenario
from risgui.solvers.baselines import BASELINES, Baseline, equipment_of, outcome_of
from risgui.solvers.registry import (
    METHODS,
    Method,
    MethodSpec,
    is_own,
    method_named,
    methods_tuned_by,
    told_apart,
)
from risgui.solvers.running.run import NO_BAND, MethodRun
from risgui.studies.bounds import BOUNDS
from risgui.studies.engine.measure import Layout, Measurement

CARRIER_RATES = (SLOT1_RATE.name, RATE.name)
"""The metrics that every sweep and every map stores."""


def built_in_schemes() -> dict[str, Method | Baseline]:
    """The methods, the baselines and the bounds, by name."""
    return {**METHODS, **BASELINES, **BOUNDS}


def scheme_labels() -> dict[str, str]:
    """The label of each built-in scheme, by name."""
    return {name: scheme.label for name, scheme in built_in_schemes().items()}


def label_of(scheme: str) -> str:
    """The label of a built-in scheme, or the name of a user's method."""
    return scheme_labels().get(scheme, scheme)


def has_metric(scheme: str, metric: str) -> bool:
    """False for a scheme, such as a bound, that has only another metric."""
    record = BASELINES.get(scheme) or BOUNDS.get(scheme)
    return record is None or record.only_metric in (None, metric)


def metric_factor(scheme: str, metric: str, scenario: Scenario) -> float:
    """What turns a scheme's carried rate into a derived metric; NaN if the scheme lacks that."""
    factor = METRICS[metric].factor
    assert factor is not None
    return factor(scenario, equipment_of(scheme)) if has_metric(scheme, metric) else math.nan


def scheme_notices(schemes: Sequence[str], network: Network) -> list[str]:
    """A notice if one of the methods designs for a band, and this network has none."""
    needs_band = any(METHODS[name].for_band for name in schemes if name in METHODS)
    return [NO_BAND] if needs_band and network.band is None else []


def schemes_tuned_by(key: str) -> list[str]:
    """The names of the schemes that a setting belongs to; none if it is the network's."""
    baselines = [name for name, baseline in BASELINES.items() if key in baseline.settings]
    return [method.name for method in methods_tuned_by(key)] + baselines


def scheme_caveats(schemes: Sequence[str], network: Network) -> list[str]:
    """What has to be said wherever these schemes are shown, even if nothing went wrong."""
    caveats = (BASELINES[name].caveat(network) for name in schemes if name in BASELINES)
    return [caveat for caveat in caveats if caveat]


@dataclass(frozen=True)
class SchemeMetrics:
    """A study's measure: some metrics of some schemes."""

    schemes: tuple[str, ...]
    own: tuple[Method, ...] = ()
    """The user's methods among the schemes."""
    metrics: tuple[str, ...] = CARRIER_RATES

    @classmethod
    def of(cls, specs: MethodSpec | Sequence[MethodSpec]) -> Self:
        """Check a user's list of schemes, given as a sequence or as "a,b", and drop repeats."""
        given: Iterable[MethodSpec]
        if isinstance(specs, str):
            given = specs.split(",")
        else:
            given = specs if isinstance(specs, Iterable) else [specs]
        given = [spec for spec in given if not isinstance(spec, str) or spec.strip()]
        methods = iter(told_apart([method_named(spec) for spec in given if is_own(spec)]))
        names, own = [], dict[str, Method]()
        for spec in given:
            if not is_own(spec):
                names.append(str(spec).strip().lower())
                continue
            method = next(methods)
            if method.is_own and own.setdefault(method.name, method) != method:
                raise InputError(f"two methods are called {method.name}; rename one")
            names.append(method.name)
        for name in names or [""]:
            if name not in built_in_schemes() and name not in own:
                known = ", ".join(built_in_schemes())
                raise InputError(
                    f"{quote(name)} is not a scheme; choose from {known}, or FILE.py:FUNCTION"
                )
        return cls(tuple(dict.fromkeys(names)), tuple(own.values()))

    def scheme(self, name: str) -> Method | Baseline:
        """The record of one of its schemes."""
        own = {method.name: method for method in self.own}
        return own.get(name) or built_in_schemes()[name]

    @property
    def digests(self) -> list[str]:
        """The hash of each own method's code, so that a checkpoint notices an edit."""
        return [str(method.digest) for method in self.own]

    @property
    def layout(self) -> Layout:
        # Release 0.2 stored the three rates under "rates and band".
        further = (name.removesuffix("_rate") for name in self.metrics[len(CARRIER_RATES) :])
        identity = [" and ".join(["rates", *further]), *self.schemes, *self.digests]
        return Layout(identity, self.schemes, self.metrics)

    @property
    def earlier_layouts(self) -> tuple[Layout, ...]:
        """The layouts of earlier releases, which had fewer metrics. The oldest is first."""
        counts = range(len(CARRIER_RATES), len(self.metrics))
        return tuple(replace(self, metrics=self.metrics[:count]).layout for count in counts)

    @property
    def kernels(self) -> list[str]:
        return sorted({kernel for name in self.schemes for kernel in self.scheme(name).kernels})

    @property
    def runs_own_code(self) -> bool:
        return bool(self.own)

    def seconds(self, scenario: Scenario) -> float:
        return sum(self.scheme(name).seconds(scenario) for name in self.schemes)

    def __call__(self, network: Network, known: FloatArray) -> Measurement:
        values, failures, notices = known.copy(), [], list[str]()
        for row, name in zip(values, self.schemes, strict=True):
            try:
                if not self.fill_from_stored_rates(row, name, network):
                    outcome = outcome_of(name, network, self._solve(network, name, notices))
                    if not self.fill(row, outcome):
                        raise ArithmeticError("the rate is not a number")
            except Exception as error:  # one bad draw must not end a long study
                failures.append(failure_text(name, error))
        return Measurement(values, failures, notices)

    def fill(self, row: FloatArray, outcome: Outcome) -> bool:
        """Compute the metrics that are still NaN in a scheme's row of values.

        Returns False, and leaves the row as it is, if one of them does not come out as a number.
        """
        computed = {
            column: metric.value(outcome)
            for column, metric in self._metrics_of(outcome.scheme, outcome.network)
            if math.isnan(row[column])
        }
        if not all(value is not None and math.isfinite(value) for value in computed.values()):
            return False
        for column, value in computed.items():
            row[column] = value
        return True

    def fill_from_stored_rates(self, row: FloatArray, scheme: str, network: Network) -> bool:
        """As `fill`, from the rates that a checkpoint has put in the row, so without solving."""
        if np.isnan(row).all():
            return False
        stored = dict.fromkeys(METRICS, math.nan) | dict(zip(self.metrics, row, strict=False))
        rates = Rates(
            stored[SLOT1_RATE.name],
            None if RATE.why_missing(network) else stored[RATE.name],
            stored[BAND_RATE.name] if network.band else None,
        )
        return self.fill(row, outcome_of(scheme, network, rates))

    def _metrics_of(self, scheme: str, network: Network) -> list[tuple[int, Metric]]:
        """The column and the record of each metric that a scheme has on this network."""
        return [
            (column, METRICS[name])
            for column, name in enumerate(self.metrics)
            if has_metric(scheme, name) and not METRICS[name].why_missing(network)
        ]

    def _solve(self, network: Network, name: str, notices: list[str]) -> Rates:
        scheme = self.scheme(name)
        if isinstance(scheme, Baseline):
            return scheme.rates(network)
        run = MethodRun(network, scheme).complete()
        notices += run.notices_on_own_method
        return run.rates()


def failure_text(scheme: str, error: Exception) -> str:
    """One line that names a scheme and the cause of its failure."""
    cause = str(error) if isinstance(error, InputError) else describe(error)
    return f"{scheme}: {cause.removeprefix(f'{scheme}: ')}"
