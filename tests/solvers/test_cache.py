import json

import pytest

from risgui import solve
from risgui.solvers.kernels import cache
from tests import processes


@pytest.fixture
def folder():
    cache.folder.cache_clear()
    yield cache.folder
    cache.folder.cache_clear()


def test_kernels_are_cached_outside_the_install():
    assert cache.is_warm()
    assert {path.name.split(".")[0] for path in cache.folder().rglob("*.nbi")} == {
        "grid",
        "newton",
        "swarm",
    }


def test_an_unwritable_cache_falls_back_and_then_does_without(folder, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("RISGUI_CACHE_DIR", str(tmp_path / "file"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    assert folder().parent == tmp_path
    folder.cache_clear()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "file"))
    assert folder() is None
    assert not cache.is_warm()


def test_a_first_run_gives_the_very_numbers_of_later_ones(tmp_path):
    env = processes.environment(RISGUI_CACHE_DIR=str(tmp_path))
    first = processes.run("solve", "--method", "joint", "--json", env=env)
    assert "Compiling the solvers" in first.stderr
    assert json.loads(first.stdout) == solve(method="joint").as_dict()
