"""The figure of the paper's scheme against its rivals, for surfaces of each size."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from risgui.charts.chart import Axis, Chart, Curve
from risgui.charts.looks import DASHED, look_of
from risgui.files.table import Table
from risgui.model.arrays import FloatArray
from risgui.model.metrics import carried_rate, study_metrics
from risgui.model.network import Network
from risgui.model.settings.scenario import Scenario
from risgui.studies.engine.runner import StudyRun
from risgui.studies.engine.study import Study
from risgui.studies.report import Report
from risgui.studies.schemes import SchemeMetrics
from risgui.studies.statistics import estimate

ELEMENTS = (1, 2, 4, 8, 16, 32, 64, 128)
_ECHO_DB = 10.0
"""An echo that is well over the noise, to set beside the ideal of none."""
_USUAL = {"iri_cancellation_db": 0.0, "fd_self_interference_db": -math.inf}
_CHANGED = {"iri_cancellation_db": math.inf, "fd_self_interference_db": _ECHO_DB}
"""No scheme depends on both keys, so one point for each M can change both."""


class _Line(NamedTuple):
    label: str
    scheme: str
    is_changed: bool = False


_LINES = (
    _Line("The paper's scheme", "certified"),
    _Line("The same, IRI cancelled", "certified", is_changed=True),
    _Line("Full duplex, no echo", "fd-relay"),
    _Line(f"Full duplex, {_ECHO_DB:g} dB echo", "fd-relay", is_changed=True),
    _Line("One half-duplex relay", "hd-relay"),
    _Line("RIS only", "ris-only"),
    _Line("No surfaces, IRI cancelled", "surfaces-off", is_changed=True),
)
"""The first is the paper's scheme. The second limits it, so only the rest are rivals to beat."""


class Rivals:
    """The mean rate against M: over the band if there is one, and else end to end."""

    VARIES = ("elements", *_USUAL)

    def __init__(self, scenario: Scenario, draws: int) -> None:
        self._first = Network(scenario)
        self._metric = carried_rate(self._first)
        schemes = tuple(dict.fromkeys(line.scheme for line in _LINES))
        measure = SchemeMetrics(schemes, metrics=study_metrics(self._first))
        points = [{"elements": m} | keys for keys in (_USUAL, _CHANGED) for m in ELEMENTS]
        self.study = Study(scenario, points, draws, measure)

    def report(self, run: StudyRun) -> Report:
        metric, curves, rows, means = self._metric, [], [], []
        for line in _LINES:
            samples = np.split(run.samples(line.scheme, metric.name), 2)[line.is_changed]
            draws, mean, ci95 = estimate(samples)
            means.append(mean)
            look = look_of(line.scheme)
            if line.is_changed:
                look = replace(look, marker="x", dashes=DASHED)
            if draws.any():
                curves.append(Curve(line.label, "", look, np.array(ELEMENTS, float), mean, ci95))
            columns = zip(ELEMENTS, draws.tolist(), mean.tolist(), ci95.tolist(), strict=True)
            rows += [(m, *_settings(line), line.scheme, *rest) for m, *rest in columns]
        findings = [
            f"{line.label}: {_where_it_leads(mean, means[0])}."
            for line, mean in zip(_LINES[2:], means[2:], strict=True)
            if run.finished
        ]
        return Report(
            Chart(
                Axis("Elements M", None, True, True, {m: str(m) for m in ELEMENTS}),
                Axis(f"{metric.label} ({metric.unit})", may_log=True),
                curves,
            ),
            Table(
                ("elements", *_USUAL, "scheme", "draws", metric.name, f"{metric.name}_ci95"), rows
            ),
            self.study.scenario,
            [f"Made with: figure rivals --draws {self.study.draws}"],
            [*self._first.notices(), *run.notices()],
            findings,
        )


def _settings(line: _Line) -> tuple[float, float]:
    """A line's cancellation and echo. The one that its scheme does not use is at its default."""
    own_key = "fd_self_interference_db" if line.scheme == "fd-relay" else "iri_cancellation_db"
    cancellation, echo = (
        _USUAL | ({own_key: _CHANGED[own_key]} if line.is_changed else {})
    ).values()
    return cancellation, echo


def _where_it_leads(rival: FloatArray, own: FloatArray) -> str:
    ahead = [m for m, is_ahead in zip(ELEMENTS, rival > own, strict=True) if is_ahead]
    if not ahead:
        return "behind the paper's scheme at every M"
    if len(ahead) == len(ELEMENTS):
        return "ahead of the paper's scheme at every M"
    return f"ahead of the paper's scheme at M = {', '.join(map(str, ahead))}"
