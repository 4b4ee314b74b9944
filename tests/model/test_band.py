"""Rates over a band, against closed forms and a plain statement of the model."""

import json
import math
import shlex

import numpy as np
import pytest

from risgui import InputError, Scenario, generate_channels, load_scenario, solve, sweep
from risgui.model.band import offsets_in
from risgui.model.channel.links import LINKS
from risgui.model.hardware import Hardware
from risgui.model.network import Network
from risgui.model.one_delay import OneDelayBand
from risgui.model.paths import Paths
from risgui.solvers.search.across_band import BandAscent
from risgui.studies.engine.runner import StudyRun
from risgui.studies.engine.study import Study
from risgui.studies.schemes import SchemeMetrics
from risgui.studies.sweeps import Sweep
from tests import oracles
from tests.release.questions import released

SMALL = Scenario(
    elements=24,
    direct_link_loss_db=10,
    positions={"R1": (40, 20), "I1": (45, 22), "I2": (50, -27)},
    radio={"power_dbm": 20, "element_gain_dbi": 15, "spacing_wavelengths": 2},
)


def delayed(result, width_hz):
    """Every link's gains at each of the 64 offsets."""
    places = result.scenario.positions
    for offset in width_hz * ((np.arange(64) + 0.5) / 64 - 0.5):
        yield {
            link: gain
            * np.exp(
                -2j * np.pi * offset * math.dist(*(places[n] for n in LINKS[link])) / 299_792_458
            )
            for link, gain in oracles.gains_of(result).items()
        }


def band_rate(result):
    scenario, hops = result.scenario, []
    for h in delayed(result, 1e6 * scenario.radio.bandwidth_mhz):
        settings = result.source_power_share, scenario.surface.min_amplitude
        hops.append(
            [
                oracles.sinrs(h, s.phases, scenario.total_snr_db, s.index, *settings)
                for s in result.slots
            ]
        )
    (a1, d1), (a2, d2) = np.log2(1 + np.array(hops)).mean(axis=0)
    return (min(a1, d2) + min(a2, d1)) / 2


@pytest.mark.parametrize("turns", [1, 3])
def test_two_paths_with_a_known_difference_in_delay(turns):
    """Over whole turns, the mean of ln(a + b cos x) is ln((a + sqrt(a^2 - b^2)) / 2)."""
    delays = {frozenset(ends): 0.0 for ends in LINKS.values()} | {frozenset(("R2", "I1")): 1e-7}
    signal, iri = 50.0, 2.0
    q = np.sqrt([[0, 0, signal], [iri, 0, iri], [0, 0, 1], [0, 0, 0]]).astype(complex)
    band, slot, null = OneDelayBand(turns * 1e7, delays), Paths(q, Hardware()), np.array([np.pi, 0])
    expected = 4 * iri * np.sin(np.pi * 1e-7 * offsets_in(band.width_hz)) ** 2
    np.testing.assert_allclose(band.powers(0, slot, null)[:, 1], expected, atol=1e-12)
    heard, floor = (
        a + math.sqrt(a**2 - (2 * iri) ** 2) for a in (1 + signal + 2 * iri, 1 + 2 * iri)
    )
    assert band.hop_rates([slot] * 2, [null] * 2)[0, 0] == pytest.approx(math.log2(heard / floor))


@pytest.mark.parametrize("method", ["pso", "certified", "wideband"])
def test_the_band_rate_is_that_of_delayed_links(method):
    result = solve(SMALL.replace({"surface.min_amplitude": 0.5, "source_power_share": 0.3}), method)
    assert result.band_rate == pytest.approx(band_rate(result), rel=1e-9)
    assert result.as_dict()["band_rate_mbps"] == pytest.approx(10 * result.band_rate)


def test_the_baselines_are_scored_over_the_band():
    result = solve(SMALL, "random")
    h, snr = oracles.gains_of(result), 10 ** (SMALL.total_snr_db / 10)

    def through(h):
        return np.hstack([h["h_si1"] * h["h_i1d"], h["h_si2"] * h["h_i2d"]])

    aligned = np.exp(1j * np.angle(h["h_sd"] / through(h)))
    sums = np.array([each["h_sd"] + through(each) @ aligned for each in delayed(result, 1e7)])
    assert result.band_baselines["ris-only"] == pytest.approx(
        np.log2(1 + snr * abs(sums) ** 2).mean()
    )
    assert result.band_baselines["random"] == result.band_rate
    assert result.band_baselines["direct"] == result.baselines["direct"]
    narrow = solve(SMALL.replace({"radio.bandwidth_mhz": 0.001}), "random")
    assert narrow.band_baselines == pytest.approx(narrow.baselines, rel=1e-4)


def test_unknown_delays_are_said_to_be_so():
    channels = generate_channels(SMALL)
    result = solve(SMALL, "wideband", channels=channels)
    assert (result.band_rate, result.as_dict()["band_rate_mbps"]) == (None, None)
    assert result.rate == solve(SMALL, "joint", channels=channels).rate
    assert all(text in " ".join(result.notices) for text in ("no delays", "does what joint does"))
    curves = sweep(SMALL, {"radio.power_dbm": 20}, "random", channels=channels)
    assert math.isnan(curves.rows()[0]["band_rate"])
    with pytest.raises(InputError, match="no 'band_rate'"):
        curves.mean("random", "band_rate")


@pytest.mark.parametrize("least", [1, 0.3])
def test_the_gradient_is_the_losss(least):
    network, rng = (
        Network(SMALL.replace({"surface.min_amplitude": least})),
        np.random.default_rng(0),
    )
    loss = BandAscent(network.true_slots(0.5), network.band)._loss
    phases, way = rng.normal(size=(2, 96))
    slope = (loss(phases + 1e-6 * way, 3, 0.7)[0] - loss(phases - 1e-6 * way, 3, 0.7)[0]) / 2e-6
    assert loss(phases, 3, 0.7)[1] @ way == pytest.approx(slope, rel=1e-5)


@pytest.mark.parametrize("seed", range(12))
def test_wideband_is_never_below_joint(seed):
    rng = np.random.default_rng(seed)
    scenario = SMALL.replace({
        "seed": seed,
        "elements": rng.choice([1, 5, 40]),
        "radio.bandwidth_mhz": 10 ** rng.uniform(-3, 3),
        "radio.power_dbm": rng.uniform(-60, 90),
        "positions": {node: rng.uniform(-60, 60, 2) for node in ("R1", "I1", "I2")},
        "surface": {"phase_bits": seed % 3, "min_amplitude": 0.4 if seed % 4 == 1 else 1},
        "source_power_share": "best" if seed == 6 else 0.5,
    })  # fmt: skip
    wide = solve(scenario, "wideband")
    assert wide.band_rate >= solve(scenario, "joint").band_rate
    assert wide.convergence[-1] == wide.band_rate == wide.convergence.max()


def test_wideband_splits_the_power_for_the_band():
    scenario = load_scenario("urban").replace({"elements": 48, "radio.element_gain_dbi": 15})
    best, *fixed = (
        solve(scenario.replace({"source_power_share": share}), "wideband").band_rate
        for share in ("best", 0.5, 0.9, 0.98)
    )
    assert best >= max(fixed) > fixed[0] + 1


def test_wideband_finds_the_best_of_a_tiny_grid():
    scenario = SMALL.replace({"elements": 1, "surface.phase_bits": 2, "radio.element_gain_dbi": 28})
    network, grid = Network(scenario), oracles.phase_grid(4, 4).reshape(-1, 2, 2)
    best = max(network.band.rate(network.true_slots(0.5), phases) for phases in grid)
    assert solve(scenario, "wideband").band_rate == pytest.approx(best)


@pytest.mark.parametrize(
    ("mhz", "narrow", "wide"), [(0.1, 8.41, 8.4), (1, 6.51, 7.0), (10, 1.88, 2.2)]
)
def test_the_null_of_release_0_1s_urban_cell_is_narrow(mhz, narrow, wide):
    """Against an independent prototype, with the noise held at its 10 MHz level."""
    changes = {"bandwidth_mhz": mhz, "noise_figure_db": 10 + 10 * math.log10(10 / mhz)}
    scenario = released("urban").replace({"radio": changes})
    assert solve(scenario, "certified").band_rate == pytest.approx(narrow, abs=0.01)
    assert round(solve(scenario, "wideband").band_rate, 1) >= wide  # as the prototype's are given


def test_sweeps_maps_and_comparisons_have_the_band_rate(cli):
    scenario = load_scenario("urban").replace({"elements": 64})
    expected = np.mean([solve(scenario, "certified", draw=draw).band_rate for draw in range(2)])
    curves = sweep(scenario, {"radio.bandwidth_mhz": [1, 10]}, "certified,bound,no-ris", 2)
    assert curves.mean("certified", "band_rate")[1] == expected
    assert curves.rows()[3]["band_rate_mbps"] == 10 * expected
    common = ["urban", "--set", "elements=64", "--draws", "2"]
    table = json.loads(cli("compare", *common, "--methods", "certified", "--json")[1])
    assert table["schemes"][0]["band_rate"] == expected
    mapped = shlex.split("--move I1 --resolution 3 --metric band_rate --out m.csv --plot m.png")
    assert "over the band" in cli("map", *common, *mapped)[1]
    places = np.genfromtxt("m.csv", delimiter=",", names=True)
    there = scenario.replace({"positions.I1": (places["x_m"][1], places["y_m"][1])})
    assert places["band_rate"][1] == sweep(there, {"seed": 1}, "certified", 2).mean(
        "certified", "band_rate"
    )
    assert cli("solve", "urban")[1].startswith("End-to-end rate over the band")
    bounded = shlex.split("--over seed=1 --schemes random,end-to-end-bound --outage 1 --out s.csv")
    assert "outage and distribution are for that too" in cli("sweep", *common, *bounded)[2]
    assert "needs physical units" in cli("map", *mapped)[2]


def test_a_stored_sweep_keeps_its_rates_and_gains_the_band(tmp_path):
    points, path = [{"seed": 1}], tmp_path / "c"
    stored = StudyRun(Study(SMALL, points, 2, SchemeMetrics(("pso", "bound"))), 1, checkpoint=path)
    stored.complete()
    assert (
        StudyRun(
            Sweep(SMALL, [("seed", 1)], "pso,bound", 2).study, 1, checkpoint=path
        ).partly_resumed
        == 2
    )
    resumed = sweep(SMALL, {"seed": 1}, "pso,bound", 2, checkpoint=path)
    np.testing.assert_array_equal(
        resumed.numbers, sweep(SMALL, {"seed": 1}, "pso,bound", 2).numbers
    )
