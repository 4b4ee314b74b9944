"""The numbers of a sweep, and their means and table."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from risgui.model.arrays import FloatArray
from risgui.model.errors import InputError, quote
from risgui.model.metrics import (
    table_metrics,
)
from risgui.model.settings.scenario import Scenario
from risgui.studies.statistics import estimate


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
    metrics: tuple[str, ...]
    numbers: FloatArray = field(repr=False)
    """(point, draw, scheme, metric), with NaN where there is no value."""
    failures: Sequence[tuple[int, int, str]]
    notices: Sequence[str]
    source: str | None
    """The name of the channel file or of the ray tracer, if there is one."""
    follow: bool = False
    caveats: Sequence[str] = ()
    missing: Mapping[str, str | None] = field(default_factory=dict)
    """What each metric needs that this sweep does not have."""

    @cached_property
    def points(self) -> list[dict[str, Any]]:
        """The swept keys' values at each point; the last key changes fastest."""
        return grid_of(self.over)

    def samples(self, scheme: str, metric: str = "rate") -> FloatArray:
        """Each draw's rate.

        Args:
            scheme: One of the sweep's schemes.
            metric: "rate" for the end-to-end rate, or "slot1_rate". With physical units also
                "energy_efficiency" in Mbit/J and, if the delays are known, "band_rate".

        Returns:
            An axis for each swept key, then one for the draws. NaN where there is no rate.
        """
        if metric not in self.metrics and self.missing.get(metric):
            raise InputError(f"this sweep has no {quote(metric)}, which {self.missing[metric]}")
        if scheme not in self.schemes or metric not in self.metrics:
            raise InputError(
                f"this sweep has no {quote(metric)} of {quote(scheme)}; "
                f"choose from {', '.join(self.metrics)} and from {', '.join(self.schemes)}"
            )
        values = self.numbers[:, :, self.schemes.index(scheme), self.metrics.index(metric)]
        return values.reshape(*map(len, self.over.values()), -1)

    def mean(self, scheme: str, metric: str = "rate") -> FloatArray:
        """The mean of `samples` over the draws that have a rate: an axis for each swept key."""
        return estimate(self.samples(scheme, metric)).mean

    def rows(self) -> list[dict[str, Any]]:
        """The rows of the CSV, as `pandas.DataFrame` takes them."""
        draws, means, ci95 = estimate(np.moveaxis(self.numbers, 1, -1))
        radio, metrics, rows = self.scenario.radio, table_metrics(self.scenario), []
        for index in np.ndindex(means.shape[:2]):
            point, scheme = self.points[index[0]], self.schemes[index[1]]
            row = point | {"scheme": scheme, "draws": int(draws[index].max())}
            mean_of = dict(zip(self.metrics, means[index].tolist(), strict=True))
            ci95_of = dict(zip(self.metrics, ci95[index].tolist(), strict=True))
            for metric in metrics:
                row[metric.name] = mean_of.get(metric.name, math.nan)
                row[f"{metric.name}_ci95"] = ci95_of.get(metric.name, math.nan)
                if radio and metric.has_mbps:
                    mhz = point.get("radio.bandwidth_mhz", radio.bandwidth_mhz)
                    row[f"{metric.name}_mbps"] = row[metric.name] * mhz
            rows.append(row)
        return rows


def grid_of(over: Mapping[str, tuple[Any, ...]]) -> list[dict[str, Any]]:
    return [dict(zip(over, values, strict=True)) for values in itertools.product(*over.values())]
