"""Links that are saved as paths, with delays beside them."""

import pickle

import numpy as np
import pytest
from scipy import io as matio

from risgui import InputError, Scenario, read_channels, solve, sweep, write_channels
from risgui.model.channel.links import PAPER_LINKS, SURFACE_LINKS, link_between
from risgui.model.channel.sources import ImportedSource
from risgui.model.network import Network
from tests.files.test_channel_file import arrays, assert_same
from tests.files.test_habits import saved

RADIO = Scenario(radio={"bandwidth_mhz": 20, "power_dbm": -20})


def traced(draws=3, elements=4, paths=5, delays="per draw"):
    """By link: gains (draws, M, paths), and unsorted delays that broadcast against them."""
    rng, links = np.random.default_rng(1), {}
    shared = rng.uniform(5e-8, 4e-7, (1, 1, 9))
    for index, link in enumerate(PAPER_LINKS):
        count = 1 + (index + 3) % 7 if paths == "ragged" else paths
        shape = draws, elements if link in SURFACE_LINKS else 1, count
        gains = (rng.normal(size=shape) + 1j * rng.normal(size=shape)) / 100
        gains /= 1 if link in SURFACE_LINKS else 30
        lengths = {"per draw": (draws, 1, count), "per element": shape}.get(delays, (1, 1, count))
        own = rng.uniform(5e-8, 4e-7, lengths)
        links[link] = gains, shared[..., :count] if delays == "shared" else own
    return links


def side_by_side(links, form=np.squeeze, gains="h_{}", delays="tau_{}", scale=1):
    variables = {gains.format(link[2:]): form(pair[0]) for link, pair in links.items()}
    return variables | {delays.format(k[2:]): scale * form(pair[1]) for k, pair in links.items()}


def structs(links, gains_form, delays_form, fields=("coeff", "delay")):
    return {
        link: dict(zip(fields, (gains_form(gains), delays_form(delays)), strict=True))
        for link, (gains, delays) in links.items()
    }


def padded(links, gain, delay):
    def pad(array, value):
        return np.pad(array, [(0, 0), (0, 0), (0, 8 - array.shape[2])], constant_values=value)

    return {link: (pad(pair[0], gain), pad(pair[1], delay)) for link, pair in links.items()}


def cells(links):
    """A cell for each draw. The first draw has a last path of gain 0, which is left out."""
    variables = {}
    for link, pair in links.items():
        pair[0][0, :, -1] = 0
        for name, array in zip((link, f"{link}_delay"), pair, strict=True):
            variables[name] = np.empty(len(array), object)
            for draw, entry in enumerate(array):
                variables[name][draw] = entry[:, :-1] if draw == 0 else entry
    return variables


def quadriga(links):
    def form(array):
        return array.transpose(1, 2, 0)[:, None]

    return structs(links, form, lambda d: form(d) if d.shape[1] > 1 else d[:, 0].T)


def sionna(links):
    """The draws are time steps."""
    variables = {}
    for link, (gains, delays) in links.items():
        variables[f"a_{link[2:]}"] = gains.transpose(1, 2, 0)[None, :, None, None]
        variables[f"tau_{link[2:]}"] = delays
    return variables


def sorted_by_delay(links):
    for _, delays in links.values():
        delays.sort()
    return links


def direct_band_rate(links, result, draw):
    """Every path's own phase at each of 64 frequencies, summed with no help from risgui."""
    snr, hops = 10 ** (RADIO.total_snr_db / 10) / 2, []
    offsets = 20e6 * (np.arange(64) - 31.5) / 64

    def response(a, b):
        gains, delays = links[link_between(a, b)]
        turns = np.exp(-2j * np.pi * offsets[:, None, None] * delays[draw % len(delays)])
        return (gains[draw] * turns).sum(axis=-1)

    for slot, (listener, sender) in zip(result.slots, (("R1", "R2"), ("R2", "R1")), strict=True):
        received = []
        for a, b in (("S", listener), (sender, listener), (sender, "D"), ("S", "D")):
            legs = np.hstack([response(a, s) * response(b, s) for s in ("I1", "I2")])
            direct = 0 if (a, b) == ("S", "D") else response(a, b)[:, 0]
            received.append(snr * abs(legs @ np.exp(1j * slot.phases) + direct) ** 2)
        hops.append([np.log2(1 + received[i] / (1 + received[i + 1])).mean() for i in (0, 2)])
    return (min(hops[0][0], hops[1][1]) + min(hops[1][0], hops[0][1])) / 2


def assert_read_right(channels, links):
    for link, (gains, _) in links.items():
        np.testing.assert_allclose(channels.gains[link], gains.sum(axis=-1), atol=1e-15)
    draw = channels.draws - 1
    result = solve(RADIO, "random", channels=channels, draw=draw)
    assert result.band_rate == pytest.approx(direct_band_rate(links, result, draw), rel=1e-9)


FORMS = {
    "one vector for all": ({"delays": "shared"}, lambda x: side_by_side(x, delays="delay")),
    "paths first": ({"delays": "shared"}, lambda x: side_by_side(x, lambda a: a.T.squeeze())),
    "nanoseconds": ({"delays": "shared"}, lambda x: side_by_side(x, delays="delayNs", scale=1e9)),
    "microseconds": (
        {"delays": "link"},
        lambda x: side_by_side(x, delays="h_{}_ToA_us", scale=1e6),
    ),
    "seconds": ({"delays": "link"}, lambda x: side_by_side(x, delays="delay_{}_s")),
    "one draw": ({"draws": 1}, side_by_side),
    "one element": ({"draws": 1, "elements": 1}, side_by_side),
    "one path": ({"paths": 1}, lambda x: side_by_side(x, np.asarray)),
    "line of sight": ({"draws": 1, "paths": 1, "delays": "per element"}, side_by_side),
    "per element": ({"draws": 1, "delays": "per element"}, side_by_side),
    "sorted": ({}, lambda x: side_by_side(sorted_by_delay(x))),
    "ragged": ({"paths": "ragged"}, side_by_side),
    "padded with -1": ({"paths": "ragged"}, lambda x: side_by_side(padded(x, 0, -1))),
    "padded with NaN": ({"paths": "ragged"}, lambda x: side_by_side(padded(x, np.nan, np.nan))),
    "padded with 0": (
        {"paths": "ragged"},
        lambda x: side_by_side(padded(sorted_by_delay(x), 0, 0)),
    ),
    "Sionna": ({"draws": 4, "paths": 4, "delays": "link"}, sionna),
    "Sionna batch": (
        {"draws": 4, "paths": 4},
        lambda x: (
            {f"a_{k[2:]}": g[:, None, :, None, None, :, None] for k, (g, _) in x.items()}
            | {f"tau_{k[2:]}": d[:, None] for k, (_, d) in x.items()}
        ),
    ),
}
MATLAB_FORMS = {
    "QuaDRiGa": ({"draws": 4, "paths": 4}, quadriga),
    "QuaDRiGa per element": ({"paths": "ragged", "delays": "per element"}, quadriga),
    "QuaDRiGa one path": ({"paths": 1}, quadriga),
    "a and tau": ({"delays": "link"}, lambda x: structs(x, np.squeeze, np.squeeze, ("a", "tau"))),
    "two structs": (
        {"delays": "link"},
        lambda x: {
            name: {link: pair[part].squeeze() for link, pair in x.items()}
            for part, name in enumerate(("channels", "delays"))
        },
    ),
    "cells": ({}, cells),
}


@pytest.mark.parametrize(
    ("form", "name"),
    [(form, name) for form in FORMS for name in ("c.npz", "c.mat")]
    + [(form, "c.mat") for form in MATLAB_FORMS],
)
def test_paths_are_summed_and_give_the_band_rate(tmp_path, form, name):
    options, layout = (FORMS | MATLAB_FORMS)[form]
    links = traced(**options)
    channels = read_channels(saved(tmp_path, layout(links), name))
    assert "path" in " ".join(channels.notices)
    assert_read_right(channels, links)
    write_channels(channels, tmp_path / f"again-{name}")
    again = read_channels(tmp_path / f"again-{name}")
    assert_same(again, channels.gains)
    assert_read_right(again, links)


@pytest.mark.parametrize("suffix", ["npz", "npy"])
def test_a_folder_of_links_with_their_delays(tmp_path, suffix):
    links = traced(delays="link")
    for link, (gains, delays) in links.items():
        if suffix == "npz":
            np.savez(tmp_path / link, a=gains, tau=delays)
        else:
            np.save(tmp_path / link, gains)
            np.save(tmp_path / f"tau_{link[2:]}", delays)
    assert_read_right(read_channels(tmp_path), links)


def test_a_link_under_another_name_brings_its_delays(tmp_path):
    links = traced()
    variables = quadriga(links)
    variables["G"] = variables.pop("h_si1")
    saved(tmp_path, variables.pop("h_si2"), "other.mat")
    channels = read_channels(saved(tmp_path, variables), {"h_si1": "G", "h_si2": "other.mat"})
    assert_read_right(channels, links)


@pytest.mark.parametrize(
    ("options", "axis"),
    [({}, "last"), ({"draws": 1, "paths": 4, "delays": "shared"}, 2), ({"draws": 5}, "3,2")],
)
def test_an_unclear_axis_is_refused_until_it_is_named(tmp_path, options, axis):
    links = traced(**options)
    path = saved(tmp_path, side_by_side(links))
    with pytest.raises(InputError, match=r"unclear which axis holds the paths.*--paths-axis"):
        read_channels(path)
    assert_read_right(read_channels(path, paths_axis=axis), links)
    with pytest.raises(InputError, match="first, last, none"):
        read_channels(path, paths_axis="middle")


def test_paths_without_delays_are_summed_only_on_request(tmp_path):
    links = traced()
    path = saved(tmp_path, {link: gains.squeeze() for link, (gains, _) in links.items()})
    with pytest.raises(InputError, match="--paths-axis"):
        read_channels(path)
    sums = {link: gains.sum(axis=-1) for link, (gains, _) in links.items()}
    assert_same(read_channels(path, paths_axis="last"), sums)


@pytest.mark.parametrize(
    ("change", "notice"),
    [
        (lambda link, d: d - d.min(), "count from its own first path"),
        (lambda link, d: d * 1e9, "not in seconds"),
    ],
)
def test_delays_that_give_no_band_rate_say_why(tmp_path, change, notice):
    links = {k: (g, change(k, d)) for k, (g, d) in traced(delays="link").items()}
    channels = read_channels(saved(tmp_path, side_by_side(links)))
    assert_same(channels, {link: gains.sum(axis=-1) for link, (gains, _) in links.items()})
    result = solve(RADIO, "random", channels=channels)
    assert (result.band_rate, notice in " ".join(result.notices)) == (None, True)


def test_common_taps_from_zero_are_used_with_a_notice(tmp_path):
    links = {k: (g, d - d.min()) for k, (g, d) in traced(delays="shared").items()}
    channels = read_channels(saved(tmp_path, side_by_side(links, delays="tau")))
    assert_read_right(channels, links)
    assert "whole travel time" in " ".join(Network(RADIO, ImportedSource(channels)).notices())


@pytest.mark.parametrize(
    "delay",
    [
        1e-7,
        np.zeros(3),
        [2e-4, 3e-4, 5e-4],
        [1, 2, 3],
        np.arange(4) * 1e-8,
        np.ones((7, 2)),
        "long",
        [1j, 2, 3],
    ],
)
def test_an_unrelated_delay_changes_nothing(tmp_path, delay):
    channels = read_channels(saved(tmp_path, arrays() | {"delay": delay}))
    assert_same(channels, arrays())
    assert ImportedSource(channels).identity(RADIO) == []


def test_delays_that_are_not_used_are_named_and_sum_nothing(tmp_path):
    for name, notice in (("excess_delay", "was not used"), ("tau_sr1", "no delays were found")):
        channels = read_channels(saved(tmp_path, arrays() | {name: [1e-7, 2e-7, 3e-7]}))
        assert_same(channels, arrays())
        assert notice in " ".join(channels.notices)


def test_a_link_of_one_value_beside_shared_delays(tmp_path):
    links = traced(draws=1, delays="shared")
    channels = read_channels(saved(tmp_path, side_by_side(links, delays="tau") | {"h_sd": 1e-4j}))
    sums = {link: gains.sum(axis=-1) for link, (gains, _) in links.items()}
    assert_same(channels, sums | {"h_sd": np.array([[1e-4j]])})
    assert "no delays were found for h_sd" in " ".join(channels.notices)


def test_delays_reach_the_workers_and_the_checkpoint(tmp_path):
    links, checkpoint = traced(delays="per element"), tmp_path / "checkpoint"
    for stretch in (1, 2):
        stretched = {link: (gains, stretch * delays) for link, (gains, delays) in links.items()}
        channels = read_channels(saved(tmp_path, quadriga(stretched)))
        fewer = {link: (g[:, :2], d[:, :2]) for link, (g, d) in stretched.items()}
        small = read_channels(saved(tmp_path, quadriga(fewer)))
        expected = [solve(RADIO, "random", channels=small, draw=d).band_rate for d in range(3)]
        curves = sweep(
            RADIO, {"elements": [2]}, "random", channels=channels, jobs=1, checkpoint=checkpoint
        )
        np.testing.assert_allclose(curves.samples("random", "band_rate")[0], expected)
    source = ImportedSource(channels)
    sent = pickle.loads(pickle.dumps(source.only(2)))
    there, here = (Network(RADIO, each, 2).truth.across("S", "I1") for each in (sent, source))
    np.testing.assert_array_equal(there, here)


def test_what_cannot_be_summed_is_refused_with_the_cause(tmp_path):
    variables = quadriga(traced())
    variables["h_si1"]["coeff"] = np.tile(variables["h_si1"]["coeff"], (1, 2, 1, 1))
    with pytest.raises(InputError, match="single antennas"):
        read_channels(saved(tmp_path, variables))
    variables = quadriga(traced())
    variables["h_si1"]["coeff"][0, 0, 1, 0] = np.nan
    with pytest.raises(InputError, match="h_si1 holds a NaN"):
        read_channels(saved(tmp_path, variables))
    rays = {"power": [-90, -95], "phase": [10, 170], "delay": [1e-7, 2e-7]}
    matio.savemat(tmp_path / "rays.mat", dict.fromkeys(PAPER_LINKS, rays))
    with pytest.raises(InputError, match="save its complex gain"):
        read_channels(tmp_path / "rays.mat")
