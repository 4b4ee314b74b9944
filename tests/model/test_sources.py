"""The seams: a source of channels, and the registry of methods."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from risgui import InputError, Scenario, generate_channels, solve, sweep
from risgui.model.channel.sources import STATISTICAL, ImportedSource, why_unused
from risgui.model.network import Network
from risgui.model.settings.scenario import BUILT_IN_METHODS, SCALARS
from risgui.solvers.registry import METHODS, methods_tuned_by
from risgui.sources import source_for

OTHER = {
    "iri_fading": "rayleigh",
    "rician_mix": "normalised",
    "direct_link_loss_db": 20,
    "iri_cancellation_db": 20,
    "fd_self_interference_db": 10,
    "radio.line_of_sight": "geometric",
    "surface.phase_bits": 1,
    "surface.csi_error_scale": "each-draw",
}
SCENARIOS = [
    Scenario(elements=3, surface={"csi_error_db": -9}, radio=radio)
    for radio in (None, {}, {"line_of_sight": "geometric"})
]


@pytest.mark.parametrize("scenario", SCENARIOS, ids=("plain", "physical", "arrays"))
@pytest.mark.parametrize("imported", [False, True])
def test_a_setting_is_called_unused_exactly_if_it_changes_nothing(scenario, imported):
    channels = generate_channels(scenario, 2) if imported else None
    source = source_for(scenario, channels)

    def problem(scenario):
        slots = Network(scenario, source).known_slots(scenario.source_power_share)
        return [(paths.q.tolist(), paths.hardware) for paths in slots]

    def outcome(key, scenario):
        """The slots, or for a setting that is no part of them, the number that it is for."""
        if key == "fd_self_interference_db":
            return (
                sweep(scenario, {"source_power_share": 0.5}, "fd-relay", 1, channels=channels)
                .mean("fd-relay")
                .tolist()
            )
        if key.startswith("energy."):
            return solve(scenario, "random", channels=channels).energy_efficiency
        return problem(scenario)

    off = [table for table in ("radio", "site") if not getattr(scenario, table)]
    for key in SCALARS:
        if methods_tuned_by(key) or key.partition(".")[0] in off:
            continue
        now = scenario.get(key)
        if key in OTHER:
            value = OTHER[key] if now != OTHER[key] else "random"
        else:
            value = -80 if now == "auto" else now + 1 if isinstance(now, int) else 0.9 * now - 0.01
        same = outcome(key, scenario.replace({key: value})) == outcome(key, scenario)
        assert same == bool(why_unused(key, scenario, source)), key
    assert why_unused("radio.power_dbm", Scenario(), STATISTICAL) == "physical units are off"


def test_a_worker_is_sent_one_draw_which_keeps_the_mean_power_of_all():
    scenario = Scenario(surface={"csi_error_db": -10})
    source = ImportedSource(generate_channels(scenario, 200))
    sent = pickle.dumps(source.only(7))
    assert len(sent) < len(pickle.dumps(source)) / 50
    there, here = (Network(scenario, each, 7) for each in (pickle.loads(sent), source))
    np.testing.assert_array_equal(there.known_slots(0.5)[0].q, here.known_slots(0.5)[0].q)


def test_a_scenario_can_name_the_built_in_methods_and_nothing_else():
    assert tuple(METHODS) == BUILT_IN_METHODS
    with pytest.raises(InputError, match="method must be"):
        Scenario(method="mine.py:design")


def test_a_method_registered_late_is_a_scheme_too(monkeypatch):
    monkeypatch.setitem(METHODS, "late", replace(METHODS["random"], name="late"))
    assert sweep(Scenario(), {"snr_db": 50}, "late", 1).mean("late") == solve(method="late").rate
