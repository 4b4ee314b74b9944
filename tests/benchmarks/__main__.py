"""python main.py --benchmark [NAMES]. Run nothing else meanwhile."""

import importlib
import os
import platform
import re
import sys
import time

NAMES = ("solvers", "sdp", "window", "first_run", "studies", "sites")
VECTORS = r"sse4\.2|avx|avx2|fma|avx512f|neon|sve2?"

if __name__ == "__main__":
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[name] = "1"  # every rival gets one core, as ours does
    if unknown := set(sys.argv[1:]) - set(NAMES):
        sys.exit(f"unknown benchmark {', '.join(unknown)}; choose from {', '.join(NAMES)}")
    from llvmlite import binding

    from risgui.solvers.kernels.cache import KERNELS
    from risgui.solvers.running import warmup

    warmup.load(KERNELS)
    has = [
        f for f, on in binding.get_host_cpu_features().items() if on and re.fullmatch(VECTORS, f)
    ]
    print(
        f"{binding.get_host_cpu_name()} with {', '.join(sorted(has))}; {os.cpu_count()} cores; "
        f"Python {platform.python_version()}"
    )
    started = time.monotonic()
    for name in sys.argv[1:] or NAMES:
        importlib.import_module(f"tests.benchmarks.{name}").run()
    print(f"The benchmark took {(time.monotonic() - started) / 60:.1f} minutes.")
