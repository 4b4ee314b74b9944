"""What tracing Munich costs, and a drag through it in the real window."""

import tempfile

import numpy as np
import psutil

from risgui import load_scenario, solve
from risgui.sites import extra
from risgui.sites.source import SiteSource
from risgui.sites.tracer import TRACER
from tests.benchmarks.report import alternate, line, ratio_line, timed
from tests.benchmarks.versions import probe
from tests.xserver import AVAILABLE, ROOT, x_server

DRAG_SECONDS = 5


def run():
    if not (AVAILABLE and extra.is_installed()):
        print("Skipped: the sites' benchmark needs the extra sites, Xvfb and xdotool.")
        return
    munich = load_scenario("munich")
    solve(munich)

    def trace(source):
        return lambda turn: timed(source.prepared, munich.replace({"positions.R1.y": 189 - turn}))[
            0
        ]

    sides = [trace(SiteSource()), trace(SiteSource(is_coarse=True, near=munich))]
    ratio_line("a fine trace over a coarse one", *alternate(sides, 9))
    line("the tracer's memory in MB", psutil.Process(TRACER.process.id).memory_info().rss / 1e6)
    for elements in (256, 1024, 4096):
        scenario = munich.replace({"elements": elements})
        seconds = [timed(lambda s=scenario: solve(s).band_rate)[0] for _ in range(3)]
        line(f"certified and its band rate at M = {elements}, in s", np.median(seconds))
    TRACER.close()
    with x_server() as env, tempfile.TemporaryDirectory() as empty:
        for cache in ("nothing compiled", "compiled"):
            with probe(ROOT, env | {"DRJIT_CACHE_DIR": empty}) as ask:
                line(f"seconds to open munich, {cache}", ask("open_site", "munich"))
        with probe(ROOT, env) as ask:
            for preset, follow in (("munich", False), ("munich", True), ("munich-corner", False)):
                found = ask("drag_on_site", preset, follow, DRAG_SECONDS)
                what = f"drag in {preset}{', the surface following' * follow}: results a second"
                line(what, found["drawn"], f"stall {found['stall']:.0f} ms", least=2)
