"""Sweeps: against Algorithm 1, across workers, and as they grow."""

from risgui import Scenario, sweep
from risgui.studies.engine.runner import StudyRun
from risgui.studies.paper import ELEMENTS, paper_figure
from tests.benchmarks.report import line, peak_megabytes, timed
from tests.benchmarks.solvers import measure, ours

GROWING = (
    "import risgui; "
    "risgui.sweep(risgui.Scenario(), {{'snr_db': '30:70:10'}}, 'certified,ris-only', {}, jobs=1)"
)


def run():
    figure = paper_figure("rate-vs-snr", {})
    seconds, _ = timed(lambda: figure.report(StudyRun(figure.study, jobs=1).complete()))
    each = {elements: measure(ours("sdp"), elements, 2)[0] for elements in ELEMENTS}
    projected = figure.study.cells * sum(each.values()) / len(each)
    timings = ", ".join(f"{s:.1f} s at M = {m}" for m, s in each.items())
    detail = (
        f"{seconds:.0f} s on one core for {figure.study.cells} networks; slot 1 by SDP: {timings}"
    )
    line("rate-vs-snr over as many Algorithm 1 solves", projected / seconds, detail, least=500)

    def long_sweep(jobs):
        return timed(
            lambda: sweep(Scenario(), {"snr_db": "30:70:5"}, "pso,certified", 1000, jobs=jobs)
        )[0]

    one, two = long_sweep(1), long_sweep(2)
    line("two workers over one", one / two, f"{two:.1f} s against {one:.1f} s", least=1.7)

    def draws(count):
        over = {"snr_db": "30:70:10"}
        return timed(lambda: sweep(Scenario(), over, "certified,ris-only", count, jobs=1))[0]

    # Ten short sweeps around the long one, so that both see the same share of a machine's noise.
    times = [draws(count) for count in (*[200] * 5, 2000, *[200] * 5)]
    many, few = times.pop(5), sum(times) / 10
    line("ten times the draws, time", many / few, f"{many:.1f} s against {few:.1f} s", most=11)
    small, large = (peak_megabytes(GROWING.format(count))[1] for count in (200, 2000))
    line(
        "ten times the draws, memory",
        large / small,
        f"{large:.0f} MB against {small:.0f} MB",
        most=1.2,
    )
