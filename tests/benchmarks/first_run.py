"""The wait for a first result with nothing compiled, against the release's."""

import os
import subprocess
import sys
import tempfile
from functools import partial

from tests.benchmarks.report import alternate, ratio_line, timed
from tests.benchmarks.versions import roots
from tests.benchmarks.window import seconds_to
from tests.xserver import AVAILABLE, x_server

COMMAND = "import sys; from risgui.cli import main; sys.exit(main(['solve', '--json']))"


def first_proof(root, _):
    """Seconds of `solve --json`, from starting Python to its end."""
    with tempfile.TemporaryDirectory() as cache:
        env = {**os.environ, "PYTHONPATH": str(root), "RISGUI_CACHE_DIR": cache}
        command = [sys.executable, "-P", "-c", COMMAND]
        return timed(partial(subprocess.run, command, env=env, capture_output=True, check=True))[0]


def first_picture(root, env, _):
    with tempfile.TemporaryDirectory() as cache:
        return seconds_to("launch", root, env | {"RISGUI_CACHE_DIR": cache})


def run():
    if not roots():
        return
    new, old = alternate([partial(first_proof, root) for root in roots()], 2)
    ratio_line("first proved result from an empty cache, over the release's", new, old, most=0.5)
    if AVAILABLE:
        with x_server() as env:
            new, old = alternate([partial(first_picture, root, env) for root in roots()], 2)
        ratio_line("first PSO result in a window, over the release's", new, old)
