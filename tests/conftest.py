import gc
import os
import signal
from functools import cache
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from risgui import InputError
from risgui.cli import main
from risgui.sites import extra
from risgui.sites.source import plan_of
from risgui.sites.tracer import TRACER
from risgui.solvers.kernels import compiler

os.environ["QT_QPA_PLATFORM"] = "offscreen"
if os.name == "nt":  # there, Qt's offscreen platform does not look for the system's fonts
    os.environ.setdefault("QT_QPA_FONTDIR", str(Path(os.environ["WINDIR"], "Fonts")))
# A shell's background job ignores Ctrl-C, and would pass that on to the programs that we interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_sessionstart():
    compiler.fill()  # once, before the workers start


def pytest_collection_finish():
    """As in the application: the garbage collector need not search the modules again and again."""
    gc.collect()
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def _private(tmp_path_factory):
    os.environ["RISGUI_STATE_DIR"] = str(tmp_path_factory.mktemp("state"))


@pytest.fixture(autouse=True)
def _never_install(monkeypatch):
    """No test may run the real pip, whatever it agrees to."""
    monkeypatch.setattr(extra, "installing", lambda: pytest.fail("it would install the tracer"))


@cache
def why_no_tracer():
    try:
        plan_of("empty")
    except InputError as error:
        return str(error)
    return None


@pytest.fixture
def tracer():
    """The real ray tracer. Without it a test is skipped, or fails under RISGUI_TEST_SITES=1."""
    if reason := why_no_tracer():
        (pytest.fail if os.environ.get("RISGUI_TEST_SITES") else pytest.skip)(reason)
    return TRACER


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs a command in a scratch folder; returns its status, stdout and stderr."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return run
