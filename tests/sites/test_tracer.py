"""Whatever becomes of the tracer's process, the rest gets a message and goes on."""

import os
import signal
import subprocess
import sys
from contextlib import closing

import psutil
import pytest

from risgui import InputError
from risgui.model.channel.sources import finish
from risgui.sites import extra
from risgui.sites import tracer as module
from risgui.sites.requests import PlanRequest
from risgui.sites.scenes import open_scene
from tests.processes import environment, is_gone, wait_until

pytestmark = pytest.mark.usefixtures("tracer")


@pytest.fixture
def own():
    with closing(module.Tracer()) as tracer:
        yield tracer


def ask(tracer, scene="empty"):
    return finish(tracer.asking(PlanRequest(open_scene(scene))))


def test_a_crash_and_a_hang_are_said_and_the_next_request_works(own, monkeypatch):
    future = own.submit(PlanRequest(open_scene("empty")))
    os.kill(wait_until(lambda: own.process).id, signal.SIGABRT)
    with pytest.raises(InputError, match=r"crashed.*the scene empty"):
        future.result()
    ask(own)
    (stuck := psutil.Process(own.process.id)).suspend()
    with monkeypatch.context() as patch:
        patch.setattr(module, "TIME_LIMIT_SECONDS", 0.2)
        with pytest.raises(InputError, match=r"no answer in 0\.2 s"):
            ask(own, "box")
    assert is_gone(stuck)
    assert len(ask(own, "box").walls) == 8


def test_too_much_memory_ends_it(own, monkeypatch):
    monkeypatch.setattr(module, "MEMORY_LIMIT_BYTES", 2**25)
    with pytest.raises(InputError, match="GiB of memory"):
        ask(own)
    assert not own.process.alive


def test_closing_does_not_wait_for_a_stuck_one(own):
    future = own.submit(PlanRequest(open_scene("empty")))
    (stuck := psutil.Process(wait_until(lambda: own.process).id)).suspend()
    own.close()
    assert is_gone(stuck) and isinstance(future.exception(), InputError)


@pytest.mark.parametrize("library", ["missing", "old"])
def test_a_missing_or_old_llvm_gives_the_install_line(own, monkeypatch, tmp_path, library):
    if library == "old":  # Dr.Jit itself accepts 15, and then aborts
        fake = "class detail:\n    llvm_version = lambda: (15, 0, 6)\n"
        (tmp_path / "drjit.py").write_text(fake)
        monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv(extra.LLVM_VARIABLE, str(tmp_path / "libLLVM.so"))
    found = "is 15" if library == "old" else "cannot be loaded"
    with pytest.raises(InputError, match=rf"LLVM 17 or later.*{found}.*Run: .*(llvm|LLVM)"):
        ask(own)


def test_a_half_installed_tracer_gives_the_pip_line(own, monkeypatch, tmp_path):
    (tmp_path / "drjit.py").write_text("raise ImportError('half of it')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    with pytest.raises(InputError, match=r"half of it.*--force-reinstall"):
        ask(own)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can end a stuck orphan")
def test_even_a_stuck_one_does_not_outlive_its_parent():
    code = """from risgui.sites.source import TRACER, plan_of
plan_of("empty"); print(TRACER.process.id, flush=True); input()"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code], env=environment(), **pipes) as parent:
        (child := psutil.Process(int(parent.stdout.readline()))).suspend()
        parent.kill()
    assert wait_until(lambda: is_gone(child), 10)
