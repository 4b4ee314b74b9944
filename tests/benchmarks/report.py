"""Timing, and one line for each target."""

import subprocess
import sys
import time

import psutil


def timed(work, *arguments):
    started = time.perf_counter()
    value = work(*arguments)
    return time.perf_counter() - started, value


def line(what, value, detail="", least=None, most=None):
    met = (least is None or value >= least) and (most is None or value <= most)
    target = f"at least {least}" if least else f"at most {most}" if most else ""
    verdict = f" [{'met' if met else 'MISSED'}: {target}]" if target else ""
    print(
        f"{what}: {value:,.{0 if value > 99 else 3 if value < 0.1 else 2}f}{verdict} {detail}",
        flush=True,
    )


def peak_megabytes(code):
    """The seconds and the peak resident memory of a fresh Python that runs `code`."""
    started, peak = time.perf_counter(), 0
    with subprocess.Popen([sys.executable, "-c", code]) as child:
        process = psutil.Process(child.pid)
        while child.poll() is None:
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.01)
    assert child.returncode == 0
    return time.perf_counter() - started, peak / 1e6
