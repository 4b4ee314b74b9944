"""Sweeps: one or two keys against any schemes, over the same fading draws."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from risgui.files.disk import PathLike
from risgui.model.arrays import FloatArray
from risgui.model.channel.channels import Channels
from risgui.model.channel.sources import why_unused
from risgui.model.errors import InputError, quote
from risgui.model.network import Network, check_scenario
from risgui.model.settings.nodes import RELAYS, SURFACE_OF
from risgui.model.settings.scenario import Scenario
from risgui.solvers.registry import METHODS, MethodSpec, methods_tuned_by
from risgui.sources import source_for
from risgui.studies.engine.runner import StudyRun
from risgui.studies.engine.study import MAX_POINTS, Study
from risgui.studies.schemes import (
    BOUNDS,
    END_TO_END_BOUND,
    SchemeRates,
    scheme_captions,
    scheme_notices,
)
from risgui.studies.statistics import estimate
from risgui.studies.values import range_notices, read_values, sweepable

Values: TypeAlias = str | float | Iterable[object]

METRICS = {
    "slot1_rate": "Slot-1 rate",
    "rate": "End-to-end rate",
    "band_rate": "Rate over the band",
}
DEFAULT_DRAWS = 100


@dataclass(frozen=True, eq=False)
class SweepResult:
    """What `sweep` returns: every draw's rates in bit/s/Hz, at every point and for every scheme.

    Read it with `mean`, `samples` and `rows`.

    Attributes:
        points: The swept keys' values at each point; the last key changes fastest.
        failures: The point (an index into `points`), draw and cause of each failure.
        notices: What to know before trusting the numbers.
    """

    scenario: Scenario
    over: Mapping[str, tuple[Any, ...]]
    schemes: tuple[str, ...]
    numbers: FloatArray = field(repr=False)
    failures: Sequence[tuple[int, int, str]]
    notices: Sequence[str]
    source: str | None
    """The name of the channel file or of the ray tracer, if there is one."""
    follow: bool = False
    captions: Sequence[str] = ()

    @cached_property
    def points(self) -> list[dict[str, Any]]:
        """The swept keys' values at each point; the last key changes fastest."""
        return _grid(self.over)

    @property
    def metrics(self) -> list[str]:
        """Those that it has."""
        return list(METRICS)[: self.numbers.shape[2] // len(self.schemes)]

    def samples(self, scheme: str, metric: str = "rate") -> FloatArray:
        """Each draw's rate.

        Args:
            scheme: One of the sweep's schemes.
            metric: "rate" for the end-to-end rate, "slot1_rate", or with physical units and
                known delays "band_rate".

        Returns:
            An axis for each swept key, then one for the draws. NaN where there is no rate.
        """
        if scheme not in self.schemes or metric not in self.metrics:
            raise InputError(
                f"this sweep has no {quote(metric)} of {quote(scheme)}; "
                f"choose from {', '.join(self.metrics)} and from {', '.join(self.schemes)}"
            )
        column = len(self.metrics) * self.schemes.index(scheme) + self.metrics.index(metric)
        return self.numbers[:, :, column].reshape(*map(len, self.over.values()), -1)

    def mean(self, scheme: str, metric: str = "rate") -> FloatArray:
        """The mean of `samples` over the draws that have a rate: an axis for each swept key."""
        return estimate(self.samples(scheme, metric)).mean

    def rows(self) -> list[dict[str, Any]]:
        """The rows of the CSV, as `pandas.DataFrame` takes them."""
        estimates = estimate(self.numbers.swapaxes(1, 2))
        rows, width = [], len(self.metrics)
        for index, point in enumerate(self.points):
            for number, scheme in enumerate(self.schemes):
                draws, means, ci95 = (part[index, width * number :][:width] for part in estimates)
                figures = {
                    metric: {metric: float(mean), f"{metric}_ci95": float(spread)}
                    for metric, mean, spread in zip(
                        METRICS, [*means, np.nan], [*ci95, np.nan], strict=False
                    )
                }
                row = point | {"scheme": scheme, "draws": int(draws.max())}
                row |= figures["slot1_rate"] | figures["rate"]
                if self.scenario.radio:
                    mhz = point.get("radio.bandwidth_mhz", self.scenario.radio.bandwidth_mhz)
                    row |= {"rate_mbps": row["rate"] * mhz} | figures["band_rate"]
                    row["band_rate_mbps"] = row["band_rate"] * mhz
                rows.append(row)
        return rows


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
        self._measure = SchemeRates.of(schemes)
        self.schemes = self._measure.schemes
        for key in self.over:
            if key.startswith("site.") and not scenario.site:
                raise InputError(f"{key} has no effect, since there is no site; sweep another key")
        if any(key.startswith("radio.") for key in self.over):
            scenario = scenario.replace({"radio": "on"})
        scenario = source_for(scenario, channels).fit(scenario)
        if draws is None:
            draws = channels.draws if channels else DEFAULT_DRAWS
        self.points, self.follow = _grid(self.over), follow
        points = (
            [self._followed(scenario, point) for point in self.points] if follow else self.points
        )
        network = Network(scenario, source_for(scenario, channels).outline(scenario))
        self.has_band, self._captions = (
            network.band is not None,
            scheme_captions(self.schemes, network),
        )
        measure = replace(self._measure, with_band=self.has_band)
        self.study = Study(scenario, points, draws, measure, channels)
        if self.has_band:  # release 0.1 stored the rates at the carrier alone
            self.study = replace(self.study, forerunner=self._measure)
        self._notices_at: dict[tuple[int, bool], list[str]] = {}
        self._check()

    @property
    def has_end_to_end(self) -> bool:
        """Whether any scheme has an end-to-end rate."""
        channels = self.study.channels
        return self.schemes != ("bound",) and not (channels and channels.draw(0).slots == 1)

    @property
    def usual_metric(self) -> str:
        """The most telling rate that every scheme has."""
        if self.has_band and not set(BOUNDS) & set(self.schemes):
            return "band_rate"
        return "rate" if self.has_end_to_end and "bound" not in self.schemes else "slot1_rate"

    def result(self, run: StudyRun) -> SweepResult:
        """What a run of this sweep has so far."""
        notices = [*self.range_notices, *self._model_notices(), *self._notices, *run.notices()]
        scenario, source = self.study.scenario, self.study.source_at(0, 0).name
        return SweepResult(
            scenario,
            self.over,
            self.schemes,
            run.numbers,
            run.failures,
            notices,
            source,
            self.follow,
            self._captions,
        )

    @staticmethod
    def _followed(scenario: Scenario, point: dict[str, Any]) -> dict[str, Any]:
        """The point's changes, with each relay that it moves taking its surface along."""
        changes = dict(point)
        for relay, part in itertools.product(RELAYS, "xy"):
            own, led = (f"positions.{node}.{part}" for node in (relay, SURFACE_OF[relay]))
            if own in point and led in point:
                raise InputError(f"{led} cannot follow {own} and be swept too")
            if own in point:
                changes[led] = round(scenario.get(led) + point[own] - scenario.get(own), 6)
        if changes == point:
            raise InputError("a surface can follow only where its relay's x or y is swept")
        return changes

    def _check(self) -> None:
        study = self.study
        study.source.with_elements(max(self.over.get("elements", [1])))
        ends = [study.scenario.replace(study.points[index]) for index in (0, -1)]
        for key in self.over:
            reasons = [why_unused(key, scenario, study.source) for scenario in ends]
            if all(reasons) and key != "elements":  # given channels lend their first elements
                raise InputError(f"{key} has no effect, since {reasons[0]}; sweep another key")
        for scheme in set(self.schemes) & set(METHODS):
            METHODS[scheme].check(max(self.over.get("elements", [study.scenario.elements])))
        if "direct" in self.schemes and not any(
            Network(each, study.source.outline(each)).has_direct_link for each in ends
        ):
            raise InputError(
                "direct needs a link from S to D; set direct_link_loss_db, or give h_sd"
            )
        for scheme in {"hd-relay", END_TO_END_BOUND} & set(self.schemes):
            if study.channels and study.channels.draw(0).slots == 1:
                raise InputError(f"{scheme} needs h_sr2 and h_r1d; add them, or leave it out")

    def _model_notices(self) -> list[str]:
        """On the first draw, at up to 64 points spread over the sweep."""
        study, found = self.study, list[str]()
        for point in np.unique(np.linspace(0, len(study.points) - 1, 64).astype(int)).tolist():
            if (key := (point, study.is_prepared(point))) not in self._notices_at:
                scenario = study.scenario.replace(study.points[point])
                self._notices_at[key] = Network(scenario, study.source_at(point, 0)).notices()
            found += self._notices_at[key]
        return list(dict.fromkeys(found))[:6]

    @cached_property
    def _notices(self) -> list[str]:
        study = self.study
        notices = scheme_notices(self.schemes, Network(study.scenario, study.source_at(0, 0)))
        shares = self.over.get("source_power_share", [study.scenario.source_power_share])
        for bound, guide in (("bound", "certified"), (END_TO_END_BOUND, "joint")):
            if bound in self.schemes and "best" in shares:
                notices.append(
                    f"The {bound} is for the power split that {guide} finds best in each draw; "
                    "a scheme that chooses another split can exceed it."
                )
        for key in self.over:
            owners = [method.name for method in methods_tuned_by(key)]
            if owners and not set(owners) & set(self.schemes):
                notices.append(f"{key} has no effect, since only {' or '.join(owners)} uses it.")
        return notices


def moves(key: str, node: str) -> bool:
    """Whether a key is one of a node's coordinates."""
    return key.startswith(f"positions.{node}.")


def _grid(over: Mapping[str, tuple[Any, ...]]) -> list[dict[str, Any]]:
    return [dict(zip(over, values, strict=True)) for values in itertools.product(*over.values())]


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
            "no-ris" (the paper's, with a Rayleigh IRI link), "ris-only", "hd-relay" and "direct",
            "bound", the proved bound on slot 1's rate, and "end-to-end-bound". Your own function
            stands here itself, and is known by its name.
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
