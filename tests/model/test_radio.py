import math

import numpy as np
import pytest

from risgui import InputError, Scenario, generate_channels, load_scenario, solve, sweep
from risgui.model.channel.links import SURFACE_LINKS
from risgui.model.channel.propagation import draw_channels, real_k_db
from risgui.model.network import Network
from tests import oracles


def db(gain):
    return 20 * np.log10(np.abs(gain))


def test_gains_follow_3gpp_urban_micro():
    radio = {"carrier_ghz": 2.6, "antenna_gain_dbi": 5, "element_gain_dbi": 2}
    scenario = Scenario(k_factor_db=math.inf, radio=radio, positions={"I1": (30, 40)})
    draw, fc = draw_channels(scenario, 0), math.log10(2.6)
    np.testing.assert_allclose(db(draw.gains["h_si1"]), 7 - 28 - 20 * fc - 22 * math.log10(50))
    np.testing.assert_allclose(db(draw.gains["h_r2r1"]), 10 - 28 - 20 * fc - 22 * math.log10(50))
    scattered = 10 - 22.7 - 26 * fc - 36.7 * math.log10(math.hypot(50, 25))
    assert 10 * math.log10(draw.mean_power["h_sr1"]) == pytest.approx(scattered)


def test_power_is_measured_against_thermal_noise_and_rates_come_in_mbps():
    result = solve(Scenario(radio={"power_dbm": 20, "bandwidth_mhz": 10, "noise_figure_db": 10}))
    assert 10 * math.log10(result.network.snr) == pytest.approx(114)
    assert result.as_dict()["rate_mbps"] == pytest.approx(10 * result.rate)


def test_notices_outside_the_laws_range():
    assert Network(load_scenario("urban")).notices() == []
    notices = " ".join(Network(Scenario(radio={"carrier_ghz": 28})).notices())
    assert "10 to 2000 m: R1-I1, R2-I2" in notices
    assert "2 to 6 GHz" in notices


def test_geometric_phases_come_from_each_elements_place():
    radio = {"line_of_sight": "geometric", "facing_deg": (-120, 90), "spacing_wavelengths": 0.7}
    scenario = Scenario(elements=6, k_factor_db=math.inf, radio=radio)
    wavelength, angle = 299_792_458 / 3e9, math.radians(-120)
    along = np.array([-math.sin(angle), math.cos(angle), 0])
    places = [
        np.array([50, 30, 0]) + 0.7 * wavelength * (across * along + [0, 0, up])
        for up in (0.5, -0.5)
        for across in (-1, 0, 1)
    ]
    expected = np.exp(
        -2j * np.pi * np.linalg.norm(np.array(places) - [50, 25, 0], axis=1) / wavelength
    )
    gains = draw_channels(scenario, 0).gains["h_i1r1"]
    np.testing.assert_allclose(gains / abs(gains), expected, atol=1e-9)


def test_a_node_behind_a_surface_gets_no_reflection_and_a_reason():
    facing_in = load_scenario("beams").replace({"elements": 256})
    turned = facing_in.replace({"radio.facing_deg.I1": 90})
    good, bad = solve(facing_in, "certified"), solve(turned, "certified")
    assert not good.notices
    assert "Behind I1, so without its reflection: S, R1, R2, D" in bad.notices[0]
    assert not bad.network.truth.gains["h_i1r1"].any()
    assert bad.rate < good.rate


@pytest.mark.parametrize(
    ("gain", "spacing", "most"), [(5, 0.25, "-1.0"), (5.1, 0.5, "5.0"), (5, 0.5, None)]
)
def test_an_element_cannot_gain_more_than_its_area(gain, spacing, most):
    notices = Network(
        Scenario(radio={"element_gain_dbi": gain, "spacing_wavelengths": spacing})
    ).notices()
    assert [text.split()[-4] for text in notices if "impossible" in text] == (
        [most] if most else []
    )


@pytest.mark.parametrize(
    ("metres", "ghz", "is_far"), [(179, 3, False), (181, 3, True), (350, 6, False)]
)
def test_the_line_of_sight_holds_up_to_its_breakpoint(metres, ghz, is_far):
    places = {"S": (50 - metres, 0), "I1": (50, 0), "I2": (49, 0), "D": (60, 0)}
    scenario = Scenario(positions=places, radio={"carrier_ghz": ghz})
    far = [
        text for text in Network(scenario).notices() if "breakpoint, 180 m" in text or "360" in text
    ]
    assert [text.partition("TR 36.814, Table B.1.2.1-1): ")[2] for text in far] == [
        "S-I1."
    ] * is_far


def test_the_normalised_mix_has_a_true_k_and_one_mean_power():
    for k_db in (-math.inf, 0, 10):
        scenario = Scenario(elements=4096, k_factor_db=k_db, rician_mix="normalised")
        gains = draw_channels(scenario, 0).gains["h_si1"]
        sight = draw_channels(scenario.replace({"k_factor_db": math.inf}), 0).gains["h_si1"]
        assert np.mean(abs(gains) ** 2) == pytest.approx(math.hypot(50, 30) ** -2.3, rel=0.05)
        k = 10 ** (k_db / 10)
        assert np.mean(gains / sight).real == pytest.approx(math.sqrt(k / (k + 1)), abs=0.03)
        assert set(real_k_db(scenario)) == {k_db}
    assert real_k_db(Scenario())[0] == pytest.approx(5 + 12 * math.log10(math.hypot(50, 30)))


def test_the_direct_link_is_rayleigh_and_disturbs_no_other():
    scenario = Scenario(elements=2, direct_link_loss_db=20)
    with_it, without = (
        generate_channels(each, 2000).gains for each in (scenario, Scenario(elements=2))
    )
    assert all(np.array_equal(gain, with_it[link]) for link, gain in without.items())
    powers = abs(with_it["h_sd"]) ** 2 / (100**-3.5 / 100)
    assert (powers.mean(), np.median(powers)) == pytest.approx((1, math.log(2)), abs=0.06)


@pytest.mark.parametrize("share", [0.5, "best"])
def test_the_baselines_without_surfaces(share):
    scenario = Scenario(snr_db=75, direct_link_loss_db=0, source_power_share=share)
    result = solve(scenario, "random")
    h = oracles.gains_of(result)
    off = h | {link: 0 * h[link] for link in SURFACE_LINKS}
    rates = [
        oracles.end_to_end(*(oracles.sinrs(off, np.zeros(64), 75, slot, each) for slot in (0, 1)))
        for each in ([0.5] if share == 0.5 else np.linspace(0, 1, 1001))
    ]
    assert result.baselines["surfaces-off"] == pytest.approx(max(rates), rel=0.01)
    assert result.baselines["direct"] == pytest.approx(math.log2(1 + 10**7.5 * abs(h["h_sd"]) ** 2))
    assert "direct" not in solve(method="random").baselines


def test_no_ris_says_that_it_is_another_network(cli):
    swept = ("sweep", "--over", "seed=1", "--schemes", "no-ris", "--draws", "1", "--out", "s.csv")
    assert "take surfaces-off" in cli(*swept)[2]
    assert "surfaces-off" not in cli(*swept, "--set", "iri_fading=rayleigh")[2]
    assert "not this network's" in cli("solve")[1]
    with pytest.raises(InputError, match="direct needs a link from S to D"):
        sweep(Scenario(), {"seed": 1}, "direct", 1)
