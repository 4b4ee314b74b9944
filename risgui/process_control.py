"""Making processes end together, and lowering their priority, on each operating system."""

import os
import signal
import struct
import sys
import time
from contextlib import ExitStack, suppress
from typing import IO

from risgui.threads import BackgroundThread

_PIPE_BYTES = 2**19
"""A usual result fits in a pipe of this size, so the child need not wait for its reader."""
_EXTENDED_LIMIT_INFORMATION, _KILL_ON_JOB_CLOSE, _SET_QUOTA_AND_TERMINATE = 9, 0x2000, 0x0101
"""Constants of Windows for job objects, from winnt.h."""


def lower_priority(process_id: int) -> None:
    """Give a process only the processor time that no other process wants."""
    import psutil

    with suppress(psutil.Error):
        psutil.Process(process_id).nice(getattr(psutil, "IDLE_PRIORITY_CLASS", 19))


def end_with(parent_id: int) -> None:
    """End this process, and all that it started, when its parent ends in any way."""
    import psutil

    def watch_parent() -> None:
        with suppress(psutil.Error):
            parent = psutil.Process(parent_id)
            if sys.platform == "win32":  # there, asking for a status reads every process's
                parent.wait()
                exit_with_descendants()
            while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.25)
        exit_with_descendants()

    BackgroundThread("parent watcher").submit(watch_parent)


def configure_linux_pipes(process_id: int, answers: IO[bytes], lifeline: int) -> None:
    """Enlarge the pipe for answers, and have Linux kill the child's group if the lifeline closes.

    Unlike `end_with`, that also ends a child which is stuck in compiled code.
    """
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):  # the system may limit the size; a small pipe is only slower
            fcntl.fcntl(answers, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
        with suppress(OSError):  # some sandboxes refuse this; `end_with` still works there
            fcntl.fcntl(lifeline, fcntl.F_SETOWN, -process_id)
            fcntl.fcntl(lifeline, fcntl.F_SETSIG, signal.SIGKILL)
            fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)


def put_in_windows_job(process_id: int, handles: ExitStack) -> None:
    """Have Windows end a process, and all that it starts, when `handles` closes or we end.

    Unlike `end_with`, that also ends a child which is stuck in compiled code, and the workers of a
    child that has crashed. If Windows refuses, `end_with` still works.
    """
    if sys.platform == "win32":
        import ctypes
        from ctypes.wintypes import HANDLE

        windows = ctypes.WinDLL("kernel32")
        windows.CreateJobObjectW.restype = windows.OpenProcess.restype = HANDLE
        job = HANDLE(windows.CreateJobObjectW(None, None))
        handles.callback(windows.CloseHandle, job)
        # JOBOBJECT_EXTENDED_LIMIT_INFORMATION of 64-bit Windows, with only LimitFlags set.
        limits = struct.pack("16xI124x", _KILL_ON_JOB_CLOSE)
        windows.SetInformationJobObject(job, _EXTENDED_LIMIT_INFORMATION, limits, len(limits))
        process = HANDLE(windows.OpenProcess(_SET_QUOTA_AND_TERMINATE, False, process_id))
        windows.AssignProcessToJobObject(job, process)
        windows.CloseHandle(process)


def kill_descendants(process_id: int) -> None:
    import psutil

    with suppress(psutil.Error):
        for descendant in psutil.Process(process_id).children(recursive=True):
            with suppress(psutil.Error):
                descendant.kill()


def kill_group(leader_id: int) -> None:
    """This also finds the processes whose parent has crashed. On Windows the job does that."""
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(leader_id, signal.SIGKILL)


def exit_with_descendants() -> None:
    kill_descendants(os.getpid())
    os._exit(1)
