"""Positions, array layouts and the limits of the model, against figures worked out by hand."""

import math

import numpy as np
import pytest

from risgui import Channels, Scenario, generate_channels, solve
from risgui.model.channel.geometry import element_offsets
from risgui.model.channel.propagation import mean_powers
from risgui.model.channel.validity import breakpoint_m
from risgui.model.settings.groups import Positions, Radio
from risgui.model.settings.layout import move_node


def test_an_array_is_centred_and_numbered_from_its_top_row():
    across, up = element_offsets(6, 0.5)
    assert across.tolist() == [-0.5, 0, 0.5] * 2
    assert up.tolist() == [0.25] * 3 + [-0.25] * 3


def test_the_mirror_is_the_line_from_s_to_d_at_any_angle():
    changes = move_node(Positions(S=(10, 0), D=(60, 50)), "R1", (20, 30), mirror=True)
    assert changes["positions.R2"] == (40, 10)


def test_the_breakpoint_is_that_of_the_3gpp_table():
    assert breakpoint_m(Radio(carrier_ghz=3)) == pytest.approx(4 * 9 * 0.5 * 3e9 / 299_792_458)


def test_the_blockage_of_the_direct_link_is_a_loss_of_power():
    assert mean_powers(Scenario(direct_link_loss_db=20), "h_sd") == pytest.approx(
        (0, 1e-9), rel=1e-9, abs=0
    )


@pytest.mark.parametrize(("gain", "is_amplified"), [(0.99, False), (1.01, True)])
def test_a_route_is_reported_as_soon_as_its_gain_can_exceed_one(gain, is_amplified):
    gains = generate_channels(Scenario(elements=2)).gains | {"h_sr1": gain * np.exp(1j * math.e)}
    network = solve(method="random", channels=Channels(gains)).network
    assert network.amplified_channels() == ([("S", "R1")] if is_amplified else [])
