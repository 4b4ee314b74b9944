import math

import cvxpy as cp
import numpy as np
import pytest

from risgui import Scenario, read_channels, solve
from risgui.model.network import Network
from risgui.solvers.methods.sdp import ConicRounds
from risgui.solvers.methods.sdp_lowrank import LowRankRounds
from risgui.solvers.search.randomisation import Randomiser
from tests import oracles
from tests.solvers.test_certified import random_problem


@pytest.mark.parametrize("case", oracles.reference("cases.csv"), ids=lambda case: case["file"])
def test_reference_cases(case):
    channels = read_channels(oracles.case_path(case))
    result = solve(Scenario(snr_db=case["snr_db"]), "sdp-lowrank", channels=channels)
    for number, slot in enumerate(result.as_dict()["slots"], 1):
        assert float(case[f"slot{number}_best_rate"]) - 0.15 <= slot["rate"] <= slot["bound"]
        assert slot["relaxation"] == pytest.approx(float(case[f"slot{number}_bound"]), abs=0.01)
        assert (slot["status"], slot["iterations"]) == ("converged", slot["rounds"] + 1)


def papers_round(q, point):
    """Problem (10) as the paper writes it, on cvxpy and SCS. Returns its optimum in bits, and u."""
    v, s, u = cp.Variable((q.shape[1],) * 2, hermitian=True), cp.Variable(2), cp.Variable(2)
    p = cp.hstack([cp.real(row @ v @ row.conj()) for row in q])
    rules = [v >> 0, cp.diag(v) == 1, p[0::2] + p[1::2] + 1 >= cp.exp(s)]
    rules.append(p[1::2] + 1 <= cp.multiply(np.exp(point), u - point + 1))
    problem = cp.Problem(cp.Maximize(cp.min(s - u)), rules)
    return problem.solve(cp.SCS, eps=1e-7) / math.log(2), u.value, rules[3].dual_value


@pytest.mark.parametrize(("elements", "snr_db", "draw"), [(3, 55, 0), (6, 52, 1), (8, 50, 2)])
def test_each_round_is_what_scs_finds_from_the_same_taylor_points(elements, snr_db, draw):
    scenario = Scenario(elements=elements, snr_db=snr_db)
    slot = solve(scenario, "sdp-lowrank", draw=draw).slots[0]
    paths, start = slot.paths, slot.history.frames[0]
    ours, conic = LowRankRounds(paths, start), ConicRounds(paths, start)
    point = np.log1p(paths.powers(start)[1::2])
    assert slot.details["rounds"] >= 3
    for number in range(1, slot.details["rounds"] + 1):
        (state,), (optimum, u, prices) = ours.solve(point), papers_round(paths.q, point)
        assert state.rate == slot.history.objectives[number] == pytest.approx(optimum, abs=1e-4)
        binding = prices > 1e-3  # a hop with room to spare has no unique u
        np.testing.assert_allclose((point + state.moves)[binding], u[binding], atol=5e-3)
        assert list(conic.solve(point))[-1].rate == pytest.approx(optimum, abs=0.02)
        point = point + state.moves
    assert np.abs(state.moves).sum() < scenario.sdp.tolerance


def test_it_starts_where_sdp_does_and_its_rounds_only_rise():
    ours, conic = (
        solve(Scenario(elements=4, snr_db=60), m).slots[1] for m in ("sdp-lowrank", "sdp")
    )
    np.testing.assert_array_equal(ours.history.frames[0], conic.history.frames[0])
    assert (np.diff(list(ours.history.objectives.values())) > -1e-6).all()
    assert ours.convergence[-1] == ours.rate > ours.convergence[0]


def test_the_largest_surface():
    for slot in solve(Scenario(elements=4096, sdp={"randomizations": 50}), "sdp-lowrank").slots:
        assert slot.details["relaxation"] == pytest.approx(slot.bound, abs=0.01)
        assert slot.gap < 0.15


@pytest.mark.parametrize("seed", range(40))
def test_any_problem_gives_an_answer_and_an_honest_status(seed):
    scenario, channels = random_problem(seed)
    for slot in solve(scenario, "sdp-lowrank", channels=channels).as_dict()["slots"]:
        assert 0 <= slot["rate"] <= slot["bound"]
        assert slot["relaxation"] <= slot["bound"] + 1e-6
        assert slot["status"] != "converged" or slot["relaxation"] > slot["bound"] - 0.03


def test_the_draws_have_the_relaxed_solutions_covariance():
    paths = Network(Scenario(elements=1, surface={"phase_bits": 8})).true_slots(0.5)[0]
    factor = np.array([[1, 0.6j, 0.8], [0, 0.8, -0.6j]])
    batches = Randomiser(paths).draws(factor, 40_000, np.random.default_rng(0))
    drawn = np.concatenate(list(batches))[0::2]
    noise = np.random.default_rng(1).normal(size=(40_000, 2, 2)) @ (1, 1j) @ factor
    expected = np.exp(1j * np.angle(noise[:, :2] / noise[:, 2:])).mean(axis=0)
    np.testing.assert_allclose(np.exp(1j * drawn).mean(axis=0), expected, atol=0.015)
