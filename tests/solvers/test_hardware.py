import numpy as np
import pytest
from scipy import optimize, stats

from risgui import Scenario, load_scenario, solve
from risgui.model.baselines import no_ris
from risgui.model.hardware import Hardware, amplitude
from risgui.model.network import Network
from risgui.solvers.registry import METHODS
from risgui.solvers.search import grid as grid_search
from tests import oracles


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("bits", "least"), [(0, 1), (1, 1), (3, 0.2), (0, 0.2), (8, 0)])
def test_every_reported_rate_follows_from_the_reported_phases(method, bits, least):
    surface = {"phase_bits": bits, "min_amplitude": least, "csi_error_db": -15}
    scenario = Scenario(elements=5, snr_db=58, source_power_share=0.3, surface=surface)
    result = solve(scenario, method)
    found, h = result.as_dict(), oracles.gains_of(result)
    hops = [
        oracles.sinrs(h, slot["phases"], 58, i, 0.3, least) for i, slot in enumerate(found["slots"])
    ]
    assert found["rate"] == pytest.approx(oracles.end_to_end(*hops), rel=1e-10)
    for slot, fields, sinrs in zip(result.slots, found["slots"], hops, strict=True):
        assert fields["rate"] == pytest.approx(oracles.rate(*sinrs), rel=1e-10)
        assert fields["sinr_relay_db"] == pytest.approx(10 * np.log10(sinrs[0]))
        assert slot.convergence[-1] == pytest.approx(fields["rate"], rel=1e-12)
        assert fields["rate"] <= fields["bound"]
        if bits:
            steps = slot.phases * 2**bits / (2 * np.pi)
            np.testing.assert_allclose(steps, steps.round(), atol=1e-9)


@pytest.mark.parametrize("exhaustive", [True, False], ids=["as shipped", "tabu search"])
@pytest.mark.parametrize(
    ("elements", "bits", "least"), [(7, 1, 1), (4, 2, 1), (2, 4, 1), (4, 2, 0.2)]
)
def test_the_grid_search_finds_what_exhaustive_search_does(
    elements, bits, least, exhaustive, monkeypatch
):
    if not exhaustive:
        monkeypatch.setattr(grid_search, "_MAX_EXHAUSTIVE", 0)
    grid = oracles.phase_grid(2**bits, 2 * elements)
    scenario = Scenario(
        elements=elements, snr_db=70, surface={"phase_bits": bits, "min_amplitude": least}
    )
    for draw in range(4):
        result = solve(scenario, "certified", draw=draw)
        for slot in result.slots:
            hops = oracles.sinrs(oracles.gains_of(result), grid, 70, slot.index, least=least)
            assert slot.rate == pytest.approx(oracles.rate(*hops).max(), abs=1e-9)


@pytest.mark.parametrize(
    ("bits", "snr_db", "searched"),
    [(1, 50, 4.8), (2, 50, 5.8), (3, 50, 6.0), (1, 70, 10.8), (2, 70, 11.9), (3, 70, 12.5)],
)
def test_the_grid_search_matches_greedy_descent_with_restarts(bits, snr_db, searched):
    scenario = Scenario(snr_db=snr_db, surface={"phase_bits": bits})
    slots = [s.as_dict() for d in range(16) for s in solve(scenario, "certified", draw=d).slots]
    assert np.mean([slot["rate"] for slot in slots]) >= searched - 0.1
    assert all(slot["rate"] >= slot["rounded_rate"] for slot in slots)


@pytest.mark.parametrize("surface", [{"phase_bits": 2}, {"min_amplitude": 0.2}])
def test_joint_keeps_its_lead_on_real_surfaces(surface):
    scenario = load_scenario("lopsided").replace({"surface": surface})
    assert solve(scenario, "joint").rate > solve(scenario, "certified").rate + 1


def test_the_amplitudes_derivatives():
    phases, step = np.linspace(-3, 3, 41), 1e-4
    before, here, after = (abs(oracles.reflection(phases + s, 0.2)) for s in (-step, 0, step))
    value, slope, bend = amplitude(np.sin(phases), np.cos(phases), 0.2)
    np.testing.assert_allclose(value, here)
    np.testing.assert_allclose(slope, (after - before) / (2 * step), atol=1e-7)
    np.testing.assert_allclose(bend, (after - 2 * here + before) / step**2, atol=1e-5)


@pytest.mark.parametrize("method", ["pso", "certified"])
def test_designing_for_the_loss_beats_ignoring_it(method):
    lossy = solve(Scenario(snr_db=60, surface={"min_amplitude": 0.2}), method).slots[0]
    assert lossy.rate > lossy.paths.rate(solve(Scenario(snr_db=60), method).slots[0].phases) + 0.5


@pytest.mark.parametrize("seed", range(3))
def test_a_general_optimiser_finds_nothing_better_for_lossy_elements(seed):
    result = solve(
        Scenario(elements=3, snr_db=66, seed=seed, surface={"min_amplitude": 0.2}), "certified"
    )
    h = oracles.gains_of(result)
    found = optimize.differential_evolution(
        lambda x: -oracles.rate(*oracles.sinrs(h, x.T, 66, 0, least=0.2)),
        [(-np.pi, np.pi)] * 6, rng=0, vectorized=True, updating="deferred", tol=1e-4, polish=False,
    )  # fmt: skip
    assert result.slots[0].rate >= -found.fun - 0.005


def test_a_lossy_surfaces_bound_covers_amplitudes_below_one():
    """With two elements the best lossy phases can beat every unit-modulus choice."""
    for seed in range(30):
        result = solve(
            Scenario(elements=1, snr_db=90, seed=seed, surface={"min_amplitude": 0}), "certified"
        )
        hops = oracles.sinrs(oracles.gains_of(result), oracles.phase_grid(60, 2), 90, 0, least=0)
        assert (result.slots[0].certificate.y[:-1] >= 0).all()
        assert oracles.rate(*hops).max() <= result.slots[0].bound


@pytest.mark.parametrize(("bits", "least"), [(1, 1), (2, 0.2)])
def test_baselines_align_as_well_as_the_hardware_can(bits, least):
    paths = np.random.default_rng(bits).normal(size=(7, 2)) @ (1, 1j)
    best = abs(oracles.reflection(oracles.phase_grid(2**bits, 7), least) @ paths + 0.5).max()
    assert abs(Hardware(bits, least).align(paths, 0.5) @ paths + 0.5) == pytest.approx(
        best, rel=2e-3
    )


def test_estimation_error_has_its_stated_power_and_refills_the_null():
    network = Network(Scenario(elements=4096, surface={"csi_error_db": -20}))
    errors = abs(network.estimate.gains["h_si1"] - network.truth.gains["h_si1"]) ** 2
    power = np.mean(abs(network.truth.gains["h_si1"]) ** 2)
    assert abs(errors.mean() - 0.01 * power) < 4 * stats.sem(errors)
    perfect = solve(Scenario(snr_db=70), "certified")
    noisy = solve(Scenario(snr_db=70, surface={"csi_error_db": -20}), "certified")
    assert perfect.expected_rate is None
    assert noisy.expected_rate == pytest.approx(perfect.rate, abs=0.2)
    assert noisy.rate < perfect.rate - 1
    assert noisy.slots[0].bound == perfect.slots[0].bound


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("preset", ["paper", "power-split"])
def test_the_best_split_is_never_worse_than_half(method, preset):
    scenario = load_scenario(preset).replace(
        {"elements": 4, "snr_db": 60, "source_power_share": "best"}
    )
    best = solve(scenario, method)
    assert best.rate >= solve(scenario.replace({"source_power_share": 0.5}), method).rate
    fixed = solve(scenario.replace({"source_power_share": best.source_power_share}), method)
    assert (fixed.rate, fixed.slots[0].bound) == (best.rate, best.slots[0].bound)


def test_joint_is_never_below_certified_at_the_best_split():
    scenario = load_scenario("two-bit").replace({"source_power_share": "best"})
    assert solve(scenario, "joint", draw=3).rate >= solve(scenario, "certified", draw=3).rate


def test_the_best_split_beats_a_scan():
    scenario = load_scenario("power-split")
    scan = [
        scenario.replace({"source_power_share": share}) for share in np.linspace(0.01, 0.99, 50)
    ]
    assert (
        solve(scenario, "certified").rate >= max(solve(s, "certified").rate for s in scan) - 0.005
    )
    assert (
        no_ris(Network(scenario)).end_to_end
        >= max(no_ris(Network(s)).end_to_end for s in scan) * 0.999
    )
