"""Running a part of risgui in a process of its own."""

import ctypes
import os
import signal
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

_PR_SET_PDEATHSIG = 1


def python_command(module: str, function: str) -> list[str]:
    """The command that calls a function of this very copy of risgui, installed or not."""
    root = str(Path(__file__).resolve().parents[1])
    code = f"import sys; sys.path.insert(0, {root!a}); import {module} as m; m.{function}()"
    return [sys.executable, "-P", "-c", code]


def lower_priority(process_id: int) -> None:
    """Let a process have only the time that nothing else wants."""
    import psutil

    with suppress(psutil.Error):
        psutil.Process(process_id).nice(getattr(psutil, "IDLE_PRIORITY_CLASS", 19))


def end_with(parent_id: int) -> None:
    """End this process when its parent ends, however that happens."""
    import psutil

    def follow_parent() -> None:
        with suppress(psutil.Error):
            parent = psutil.Process(parent_id)
            while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.25)
        os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()


def die_with(parent_id: int) -> None:
    """As `end_with`, and on Linux even if it is stuck. The thread that started it has to last."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    end_with(parent_id)


def private_pipes() -> tuple[BinaryIO, BinaryIO]:
    """A child's stdin and stdout, which no library in it can read or print into after this."""
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    requests = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    return requests, replies
