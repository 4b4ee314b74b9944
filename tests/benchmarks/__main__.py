"""python main.py --benchmark [solvers] [window] [studies]. Run nothing else meanwhile."""

import importlib
import os
import platform
import sys

NAMES = ("solvers", "window", "studies")

if __name__ == "__main__":
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[name] = "1"  # every rival gets one core, as ours does
    if unknown := set(sys.argv[1:]) - set(NAMES):
        sys.exit(f"unknown benchmark {', '.join(unknown)}; choose from {', '.join(NAMES)}")
    from risgui.solvers import warmup

    warmup.load()
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in sys.argv[1:] or NAMES:
        importlib.import_module(f"tests.benchmarks.{name}").run()
