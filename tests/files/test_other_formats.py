"""Plain HDF5, Octave's other types, files that are not channel files, and our own files."""

import gzip
import json
import os
import pickle
import re

import h5py
import numpy as np
import pytest

from risgui import (
    InputError,
    Scenario,
    generate_channels,
    load_scenario,
    read_channels,
    solve,
    sweep,
    write_channels,
)
from tests.files.test_channel_file import arrays, assert_same
from tests.files.test_habits import saved
from tests.oracles import DATA


def test_plain_hdf5_keeps_its_axes_however_it_stores_complex_numbers(tmp_path):
    gains = arrays(3, 3)
    with h5py.File(tmp_path / "c.h5", "w") as file:
        for index, (link, gain) in enumerate(gains.items()):
            if index % 3 == 0:
                file[f"run/{link}"] = gain[:, None]
            elif index % 3 == 1:
                file[f"run/{link}"] = gain.view([("Re", "f8"), ("Im", "f8")])
            else:
                file[f"run/{link}/real"], file[f"run/{link}/imag"] = gain.real, gain.imag
        file["note"], file["nothing"] = "text", h5py.Empty("f")
    assert_same(read_channels(tmp_path / "c.h5", {"h_si1": "/run/h_si1"}), gains)


@pytest.mark.parametrize("name", ["all-types-text.mat", "all-types-hdf5.mat"])
def test_octaves_other_types_hide_no_link(name):
    expected = read_channels(DATA / "matlab/octave-v7.mat").gains
    assert_same(read_channels(DATA / "octave" / name), expected)


@pytest.mark.parametrize(("encoding", "ending"), [("utf-8-sig", "\r\n"), ("utf-16", "\r")])
def test_octaves_text_after_an_editor(tmp_path, encoding, ending):
    source = DATA / "octave/all-types-text.mat"
    (tmp_path / "c.mat").write_text(source.read_text("utf-8"), encoding, newline=ending)
    assert_same(read_channels(tmp_path / "c.mat"), read_channels(source).gains)


def test_real_and_imaginary_parts_are_joined(tmp_path):
    parts = {f"{link}_re": gain.real for link, gain in arrays().items()}
    parts |= {f"{link}_im": gain.imag for link, gain in arrays().items()}
    assert_same(read_channels(saved(tmp_path, parts, "c.npz")), arrays())


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"Octave-1-L\0\5\0\0\0h_si1", "Octave's own binary format"),
        (gzip.compress(b"# name: h_si1"), "gzip"),
        (pickle.dumps({"h_si1": 1}), "pickle"),
        (b"version https://git-lfs", "git lfs pull"),
        (b"0.1,0.2\n0.3,0.4\n", "not an .npz or .mat file"),
    ],
    ids=range(5),
)
def test_other_formats_are_named(tmp_path, content, message):
    (tmp_path / "c.mat").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_channels(tmp_path / "c.mat")


def test_a_drives_colon_does_not_split_a_link(tmp_path):
    gains = arrays(3, 3)
    path = saved(tmp_path, {k: g.T[:, None] for k, g in gains.items() if k != "h_si1"}, "c.npz")
    drive = str(tmp_path) if os.name == "nt" else "C:"  # elsewhere, a folder of that name
    (tmp_path / drive).mkdir(exist_ok=True)
    saved(tmp_path / drive, {"G": gains["h_si1"].T[:, None]}, "other.mat")
    for name in (f"{drive}/other.mat:G", f"{drive}/other.mat"):
        assert_same(read_channels(path, {"h_si1": name}), gains)
    with pytest.raises(InputError, match=r"cannot read C:\\data\\other:"):
        read_channels(path, {"h_si1": r"C:\data\other"})


@pytest.mark.parametrize("name", ["c.npz", "c.mat"])
@pytest.mark.parametrize(
    ("source", "later"),
    [
        ("urban", "paper"),
        ("paper --set snr_db=61.123456789", "urban"),
        ("urban --set radio.power_dbm=80 --set radio.bandwidth_mhz=0.3", "paper"),
        ("paper --set source_power_share=best --set surface.phase_bits=2", "paper"),
        ("paper --set source_power_share=0.7 --set surface.min_amplitude=0.3", "paper"),
        (
            "paper --set surface.csi_error_db=-10 --set surface.csi_error_scale=each-draw"
            f" --set seed={2**62 + 1}",
            "paper",
        ),
    ],
)
def test_our_file_names_the_settings_that_repeat_its_result(cli, name, source, later):
    source = *source.split(), "--set", "elements=3"
    command = "solve", "--method", "certified", "--json"
    expected = json.loads(cli(*command, *source)[1])["rate"]
    assert "--set" in cli("channels", *source, "--out", name)[2]
    notice = json.loads(cli(*command, later, "--channels", name)[1])["notices"][0]
    options = re.fullmatch(r".* to repeat its result, use (.*)\.", notice)[1].split()
    _, out, err = cli(*command, later, "--channels", name, *options)
    assert json.loads(out)["rate"] == pytest.approx(expected, rel=1e-6)
    assert "saved with" not in err + cli(*command, *source, "--channels", name)[2]


def test_the_api_keeps_the_settings_and_the_default_scenario_adds_none(tmp_path):
    urban = load_scenario("urban").replace({"elements": 3})
    write_channels(generate_channels(urban), tmp_path / "first.mat")
    write_channels(read_channels(tmp_path / "first.mat"), tmp_path / "second.npz")
    channels, option = read_channels(tmp_path / "second.npz"), f"snr_db={urban.total_snr_db:g}"
    assert option in solve(method="random", channels=channels).notices[0]
    curves = sweep(Scenario(), {"elements": [2]}, "random", channels=channels, jobs=1)
    assert option in curves.notices[0]
    write_channels(generate_channels(Scenario(elements=3, seed=5)), tmp_path / "plain.npz")
    with np.load(tmp_path / "plain.npz") as stored:
        assert set(stored) == set(arrays())
