import numpy as np
import pytest
from scipy import stats

from risgui import Scenario, solve, sweep
from risgui.model.network import Network
from risgui.solvers.kernels.swarm import iterate
from risgui.solvers.running.run import MethodRun
from risgui.solvers.search.ascent import split_complex
from tests import oracles


def uniforms(key, shape):
    """The kernel's counter-based random numbers."""
    x = np.uint32(key) + np.arange(np.prod(shape), dtype=np.uint32).reshape(shape)
    x = (x ^ (x >> 16)) * np.uint32(0x7FEB352D)
    x = (x ^ (x >> 15)) * np.uint32(0x846CA68B)
    x ^= x >> 16
    return (x >> 16) / 65536, (x & 0xFFFF) / 65536


@pytest.mark.parametrize(
    ("particles", "elements", "mu"), [(3, 1, np.pi), (17, 7, 1), (50, 32, 0.4)]
)
def test_each_compiled_step_is_algorithm_2(particles, elements, mu):
    paths = Network(Scenario(elements=elements)).true_slots(0.5)[0]
    rng = np.random.default_rng(particles)
    swarm = rng.uniform(-np.pi, np.pi, (particles, paths.size)).astype(np.float32)
    swarm[:, 0] = 1  # so this column's velocities are all zero, and have to stay so
    velocity, leader = np.zeros_like(swarm), np.empty((1, paths.size), np.float32)
    q, table = split_complex(paths.scaled.q).astype(np.float32), np.empty((2, 0), np.float32)
    for key in rng.integers(2**32, size=(8, 1), dtype=np.uint32):
        before = swarm.astype(float), velocity.astype(float)
        values = oracles.fitness(paths.q, before[0])
        expected = oracles.swarm_step(*before, values, *uniforms(key[0], swarm.shape), mu, 1.5, 2.5)
        settings = np.array([mu, 1.5, 2.5], np.float32)
        best = iterate(
            swarm,
            velocity,
            q,
            paths.scaled.largest_power,
            table,
            settings,
            key,
            -1.0,
            leader,
            np.empty(1, bool),
        )
        assert best == pytest.approx(values.max(), rel=1e-4)
        np.testing.assert_array_equal(leader[0], before[0][values.argmax()])
        np.testing.assert_allclose(swarm, expected[0], atol=2e-5)
        np.testing.assert_allclose(velocity, expected[1], atol=2e-5)
    assert (swarm[:, 0] == 1).all()


def test_a_phase_is_wrapped_only_when_it_is_beyond_pi():
    pi = np.float32(np.pi)
    near = np.array([np.nextafter(pi, 0), pi, np.nextafter(pi, 4), 2 * pi], np.float32)
    phases = np.tile(np.concatenate([near, -near]), 9)  # enough for the vectorised loop
    swarm, q = np.tile(phases, (3, 1)), np.zeros((4, 2, phases.size + 1), np.float32)
    table, settings = np.empty((2, 0), np.float32), np.ones(3, np.float32)
    outputs = np.empty((1, phases.size), np.float32), np.empty(1, bool)
    iterate(swarm, 0 * swarm, q, np.ones(4), table, settings, np.ones(1, np.uint32), -1.0, *outputs)
    expected = np.where(np.abs(phases) > pi, phases - np.copysign(2 * pi, phases), phases)
    np.testing.assert_array_equal(swarm[0], expected)


def test_the_kernels_random_numbers_are_uniform_and_unrelated():
    """Read off one move: with one pull alone, a velocity is its random number times a distance."""

    def drawn(w1, w2):
        size = 20_000
        swarm, q = np.zeros((3, size), np.float32), np.zeros((4, 2, size + 1), np.float32)
        swarm[1:], q[0::2, 0, 0] = -1, 1
        q[0::2, 0, -1] = 1  # so the first particle, at phase 0, leads
        velocity = np.zeros_like(swarm)
        velocity[2] = 1000  # the largest of each column, so all columns are scaled alike
        table, settings = np.empty((2, 0), np.float32), np.array([1000, w1, w2], np.float32)
        keys, leader = np.array([12345], np.uint32), np.empty((1, size), np.float32)
        iterate(
            swarm, velocity, q, np.ones(4), table, settings, keys, -1.0, leader, np.empty(1, bool)
        )
        return velocity[1]

    r1, r2 = drawn(1, 0), drawn(0, 1)
    assert min(stats.kstest(r, "uniform").pvalue for r in (r1, r2)) > 1e-3
    assert np.abs(np.corrcoef([r1[1:], r2[1:], r1[:-1]])[0, 1:]).max() < 0.03


@pytest.mark.parametrize("snr_db", [50, 150])
def test_single_precision_costs_no_rate(snr_db):
    scenario, rng = (
        Scenario(elements=12, snr_db=snr_db, pso={"particles": 40}),
        np.random.default_rng(0),
    )
    differences = [
        slot.rate - slot.paths.rate(oracles.numpy_pso(slot.paths.q, rng, particles=40))
        for draw in range(40)
        for slot in solve(scenario, draw=draw).slots
    ]
    assert abs(np.mean(differences)) < 3.5 * stats.sem(differences)


@pytest.mark.parametrize("elements", [16, 32, 64])
def test_mean_rates_agree_with_the_reference(elements):
    scenario, over = Scenario(elements=elements), {"snr_db": "30:70:10"}
    results = [
        sweep(scenario, over, "pso,bound", 60, jobs=1),
        sweep(scenario, over, "ris-only,no-ris", 500, jobs=1),
    ]
    for row in oracles.reference("mean-rates.csv"):
        if int(row["elements"]) == elements:
            result = next(each for each in results if row["scheme"] in each.schemes)
            rates = result.samples(row["scheme"], "slot1_rate")[int(row["snr_db"]) // 10 - 3]
            error = np.hypot(stats.sem(rates), float(row["standard_error"]))
            assert abs(rates.mean() - float(row["mean_slot1_rate"])) < 4 * error, row


def test_a_long_run_streams_and_can_be_left():
    run = MethodRun(Network(Scenario(elements=256, pso={"iterations": 10_000})), "pso")
    steps = run.steps()
    for _ in range(4):
        next(steps)
    result = run.result()
    assert not result.finished
    assert 0 < run.progress < 0.1
    for slot in result.slots:
        assert slot.convergence[-1] == slot.rate > slot.convergence[0]


def test_a_thinned_replay_still_ends_on_the_best_particle(monkeypatch):
    scenario = Scenario(elements=64, pso={"iterations": 333})
    whole = solve(scenario).slots[0]
    monkeypatch.setattr("risgui.solvers.methods.pso._PHASES_KEPT", 3000)
    monkeypatch.setattr("risgui.solvers.methods.pso._UPDATES_PER_SNAPSHOT", 60_000)
    thinned = solve(scenario).slots[0]
    assert len(thinned.history.frames) < len(whole.history.frames) / 2
    np.testing.assert_array_equal(thinned.phases, whole.phases)
