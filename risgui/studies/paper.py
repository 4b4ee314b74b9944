"""The paper's two result figures, from our own solves, and the list of all figures."""

import math
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from risgui.charts.chart import Axis, Chart, Curve
from risgui.charts.looks import OTHER_LOOKS, dashes
from risgui.files.table import Table
from risgui.model.arrays import FloatArray
from risgui.model.errors import InputError
from risgui.model.metrics import RATE_UNIT
from risgui.model.network import Network
from risgui.model.settings.scenario import Scenario
from risgui.solvers.registry import METHODS
from risgui.solvers.running.run import MethodRun
from risgui.studies import sweep_views
from risgui.studies.engine.measure import Layout, Measurement
from risgui.studies.engine.runner import StudyRun
from risgui.studies.engine.study import Study
from risgui.studies.report import Report
from risgui.studies.rivals import Rivals
from risgui.studies.schemes import SchemeMetrics, label_of
from risgui.studies.statistics import estimate
from risgui.studies.sweeps import DEFAULT_DRAWS, Sweep

ELEMENTS = (16, 32, 64)
TARGET_RATE, PAPER_GAIN_DB = 4.0, 15
"""The paper reports this gain in SNR over surfaces alone, at this rate."""


class Figure(Protocol):
    """A study, and the report that a run of it gives."""

    study: Study

    def report(self, run: StudyRun) -> Report:
        """The figure and its table, from the draws that are done."""


class RateAgainstSnr(Sweep):
    """The schemes of the paper's Section V and its Algorithm 1, for three surface sizes."""

    def __init__(self, scenario: Scenario, draws: int = DEFAULT_DRAWS) -> None:
        over = [("snr_db", "20:70:5"), ("elements", ",".join(map(str, ELEMENTS)))]
        super().__init__(scenario, over, "bound,sdp-lowrank,pso,ris-only,no-ris", draws)
        in_release_0_1 = SchemeMetrics(("bound", "pso", "ris-only", "no-ris")).layout
        self.study = replace(self.study, earlier=(in_release_0_1,))

    def report(self, run: StudyRun) -> Report:
        result = self.result(run)
        report = sweep_views.means(result, "slot1_rate")
        if not run.finished:  # a gain from the first few draws would change with every update
            return report
        snrs, column = np.array(self.over["snr_db"]), ELEMENTS.index(32)
        needed_snr = {
            scheme: _crossing(snrs, result.mean(scheme, "slot1_rate")[:, column])
            for scheme in ("pso", "sdp-lowrank", "bound", "ris-only")
        }
        gains = [
            f"{needed_snr['ris-only'] - needed_snr[scheme]:.1f} dB ({label_of(scheme)})"
            for scheme in ("pso", "sdp-lowrank", "bound")
            if math.isfinite(needed_snr["ris-only"] - needed_snr[scheme])
        ]
        found = ", ".join(gains) or "none, since the curves do not both cross that rate"
        finding = (
            f"SNR gain over ris-only at {TARGET_RATE:g} {RATE_UNIT} and M = 32: {found}. "
            f"The paper says {PAPER_GAIN_DB} dB."
        )
        return replace(report, findings=[finding])


def _crossing(snrs: FloatArray, rates: FloatArray) -> float:
    """The SNR at which a rising curve reaches the target rate; NaN if it does not cross it."""
    return float(np.interp(TARGET_RATE, rates, snrs, left=np.nan, right=np.nan))


@dataclass(frozen=True)
class SwarmHistory:
    """A study's measure: the slot-1 rate of PSO's best particle so far, at each iteration."""

    iterations: int
    runs_own_code = False

    @property
    def layout(self) -> Layout:
        names = [f"iteration {number}" for number in range(self.iterations + 1)]
        return Layout(["pso history"], ["pso"], names)

    @property
    def kernels(self) -> list[str]:
        return list(METHODS["pso"].kernels)

    def seconds(self, scenario: Scenario) -> float:
        return METHODS["pso"].seconds(scenario)

    def __call__(self, network: Network, known: FloatArray) -> Measurement:
        result = MethodRun(network, "pso").complete().result(proved=False)
        return Measurement(result.slots[0].convergence[None])


class Convergence:
    """PSO's mean progress for four step sizes and three surface sizes."""

    STEPS = tuple(math.pi / part for part in (8, 4, 2, 1))
    SETTING = (("pso.particles", 50), ("snr_db", 50))
    _EARLY = 5
    """The iteration at which the findings say which step size leads early."""

    def __init__(self, scenario: Scenario, draws: int = DEFAULT_DRAWS) -> None:
        points = [{"elements": m, "pso.mu": mu} for m in ELEMENTS for mu in self.STEPS]
        self.study = Study(scenario, points, draws, SwarmHistory(scenario.pso.iterations))

    def report(self, run: StudyRun) -> Report:
        study, label = self.study, sweep_views.point_label
        draws, mean, ci95 = estimate(run.numbers[:, :, 0].swapaxes(1, 2))
        iterations = np.arange(mean.shape[1])
        curves, rows = [], []
        for index, point in enumerate(study.points):
            names = label({"pso.mu": point["pso.mu"]}), label({"elements": point["elements"]})
            size, step = divmod(index, len(self.STEPS))
            look = replace(OTHER_LOOKS[step], dashes=dashes(size))
            if draws[index].any():
                curves.append(
                    Curve(*names, look, iterations.astype(np.float64), mean[index], ci95[index])
                )
            columns = (part[index].tolist() for part in (draws, mean, ci95))
            rows += [(*point.values(), *row) for row in zip(iterations, *columns, strict=True)]
        header = ("elements", "pso.mu", "iteration", "draws", "slot1_rate", "slot1_rate_ci95")
        early, last = min(self._EARLY, iterations[-1]), iterations[-1]
        names_of_steps = ["pi/8", "pi/4", "pi/2", "pi"]
        findings = [
            f"M = {m}: mu = {names_of_steps[rates[:, early].argmax()]} leads at iteration {early}, "
            f"mu = {names_of_steps[rates[:, last].argmax()]} at {last}."
            for m, rates in zip(ELEMENTS, np.split(mean, len(ELEMENTS)), strict=True)
            if run.finished and np.isfinite(rates).all()
        ]
        return Report(
            Chart(
                Axis("Iteration", may_log=True),
                Axis(f"Best slot-1 rate so far ({RATE_UNIT})", may_log=True),
                curves,
            ),
            Table(header, rows),
            study.scenario,
            [f"Made with: figure convergence --draws {study.draws}"],
            run.notices(),
            findings,
        )


FIGURES = {
    "rate-vs-snr": "Rate against SNR",
    "convergence": "PSO convergence",
    "rivals": "The scheme and its rivals",
}


def paper_figure(name: str, changes: dict[str, object], draws: int = DEFAULT_DRAWS) -> Figure:
    """The plan for one of FIGURES, in the paper's setting with `changes` applied."""
    if Scenario().replace(changes).site:
        raise InputError("the paper's figures are for its own channels; for a site use sweep")
    varied = {
        "rate-vs-snr": ("elements", "snr_db"),
        "convergence": ("elements", "pso.mu"),
        "rivals": Rivals.VARIES,
    }
    for key in varied[name]:
        if Scenario().replace(changes).get(key) != Scenario().get(key):
            raise InputError(f"this figure varies {key} itself; for other values use sweep")
    if name == "convergence":
        return Convergence(Scenario().replace(dict(Convergence.SETTING)).replace(changes), draws)
    if name == "rivals":
        return Rivals(Scenario().replace(changes), draws)
    return RateAgainstSnr(Scenario().replace(changes), draws)
