import os

import pytest
from hypothesis import HealthCheck, settings

from risgui.cli import main
from risgui.solvers.kernels import compiler

os.environ["QT_QPA_PLATFORM"] = "offscreen"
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


@pytest.fixture(scope="session", autouse=True)
def _private(tmp_path_factory):
    os.environ["RISGUI_STATE_DIR"] = str(tmp_path_factory.mktemp("state"))


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs a command in a scratch folder; returns its status, stdout and stderr."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return run
