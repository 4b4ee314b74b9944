import json
import math

import numpy as np
import pytest

from risgui import Scenario, load_scenario, read_channels, solve, sweep
from risgui.solvers.proofs import end_to_end, relaxation
from risgui.solvers.proofs.certificate import Certificate
from tests import oracles
from tests.solvers.test_certified import random_problem


def proved_bound(result):
    """What the cuts prove, by dense eigenvalues and brute force over their corners."""
    quadrants = []
    for cut in result.cuts:
        assert cut.q is result.slots[cut.slot - 1].paths.q
        big, matrix = [np.outer(row.conj(), row) for row in cut.q], np.diag(cut.y).astype(complex)
        for hop, weight in enumerate((cut.lam, 1 - cut.lam)):
            if weight:
                matrix -= weight * (big[2 * hop] / cut.sinr[hop] - big[2 * hop + 1])
        assert np.linalg.eigvalsh(matrix)[0] >= -1e-13 * np.abs(matrix).sum(axis=1).max()
        assert math.fsum(cut.y) <= 1
        assert not result.network.hardware.lossy or cut.y[:-1].min() >= 0
        quadrants.append(cut.sinr if cut.slot == 1 else cut.sinr[::-1])
    xs, ys = ([*values, math.inf] for values in zip(*quadrants, strict=True))
    left = [(x, y) for x in xs for y in ys if not any(x > a and y > b for a, b in quadrants)]
    return max((math.log1p(x) + math.log1p(y)) / math.log(4) for x, y in left if x and y)


@pytest.mark.parametrize(
    "case", oracles.reference("end-to-end-bounds.csv"), ids=lambda c: c["file"]
)
def test_reference_cases(case):
    channels = read_channels(oracles.case_path(case))
    result = solve(Scenario(snr_db=case["snr_db"]), "random", channels=channels)
    assert float(case["joint_rate"]) <= result.bound <= float(case["bound"]) + 0.01
    assert result.bound == pytest.approx(proved_bound(result))


@pytest.mark.parametrize("seed", range(80))
def test_no_method_beats_it_on_wild_problems(seed):
    scenario, channels = random_problem(seed)
    scenario = scenario.replace({"surface.min_amplitude": 0.3 if seed % 5 == 0 else 1})
    results = [solve(scenario, method, channels=channels) for method in ("joint", "pso", "random")]
    assert max(result.rate for result in results) <= results[0].bound
    assert results[0].bound == pytest.approx(proved_bound(results[0]))


@pytest.mark.parametrize("seed", range(12))
def test_it_is_above_an_exhaustive_search_and_near_it(seed):
    result = solve(Scenario(elements=1, snr_db=50 + 5 * seed, seed=seed), "random")
    grid, h = oracles.phase_grid(36, 2), oracles.gains_of(result)
    first, second = (oracles.sinrs(h, grid, 50 + 5 * seed, slot) for slot in range(2))
    searched = oracles.end_to_end([hop[:, None] for hop in first], second).max()
    assert searched <= result.bound <= searched + 0.25 * max(searched, 0.1)


def test_it_is_lazy_and_says_what_it_holds_for(monkeypatch):
    with monkeypatch.context() as patch:
        patch.delattr(end_to_end, "making_cuts")
        result = solve(
            load_scenario("power-split").replace({"surface.min_amplitude": 0.9}), "random"
        )
        sweep(Scenario(), {"snr_db": 50}, "certified,bound", 1)
    fields = json.loads(json.dumps(result.as_dict(), allow_nan=False))
    assert fields["gap"] == fields["bound"] - fields["rate"]
    assert fields["bound_holds_for"] == {
        "source_power_share": result.source_power_share,
        "hardware": "any phases, any amplitudes up to 1",
    }
    assert fields["cuts"][0].keys() == {"slot", "sinr", "lam", "y"}


def test_without_a_proof_it_is_null(monkeypatch):
    monkeypatch.setattr(Certificate, "holds", lambda self: False)
    fields = solve(Scenario(elements=4), "random").as_dict()
    relaxation.relax.cache_clear()
    assert [fields[name] for name in ("bound", "gap", "cuts")] == [None, None, []]


def test_as_a_scheme_it_stands_in_the_rate_column():
    (row,) = sweep(Scenario(), {"snr_db": 60}, "end-to-end-bound", 2).rows()
    bounds = [solve(Scenario(snr_db=60), "random", draw=draw).bound for draw in range(2)]
    assert (row["draws"], row["rate"], math.isnan(row["slot1_rate"])) == (2, np.mean(bounds), True)
