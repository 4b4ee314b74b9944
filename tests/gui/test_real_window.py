"""`python main.py` on a real X server, driven by xdotool."""

import os
import subprocess
from contextlib import contextmanager

import psutil
import pytest
from PySide6.QtGui import QImage

from risgui import Scenario, load_scenario, save_scenario
from risgui.files.scenario_file import parse_scenario
from tests import processes, xserver
from tests.processes import wait_until
from tests.xserver import xdotool

pytestmark = pytest.mark.skipif(not xserver.AVAILABLE, reason="needs Xvfb and xdotool")


@pytest.fixture
def env(tmp_path):
    with xserver.x_server() as env:
        yield env | {"RISGUI_STATE_DIR": str(tmp_path)}


@contextmanager
def running(env, *words):
    with subprocess.Popen(
        [*processes.RISGUI, *map(str, words)], env=env, stderr=subprocess.PIPE, text=True
    ) as child:
        try:
            yield child
        finally:
            child.kill()


def focus(env, title):
    found = xdotool(env, "search", "--sync", "--onlyvisible", "--name", title).split()[-1]
    xdotool(env, "windowfocus", "--sync", found)


def relay_1(env, tmp_path):
    """Where R1 is on the screen, from I1: the one green bar in the top of the window."""
    assert processes.run("--screenshot", tmp_path / "shot.png", env=env).returncode == 0
    image = QImage(str(tmp_path / "shot.png"))
    assert (image.width(), image.height()) == (1280, 720)

    def bar(colour):
        rows = (
            [x for x in range(300, 880) if image.pixelColor(x, y).name() == colour]
            for y in range(720)
        )
        return next((xs[len(xs) // 2], y + 3) for y, xs in enumerate(rows) if len(xs) > 25)

    (x, top), (_, bottom) = bar("#009e73"), bar("#b8609a")
    metre = (bottom - top) / 60
    return x, round(top + 5 * metre), metre


def test_drag_save_and_quit(env, tmp_path):
    x, y, metre = relay_1(env, tmp_path)
    save_scenario(Scenario(), path := tmp_path / "mine.toml")
    with running(env, path) as child:
        focus(env, "mine.toml")
        xdotool(env, "sleep", 0.5, "mousemove", x, y, "mousedown", 1, "mousemove", x - 30, y + 10)
        xdotool(env, "mousemove", x - 70, y + 35, "sleep", 0.1, "mouseup", 1)
        focus(env, r"mine.toml\*")
        xdotool(env, "key", "ctrl+s", "key", "ctrl+q")
        assert (child.wait(60), child.stderr.read()) == (0, "")
    positions = load_scenario(path).positions
    assert positions["R1"] == pytest.approx((50 - 70 / metre, 25 - 35 / metre), abs=1)
    assert positions["I1"] == pytest.approx((positions["R1"][0], positions["R1"][1] + 5))


def test_after_a_kill_the_next_launch_offers_the_unsaved_scenario(env, tmp_path):
    def unsaved():
        return [parse_scenario(path.read_bytes()) for path in tmp_path.glob("unsaved-*.toml")]

    with running(env):
        focus(env, "^risgui$")
        xdotool(env, "sleep", 0.5, "key", "Left")
        (kept,) = wait_until(unsaved)
    assert kept.positions.R1 == (49, 25)
    with running(env):
        wait_until(
            lambda: (
                len(xdotool(env, "search", "--sync", "--onlyvisible", "--name", "^risgui$").split())
                == 2
            )
        )
        for window in xdotool(env, "search", "--onlyvisible", "--name", "^risgui$").split():
            if "1280x720" not in xdotool(env, "getwindowgeometry", window):
                xdotool(env, "windowfocus", "--sync", window, "sleep", 0.3, "key", "Return")
        focus(env, r"Untitled\*")


@pytest.mark.parametrize("turn", range(50 if os.environ.get("RISGUI_TEST_ALL") else 2))
def test_quitting_in_mid_sdp_or_mid_map_is_clean(env, turn):
    with running(env, "--method", ("sdp", "pso")[turn % 2]) as child:
        focus(env, "^risgui$")
        xdotool(env, "sleep", 0.4)
        if turn % 2:
            xdotool(env, "key", "alt+r", "key", "m", "key", "Return")
            wait_until(lambda: psutil.Process(child.pid).children()[1:])  # more than the solver
            focus(env, "^risgui$")
        xdotool(env, "sleep", (1.3 + 0.37 * turn) % 2.5, "key", "ctrl+q")
        assert (child.wait(60), child.stderr.read()) == (0, "")
