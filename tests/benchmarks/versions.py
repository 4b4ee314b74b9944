"""This checkout and the last release, each in a process of its own that answers questions."""

import compileall
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from tests.xserver import ROOT

RELEASE = "acb7581"
PROBE = Path(__file__).with_name("probe.py")


@cache
def roots():
    """This checkout and the release, as an install leaves them; () without git's history."""
    try:
        command = ["git", "archive", RELEASE, "risgui", "resources"]
        archive = subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        print(f"Skipped: a comparison with the release needs commit {RELEASE} from git.")
        return ()
    folder = ROOT / "build" / f"release-{RELEASE}"  # kept, and so are its compiled kernels
    if not folder.exists():
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
    for root in (ROOT, folder):
        compileall.compile_dir(root / "risgui", quiet=1)
    return ROOT, folder


@contextmanager
def probe(root, env=os.environ):
    """Yields ask(question, ...), which `probe.py` answers with the risgui in `root`."""
    with tempfile.TemporaryDirectory() as state:
        env = {**env, "PYTHONPATH": str(root), "RISGUI_STATE_DIR": state}
        command = [sys.executable, "-P", str(PROBE)]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        with subprocess.Popen(command, env=env, text=True, **pipes) as child:

            def ask(*question):
                print(json.dumps(question), file=child.stdin, flush=True)
                return json.loads(child.stdout.readline())

            yield ask
