import math
from dataclasses import replace

import cvxpy as cp
import numpy as np
import pytest

from risgui import Channels, Scenario, load_scenario, read_channels, solve
from risgui.model.channel.fading import gaussian
from risgui.model.channel.links import LINKS, SURFACE_LINKS
from risgui.model.settings.nodes import NODES
from risgui.solvers.kernels.tuning import LOCAL
from risgui.solvers.methods import certified
from risgui.solvers.proofs import relaxation
from risgui.solvers.proofs.certificate import Certificate
from risgui.solvers.search.ascent import Ascent
from tests import oracles


def least_eigenvalue(proof):
    """The claim's matrix, built from its definition, and the size of its entries."""
    q, g, lam = proof.q, proof.sinr, proof.lam
    big = [np.outer(row.conj(), row) for row in q]
    matrix = np.diag(proof.y) - lam * (big[0] / g - big[1]) - (1 - lam) * (big[2] / g - big[3])
    return np.linalg.eigvalsh(matrix)[0], np.abs(matrix).sum(axis=1).max()


def random_problem(seed, sizes=(1, 2, 3, 5, 8, 17, 40)):
    """Half are wild layouts, half are wild channels with dead links."""
    rng = np.random.default_rng(seed)
    elements = rng.choice(sizes)
    places = rng.uniform(-1, 1, (6, 2)) * rng.choice([3, 60, 60, 1e5])
    scenario = Scenario(
        elements=elements,
        snr_db=rng.choice([-30, 150, *rng.uniform(-30, 150, 4)]),
        k_factor_db=rng.choice([-math.inf, 5, math.inf]),
        positions=dict(
            zip(NODES, places[rng.integers(6, size=6) if seed % 6 == 0 else ...], strict=True)
        ),
        pso={"iterations": 15},
        seed=seed,
    )
    if seed % 2 == 0:
        return scenario, None
    shapes = {link: (elements if link in SURFACE_LINKS else 1, 2) for link in LINKS}
    return scenario, Channels({
        link: rng.normal(size=shape) @ (1, 1j) * 10 ** rng.uniform(-12, 3) * (rng.random() > 0.15)
        for link, shape in shapes.items()
    })  # fmt: skip


@pytest.mark.parametrize("case", oracles.reference("cases.csv"), ids=lambda case: case["file"])
def test_reference_cases(case):
    scenario, channels = Scenario(snr_db=case["snr_db"]), read_channels(oracles.case_path(case))
    result = solve(scenario, "certified", channels=channels)
    for number, slot in enumerate(result.slots, 1):
        best = float(case[f"slot{number}_best_rate"])
        assert slot.rate >= best - 0.01
        assert slot.bound >= best
        assert slot.bound == pytest.approx(float(case[f"slot{number}_bound"]), abs=0.003)
        assert least_eigenvalue(slot.certificate)[0] >= 0
        assert math.fsum(slot.certificate.y) <= 1
    joint = solve(scenario, "joint", channels=channels)
    assert joint.rate >= max(float(case["joint_rate"]) - 0.02, result.rate)


@pytest.mark.parametrize("elements", [32, 256, 4096])
@pytest.mark.parametrize("snr_db", [30, 50, 70])
def test_mean_gap_in_the_papers_layout(elements, snr_db):
    scenario = Scenario(elements=elements, snr_db=snr_db, seed=11)
    gaps = [s.gap for draw in range(6) for s in solve(scenario, "certified", draw=draw).slots]
    assert 0 < np.mean(gaps) <= 0.015


@pytest.mark.parametrize("seed", range(120))
def test_any_problem_gives_finite_consistent_rates_under_a_true_bound(seed):
    scenario, channels = random_problem(seed)
    methods = ("certified", "joint", "pso", "random")
    results = {method: solve(scenario, method, channels=channels) for method in methods}
    for result in results.values():
        assert np.isfinite([result.rate, *result.baselines.values()]).all()
        for slot in result.slots:
            assert np.abs(slot.phases).max() <= np.pi
            assert 0 <= slot.rate <= slot.bound
    assert results["joint"].rate >= results["certified"].rate
    for slot in results["certified"].slots:
        least, size = least_eigenvalue(slot.certificate)
        assert least >= -1e-13 * size
        assert math.fsum(slot.certificate.y) <= 1


@pytest.mark.parametrize("seed", range(40))
def test_tiny_surfaces_agree_with_a_grid_search(seed):
    scenario, channels = random_problem(1000 + seed, sizes=(1, 2))
    result = solve(scenario, "certified", channels=channels)
    size = result.slots[0].phases.size
    grid = oracles.phase_grid(200 if size == 2 else 14, size)
    for slot in result.slots:
        hops = oracles.sinrs(oracles.gains_of(result), grid, scenario.snr_db, slot.index)
        searched = oracles.rate(*hops).max()
        assert searched <= slot.bound
        assert slot.rate >= searched - 1e-3 * min(searched, 1) - 1e-30


@pytest.mark.parametrize("seed", range(4))
def test_the_bound_is_the_relaxations_optimum_by_a_second_solver(seed):
    slot = solve(Scenario(elements=3, snr_db=66, seed=seed), "certified").slots[0]

    def surplus(sinr):
        v = cp.Variable((7, 7), hermitian=True)
        z = [cp.real(q @ v @ q.conj()) for q in slot.paths.q]
        hops = cp.minimum(z[0] / sinr - z[1], z[2] / sinr - z[3])
        return cp.Problem(cp.Maximize(hops - 1), [v >> 0, cp.diag(v) == 1]).solve(cp.SCS, eps=1e-6)

    assert surplus(slot.certificate.sinr * 1.0005) < 0 < surplus(slot.certificate.sinr * 0.998)


@pytest.mark.parametrize("seed", range(6))
def test_the_fast_check_agrees_with_a_dense_one(seed):
    rng = np.random.default_rng(seed)
    scenario = Scenario(elements=int(rng.choice([1, 4, 20])), snr_db=60, seed=seed)
    proof, verdicts = solve(scenario, "certified").slots[0].certificate, set()
    for _ in range(150):
        y = proof.y + rng.normal(size=proof.y.size) * np.abs(proof.y) * 10 ** rng.uniform(-4, 0.3)
        y -= (y.sum() - 1 + 1e-9) / y.size
        claim = replace(proof, y=y, sinr=proof.sinr * (1 + rng.normal() * 0.02 + 0.02))
        verdicts.add(claim.holds())
        assert claim.holds() == (least_eigenvalue(claim)[0] > 0)
    assert verdicts == {True, False}
    assert not replace(proof, y=proof.y + 1).holds()
    assert not replace(proof, y=proof.y * np.nan).holds()


def test_without_a_proof_the_bound_is_null(monkeypatch):
    monkeypatch.setattr(Certificate, "holds", lambda self: False)
    result = solve(Scenario(elements=4), "certified")
    relaxation.relax.cache_clear()
    assert [slot["bound"] for slot in result.as_dict()["slots"]] == [None, None]
    assert result.rate > 0


def test_joint_lifts_the_lopsided_layout_above_the_slot_bounds():
    apart, joint = (solve(load_scenario("lopsided"), method) for method in ("certified", "joint"))
    assert apart.rate == pytest.approx(3.2, abs=0.2)
    assert joint.rate == pytest.approx(5.5, abs=0.2)
    assert joint.rate > max(slot.bound for slot in joint.slots)
    assert (joint.convergence[0], joint.convergence[-1]) == (apart.rate, joint.rate)


@pytest.mark.parametrize("seed", [5040, 5234, 5288, 5303, 5448])
def test_a_large_gap_is_searched_on(seed):
    """Needles that the relaxed solution misses by up to 30 bits, against 300 plain starts."""
    scenario, channels = random_problem(seed, sizes=(2, 3, 3, 4, 6))
    apart, joint = (solve(scenario, name, channels=channels) for name in ("certified", "joint"))
    slots, rng = [slot.paths for slot in apart.slots], np.random.default_rng(seed)

    def best_of_many(slots):
        ascent = Ascent(slots)
        for _ in range(300):
            ascent.maximise(
                gaussian(rng, len(slots), 1, slots[0].size + 1), [0] * len(slots), LOCAL
            )
        return ascent.best_value / math.log(2)

    for slot in apart.slots:
        assert slot.rate > best_of_many([slot.paths]) - 0.1
    assert joint.rate > best_of_many(slots) / 2 - 0.1


def test_the_clock_counts_the_relaxation_before_the_first_answer(monkeypatch):
    now, relax = [1.0], certified.relax
    monkeypatch.setattr("time.perf_counter", lambda: now[0])
    monkeypatch.setattr(certified, "relax", lambda paths: now.append(now.pop() + 5) or relax(paths))
    assert solve(Scenario(seed=77), "certified").slots[0].history.seconds()[0] == 5
