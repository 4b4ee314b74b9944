"""What users stored with a release has to open whole in every later one."""

import math
import shutil

import numpy as np
import pytest

from risgui import Scenario, load_scenario, read_channels, sweep
from risgui.studies.engine.study import Batch
from tests.oracles import DATA

FOLDER = DATA / "format-1"


def test_scenario():
    assert load_scenario(FOLDER / "scenario.toml") == Scenario(
        elements=3, snr_db=61.5, k_factor_db=math.inf, alpha_los=2.1, alpha_nlos=3.2,
        source_power_share="best", iri_fading="rayleigh", seed=7,
        positions={"S": (1, 2), "D": (99, 3), "R1": (40, 20), "R2": (60, -21),
                   "I1": (41, 32), "I2": (61, -33)},
        pso={"particles": 30, "iterations": 40, "mu": "pi/4", "w1": 1.5, "w2": 2.5},
        sdp={"tolerance": 0.01, "randomizations": 50},
        surface={"phase_bits": 2, "min_amplitude": 0.2, "csi_error_db": -25},
        radio={
            "carrier_ghz": 2.6, "bandwidth_mhz": 20, "noise_figure_db": 7, "power_dbm": 23,
            "antenna_gain_dbi": 2, "element_gain_dbi": 5, "line_of_sight": "geometric",
            "spacing_wavelengths": 0.25, "facing_deg": ("auto", 100),
        },
    )  # fmt: skip


@pytest.mark.parametrize("name", ["channels.npz", "channels.mat"])
def test_channel_files(name):
    channels = read_channels(FOLDER / name)
    assert (channels.draws, channels.elements, len(channels.gains)) == (2, 3, 13)
    np.testing.assert_array_equal(
        channels.gains["h_i2d"], np.load(FOLDER / "channels.npz")["h_i2d"]
    )


def test_checkpoint_resumes_without_solving_and_its_draws_are_todays(tmp_path, monkeypatch):
    plan = Scenario(elements=3), {"snr_db": "50,60"}, "ris-only,no-ris", 4
    fresh = sweep(*plan, jobs=1)
    monkeypatch.delattr(Batch, "solve")
    stored = sweep(*plan, jobs=1, checkpoint=shutil.copy(FOLDER / "sweep.checkpoint", tmp_path))
    np.testing.assert_allclose(stored.numbers, fresh.numbers, rtol=1e-9)
