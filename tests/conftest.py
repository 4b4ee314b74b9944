import os

import pytest
from hypothesis import HealthCheck, settings

from risgui.cli import main
from risgui.solvers import warmup

os.environ["QT_QPA_PLATFORM"] = "offscreen"
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _compiled_and_private(tmp_path_factory):
    os.environ["RISGUI_STATE_DIR"] = str(tmp_path_factory.mktemp("state"))
    warmup.load()


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs a command in a scratch folder; returns its status, stdout and stderr."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return run
