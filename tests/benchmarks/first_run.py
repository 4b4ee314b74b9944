"""The wait for a first result with nothing compiled, against the release's."""

import tempfile
from functools import partial

from tests.benchmarks.report import alternate, ratio_line
from tests.benchmarks.versions import roots
from tests.benchmarks.window import seconds_to
from tests.xserver import AVAILABLE, x_server


def run():
    if not (AVAILABLE and roots()):
        return

    def cold(question, root, env, _):
        with tempfile.TemporaryDirectory() as cache:
            return seconds_to(question, root, env | {"RISGUI_CACHE_DIR": cache})

    with x_server() as env:
        for what, question in (("PSO result in a window", "launch"), ("proof", "first_proof")):
            new, old = alternate([partial(cold, question, root, env) for root in roots()], 2)
            ratio_line(f"first {what}, sooner than the release", old, new)
