"""Channel files as people really save them."""

import json

import numpy as np
import pytest
from scipy import io as matio

from risgui import (
    Channels,
    InputError,
    Scenario,
    generate_channels,
    read_channels,
    solve,
    sweep,
    write_channels,
)
from risgui.model.channel.links import DIRECT_LINKS, LINKS, SURFACE_LINKS
from risgui.model.channel.sources import ImportedSource
from risgui.model.network import Network
from tests import oracles
from tests.files.test_channel_file import arrays, assert_same
from tests.oracles import DATA
from tests.processes import read_csv

SOLVE = "solve", "--method", "certified", "--set", "snr_db=60", "--json", "--channels"


def saved(folder, variables, name="c.mat"):
    np.savez(folder / name, **variables) if name.endswith("npz") else matio.savemat(
        folder / name, variables
    )
    return folder / name


@pytest.mark.parametrize(
    ("name", "rate", "notice"),
    [
        ("clean", 5.316, ""),
        ("struct", 5.316, ""),
        ("capitals", 5.316, ""),
        ("fixed-link", 5.316, "The same in all 3 draws: h_si1"),
        ("own-names --link h_si1=G1 --link H_SI2=g2", 5.316, ""),
        ("direct-link", 0.958, ""),
        ("direct-link --link h_sd=0", 5.316, "Not used, though it looks like a link: h_sd"),
        ("square-clean", 5.692, "use --draws-axis last"),
        ("square-from-h5py --draw 5", 1.210, "use --draws-axis last"),
        ("taps", 5.316, "5 paths each, with the delays in delay, and the paths were summed"),
        ("taps --paths-axis none", 0.182, ""),
        ("coeff-and-delay", 5.316, "the paths were summed"),
        ("square-pages", 5.692, "M x 1 x draws"),
        ("square-pages --draws-axis first", 3.422, ""),
    ],
)
def test_the_right_rate(cli, name, rate, notice):
    file, *options = name.split()
    status, out, err = cli(*SOLVE, DATA / "habits" / f"{file}.mat", *options)
    assert (status, json.loads(out)["rate"]) == (0, pytest.approx(rate, abs=1e-3))
    assert notice in err
    assert bool(err) == bool(notice)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        (
            "own-names",
            "G1 (3 x 8 complex), G2 (3 x 8 complex); perhaps --link h_si1=G1 --link h_si2=G2",
        ),
        ("own-names --link h_si1=G3", "no variable 'G3'; it holds G1"),
        ("own-names --link h_xy=G1", "'h_xy' is not a link"),
        ("own-names --link h_si1", "LINK=VARIABLE"),
        ("decibels", "the gains look like dB"),
        ("objects-v73", "does not hold numbers: it is a MATLAB object"),
    ],
)
def test_the_right_refusal(cli, name, message):
    file, *options = name.split()
    status, out, err = cli(*SOLVE, DATA / "habits" / f"{file}.mat", *options)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


@pytest.mark.parametrize("path", sorted((DATA / "structs").iterdir()), ids=lambda path: path.name)
def test_structs_and_cells_of_every_format(path):
    assert_same(read_channels(path), read_channels(DATA / "matlab/octave-v7.mat").gains)


@pytest.mark.parametrize("name", ["nested-v7", "array-text", "cells-v7"])
def test_a_damaged_struct_loads_or_gives_our_error(tmp_path, name):
    plain = matio.loadmat(DATA / "structs/nested-v7.mat", simplify_cells=True)["results"]
    source = saved(tmp_path, plain) if name == "nested-v7" else DATA / "structs" / f"{name}.mat"
    rng, whole, refused = np.random.default_rng(0), source.read_bytes(), 0
    for _ in range(200):
        data = np.frombuffer(whole, np.uint8).copy()
        data[rng.integers(data.size, size=3)] = rng.integers(256, size=3)
        (tmp_path / "d.mat").write_bytes(data.tobytes())
        try:
            read_channels(tmp_path / "d.mat")
        except InputError as error:
            refused += len(str(error).splitlines()) == 1
    assert refused > 20


@pytest.mark.parametrize(
    "spell",
    ["H{a}{b}", "h_{a}_{b}", "H_{b}_{a}", "chan_{a}_to_{b}", "h_{A}2{B}", "data/h{a}{b}"],
)
def test_other_spellings(tmp_path, spell):
    words = {"S": "Src", "D": "Dest", "R1": "Relay1", "R2": "Relay2", "I1": "RIS1", "I2": "RIS2"}
    names = {k: spell.format(a=a, b=b, A=words[a], B=words[b]) for k, (a, b) in LINKS.items()}
    channels = read_channels(saved(tmp_path, {names[k]: g for k, g in arrays().items()}, "c.npz"))
    assert_same(channels, arrays())
    assert "If that is wrong, use --link" in channels.notices[0]


@pytest.mark.parametrize(("elements", "draws"), [(4, 3), (4, 4), (1, 3), (4, 1)])
@pytest.mark.parametrize(
    ("name", "shape"),
    [
        ("c.mat", lambda g: g.T[:, None]),
        ("c.mat", lambda g: g.T[None]),
        ("c.npz", lambda g: g.T[:, None]),
        ("c.npz", lambda g: g[:, None]),
        ("c.npz", lambda g: g[:, :, None]),
    ],
)
def test_pages_and_batches(tmp_path, elements, draws, name, shape):
    gains = arrays(elements, draws)
    assert_same(
        read_channels(saved(tmp_path, {k: shape(g) for k, g in gains.items()}, name)), gains
    )


@pytest.mark.parametrize("elements", [3, 4])
@pytest.mark.parametrize("fixed", [("h_si1",), ("h_sr1", "h_i2d"), DIRECT_LINKS, SURFACE_LINKS])
def test_links_that_are_the_same_in_all_draws(tmp_path, elements, fixed):
    gains = arrays(elements, 3)
    path = saved(tmp_path, {k: g[0] if k in fixed else g for k, g in gains.items()})
    is_open = elements == 3 and fixed == SURFACE_LINKS
    channels = read_channels(path, draws_axis="last" if is_open else None)
    assert_same(channels, {k: g[[0, 0, 0]] if k in fixed else g for k, g in gains.items()})
    if is_open:
        assert read_channels(path).elements == 1
        assert "--draws-axis last" in read_channels(path).notices[0]


def test_our_own_square_files_leave_nothing_to_guess(tmp_path):
    write_channels(generate_channels(Scenario(elements=3), 3), tmp_path / "c.mat")
    assert read_channels(tmp_path / "c.mat").notices == []


def test_a_file_for_each_link(cli, tmp_path):
    (tmp_path / "links").mkdir()
    for link, gains in arrays().items():
        np.save(tmp_path / f"links/{link}.npy", gains) if "d" in link else saved(
            tmp_path / "links", {"H": gains}, f"{link}.mat"
        )
    assert_same(read_channels(tmp_path / "links"), arrays())
    named = [f"--link={path.stem}={path}" for path in (tmp_path / "links").iterdir()]
    assert cli(*SOLVE[:-1], *named)[1] == cli(*SOLVE, "links")[1] != ""
    rest = saved(tmp_path, {k: g for k, g in arrays().items() if k != "h_si1"})
    assert_same(read_channels(rest, {"h_si1": "links/h_si1.mat:H"}), arrays())
    assert not read_channels(rest, {"h_si1": "0"}).gains["h_si1"].any()


def test_two_sets_of_links_need_one_choice(tmp_path):
    path = saved(tmp_path, {"train": arrays(4, 3), "test": arrays(4, 2)})
    with pytest.raises(InputError, match=r"several h_si1; choose with --link h_si1=train\.h_si1"):
        read_channels(path)
    assert_same(read_channels(path, {"h_si1": "test.h_si1"}), arrays(4, 2))


@pytest.mark.parametrize(
    ("extra", "notice"),
    [
        ({"h_r1r2": np.ones(3) * 1j}, "Not used, though it looks like a link: h_r1r2"),
        ({"h_i1i2": np.ones((4, 4))}, "looks like a link: h_i1i2"),
        ({"G": np.ones((3, 4)) * 1j}, "looks like a link: G"),
        ({"h_sd": np.ones(5)}, "S to D is left out, since h_sd is 5"),
        ({"h_sd": "none"}, "S to D is left out"),
        ({"old": {"h_sd": np.ones(3)}}, "looks like a link: old.h_sd"),
        ({"sd": 1.0, "snr": np.ones(3), "height": 3.0}, None),
    ],
)
def test_what_the_release_ignored_changes_no_gain_but_is_named(tmp_path, extra, notice):
    channels = read_channels(saved(tmp_path, arrays() | extra))
    assert_same(channels, arrays())
    assert notice in channels.notices[0] if notice else not channels.notices


@pytest.mark.parametrize(
    ("spoil", "looks"),
    [
        (lambda g: 20 * np.log10(abs(g)), "of h_i1d look like dB"),
        (lambda g: -20 * np.log10(abs(g)), "path losses in dB"),
        (lambda g: 20 * np.log10(g), "look like dB"),
        (lambda g: 20 * np.log10(abs(g)) * g / abs(g), "look like dB"),
        (np.angle, "phases in radians"),
        (np.abs, "magnitudes or powers"),
        (np.real, "imaginary parts"),
        (lambda g: g / abs(g), "without path loss"),
    ],
)
def test_values_that_are_no_gains_are_called_what_they_look_like(spoil, looks):
    gains = arrays(8)
    (notice,) = solve(channels=Channels(gains | {"h_i1d": spoil(gains["h_i1d"])})).notices
    assert looks in notice


@pytest.mark.parametrize("extra", [{"H_SR2": np.ones(5), "H_R1D": 1}, {"old": arrays(4, 2)}])
def test_a_file_that_the_release_read_as_one_slot_stays_one(tmp_path, extra):
    gains = {k: g for k, g in arrays().items() if k not in ("h_sr2", "h_r1d")}
    channels = read_channels(saved(tmp_path, gains | extra))
    assert_same(channels, gains)
    assert "Not used" in channels.notices[0]


def test_a_link_from_s_to_d_under_another_name_is_named_and_can_be_left_out(tmp_path):
    path = saved(tmp_path, arrays() | {"H_SD": np.full(3, 1e-3)})
    assert "H_SD as h_sd" in read_channels(path).notices[0]
    assert_same(read_channels(path, {"h_sd": ""}), arrays())


def test_diagonal_matrices_are_one_draw(tmp_path):
    gains = arrays(4, 1)
    assert_same(read_channels(saved(tmp_path, {k: np.diag(g[0]) for k, g in gains.items()})), gains)


def test_a_sweep_over_m_takes_the_first_elements():
    channels, over = generate_channels(Scenario(elements=8), 3), {"elements": "2,8"}
    ours, theirs = (
        sweep(Scenario(), over, "certified,ris-only", 3, channels=c) for c in (channels, None)
    )
    np.testing.assert_array_equal(ours.numbers, theirs.numbers)


def test_estimation_error_can_follow_each_draws_own_power():
    gains = {k: g * np.array([[1], [100]]) for k, g in arrays(400, 2).items()}
    for scale, expected in (("each-draw", 0.01), ("all-draws", 50)):
        scenario = Scenario(surface={"csi_error_db": -20, "csi_error_scale": scale})
        network = Network(scenario, ImportedSource(Channels(gains)))
        error = np.var(network.estimate.gains["h_si1"] - gains["h_si1"][0])
        assert error / np.mean(abs(gains["h_si1"][0]) ** 2) == pytest.approx(expected, rel=0.2)


def test_an_export_recomputes_from_itself_and_says_what_it_was_solved_with(cli, tmp_path):
    cli("solve", "lossy", "--set", "snr_db=55", "--method", "certified", "--out", ".")
    stored, rows = (
        matio.loadmat(tmp_path / "result.mat", squeeze_me=True),
        read_csv(tmp_path / "phases.csv"),
    )
    listed = np.array([float(r["amplitude"]) * np.exp(1j * float(r["phase_rad"])) for r in rows])
    np.testing.assert_allclose(
        listed, np.append(stored["reflections_slot1"], stored["reflections_slot2"])
    )
    hops = [
        oracles.sinrs(stored, -1j * np.log(part), stored["snr_db"], slot)
        for slot, part in enumerate(listed.reshape(2, -1))
    ]
    assert oracles.end_to_end(*hops) == pytest.approx(stored["rate"])
    said = cli("solve", "--channels", "result.mat")[2]
    assert "saved with snr_db = 55, surface.min_amplitude = 0.2" in said
    assert cli("solve", "scenario.toml", "--channels", "result.mat")[2] == ""
