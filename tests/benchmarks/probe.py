"""Measures the risgui that it imports, which is this one or the last release.

It reads a question as a line of JSON, and prints the answer in the same way.
"""

import gc
import json
import math
import os
import subprocess
import sys
import time
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path

IS_RELEASE = not (Path(find_spec("risgui").origin).parent / "solvers" / "running").exists()
RUNNING = "risgui.solvers" if IS_RELEASE else "risgui.solvers.running"
MOUSE_HZ = 125
"""An office mouse. No more results can be drawn than it reports moves."""


def sdp(method, draw):
    """Seconds until both slots are within 0.15 bit of `certified`, and until the end."""
    from risgui import Scenario, solve
    from risgui.model.network import Network

    solve(Scenario(elements=1), method)  # imports are not part of a solve
    goals = [slot.rate - 0.15 for slot in solve(Scenario(), "certified", draw=draw).slots]
    run = import_module(f"{RUNNING}.run").MethodRun(Network(Scenario(), draw=draw), method)
    started, near = time.perf_counter(), math.inf
    for _ in run.steps():
        if method == "sdp" and near == math.inf and run.answered:
            reached = all(s.rate > goal for s, goal in zip(run.result().slots, goals, strict=True))
            near = time.perf_counter() - started if reached else near
    rates = [slot.rate for slot in run.result().slots]
    return {"near": near, "end": time.perf_counter() - started, "rate": sum(rates) / 2}


def slot_seconds(what, elements, first_draw):
    """Mean seconds of `certified` for one slot, or of the end-to-end bound, and the mean rate."""
    from risgui import Scenario
    from risgui.model.network import Network
    from risgui.solvers.interface import Problem
    from risgui.solvers.methods import certified
    from risgui.solvers.proofs.end_to_end import staircase

    scenario, found = Scenario(elements=elements), []
    for draw in range(first_draw, first_draw + 11):
        slots = Network(scenario, draw=draw).true_slots(0.5)
        started = time.perf_counter()
        if what == "bound":
            rate = staircase(slots).bound
            found.append((time.perf_counter() - started, rate))
        else:
            (snapshot,) = certified.solve(Problem(slots[:1], scenario, 0))
            found.append((time.perf_counter() - started, slots[0].rate(snapshot.phases[-1])))
    return [sum(column) / 10 for column in zip(*found[1:], strict=True)]  # the first warms up


def _watch(panel, on_drawn):
    """Calls on_drawn(result) whenever the panel is painted."""
    from PySide6.QtCore import QEvent, QObject

    class Watcher(QObject):
        def eventFilter(self, watched, event):
            if event.type() == QEvent.Type.Paint and panel.view:
                on_drawn(panel.view.result)
            return False

    panel.plot.viewport().installEventFilter(Watcher(panel))


@cache
def _window():
    import_module(f"{RUNNING}.warmup").load(["swarm"])  # as the command does
    from risgui.gui import app

    application = app.application()
    store = app.StateStore(None)
    window, drawn = app.MainWindow(app.Request(), None, store), {}
    window.setGeometry(application.primaryScreen().geometry())
    window.show()
    _watch(window.explore.phasors, lambda result: drawn.setdefault(result, result.finished))
    _wait(lambda: drawn, 0.5)
    gc.freeze()  # as the application does
    return window, drawn


def _wait(condition, at_least=0.0):
    """Runs the window until the condition holds. Returns the ticks of a 2 ms timer."""
    from PySide6.QtCore import QEventLoop, QTimer

    loop, timer, ticks = QEventLoop(), QTimer(interval=2), [time.perf_counter()]

    def tick():
        ticks.append(time.perf_counter())
        if ticks[-1] - ticks[0] >= at_least and condition():
            loop.quit()

    timer.timeout.connect(tick)
    timer.start()
    loop.exec()
    return ticks


def drag(method, elements, seconds, mouse_hz=MOUSE_HZ):
    """Finished results drawn a second while xdotool drags R1, and the longest stall in ms."""
    from risgui import Scenario

    window = _window()[0]
    window.document.load(Scenario(elements=elements), None, method)
    _wait(lambda: window.live.current and (method == "sdp" or not window.live.running), 0.3)
    window.live.stop()
    _wait(lambda: not window.live.running, 0.1)
    return _drag(seconds, 1, mouse_hz)


def open_site(preset):
    """Seconds from choosing a preset to its first fine result."""
    window = _window()[0]
    window.file_actions.open_preset(preset)
    ticks = _wait(lambda: window.live.current and not window.live.running)
    return ticks[-1] - ticks[0]


def drag_on_site(preset, follow, seconds):
    open_site(preset)
    _window()[0].explore.controls.follow.setChecked(follow)
    _wait(lambda: True, 3)  # as long as it takes to reach for the mouse
    return _drag(seconds, 0.3)


def _drag(seconds, size, mouse_hz=MOUSE_HZ):
    window, drawn = _window()
    plot = window.explore.canvas.plot
    start = plot.mapToGlobal(plot.node_pixel("R1").toPoint())
    words = ["xdotool", "mousemove", start.x(), start.y(), "mousedown", 1]
    for step in range(seconds * mouse_hz):
        angle = 5 * step / mouse_hz
        x, y = size * 110 * math.sin(angle), size * 45 * (1 - math.cos(angle))
        words += ["mousemove", start.x() + round(x), start.y() + round(y), "sleep", 1 / mouse_hz]
    drawn.clear()
    with subprocess.Popen([*map(str, words), "mouseup", "1"]) as mouse:
        ticks = _wait(lambda: mouse.poll() is not None)
    stall = max(after - before for before, after in pairwise(ticks))
    found = {"drawn": sum(drawn.values()) / (ticks[-1] - ticks[0]), "stall": 1e3 * stall}
    window.live.stop()
    _wait(lambda: not window.live.running)
    return found


def first_map():
    import numpy as np

    from risgui import Scenario

    window = _window()[0]
    window.document.load(Scenario(), None, "pso")
    canvas = window.explore.canvas
    window.map_bar.start(("R1", "I1"))
    ticks = _wait(lambda: canvas.heat and np.isfinite(canvas.heat.rates).all())
    window.map_bar.clear()
    _wait(lambda: True, 0.5)
    return ticks[-1] - ticks[0]


def stop_sdp(delay):
    from risgui import Scenario

    window = _window()[0]
    window.document.load(Scenario(), None, "sdp")
    window.live.run()
    _wait(lambda: True, delay)
    window.live.stop()
    ticks = _wait(lambda: not window.live.running)
    return ticks[-1] - ticks[0]


def launch():
    """Runs the real command until its first finished result is painted."""
    import psutil

    def end(result):
        if result.finished:
            print("null", flush=True)
            for child in psutil.Process().children():  # compilers that it started
                child.kill()
            os._exit(0)

    def hook(event, arguments):  # sees the window without importing anything sooner than usual
        if event == "import" and arguments[0] == "risgui.gui.shell.export":
            panel = sys.modules["risgui.gui.panels.phasors"].PhasorPanel
            create = panel.__init__
            panel.__init__ = lambda self: create(self) or _watch(self, end)

    sys.addaudithook(hook)
    from risgui.cli import main

    main([])


def sweep_seconds(schemes, draws):
    from risgui import Scenario, sweep

    started = time.perf_counter()
    sweep(Scenario(), {"snr_db": "30:70:10"}, schemes, draws, jobs=1)
    return time.perf_counter() - started


if __name__ == "__main__":
    for question in sys.stdin:
        name, *arguments = json.loads(question)
        print(json.dumps(globals()[name](*arguments)), flush=True)
    os._exit(0)
