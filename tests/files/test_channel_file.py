import io
import os
import struct
import tracemalloc
import zipfile

import h5py
import numpy as np
import pytest
from scipy import io as matio
from scipy import sparse

from risgui import InputError, Scenario, generate_channels, read_channels, solve, write_channels
from risgui.model.channel.links import DIRECT_LINKS, SURFACE_LINKS
from risgui.subprocesses import ChildProcess
from tests.oracles import DATA

MATLAB_FILES = sorted((DATA / "matlab").iterdir())


def arrays(elements=4, draws=3):
    return dict(generate_channels(Scenario(elements=elements), draws).gains)


def assert_same(channels, gains):
    assert channels.gains.keys() == gains.keys()
    for link, expected in gains.items():
        np.testing.assert_array_equal(channels.gains[link], expected, strict=True)


@pytest.mark.parametrize("name", ["é ü.npz", "ч 1.MAT"])
@pytest.mark.parametrize(("elements", "draws"), [(1, 1), (5, 1), (1, 5), (3, 3), (2, 7)])
def test_save_then_load_is_the_identity(tmp_path, name, elements, draws):
    write_channels(generate_channels(Scenario(elements=elements), draws), tmp_path / name)
    assert_same(read_channels(tmp_path / name), arrays(elements, draws))


@pytest.mark.parametrize("options", [{}, {"do_compression": True}, {"format": "4"}])
@pytest.mark.parametrize(("elements", "draws"), [(5, 1), (1, 5), (2, 7)])
def test_transposed_arrays_and_extra_variables(tmp_path, options, elements, draws):
    gains = arrays(elements, draws)
    turned = {link: gain.T for link, gain in gains.items()}
    matio.savemat(tmp_path / "c.mat", {"note": "text", "big": np.eye(9)} | turned, **options)
    assert_same(read_channels(tmp_path / "c.mat"), gains)


@pytest.mark.parametrize("path", MATLAB_FILES, ids=lambda path: path.name)
def test_square_arrays_from_other_tools_are_draws_by_elements(path):
    draw, element = np.arange(1, 4)[:, None], np.arange(1, 4)
    expected = {link: (k + draw / 8 + 1j * element) / 64 for k, link in enumerate(SURFACE_LINKS, 1)}
    expected |= {link: (k + 1j * draw) / 64 for k, link in enumerate(DIRECT_LINKS[:5], 1)}
    assert_same(read_channels(path), expected)


def test_real_and_single_precision_arrays(tmp_path):
    gains = {link: gain.real.astype(np.float32) for link, gain in arrays().items()}
    np.savez_compressed(tmp_path / "c.npz", **gains, labels=np.array([{"a": 1}]))
    assert_same(read_channels(tmp_path / "c.npz"), {k: g.astype(complex) for k, g in gains.items()})


def test_without_slot_2s_links_only_slot_1_is_solved(tmp_path):
    np.savez(
        tmp_path / "c.npz", **{k: g for k, g in arrays().items() if k not in ("h_sr2", "h_r1d")}
    )
    result = solve(method="joint", channels=read_channels(tmp_path / "c.npz")).as_dict()
    assert (result["rate"], len(result["slots"]), result["elements"]) == (None, 1, 4)
    assert "only slot 1 is solved" in result["notices"][0]


@pytest.mark.parametrize("suffix", [".npz", ".mat"])
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"h_i1d": None}, "missing h_i1d"),
        ({"h_sr2": None}, "missing h_sr2"),
        ({"h_i2d": np.ones((3, 5))}, "h_i2d has 5 elements but h_si1 has 4"),
        ({"h_r2d": np.ones(2)}, "h_r2d is 2, but h_sr1 has 3"),
        ({"h_si1": np.ones((3, 4, 2))}, "h_si1 is 3 x 4 x 2"),
        ({"h_si2": np.full((3, 4), np.nan)}, "h_si2 holds a NaN"),
        ({"h_si2": np.full((3, 4), 1e200)}, "h_si2 holds a gain above"),
        ({"h_si2": np.empty((0, 0))}, "h_si2 is empty"),
        ({"h_sr1": "text"}, "h_sr1 does not hold numbers"),
        ({"h_sr1": np.array([1, "a", []], object)}, "h_sr1 does not hold numbers"),
        (
            {"h_si1": sparse.csr_matrix(np.ones((3, 4)))},
            "h_si1 does not hold numbers",
        ),
        (dict.fromkeys(SURFACE_LINKS, np.ones((3, 4097))), "4096 at most"),
    ],
)
def test_bad_variables_are_named(tmp_path, suffix, change, message):
    gains = {link: gain for link, gain in (arrays() | change).items() if gain is not None}
    path = tmp_path / f"c{suffix}"
    np.savez(path, **gains) if suffix == ".npz" else matio.savemat(path, gains)
    with pytest.raises(InputError, match=message):
        read_channels(path)


@pytest.mark.parametrize(
    "path", [*MATLAB_FILES, DATA / "format-1/channels.npz"], ids=lambda p: p.name
)
def test_a_damaged_file_loads_or_gives_our_error(tmp_path, path):
    rng, whole, refused = np.random.default_rng(0), path.read_bytes(), 0
    trials = 9 if "hdf5" in path.name else 150  # each HDF5 file costs a process
    for trial in range(trials):
        data = bytearray(whole[: rng.integers(len(whole))] if trial % 3 == 0 else whole)
        for at in rng.integers(len(data), size=trial % 3 * 2) if data else ():
            data[at] = rng.integers(256)
        (tmp_path / "c").write_bytes(data)
        try:
            assert np.isfinite(read_channels(tmp_path / "c").gains["h_si1"]).all()
        except InputError as error:
            refused += 1
            assert len(str(error).splitlines()) == 1
    assert refused >= trials / 5


def test_a_crash_of_the_hdf5_library_gives_our_error(monkeypatch):
    ask = ChildProcess.ask
    monkeypatch.setattr(ChildProcess, "ask", lambda child, *_, **__: ask(child, os._exit, 139))
    with pytest.raises(InputError, match="damaged"):
        read_channels(DATA / "matlab/octave-hdf5.mat")


def _huge_npz(path):
    header = io.BytesIO()
    claim = {"descr": "<c16", "fortran_order": False, "shape": (10**6, 4096)}
    np.lib.format.write_array_header_1_0(header, claim)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("h_si1.npy", header.getvalue())


def _huge_v5(path):
    matio.savemat(path, {"h_si1": np.ones(2)}, appendmat=False)
    data = bytearray(path.read_bytes())
    data[132:136] = struct.pack("<I", 2**31)
    path.write_bytes(data)


def _huge_v73(path):
    with h5py.File(path, "w", userblock_size=512) as file:
        file.create_dataset("h_si1", (4096, 10**6), "f8", chunks=(64, 64))


@pytest.mark.parametrize("make", [_huge_npz, _huge_v5, _huge_v73])
def test_over_a_gibibyte_is_refused_without_allocating(tmp_path, make):
    make(tmp_path / "huge")
    tracemalloc.start()
    with pytest.raises(InputError, match="over 1 GiB"):
        read_channels(tmp_path / "huge")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6
