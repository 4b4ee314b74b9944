"""Sweeps: across workers, and as they grow."""

from risgui import Scenario, sweep
from tests.benchmarks.report import alternate, line, peak_megabytes, ratio_line, timed

GROWING = (
    "import risgui; "
    "risgui.sweep(risgui.Scenario(), {{'snr_db': '30:70:10'}}, 'ris-only,no-ris', {}, jobs=1)"
)


def seconds(draws, jobs):
    over = {"snr_db": "30:70:10"}
    return timed(lambda: sweep(Scenario(), over, "pso,certified", draws, jobs=jobs))[0]


def run():
    sides = [lambda _: seconds(50, 1), lambda _: seconds(500, 1), lambda _: seconds(500, 2)]
    few, many, parallel = alternate(sides, 3)
    ratio_line("two workers over one", many, parallel, least=1.7)
    ratio_line("ten times the draws, time", many, few, most=11)
    small, large = (peak_megabytes(GROWING.format(count)) for count in (200, 2000))
    detail = f"{large:.0f} MB against {small:.0f} MB"
    line("ten times the draws, memory", large / small, detail, most=1.2)
