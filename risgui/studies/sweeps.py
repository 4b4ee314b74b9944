"""Sweeps: one or two keys against any schemes, over the same fading draws."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from risgui.files.disk import PathLike
from risgui.model.arrays import FloatArray
from risgui.model.channel.channels import Channels
from risgui.model.channel.sources import why_unused
from risgui.model.errors import InputError
from risgui.model.metrics import (
    BAND_RATE,
    METRICS,
    RATE,
    SLOT1_RATE,
    carried_rate,
    derived_metrics,
    study_metrics,
)
from risgui.model.network import Network, check_scenario
from risgui.model.settings.nodes import RELAYS, SURFACE_OF
from risgui.model.settings.scenario import Scenario
from risgui.solvers.registry import Method, MethodSpec
from risgui.sources import source_for
from risgui.studies.bounds import SPLIT_CHOSEN_BY
from risgui.studies.engine.runner import StudyRun
from risgui.studies.engine.study import MAX_POINTS, Study
from risgui.studies.schemes import (
    SchemeMetrics,
    has_metric,
    metric_factor,
    scheme_caveats,
    scheme_notices,
    schemes_tuned_by,
)
from risgui.studies.sweep_result import SweepResult, grid_of
from risgui.studies.values import range_notices, read_values, sweepable

Values: TypeAlias = str | float | Iterable[object]

DEFAULT_DRAWS = 100
_MOST_POINTS_CHECKED, _MOST_MODEL_NOTICES = 64, 6
"""A sweep of thousands of points would take long to check, and its notices would fill a page."""


class Sweep:
    """A checked plan for a sweep."""

    def __init__(
        self,
        scenario: Scenario,
        over: Iterable[tuple[str, Values]],
        schemes: MethodSpec | Sequence[MethodSpec],
        draws: int | None = None,
        channels: Channels | None = None,
        follow: bool = False,
    ) -> None:
        check_scenario(scenario)
        given = [(sweepable(key), values) for key, values in over]
        self.over = {key: read_values(key, values) for key, values in given}
        self.range_notices = [text for each in given for text in range_notices(*each)]
        if len(given) not in (1, 2) or len(self.over) < len(given):
            raise InputError("a sweep takes one key, or two different ones")
        if math.prod(map(len, self.over.values())) > MAX_POINTS:
            raise InputError(f"a sweep can have {MAX_POINTS} points at most; use fewer values")
        chosen = SchemeMetrics.of(schemes)
        self.schemes = chosen.schemes
        for key in self.over:
            if key.startswith("site.") and not scenario.site:
                raise InputError(f"{key} has no effect, since there is no site; sweep another key")
        if any(key.startswith("radio.") for key in self.over):
            scenario = scenario.replace({"radio": "on"})
        scenario = source_for(scenario, channels).fit(scenario)
        if draws is None:
            draws = channels.draws if channels else DEFAULT_DRAWS
        self.points, self.follow = grid_of(self.over), follow
        points = (
            [self._with_surfaces_following(scenario, point) for point in self.points]
            if follow
            else self.points
        )
        self._network = Network(scenario, source_for(scenario, channels).outline(scenario))
        self._caveats = scheme_caveats(self.schemes, self._network)
        self.measure = measure = replace(chosen, metrics=study_metrics(self._network))
        self._derived = derived_metrics(self._network)
        self.metrics = (*measure.metrics, *self._derived)
        self.study = Study(
            scenario, points, draws, measure, channels, earlier=measure.earlier_layouts
        )
        self._notices_at: dict[tuple[int, bool], list[str]] = {}
        self._check()

    @property
    def has_band(self) -> bool:
        """Whether the sweep has rates over the band."""
        return BAND_RATE.name in self.metrics

    @property
    def usual_metric(self) -> str:
        """The metric that is plotted by default: the most complete rate that every scheme has.

        If a swept key affects one metric alone, it is that metric.
        """
        tables = {key.partition(".")[0] for key in self.over}
        for name in self.metrics:
            if METRICS[name].settings in tables and set(self.schemes) - {
                *self.schemes_without(name)
            }:
                return name
        for metric in (BAND_RATE, RATE):
            if not metric.why_missing(self._network) and not self.schemes_without(metric.name):
                return metric.name
        return SLOT1_RATE.name

    def schemes_without(self, metric: str) -> list[str]:
        """The schemes that have no curve in a plot of this metric."""
        return [scheme for scheme in self.schemes if not has_metric(scheme, metric)]

    def describes(self, scenario: Scenario) -> bool:
        """Whether `scenario` gives the same sweep. It may differ in the swept keys."""
        own, scenario = self.study.scenario, self.study.source.fit(scenario)
        if self.follow or bool(own.site) != bool(scenario.site):
            return own == scenario  # a following surface's place depends on its relay's
        return own.replace(self.points[0]) == scenario.replace(self.points[0])

    def check_metric(self, metric: str) -> None:
        """Refuse a metric that would give an empty plot. Slot 1's rate is always accepted."""
        if reason := METRICS[metric].why_missing(self._network):
            raise InputError(f"{metric} {reason}")
        if metric != SLOT1_RATE.name and len(self.schemes_without(metric)) == len(self.schemes):
            label = METRICS[metric].label.lower()
            raise InputError(f"these schemes have no {label}; use --metric {self.usual_metric}")

    def result(self, run: StudyRun) -> SweepResult:
        """What a run of this sweep has so far."""
        notices = [*self.range_notices, *self._model_notices(), *self._notices, *run.notices()]
        scenario, source = self.study.scenario, self.study.source_at(0, 0).name
        return SweepResult(
            scenario,
            self.over,
            self.schemes,
            self.metrics,
            self._with_derived_metrics(run.numbers),
            run.failures,
            notices,
            source,
            self.follow,
            self._caveats,
            {name: metric.why_missing(self._network) for name, metric in METRICS.items()},
        )

    def _with_derived_metrics(self, stored: FloatArray) -> FloatArray:
        if not self._derived:
            return stored
        rates = stored[..., self.metrics.index(carried_rate(self._network).name), None]
        return np.concatenate([stored, rates * self._factors[:, None]], axis=-1)

    @cached_property
    def _factors(self) -> FloatArray:
        """(point, scheme, derived metric): what the carried rate is multiplied by."""
        return np.array(
            [
                [
                    [metric_factor(name, metric, at) for metric in self._derived]
                    for name in self.schemes
                ]
                for at in map(self.study.scenario.replace, self.points)
            ]
        )

    @staticmethod
    def _with_surfaces_following(scenario: Scenario, point: dict[str, Any]) -> dict[str, Any]:
        """The point's changes, with each relay that it moves taking its surface along."""
        changes = dict(point)
        for relay, part in itertools.product(RELAYS, "xy"):
            relay_key = f"positions.{relay}.{part}"
            surface_key = f"positions.{SURFACE_OF[relay]}.{part}"
            if relay_key in point and surface_key in point:
                raise InputError(f"{surface_key} cannot follow {relay_key} and be swept too")
            if relay_key in point:
                moved = scenario.get(surface_key) + point[relay_key] - scenario.get(relay_key)
                changes[surface_key] = round(moved, 6)
        if changes == point:
            raise InputError("a surface can follow only where its relay's x or y is swept")
        return changes

    def _check(self) -> None:
        """Refuse a key without effect, and a scheme that cannot run at the first or last point."""
        study = self.study
        study.source.with_elements(max(self.over.get("elements", [1])))
        ends = [study.scenario.replace(study.points[index]) for index in (0, -1)]
        for key in self.over:
            reasons = [why_unused(key, scenario, study.source) for scenario in ends]
            if all(reasons) and key != "elements":  # M takes the first elements of a file
                raise InputError(f"{key} has no effect, since {reasons[0]}; sweep another key")
        for scheme in map(self.measure.scheme, self.schemes):
            if isinstance(scheme, Method):
                scheme.check(max(self.over.get("elements", [study.scenario.elements])))
                continue
            networks = (Network(each, study.source.outline(each)) for each in ends)
            if all(reasons := list(map(scheme.why_missing, networks))):
                raise InputError(f"{scheme.name} {reasons[0]}")

    def _model_notices(self) -> list[str]:
        """The notices of the first draw's networks, at points spread over the sweep."""
        study, found = self.study, list[str]()
        spread = np.linspace(0, len(study.points) - 1, _MOST_POINTS_CHECKED).astype(int)
        for point in np.unique(spread).tolist():
            if (key := (point, study.is_prepared(point))) not in self._notices_at:
                scenario = study.scenario.replace(study.points[point])
                self._notices_at[key] = Network(scenario, study.source_at(point, 0)).notices()
            found += self._notices_at[key]
        return list(dict.fromkeys(found))[:_MOST_MODEL_NOTICES]

    @cached_property
    def _notices(self) -> list[str]:
        study = self.study
        notices = scheme_notices(self.schemes, Network(study.scenario, study.source_at(0, 0)))
        shares = self.over.get("source_power_share", [study.scenario.source_power_share])
        for bound, method in SPLIT_CHOSEN_BY.items():
            if bound in self.schemes and "best" in shares:
                notices.append(
                    f"The {bound} is for the power split that {method} finds best in each draw; "
                    "a scheme that chooses another split can exceed it."
                )
        for key in self.over:
            owners = schemes_tuned_by(key)
            if owners and not set(owners) & set(self.schemes):
                notices.append(f"{key} has no effect, since only {' or '.join(owners)} uses it.")
        return notices


def moves(key: str, node: str) -> bool:
    """Whether a key is one of a node's coordinates."""
    return key.startswith(f"positions.{node}.")


def sweep(
    scenario: Scenario,
    over: Mapping[str, Values],
    schemes: MethodSpec | Sequence[MethodSpec] = "pso",
    draws: int | None = None,
    *,
    channels: Channels | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    checkpoint: PathLike | None = None,
    follow: bool = False,
) -> SweepResult:
    """Solve every scheme at every point of a grid of settings, on the same fading draws.

    Args:
        scenario: The settings that stay fixed.
        over: One or two keys, each with its values: a sequence, or text such as "30:70:5"
            (first:last:step) or "16,32,64".
        schemes: A sequence of names, or "a,b": any method of `solve`, the baselines "surfaces-off",
            "no-ris" (the paper's, with a Rayleigh IRI link), "ris-only", "hd-relay", "fd-relay" and
            "direct", "bound", the proved bound on slot 1's rate, and "end-to-end-bound". Your own
            function stands here itself, and is known by its name.
        draws: How many draws to average: by default 100, or all that `channels` has.
        channels: Gains to use in place of the scenario's own. A sweep over "elements" takes the
            first elements of each surface.
        jobs: How many worker processes; by default one for each core. It changes no number.
        scheduler: The address of a Dask scheduler to run on instead.
        checkpoint: A file that keeps finished work, so that a second call resumes.
        follow: Whether a relay whose x or y is swept takes its surface along.

    Returns:
        A `SweepResult`, with every draw's rates in bit/s/Hz.

    Raises:
        InputError: A key, value or scheme is not valid, or the sweep is too large. A draw that
            fails raises nothing: it is left out, and listed in the result's `failures`.

    Examples:
        >>> result = sweep(Scenario(seed=1), {"snr_db": "50:60:10"}, ["ris-only"], draws=50)
        >>> result.mean("ris-only").round(1)
        array([1.5, 4.2])
    """
    plan = Sweep(scenario, over.items(), schemes, draws, channels, follow)
    run = StudyRun(plan.study, jobs, scheduler, Path(checkpoint) if checkpoint else None)
    return plan.result(run.complete())
