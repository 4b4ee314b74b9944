"""Held, hand-turned, random and off surfaces, against `solve --phases` and the baselines."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.io import loadmat

from risgui import Channels, Scenario, generate_channels, load_scenario, solve
from risgui.files.disk import write_outputs
from risgui.files.result_files import result_files
from risgui.model.network import Network
from risgui.solvers.results.surfaces import HeldPhases, Surfaces
from risgui.solvers.running.surface_states import describe_channels, run_for
from risgui.sources import source_for

SMALL = Scenario(elements=4, snr_db=75)
CASES = {
    "plain": {},
    "hardware": {"surface.phase_bits": 2, "surface.min_amplitude": 0.4},
    "estimation error": {"surface.csi_error_db": -10},
    "band": {"radio.bandwidth_mhz": 40, "radio.line_of_sight": "geometric"},
    "best split": {"source_power_share": "best", "direct_link_loss_db": 10},
}


def held_from(result, **more):
    slots = tuple(slot.phases for slot in result.slots)
    return HeldPhases(slots, (), describe_channels(result.scenario, result.network.source), **more)


def scored(scenario, surfaces, held=None, channels=None):
    network = Network(scenario, source_for(scenario, channels))
    return run_for(network, None, surfaces, held).complete().result()


def exported(result, folder):
    write_outputs(result_files(result, folder))
    return folder / "scenario.toml", folder / "result.mat"


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("name", ["held", "hand-turned", "random"])
def test_an_export_gives_the_same_numbers_with_phases(case, name, tmp_path, cli):
    scenario = SMALL.replace(CASES[case] | {"method": "pso"})
    held = held_from(
        solve(scenario.replace({"source_power_share": 0.3, "seed": 7})), best_share=0.3
    )
    if name == "random":
        result = scored(scenario, Surfaces.RANDOM)
        assert result.rate == solve(scenario, "random").rate
    else:
        turned = held.with_phase(1, 5, np.pi / 2)
        result = scored(scenario, Surfaces.HELD, held if name == "held" else turned)
    record, matlab = exported(result, tmp_path)
    again = json.loads(cli("solve", record, "--phases", matlab, "--json")[1])
    ours = result.as_dict()
    for key in ("rate", "band_rate", "expected_rate", "bound", "source_power_share"):
        assert again.get(key) == ours.get(key) or again[key] == pytest.approx(ours[key], rel=1e-9)
    assert (ours["band_rate"] is not None) == (case == "band")
    assert loadmat(matlab)["method"] == [name]
    assert load_scenario(record).method == ("random" if name == "random" else None)
    for table in ("summary", "phases", "convergence"):
        text = (tmp_path / f"{table}.csv").read_text()
        assert all(name in row for row in list(csv.reader(text.splitlines()))[1:])
        assert "pso" not in text.lower()
    assert "--method pso" not in record.read_text()


@pytest.mark.parametrize("case", CASES)
def test_off_is_the_baseline_and_exports_no_phases(case, tmp_path, cli):
    scenario = SMALL.replace(CASES[case])
    off, reference = scored(scenario, Surfaces.OFF), solve(scenario, "random")
    assert off.rate == pytest.approx(reference.baselines["surfaces-off"], rel=1e-12)
    if case == "band":
        assert off.band_rate == pytest.approx(reference.band_baselines["surfaces-off"], rel=1e-12)
    assert (off.expected_rate, off.slots[0].iri_suppression_db) == (None, 0)
    assert off.slots[0].convergence.tolist() == [off.slots[0].rate]
    record, matlab = exported(off, tmp_path)
    assert not loadmat(matlab)["reflections_slot1"].any()
    again = json.loads(cli("solve", record, "--method", "random", "--json")[1])
    assert again["baselines"]["surfaces-off"] == pytest.approx(off.rate, rel=1e-12)
    assert cli("solve", record, "--phases", matlab)[0] != 0


def test_held_phases_are_fitted_to_a_changed_network_with_a_notice():
    first = solve(SMALL, "certified")
    held, phases = held_from(first), first.slots[0].phases.reshape(2, 4)

    def under(changes, channels=None, held=held):
        result = scored(SMALL.replace(changes), Surfaces.HELD, held, channels)
        return result, result.slots[0].phases.reshape(2, -1), " ".join(result.notices)

    result, _, notices = under({})
    assert (result.rate, notices) == (first.rate, "")
    _, fewer, notices = under({"elements": 3})
    assert np.array_equal(fewer, phases[:, :3]) and "its first 3" in notices
    _, more, notices = under({"elements": 6})
    assert np.array_equal(more, np.pad(phases, ((0, 0), (0, 2)))) and "phase 0" in notices
    _, rounded, notices = under({"surface.phase_bits": 1})
    assert np.allclose(np.cos(rounded), np.sign(np.cos(phases))) and "1-bit grid" in notices
    _, same, notices = under({}, Channels(generate_channels(SMALL).gains, "a.mat"))
    assert np.array_equal(same, phases) and "other channels" in notices
    result, _, notices = under({}, held=replace(held, slots=held.slots[:1]))
    assert not result.slots[1].phases.any() and "slot 2" in notices
    result, _, notices = under({"source_power_share": "best"})
    assert result.rate >= first.rate and "best one for the held" in notices
    result, _, notices = under({"source_power_share": "best"}, held=replace(held, best_share=0.2))
    assert result.source_power_share == 0.2 and "20.0%" in notices
