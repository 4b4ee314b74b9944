import math

import numpy as np
import pytest

from risgui import Scenario, load_scenario, solve
from risgui.model.channel.propagation import draw_channels
from risgui.model.network import Network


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
