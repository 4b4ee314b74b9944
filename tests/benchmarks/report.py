"""Timing that survives a noisy machine, and one line for each target."""

import subprocess
import sys
import time

import numpy as np
import psutil


def timed(work, *arguments):
    started = time.perf_counter()
    value = work(*arguments)
    return time.perf_counter() - started, value


def alternate(sides, rounds):
    """Each side's answers to side(round). The sides take turns, and turns at going first."""
    answers = [[] for _ in sides]
    for turn in range(rounds):
        for index in range(len(sides))[:: -1 if turn % 2 else 1]:
            answers[index].append(sides[index](turn))
    return answers


def _text(value):
    return f"{value:,.{0 if value > 99 else 3 if value < 0.1 else 1 if value > 9.9 else 2}f}"


def line(what, value, detail="", least=None, most=None):
    met = (least is None or value >= least) and (most is None or value <= most)
    target = f"at least {least}" if least else f"at most {most}" if most else ""
    verdict = f" [{'met' if met else 'MISSED'}: {target}]" if target else ""
    print(f"{what}: {_text(value)}{verdict} {detail}", flush=True)


def ratio_line(what, above, below, unit="s", detail="", **target):
    """The median of the rounds' ratios, with their quartiles, or their range if they are few."""
    ratios = np.divide(above, below)
    low, high = np.percentile(ratios, (25, 75) if ratios.size > 6 else (0, 100))
    sides = f"{_text(np.median(above))} against {_text(np.median(below))} {unit}"
    spread = f"({_text(low)} to {_text(high)} in {ratios.size} rounds)"
    line(what, np.median(ratios), f"{spread}; {sides} {detail}", **target)


def peak_megabytes(code):
    """The peak resident memory of a fresh Python that runs `code`."""
    peak = 0
    with subprocess.Popen([sys.executable, "-c", code]) as child:
        process = psutil.Process(child.pid)
        while child.poll() is None:
            peak = max(peak, process.memory_info().rss)
            time.sleep(0.01)
    assert child.returncode == 0
    return peak / 1e6
