"""Our solvers against the alternatives: one slot, the same channels, one core."""

from functools import partial

import numpy as np

from risgui import Scenario, solve
from risgui.model.network import Network
from risgui.model.paths import Paths
from risgui.solvers.interface import Problem
from risgui.solvers.proofs.relaxation import relax
from risgui.solvers.registry import METHODS
from tests import oracles
from tests.benchmarks import rivals
from tests.benchmarks.report import line, peak_megabytes, timed

SETTINGS = Scenario()


def ours(method):
    def design(paths, rng):
        problem = Problem((paths,), SETTINGS, int(rng.integers(2**31)))
        snapshots = list(METHODS[method].solver(problem))
        assert method != "certified" or relax(paths).certificate
        return np.concatenate([snapshot.phases for snapshot in snapshots])[-1]

    return design


def measure(design, elements, draws, repeats=1):
    """Mean seconds and mean rate. Each solve gets new Paths, so nothing comes from a cache.

    A draw's time is the least of its repeats, which sheds the noise of a shared machine.
    """
    rows = []
    for draw in range(draws):
        paths = Network(Scenario(elements=elements), draw=draw).true_slots(0.5)[0]
        tries = [
            timed(design, Paths(paths.q, paths.hardware), np.random.default_rng(draw))
            for _ in range(repeats)
        ]
        rows.append((min(seconds for seconds, _ in tries), paths.rate(tries[0][1])))
    return np.mean(rows, axis=0)


def race(method, name, rival, elements, draws, least, repeats=3):
    for design in (ours(method), rival):
        measure(design, 4, 1)  # imports are not part of a solve
    (mine, my_rate), (theirs, rate) = (
        measure(d, elements, draws, repeats) for d in (ours(method), rival)
    )
    detail = (
        f"{mine * 1e3:.2f} ms at {my_rate:.4f} bit, against {theirs * 1e3:.0f} ms at {rate:.4f}"
    )
    line(f"{method} over {name}, M = {elements}, {draws} draws", theirs / mine, detail, least)


def run():
    race("certified", "Algorithm 1", ours("sdp"), 32, 6, 1000, repeats=1)
    for elements in (32, 256):
        race("certified", "pymanopt", rivals.conjugate_gradient, elements, 30, 10)
        hasty = partial(rivals.conjugate_gradient, stall=1e-2)
        race("certified", "pymanopt stopped early", hasty, elements, 30, None)
        race("pso", "NumPy", lambda paths, rng: oracles.numpy_pso(paths.q, rng), elements, 30, 20)
        race("pso", "pyswarms", rivals.swarms, elements, 30, 20)
    small, large = (measure(ours("certified"), elements, 30, 3)[0] for elements in (400, 4096))
    detail = f"{large * 1e3:.1f} ms against {small * 1e3:.1f} ms"
    line("certified, M = 4096 over M = 400", large / small, detail, most=15)
    code = "import risgui; risgui.solve(risgui.Scenario(elements=4096), 'certified')"
    line("certified, M = 4096, MB", peak_megabytes(code)[1], most=500)
    for elements in (32, 256, 1024, 4096):
        for snr in (30, 50, 70):
            scenario = Scenario(elements=elements, snr_db=snr)
            gaps = [s.gap for d in range(15) for s in solve(scenario, "certified", draw=d).slots]
            line(f"mean gap in bits, M = {elements}, {snr} dB", np.mean(gaps), most=0.015)
    for bits in (1, 2, 3):
        for snr in (50, 70):
            scenario = Scenario(snr_db=snr, surface={"phase_bits": bits})
            seconds, results = timed(
                lambda s=scenario: [solve(s, "certified", draw=d) for d in range(50)]
            )
            slots = [result.slots[0].as_dict() for result in results]
            rounded, found = (np.mean([s[key] for s in slots]) for key in ("rounded_rate", "rate"))
            detail = f"rounded {rounded:.2f}; {seconds / 50 * 1e3:.0f} ms for both slots"
            line(f"searched rate, {bits} bit, {snr} dB", found, detail)
