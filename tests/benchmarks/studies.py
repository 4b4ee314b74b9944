"""Sweeps: across workers, and as they grow."""

from risgui import Scenario, sweep
from tests.benchmarks.report import alternate, line, peak_megabytes, ratio_line, timed
from tests.benchmarks.versions import probe, roots

GROWING = (
    "import risgui; "
    "risgui.sweep(risgui.Scenario(), {{'snr_db': '30:70:10'}}, 'ris-only,no-ris', {}, jobs=1)"
)


def seconds(draws, jobs):
    over = {"snr_db": "30:70:10"}
    return timed(lambda: sweep(Scenario(), over, "pso,certified", draws, jobs=jobs))[0]


def against_the_release():
    with probe(roots()[0]) as now, probe(roots()[1]) as release:
        for work in (("ris-only,no-ris", 100), ("pso,certified", 10)):
            sides = [lambda _, ask=ask, w=work: ask("sweep_seconds", *w) for ask in (release, now)]
            alternate(sides, 1)  # loads the kernels
            ratio_line(f"a sweep of {work[0]} over the release's", *alternate(sides, 9))


def run():
    if roots():
        against_the_release()
    sides = [lambda _: seconds(50, 1), lambda _: seconds(500, 1), lambda _: seconds(500, 2)]
    few, many, parallel = alternate(sides, 3)
    ratio_line("two workers over one", many, parallel, least=1.7)
    ratio_line("ten times the draws, time", many, few, most=11)
    small, large = (peak_megabytes(GROWING.format(count)) for count in (200, 2000))
    detail = f"{large:.0f} MB against {small:.0f} MB"
    line("ten times the draws, memory", large / small, detail, most=1.2)
