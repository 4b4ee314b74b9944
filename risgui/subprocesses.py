"""Running a part of risgui in a process of its own."""

import os
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path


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
