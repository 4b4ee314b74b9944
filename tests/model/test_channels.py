import math

import numpy as np
import pytest
from scipy import stats

from risgui import Scenario, generate_channels, read_channels, solve
from risgui.model.baselines import hd_relay, no_ris, ris_only
from risgui.model.channel.links import LINKS
from risgui.model.channel.propagation import draw_channels
from risgui.model.channel.sources import ImportedSource
from risgui.model.network import Network
from tests import oracles

K = 10**0.5


@pytest.mark.parametrize("case", oracles.reference("cases.csv"), ids=lambda case: case["file"])
def test_zero_phase_sinrs_and_ris_only_match_the_reference(case):
    network = Network(
        Scenario(snr_db=case["snr_db"]), ImportedSource(read_channels(oracles.case_path(case)))
    )
    for slot, paths in enumerate(network.true_slots(0.5), 1):
        found = [f"{sinr:.6g}" for sinr in paths.sinr(np.zeros(paths.size))]
        assert found == [
            case[f"slot{slot}_zero_phase_sinr_{at}"] for at in ("relay", "destination")
        ]
    assert f"{ris_only(network).slot1:.6g}" == case["ris_only_rate"]


def test_mean_powers_follow_the_path_loss_law():
    scenario = Scenario(elements=4)
    for link, gains in generate_channels(scenario, 3000).gains.items():
        d = math.dist(*(scenario.positions[node] for node in LINKS[link]))
        rician = "i" in link or link == "h_r2r1"
        expected = (K * d**-2.3 + d**-3.5) / (K + 1) if rician else d**-3.5
        powers = np.abs(gains.ravel()) ** 2
        assert abs(powers.mean() - expected) < 4 * stats.sem(powers), link


def test_amplitudes_are_rician_or_rayleigh_and_phases_uniform():
    gains = draw_channels(Scenario(elements=4096, alpha_los=0, alpha_nlos=0), 0).gains["h_si1"]
    sigma = math.sqrt(0.5 / (K + 1))
    assert stats.kstest(abs(gains), stats.rice(math.sqrt(2 * K), scale=sigma).cdf).pvalue > 1e-3
    assert stats.kstest(np.angle(gains), stats.uniform(-np.pi, 2 * np.pi).cdf).pvalue > 1e-3
    rayleigh = draw_channels(Scenario(elements=4096, alpha_nlos=0, k_factor_db=-math.inf), 0)
    assert stats.kstest(abs(rayleigh.gains["h_i2d"]) ** 2, "expon").pvalue > 1e-3
    pure = draw_channels(Scenario(k_factor_db=math.inf), 0).gains["h_i1r1"]
    np.testing.assert_allclose(abs(pure), 5**-1.15)


def test_moving_a_node_or_growing_m_keeps_the_fading():
    scenario = Scenario(k_factor_db=-math.inf)
    before = draw_channels(scenario, 3).gains
    after = draw_channels(scenario.replace({"positions.R1": (50, 20), "elements": 64}), 3).gains
    np.testing.assert_allclose(after["h_i1r1"][:32], before["h_i1r1"] * 2**-1.75)
    np.testing.assert_array_equal(after["h_si1"][:32], before["h_si1"])
    assert not np.allclose(draw_channels(scenario, 4).gains["h_si1"], before["h_si1"])


def test_notices_say_where_the_law_fails():
    assert Network(Scenario()).notices() == []
    close = Network(Scenario(positions={"I1": (50, 25)}))
    assert close.notices() == ["Distances below 1 m count as 1 m: R1-I1."]
    one_metre = Network(Scenario(positions={"I1": (50, 26)}))
    np.testing.assert_array_equal(close.truth.gains["h_i1r1"], one_metre.truth.gains["h_i1r1"])
    assert "far-field law has failed" in Network(Scenario(elements=4096)).notices()[0]


def test_baselines_match_their_closed_forms():
    channels = generate_channels(Scenario(positions={"R1": (30, 10)}))
    h = {name: np.squeeze(gain) for name, gain in channels.gains.items()}
    network = Network(Scenario(snr_db=60), ImportedSource(channels))
    bare = {name: gain * (np.ndim(gain) == 0) for name, gain in h.items()}
    hops = [oracles.sinrs(bare, np.zeros(64), 60, slot) for slot in range(2)]
    assert no_ris(network).end_to_end == pytest.approx(oracles.end_to_end(*hops))

    def hop(direct, *pairs):
        return np.log2(
            1 + 1e6 * (abs(h[direct]) + sum(abs(h[a] * h[b]).sum() for a, b in pairs)) ** 2
        )

    first = min(
        hop("h_sr1", ("h_si1", "h_i1r1"), ("h_si2", "h_i2r1")),
        hop("h_r1d", ("h_i1d", "h_i1r1"), ("h_i2d", "h_i2r1")),
    )
    second = min(
        hop("h_sr2", ("h_si1", "h_r2i1"), ("h_si2", "h_r2i2")),
        hop("h_r2d", ("h_i1d", "h_r2i1"), ("h_i2d", "h_r2i2")),
    )
    assert hd_relay(network).end_to_end == pytest.approx(max(first, second) / 2)


def test_a_staggered_layout_carries_less_than_its_first_slot():
    positions = {"R1": (20, 10), "I1": (20, 15), "R2": (80, -10), "I2": (80, -15)}
    result = solve(Scenario(positions=positions), "certified")
    assert result.slots[0].rate == pytest.approx(8.9, abs=0.25)
    assert result.rate == pytest.approx(5.0, abs=0.25)
