"""A relay that cancels the IRI itself, and a full-duplex relay."""

import itertools
import json
import math

import numpy as np
import pytest

from risgui import Channels, InputError, Scenario, generate_channels, read_channels, solve, sweep
from risgui.files.scenario_file import parse_scenario, scenario_bytes
from risgui.model.network import Network
from risgui.solvers import full_duplex
from risgui.solvers.results.surfaces import Surfaces
from risgui.solvers.running.surface_states import run_for
from risgui.sources import source_for
from tests import oracles

UNEVEN = Scenario(
    elements=3, snr_db=80, source_power_share=0.7, direct_link_loss_db=20,
    positions={"R1": (60, 12), "I1": (62, 15), "R2": (35, -10)},
)  # fmt: skip
PHYSICAL = UNEVEN.replace({"radio": {"bandwidth_mhz": 40, "element_gain_dbi": 30}})


def with_paths(scenario):
    """The scenario's first draw, with two paths of random delays on every link."""
    rng, arrays = np.random.default_rng(3), {}
    for link, gains in generate_channels(scenario).gains.items():
        arrays[link] = gains[..., None] * [1, 0.6j]
        arrays[f"{link}_delay"] = np.sort(rng.uniform(1e-7, 3e-7, arrays[link].shape))
    return arrays


def across_the_band(arrays, width_hz):
    """The named gains at each of the band's 64 frequencies."""
    for offset in width_hz * ((np.arange(64) + 0.5) / 64 - 0.5):
        yield {
            link: np.squeeze(
                (gains * np.exp(-2j * np.pi * offset * arrays[f"{link}_delay"])).sum(-1)
            )
            for link, gains in arrays.items()
            if "delay" not in link
        }


def full_duplex_sinrs(h, phases, snr_db, relay, share, echo_db, least=1.0):
    """The two hops of R1 (0) or R2 (1), from the equations of the two half-duplex slots."""
    first = oracles.sinrs(h, phases, snr_db, relay, share, least, cancellation_db=math.inf)[0]
    second = oracles.sinrs(h, phases, snr_db, 1 - relay, share, least)[1]
    return first / (1 + 10 ** (echo_db / 10)), second


@pytest.mark.parametrize("case", oracles.reference("rivals.csv"), ids=lambda case: case["file"])
def test_the_reference_rates_are_reached(case):
    scenario, channels = Scenario(snr_db=case["snr_db"]), read_channels(oracles.case_path(case))
    for db in (10, 30):
        cancelling = scenario.replace({"iri_cancellation_db": db})
        slot = solve(cancelling, "certified", channels=channels).slots[0]
        best = float(case[f"slot1_rate_cancelling_{db}_db"])
        assert slot.rate == pytest.approx(best, abs=0.01)
        assert slot.bound > best - 1e-4
    echoes = {"fd_self_interference_db": "-inf,5"}
    found = sweep(scenario, echoes, "fd-relay", channels=channels, jobs=1).mean("fd-relay")
    best = [float(case[name]) for name in ("fd_relay_ideal", "fd_relay_echo_5_db")]
    if "lopsided" in case["file"]:  # the reference's search stopped at a lower optimum, 7.17
        best[0] = 7.206
    assert found == pytest.approx(best, abs=0.01)


@pytest.mark.parametrize("db", [17, math.inf])
@pytest.mark.parametrize("method", ["pso", "sdp-lowrank", "joint", "random"])
def test_every_rate_and_bound_counts_the_cancellation(method, db):
    scenario = UNEVEN.replace({"iri_cancellation_db": db, "pso.iterations": 20})
    result = solve(scenario, method)
    h = oracles.gains_of(result)

    def end_to_end(h, phases):
        slots = (oracles.sinrs(h, phases[s], 80, s, 0.7, cancellation_db=db) for s in range(2))
        return oracles.end_to_end(*slots)

    assert result.rate == pytest.approx(end_to_end(h, [slot.phases for slot in result.slots]))
    assert result.rate <= result.bound
    alone = {name: gain * ("i" not in name) for name, gain in h.items()}
    assert result.baselines["surfaces-off"] == pytest.approx(end_to_end(alone, np.zeros((2, 6))))
    assert result.baselines["no-ris"] > solve(UNEVEN, "random").baselines["no-ris"]
    json.dumps(result.as_dict(), allow_nan=False)


def test_the_best_split_without_surfaces_counts_the_cancellation():
    scenario = UNEVEN.replace({"iri_cancellation_db": 25, "direct_link_loss_db": "inf"})
    shares = {"source_power_share": np.linspace(0.02, 0.998, 80)}
    tried = sweep(scenario, shares, "surfaces-off", 1, jobs=1).mean("surfaces-off").max()
    network = Network(scenario.replace({"source_power_share": "best"}))
    result = run_for(network, None, Surfaces.OFF, None).complete().result()
    assert result.rate == pytest.approx(result.baselines["surfaces-off"])
    assert tried - 1e-3 < result.rate < tried + 0.05


@pytest.mark.parametrize("db", [17, math.inf])
def test_the_surfaces_share_is_reported_apart_from_the_relays(db):
    plain = solve(UNEVEN, "random").slots[1]
    slot = solve(UNEVEN.replace({"iri_cancellation_db": db}), "random").slots[1]
    assert slot.iri_suppression_db == pytest.approx(plain.iri_suppression_db)
    assert slot.iri_at_antenna_db == pytest.approx(plain.iri_over_noise_db)
    assert slot.iri_over_noise_db == pytest.approx(plain.iri_over_noise_db - db)
    network = Network(UNEVEN.replace({"iri_cancellation_db": db}))
    off = run_for(network, None, Surfaces.OFF, None).complete().result(proved=False)
    assert off.slots[0].iri_suppression_db == pytest.approx(0)


def test_a_users_method_is_given_what_is_scored():
    expected = []

    def design(slot):
        phases = np.arange(6) / 2
        rows = [
            np.sqrt(power) * np.append(slot.link(a, "I") * slot.link("I", b), slot.link(a, b))
            for (a, b), power in zip(slot.routes, slot.powers, strict=True)
        ]
        np.testing.assert_allclose(rows, slot.q)
        expected.append(np.log2(1 + oracles.fitness(slot.q, phases[None])[0]))
        return phases

    result = solve(UNEVEN.replace({"iri_cancellation_db": 17}), design)
    assert [slot.rate for slot in result.slots] == pytest.approx(expected[-2:])


@pytest.mark.parametrize("method", ["random", "wideband"])
def test_the_cancellation_holds_over_a_band_of_many_paths(method, tmp_path):
    scenario = PHYSICAL.replace({"iri_cancellation_db": 17, "surface.csi_error_db": -20})
    np.savez(tmp_path / "h.npz", **(arrays := with_paths(scenario)))
    result = solve(scenario, method, channels=read_channels(tmp_path / "h.npz", paths_axis="last"))

    def band_rate(has_surfaces):
        hops = [
            [
                oracles.sinrs(
                    {name: gain * (has_surfaces or "i" not in name) for name, gain in h.items()},
                    slot.phases, scenario.total_snr_db, slot.index, 0.7, cancellation_db=17,
                )
                for slot in result.slots
            ]
            for h in across_the_band(arrays, 40e6)
        ]  # fmt: skip
        (a1, d1), (a2, d2) = np.log2(1 + np.array(hops)).mean(axis=0)
        return (min(a1, d2) + min(a2, d1)) / 2

    assert result.band_rate == pytest.approx(band_rate(True))
    assert result.band_baselines["surfaces-off"] == pytest.approx(band_rate(False))


def test_the_cancellation_lowers_the_iri_at_every_frequency_of_the_models_band():
    def powers(db):
        result = solve(PHYSICAL.replace({"iri_cancellation_db": db}), "random")
        return result.network.band.powers(1, result.slots[1].paths, result.slots[1].phases)

    np.testing.assert_allclose(powers(20), powers(0) * [1, 0.01, 1, 1])


def test_exported_channels_say_that_the_relay_cancelled(cli):
    line = "solve --method random --set elements=2 --json"
    saved = json.loads(cli(*line.split(), "--set", "iri_cancellation_db=inf", "--out", "out")[1])
    scored = "solve --channels out/result.mat --phases out/result.mat --json"
    assert "--set iri_cancellation_db=inf" in cli(*scored.split())[2]
    assert json.loads(cli(*scored.split(), "out/scenario.toml")[1])["rate"] == saved["rate"]


def test_the_full_duplex_relay_has_the_best_lossy_grid_phases_for_its_estimates():
    impaired = {"phase_bits": 1, "min_amplitude": 0.4, "csi_error_db": -5}
    network = Network(UNEVEN.replace({"surface": impaired, "fd_self_interference_db": 4}))
    true, known = (
        {name: np.squeeze(gain) for name, gain in draw.gains.items()}
        for draw in (network.truth, network.estimate)
    )
    grid, each = oracles.phase_grid(2, 6), []
    for relay in range(2):
        expected = oracles.rate(*full_duplex_sinrs(known, grid, 80, relay, 0.7, 4, 0.4))
        chosen = grid[expected.argmax()]
        each.append(oracles.rate(*full_duplex_sinrs(true, chosen, 80, relay, 0.7, 4, 0.4)))
    assert full_duplex.rates(network).end_to_end == pytest.approx(max(each))


def test_the_full_duplex_relay_is_scored_over_the_band(tmp_path):
    scenario = PHYSICAL.replace({"surface.phase_bits": 1, "fd_self_interference_db": 4})
    np.savez(tmp_path / "h.npz", **(arrays := with_paths(scenario)))
    channels = read_channels(tmp_path / "h.npz", paths_axis="last")
    network, grid, each = (
        Network(scenario, source_for(scenario, channels)),
        oracles.phase_grid(2, 6),
        [],
    )
    at_carrier = {name: np.squeeze(gain) for name, gain in channels.gains.items()}
    for relay in range(2):
        settings = scenario.total_snr_db, relay, 0.7, 4
        chosen = grid[oracles.rate(*full_duplex_sinrs(at_carrier, grid, *settings)).argmax()]
        hops = [full_duplex_sinrs(h, chosen, *settings) for h in across_the_band(arrays, 40e6)]
        each.append(np.log2(1 + np.array(hops)).mean(axis=0).min())
    rates = full_duplex.rates(network)
    assert rates.band == pytest.approx(max(each))
    assert rates.band != pytest.approx(rates.end_to_end)


def test_the_full_duplex_relay_finds_its_own_best_split():
    shares = [*np.linspace(0.05, 0.95, 10), "best"]
    scenario = UNEVEN.replace({"fd_self_interference_db": 10})
    *fixed, best = sweep(scenario, {"source_power_share": shares}, "fd-relay", 1, jobs=1).mean(
        "fd-relay"
    )
    assert max(fixed) - 1e-3 < best < max(fixed) + 0.3


def test_the_full_duplex_relay_is_solved_only_where_it_is_named(cli):
    assert "fd-relay" not in solve(UNEVEN, "random").baselines
    line = ["compare", "--set", "elements=2", "--draws", 1, "--jobs", 1, "--methods"]
    assert "Full duplex" not in cli(*line, "random")[1]
    assert "Full duplex" in cli(*line, "fd-relay")[1]
    assert "sweep --schemes" in cli("solve", "--method", "fd-relay")[2]
    unused = sweep(UNEVEN, {"fd_self_interference_db": 0}, "random", 1, jobs=1)
    assert any("only fd-relay uses it" in notice for notice in unused.notices)
    gains = generate_channels(UNEVEN).gains
    one_slot = Channels({name: gains[name] for name in gains.keys() - {"h_sr2", "h_r1d"}})
    with pytest.raises(InputError, match="fd-relay needs h_sr2"):
        sweep(UNEVEN, {"seed": 1}, "fd-relay", channels=one_slot)


BAD_VALUES = {
    "iri_cancellation_db": (-1, "-inf"),
    "fd_self_interference_db": ("inf", 201),
    "energy.amplifier_efficiency": (0, 50),
    "energy.radio_mw": (-1, "inf"),
    "energy.element_mw": (-1, "inf"),
}


@pytest.mark.parametrize("key", BAD_VALUES)
def test_a_setting_is_checked_and_is_saved_only_if_it_is_changed(key):
    for value in itertools.chain(BAD_VALUES[key], (math.nan, "much", True)):
        with pytest.raises(InputError, match=key):
            Scenario().replace({key: value})
    assert key.partition(".")[0].encode() not in scenario_bytes(PHYSICAL)
    changed = PHYSICAL.replace({key: 0.25})
    assert parse_scenario(scenario_bytes(changed)) == changed != PHYSICAL
