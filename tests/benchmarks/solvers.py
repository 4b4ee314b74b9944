"""Our solvers against the alternatives: one slot, the same channels, one core."""

import itertools
from functools import partial

import numpy as np

from risgui import Scenario, load_scenario, solve
from risgui.model.network import Network
from risgui.model.paths import Paths
from risgui.solvers.interface import Problem
from risgui.solvers.proofs.relaxation import relax
from risgui.solvers.registry import METHODS
from tests import oracles
from tests.benchmarks import rivals
from tests.benchmarks.report import alternate, line, peak_megabytes, ratio_line, timed
from tests.benchmarks.versions import probe, roots

SETTINGS = Scenario()


def ours(method):
    def design(paths, rng):
        problem = Problem((paths,), SETTINGS, int(rng.integers(2**31)))
        snapshots = list(METHODS[method].solver(problem))
        assert method != "certified" or relax(paths).certificate
        return np.concatenate([snapshot.phases for snapshot in snapshots])[-1]

    return design


def side(design, elements):
    """A side of a race: its milliseconds and its rate on a draw."""

    def solve_draw(draw):
        paths = Network(Scenario(elements=elements), draw=draw).true_slots(0.5)[0]
        rng = np.random.default_rng(draw)
        design(Paths(paths.q[:, -9:], paths.hardware), rng)  # the other side has emptied the caches
        seconds, phases = timed(design, paths, rng)
        return 1e3 * seconds, paths.rate(phases)

    return solve_draw


def race(what, slow, quick, draws=20, **target):
    (theirs, their_rates), (mine, my_rates) = map(np.transpose, alternate([slow, quick], draws))
    rates = f"at {their_rates.mean():.3f} and {my_rates.mean():.3f} bit"
    ratio_line(what, theirs, mine, "ms", rates, **target)


def against_the_release():
    with probe(roots()[0]) as now, probe(roots()[1]) as release:
        for what, elements in itertools.product(("slot", "bound"), (32, 256)):
            sides = [
                lambda turn, ask=ask, w=(what, elements): ask("slot_seconds", *w, 11 * turn)
                for ask in (release, now)
            ]
            old, new = (np.transpose(side) * [[1e3], [1]] for side in alternate(sides, 20))
            rates = f"at {old[1].mean():.3f} and {new[1].mean():.3f} bit"
            name = "certified" if what == "slot" else "the end-to-end bound"
            ratio_line(f"{name} over the release's, M = {elements}", old[0], new[0], "ms", rates)


def run():
    if roots():
        against_the_release()
    for elements in (32, 256):
        for method, name, rival, least in (
            ("certified", "pymanopt", rivals.conjugate_gradient, 25),
            (
                "certified",
                "pymanopt stopped early",
                partial(rivals.conjugate_gradient, stall=1e-2),
                None,
            ),
            ("pso", "NumPy", lambda paths, rng: oracles.numpy_pso(paths.q, rng), 30),
            ("pso", "pyswarms", rivals.swarms, 20),
        ):
            sides = side(rival, elements), side(ours(method), elements)
            race(f"{method} over {name}, M = {elements}", *sides, draws=15, least=least)
    sides = (side(ours("certified"), elements) for elements in (4096, 400))
    race("certified, M = 4096 over M = 400", *sides, most=15)
    code = "import risgui; risgui.solve(risgui.Scenario(elements=4096), 'certified')"
    line("certified, M = 4096, MB", peak_megabytes(code), most=500)
    urban = load_scenario("urban")
    solve(urban, "wideband")  # imports are not part of a solve
    times = [timed(partial(solve, urban, "wideband", draw=draw))[0] for draw in range(1, 6)]
    line("wideband, M = 512, seconds", np.median(times), most=1)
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
