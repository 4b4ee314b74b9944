"""Each preset's sentence is true. Those of the sites are tested with the sites."""

import re

import numpy as np
import pytest

from risgui import Scenario, solve
from risgui.charts.band import spectrum
from risgui.files.presets import presets
from risgui.model.paths import end_to_end
from risgui.model.settings.scenario import PARAMETERS


def solved(name, method=None, changes=None):
    preset = presets()[name]
    return solve(preset.scenario.replace(changes or {}), method or preset.method)


def paper(result):
    for place in ((50, 25), (46, 26), (55, 28)):
        assert solved("paper", None, {"positions.R1": place}).slots[0].iri_over_noise_db < 0


def close(result):
    slot = result.slots[0]
    assert result.scenario.positions.R1[1] - result.scenario.positions.R2[1] == 16
    assert round(slot.iri_over_noise_db + slot.iri_suppression_db) == 28
    assert slot.iri_over_noise_db < 0


def far_surfaces(result):
    *reflected, direct = np.abs(result.slots[0].paths.q[1])
    assert sum(reflected) < direct
    assert result.slots[0].iri_over_noise_db > 10


def staggered(result):
    assert result.slots[0].rate > 1.5 * result.rate
    assert result.slots[1].rate < result.rate


def lopsided(result):
    near, far = solved("lopsided", "joint").route_rates
    assert near > 2 * result.route_rates[0]
    assert far == pytest.approx(result.route_rates[1], abs=0.6)


def large(result):
    assert result.slots[0].gap == pytest.approx(2, abs=0.5)
    assert solved("large", "certified").slots[0].gap < 0.01


def two_bit(result):
    assert result.rounded_rate < 0.7 * result.rate
    assert result.slots[0].iri_over_noise_db < 0


def lossy(result):
    phases = np.linspace(-np.pi, np.pi, 999)
    assert abs(phases[result.network.hardware.amplitudes(phases).argmin()]) < 0.3
    assert np.mean(np.abs(result.slots[0].phases) > np.pi / 2) > 0.65


def noisy_estimates(result):
    assert result.scenario.surface.csi_error_db == -20
    assert result.slots[0].iri_over_noise_db > 0
    assert result.rate < result.expected_rate - 2


def power_split(result):
    assert result.source_power_share < 0.3


def urban(result):
    assert result.band_rate / result.rate == pytest.approx(0.25, abs=0.03)


def narrow_null(result):
    levels = spectrum(result.network.band, result.slots[0]).iri_db
    assert levels[64] < 0 < min(levels[0], levels[-1]) - 5
    assert result.band_rate + 0.3 < solved("narrow-null", "wideband").band_rate < result.rate


def wide_null(result):
    assert result.band_rate >= 0.9 * result.rate
    assert result.band_rate > max(result.band_baselines.values())


def cancelling(result):
    assert result.scenario.replace({"iri_cancellation_db": 0}) == presets()["urban"].scenario
    assert result.band_rate > 0.9 * result.rate


def direct_link(result):
    blind = solved("direct-link", None, {"direct_link_loss_db": "inf"})
    pairs = zip(result.slots, blind.slots, strict=True)
    assert round(10 * np.log10(result.slots[0].direct_powers[3])) == 10
    assert result.slots[0].powers[3] < 1
    assert end_to_end([slot.paths.sinr(other.phases) for slot, other in pairs]) < result.rate - 3


def beams(result):
    """Stripes are like steps from each element to its neighbour."""
    phasors = np.exp(1j * result.slots[0].phases[:1024]).reshape(32, 32)
    turned = solved("beams", None, {"radio.facing_deg.I1": 90})
    assert abs(np.mean(phasors[:, 1:] * phasors[:, :-1].conj())) > 0.5
    assert turned.band_rate < result.band_rate / 2
    assert result.band_rate > max(result.band_baselines.values())


@pytest.mark.parametrize("name", [name for name in presets() if not presets()[name].scenario.site])
def test_the_sentence_is_true(name):
    result = solved(name)
    assert not result.notices
    globals()[name.replace("-", "_")](result)


@pytest.mark.parametrize("name", presets())
def test_the_caption_names_every_setting_that_differs_from_the_papers(name):
    preset = presets()[name]
    changes = preset.caption.removeprefix(preset.sentence)
    for key, parameter in PARAMETERS.items():
        if key not in ("site.scene", "radio.facing_deg") and not key.startswith("site.heights"):
            differs = preset.scenario.get(key) != Scenario().get(key)
            assert bool(re.search(rf"[:;,] {parameter.label}[ ,]", changes)) == differs, key
