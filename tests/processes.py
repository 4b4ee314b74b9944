"""Running the product as a process of its own."""

import csv
import os
import subprocess
import sys
import time

import psutil

from tests.xserver import ROOT

RISGUI = [sys.executable, str(ROOT / "main.py")]


def run(*words, env=None, **options):
    command = [*RISGUI, *map(str, words)]
    return subprocess.run(command, env=env, capture_output=True, text=True, timeout=240, **options)


def environment(*without, **changes):
    kept = {name: value for name, value in os.environ.items() if name not in without}
    return kept | {"PYTHONPATH": str(ROOT)} | changes


def wait_until(condition, seconds=90):
    """The limit only ends a hang; it is no test of speed."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return value


def read_csv(path):
    with path.open(newline="", encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
