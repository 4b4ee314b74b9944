"""The real window on Xvfb: its launch, a drag by xdotool against the release's, a map and Stop."""

import subprocess
import sys

from tests.benchmarks.report import alternate, line, ratio_line, timed
from tests.benchmarks.versions import probe, roots
from tests.xserver import AVAILABLE, x_server

EMPTY = """
import os, pyqtgraph as pg
from PySide6.QtCore import QTimer
app = pg.mkQApp(); window = pg.PlotWidget(); window.show()
QTimer.singleShot(0, lambda: (window.repaint(), os._exit(0)))
app.exec()
"""
DRAG_SECONDS, DRAGS = 3, 5


def run():
    if not AVAILABLE:
        print("Skipped: the window's benchmark needs Xvfb and xdotool.")
    if not (AVAILABLE and roots()):
        return
    with x_server() as env:
        sides = [
            lambda _: seconds_to("launch", roots()[0], env),
            lambda _: timed(lambda: subprocess.run([sys.executable, "-c", EMPTY], env=env))[0],
            lambda _: seconds_to("launch", roots()[1], env),
        ]
        ours, empty, release = alternate(sides, 7)
        ratio_line("launch over an empty window", ours, empty, most=3)
        ratio_line("launch over the release's", ours, release)
    for size in ("1280x720", "1920x1080"):
        with (
            x_server(size) as here,
            x_server(size) as there,
            probe(roots()[0], here) as ours,
            probe(roots()[1], there) as release,
        ):
            _drags(size, ours, release)
            if size == "1280x720":
                line("seconds to a map's first picture", ours("first_map"), most=1)
                stops = [ours("stop_sdp", delay) for delay in (0.1, 0.3, 0.5, 0.8, 1.3, 2.1)]
                line("slowest Stop of sdp, in s", max(stops), most=0.5)


def seconds_to(question, root, env):
    """From starting Python to its answer."""
    with probe(root, env) as ask:
        return timed(ask, question)[0]


def _drags(size, *sides):
    for ask in sides:
        ask("drag", "pso", 32, 1)  # opens the window
    for method, elements, mouse_hz in (("pso", 32, 125), ("pso", 32, 500), ("certified", 256, 125)):
        question = "drag", method, elements, DRAG_SECONDS, mouse_hz
        new, old = alternate([lambda _, ask=ask, q=question: ask(*q) for ask in sides], DRAGS)
        what = f"drag, {method}, M = {elements}, {mouse_hz} Hz mouse, {size}"
        drawn = ([each["drawn"] for each in side] for side in (new, old))
        ratio_line(f"{what}: results over the release's", *drawn, unit="a second", least=1.5)
        stalls = ([each["stall"] for each in side] for side in (new, old))
        ratio_line(f"{what}: longest stall over the release's", *stalls, unit="ms", most=0.5)
    found = sides[0]("drag", "sdp", 32, DRAG_SECONDS)
    line(
        f"drag, sdp's preview, {size}: results a second",
        found["drawn"],
        f"stall {found['stall']:.0f} ms",
    )
