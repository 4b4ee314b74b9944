"""Whatever happens in a child process, the parent gets an answer or an error, and no orphan."""

import _thread
import errno
import multiprocessing
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import psutil
import pytest

from risgui import InputError, subprocesses
from risgui.subprocesses import (
    ChildEnded,
    ChildError,
    ChildOutOfMemory,
    ChildProcess,
    ChildTimedOut,
)
from tests.processes import environment, is_gone, wait_until

needs_signals = pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
_pools = []


@pytest.fixture
def child():
    with ChildProcess(capture_output=True) as child:
        yield child


def refuse():
    raise InputError("no such file")


def start_busy_pool():
    """Returns what the pool computed, and the id of its worker, which is then kept busy."""
    _pools.append(pool := multiprocessing.Pool(1))
    answer = pool.map(abs, [-1, -2]), pool.apply(os.getpid)
    pool.apply_async(time.sleep, [600])
    return answer


def test_values_errors_and_printed_text_come_back_apart(child):
    assert child.ask(print, "some text: μ, é") is None
    with pytest.raises(InputError, match=r"^no such file$"):
        child.ask(refuse)
    with pytest.raises(ChildError, match="ZeroDivisionError"):
        child.ask(divmod, 1, 0)
    with pytest.raises(ChildError, match="EOFError"):
        child.ask(input)
    child.tell(sys.setrecursionlimit, 1234)
    assert child.ask("sys:getrecursionlimit") == 1234
    child.stop()
    assert "some text: μ, é" in child.output and not child.alive
    with pytest.raises(ChildEnded):
        child.ask(abs, 1)


@pytest.mark.parametrize(
    ("limit", "error"),
    [({"seconds": 0.1}, ChildTimedOut), ({"memory_bytes": 2**20}, ChildOutOfMemory)],
)
def test_a_limit_ends_the_process(child, limit, error):
    process = psutil.Process(child.id)
    with pytest.raises(error):
        child.ask(time.sleep, 600, **limit)
    assert is_gone(process)


@pytest.mark.parametrize("ending", ["stop", "crash"])
def test_a_pool_works_in_a_child_and_ends_with_it(child, ending):
    values, worker_id = child.ask(start_busy_pool)
    assert values == [1, 2]
    worker = psutil.Process(worker_id)
    with ThreadPoolExecutor(1) as thread:
        answer = thread.submit(child.ask, time.sleep, 600)
        wait_until(lambda: child.asked_at)
        if ending == "stop":
            child.stop()
        else:
            psutil.Process(child.id).kill()
        assert isinstance(answer.exception(), ChildEnded)
    assert wait_until(lambda: is_gone(worker), 10)


def test_a_child_outlives_the_thread_that_started_it():
    with ThreadPoolExecutor(1) as thread:
        child = thread.submit(ChildProcess).result()
        assert thread.submit(child.ask, abs, -1).result() == 1
    with child:
        assert child.ask(abs, -2) == 2


@needs_signals
def test_ctrl_c_misses_the_child_but_it_and_its_pool_end_with_the_parent():
    code = """import signal
from risgui.subprocesses import ChildProcess
signal.signal(signal.SIGINT, lambda *_: None)
child = ChildProcess()
print(child.id, child.ask("tests.test_subprocesses:start_busy_pool")[1], flush=True)
input(); print(child.ask(abs, -3), flush=True); input()"""
    options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "start_new_session": True}
    with subprocess.Popen([sys.executable, "-c", code], env=environment(), **options) as parent:
        processes = [psutil.Process(int(word)) for word in parent.stdout.readline().split()]
        os.killpg(parent.pid, signal.SIGINT)
        os.write(parent.stdin.fileno(), b"\n")
        assert int(parent.stdout.readline()) == 3
        if sys.platform == "linux":  # only Linux can end an orphan that is stuck
            processes[0].suspend()
        parent.kill()
    assert wait_until(lambda: all(map(is_gone, processes)), 10)


def test_ctrl_c_ends_a_wait_for_an_answer(child):
    """Like Ctrl-C on Windows, `interrupt_main` does not wake a thread that is reading."""

    def interrupt():
        wait_until(lambda: child.asked_at)
        time.sleep(0.1)  # so that the read has begun
        _thread.interrupt_main()

    with ThreadPoolExecutor(1) as thread, pytest.raises(KeyboardInterrupt):
        thread.submit(interrupt)
        child.ask(time.sleep, 600)
    assert not child.alive


def test_the_limits_watch_the_python_that_works_and_not_its_launcher(child):
    assert child.ask(os.getpid) == child.id
    assert child.ask(eval, "__import__('sys').prefix") == sys.prefix


@pytest.mark.skipif(sys.platform == "darwin", reason="macOS cannot end a stuck orphan")
def test_a_stuck_child_ends_with_its_parent():
    code = """import os; from risgui.subprocesses import ChildProcess
child = ChildProcess()
child.ask(abs, 1); child.tell(sum, range(10**15))
print(os.getpid(), child.id, flush=True); input()"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code], env=environment(), **pipes) as parent:
        owner, stuck = (psutil.Process(int(word)) for word in parent.stdout.readline().split())
        try:
            owner.kill()
            assert wait_until(lambda: is_gone(stuck), 20)
        finally:
            with suppress(psutil.Error):
                stuck.kill()


def test_a_closed_pipe_as_windows_reports_it_is_an_ended_process(child, monkeypatch):
    def send(*_):
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(subprocesses, "_send", send)
    child.tell(abs, 1)
    with pytest.raises(ChildEnded, match="crashed"):
        child.ask(abs, 1)


def test_windows_starts_the_real_python_in_a_new_process_group(monkeypatch):
    def popen(command, env, creationflags, **_):
        raise RuntimeError(command[0], env["__PYVENV_LAUNCHER__"], creationflags)

    with monkeypatch.context() as patch, pytest.raises(RuntimeError) as started:
        patch.setattr(subprocess, "Popen", popen)
        patch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0x200, raising=False)
        for name, value in {"platform": "win32", "prefix": "v", "_base_executable": "real"}.items():
            patch.setattr(sys, name, value)
        ChildProcess()
    assert started.value.args == ("real", sys.executable, 0x200)
