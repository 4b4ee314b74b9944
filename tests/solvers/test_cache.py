import errno
import os
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest

from risgui import Scenario, sweep
from risgui.solvers.kernels import cache, compiler, numba_private
from risgui.solvers.running import warmup
from tests import processes


@pytest.fixture
def folder():
    cache.folder.cache_clear()
    yield cache.folder
    cache.folder.cache_clear()


@pytest.fixture
def copied(tmp_path):
    """A full cache of the test's own, and the environment that uses it."""
    home = shutil.copytree(cache.folder(), tmp_path / cache.folder().name)
    return home, processes.environment(RISGUI_CACHE_DIR=str(tmp_path))


def test_each_kernel_is_cached_on_its_own_outside_the_install():
    for kernel in cache.KERNELS:
        assert cache.is_warm(kernel)
        indices = (cache.folder() / kernel).rglob("*.nbi")
        assert {index.name.partition(".")[0] for index in indices} == {kernel}


def test_another_processor_gets_another_folder(folder, monkeypatch, tmp_path):
    monkeypatch.setenv("RISGUI_CACHE_DIR", str(tmp_path))
    here = folder()
    folder.cache_clear()
    monkeypatch.setattr("llvmlite.binding.get_host_cpu_name", lambda: "another")
    assert folder() != here


def test_an_unwritable_cache_falls_back_and_then_does_without(folder, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("RISGUI_CACHE_DIR", str(tmp_path / "file"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    assert folder().parent == tmp_path
    folder.cache_clear()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "file"))
    assert folder() is None
    assert not cache.is_warm("swarm")


def test_a_folder_that_denies_access_is_tried_only_once(folder, tmp_path, monkeypatch):
    """On Windows such a folder seems writable, so `tempfile` blames the name and tries another."""
    denied, attempts, real_open = tmp_path / "denied", [], os.open

    def refusing_open(path, *arguments, **options):
        if denied not in Path(path).parents:
            return real_open(path, *arguments, **options)
        attempts.append(path)
        assert len(attempts) == 1
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setenv("RISGUI_CACHE_DIR", str(denied))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setattr(os, "open", refusing_open)
    monkeypatch.setattr("tempfile._os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    assert folder().parent == tmp_path
    assert attempts and not any(folder().iterdir())


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize("damage", ["emptied", "halved", "flipped", "removed"])
def test_any_damage_to_a_kernel_is_seen(copied, pattern, damage):
    (path,) = (place := copied[0] / "swarm").rglob(pattern)
    assert cache.is_sealed(place)
    data = path.read_bytes()
    half = data[: len(data) // 2]
    forms = {"emptied": b"", "halved": half, "flipped": half + b"\xa5" + data[len(half) + 1 :]}
    path.write_bytes(forms[damage]) if damage in forms else path.unlink()
    assert not cache.is_sealed(place)


def test_a_kernel_is_compiled_in_the_usual_way_if_the_quick_way_fails(copied, monkeypatch):
    staging = (copied[0] / "proof").rename(copied[0] / "staging")  # saves the time of compiling
    monkeypatch.setenv(compiler.STAGING, str(staging))
    monkeypatch.setattr("gc.disable", lambda: None)
    monkeypatch.delattr(numba_private, "optimise_only_whole_kernels")
    (staging / "sha256").unlink()
    warmup.compile_kernel("proof")
    assert cache.is_sealed(copied[0] / "proof")


def test_a_sweep_heals_the_kernel_that_it_needs_and_waits_for_no_other(copied, tmp_path):
    home, env = copied
    next((home / "swarm").rglob("*.nbc")).write_bytes(b"")
    shutil.rmtree(home / "newton")
    words = "sweep", "--over", "snr_db=50", "--draws", 2, "--out", tmp_path / "s.csv"
    assert processes.run(*words, env=env).returncode == 0
    (row,) = processes.read_csv(tmp_path / "s.csv")
    assert float(row["rate"]) == sweep(Scenario(), {"snr_db": 50}, draws=2).mean("pso")
    assert cache.is_sealed(home / "swarm")
    assert not (home / "newton").exists()
