"""The real window on Xvfb: its launch, a drag by xdotool, and the first picture of a map."""

import compileall
import json
import math
import statistics
import subprocess
import sys
import tempfile
import time

from tests.benchmarks.report import line
from tests.xserver import AVAILABLE, ROOT, x_server

EMPTY = """
import os, pyqtgraph as pg
from PySide6.QtCore import QTimer
app = pg.mkQApp(); window = pg.PlotWidget(); window.show()
QTimer.singleShot(0, lambda: (window.repaint(), print(flush=True), os._exit(0)))
app.exec()
"""
LAUNCH = """
import os, runpy, sys

def watch(event, arguments):  # hooks the drawing without importing anything sooner than usual
    if event == "import" and arguments[0] == "risgui.gui.shell.export":
        panel = sys.modules["risgui.gui.panels.phasors"].PhasorPanel
        def drawn(self, *rest, draw=panel.draw):
            draw(self, *rest)
            if self.view and self.view.result.finished:
                print(flush=True); os._exit(0)
        panel.draw = drawn

sys.addaudithook(watch)
runpy.run_path("main.py", run_name="__main__")
"""
DRAG_SECONDS, MOUSE_HZ = 6, 125


def run():
    if not AVAILABLE:
        print("The window benchmark needs Xvfb and xdotool.")
        return
    compileall.compile_dir(ROOT / "risgui", quiet=1)  # as an install or a first run leaves it
    with x_server() as env, tempfile.TemporaryDirectory() as folder:
        env["RISGUI_STATE_DIR"] = folder
        pairs = [[_launch(code, env) for code in (LAUNCH, EMPTY)] for _ in range(11)]
        ours, empty = map(statistics.median, zip(*pairs, strict=True))
        line(
            "launch over an empty window",
            ours / empty,
            f"{ours:.2f} s against {empty:.2f} s",
            most=3,
        )
    for size in ("1280x720", "1920x1080"):
        with x_server(size) as env:
            for method, elements in (("pso", 32), ("certified", 256)):
                command = [sys.executable, "-m", __name__, method, str(elements)]
                found = json.loads(subprocess.check_output(command, env=env, cwd=ROOT))
                what = f"{method}, M = {elements}, {size}"
                line(f"drag, {what}: results drawn a second", found["drawn"], least=30)
                line(f"drag, {what}: longest stall in ms", found["stall"], most=50)
                if elements == 32:
                    line(f"sdp, M = 32, {size}: slowest Stop in s", found["stop"], most=0.5)
                    line(f"map, {what}: seconds to a first picture", found["map"], most=1)


def _launch(code, env):
    started = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, "-c", code], env=env, cwd=ROOT, stdout=subprocess.PIPE
    ) as child:
        assert child.stdout.readline()
        return time.perf_counter() - started


def _drive(method, elements):
    """Runs in a process of its own, on the X server."""
    import gc

    import numpy as np
    from PySide6.QtCore import QEventLoop, QTimer

    from risgui import Scenario
    from risgui.gui.app import application
    from risgui.gui.shell.window import MainWindow
    from risgui.gui.state.document import Request
    from risgui.gui.state.store import StateStore

    app = application()
    window = MainWindow(Request(Scenario(elements=elements), method), None, StateStore(None))
    window.setGeometry(app.primaryScreen().geometry())
    window.show()
    beats, drawn = [], {}

    def wait_for(condition):
        loop, timer = QEventLoop(), QTimer(interval=2)
        timer.timeout.connect(
            lambda: (beats.append(time.perf_counter()), condition() and loop.quit())
        )
        timer.start()
        loop.exec()

    wait_for(lambda: window.live.current and not window.live.running and len(beats) > 200)
    gc.freeze()  # as the application does
    panel, plot = window.explore.phasors, window.explore.canvas.picture
    draw = panel.draw

    def watched(*arguments):
        draw(*arguments)
        drawn.setdefault(panel.view.result, time.perf_counter())

    panel.draw = watched
    start = plot.mapToGlobal(plot.node_pixel("R1").toPoint())
    words = ["xdotool", "mousemove", start.x(), start.y(), "mousedown", 1]
    for step in range(DRAG_SECONDS * MOUSE_HZ):
        x, y = 110 * math.sin(step / 25), 45 * (1 - math.cos(step / 25))
        words += ["mousemove", start.x() + round(x), start.y() + round(y), "sleep", 1 / MOUSE_HZ]
    beats.clear()
    with subprocess.Popen([*map(str, words), "mouseup", "1"]) as mouse:
        wait_for(lambda: mouse.poll() is not None)
    found = {"drawn": len(drawn) / (beats[-1] - beats[0]), "stall": 1e3 * np.diff(beats).max()}
    canvas, started = window.explore.canvas, time.perf_counter()
    window.map_bar.start(("R1", "I1"))
    wait_for(lambda: canvas.layer and np.isfinite(canvas.layer.heat.rates).all())
    found["map"] = time.perf_counter() - started
    window.map_bar.clear()
    window.document.load(Scenario(), None, "sdp")
    found["stop"] = 0
    for delay in (0.1, 0.3, 0.5, 0.8, 1.3, 2.1):  # the first is during cvxpy's import
        window.live.run()
        started = time.perf_counter() + delay
        wait_for(lambda started=started: time.perf_counter() > started)
        window.live.stop()
        wait_for(lambda: not window.live.running)
        found["stop"] = max(found["stop"], time.perf_counter() - started)
    print(json.dumps(found))
    window.shut_down()


if __name__ == "__main__":
    _drive(sys.argv[1], int(sys.argv[2]))
