"""A private X server, for tests and benchmarks that drive the real window."""

import os
import shutil
import subprocess
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).parents[1]
AVAILABLE = bool(shutil.which("Xvfb") and shutil.which("xdotool"))


@contextmanager
def x_server(size="1280x720"):
    """Yields the environment in which a program opens its windows there."""
    read, write = os.pipe()
    command = ["Xvfb", "-displayfd", str(write), "-screen", "0", f"{size}x24", "-noreset"]
    with subprocess.Popen(command, pass_fds=[write], stderr=subprocess.DEVNULL) as server:
        os.close(write)
        try:
            with os.fdopen(read) as pipe:
                display = f":{pipe.readline().strip()}"
            yield os.environ | {
                "DISPLAY": display,
                "QT_QPA_PLATFORM": "xcb",
                "PYTHONPATH": str(ROOT),
            }
        finally:
            server.terminate()


def xdotool(env, *words):
    command = ["xdotool", *map(str, words)]
    return subprocess.run(
        command, env=env, check=True, capture_output=True, text=True, timeout=60
    ).stdout
