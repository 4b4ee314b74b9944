"""Phases as other tools save them."""

import json

import numpy as np
import pytest
from scipy import io as matio
from scipy import sparse

from risgui import InputError, Scenario
from risgui.files.phase_file import read_phases
from risgui.model.network import Network
from tests.files.test_habits import saved
from tests.oracles import DATA

STEPS = np.random.default_rng(0).integers(4, size=(6, 6))
RADIANS = STEPS * np.pi / 2


def read(path, unit=None, bits=2):
    phases, notices = read_phases(
        path, Network(Scenario(elements=3, surface={"phase_bits": bits})), unit
    )
    return np.exp(1j * np.array(phases.slots)), " ".join(notices)


def both_slots(folder, values, name="p.mat"):
    return saved(folder, {"phases_slot1": values, "phases_slot2": values}, name)


def diagonal(rows):
    return np.array([np.diag(row) for row in rows])


def cell(entries):
    array = np.empty(len(entries), object)
    for index, entry in enumerate(entries):
        array[index] = entry
    return array


@pytest.mark.parametrize("name", ["radians", "degrees --phase-unit deg", "diagonal"])
def test_the_right_rate(cli, name):
    form, *options = name.split()
    words = "solve", "--set", "snr_db=60", "--json", "--channels", DATA / "habits/clean.mat"
    _, out, err = cli(*words, "--phases", DATA / f"habits/phases-{form}.mat", *options)
    assert (json.loads(out)["rate"], err) == (pytest.approx(4.931, abs=1e-3), "")


@pytest.mark.parametrize("draws", [1, 2, 6])
@pytest.mark.parametrize(
    ("form", "unit", "name"),
    [
        (lambda k: 90 * k, "deg", "p.mat"),
        (lambda k: (90 * k).astype(np.uint16), "deg", "p.npz"),
        (lambda k: 90 * k + 0j, "deg", "p.npz"),
        (lambda k: k.astype(np.uint8), "step", "p.npz"),
        (lambda k: diagonal(k), "step", "p.npz"),
        (lambda k: diagonal(k * np.pi / 2), None, "p.npz"),
        (lambda k: diagonal(k * np.pi / 2), None, "p.mat"),
        (lambda k: diagonal(1j**k).T, None, "p.mat"),
        (lambda k: diagonal(1j**k).T, None, "p.npz"),
        (lambda k: np.exp(1j * diagonal(k * np.pi / 2)), None, "p.mat"),
        (lambda k: cell(diagonal(1j**k)), None, "p.mat"),
        (lambda k: cell(90.0 * k), "deg", "p.mat"),
        (lambda k: cell([sparse.diags(1j**row).tocsc() for row in k]), None, "p.mat"),
        (lambda k: cell([sparse.diags(90.0 * row).tocsc() for row in k]), "deg", "p.mat"),
    ],
)
def test_units_and_diagonal_matrices(tmp_path, draws, form, unit, name):
    coefficients, _ = read(both_slots(tmp_path, form(STEPS[:draws]), name), unit)
    np.testing.assert_allclose(coefficients, [1j ** STEPS[:draws]] * 2, atol=1e-12)


@pytest.mark.parametrize(
    "name",
    ["diagonal-text", "sparse-text", "sparse-hdf5", "sparse-cells-v7", "range-text", "range-hdf5"],
)
def test_octaves_own_types(name):
    coefficients, notices = read(DATA / f"octave/{name}.mat", bits=0)
    expected = np.exp(1j * np.outer([1, -1], np.arange(1, 7) / 8))
    np.testing.assert_allclose(coefficients[:, -1], expected)
    assert not notices


def test_sparse_v4_booleans_and_a_file_for_each_slot(tmp_path):
    matrix = sparse.diags(1j ** STEPS[0]).tocsc()
    matio.savemat(tmp_path / "p.mat", {"phases_slot1": matrix, "PhasesSlot2": matrix}, format="4")
    np.testing.assert_allclose(read(tmp_path / "p.mat")[0][1, 0], 1j ** STEPS[0])
    (tmp_path / "slots").mkdir()
    for number in (1, 2):
        np.save(tmp_path / f"slots/phases_slot{number}", STEPS[:2] > 1)
    np.testing.assert_allclose(read(tmp_path / "slots", "step", 1)[0][0], (-1) ** (STEPS[:2] > 1))


@pytest.mark.parametrize(
    ("values", "unit", "bits", "radians", "notice"),
    [
        (STEPS[:2] + 1, "step", 2, RADIANS[:2], "counted from 1"),
        (np.full(6, 2), "step", 2, np.pi, "if yours count from 1"),
        (1j ** STEPS[:2], "deg", 2, RADIANS[:2], "no effect on complex values"),
        (np.ones(6), None, 1, 0, "give their --phase-unit"),
        (-np.ones(6), "rad", 0, -1, ""),
        (90 * STEPS[:2], None, 0, 90 * STEPS[:2], "use --phase-unit deg"),
        (STEPS[:2], None, 0, STEPS[:2], "use --phase-unit step"),
        (RADIANS[:2], "deg", 0, np.radians(RADIANS[:2]), "use --phase-unit rad"),
    ],
)
def test_a_guess_is_said(tmp_path, values, unit, bits, radians, notice):
    coefficients, notices = read(both_slots(tmp_path, values), unit, bits)
    np.testing.assert_allclose(coefficients[0], np.exp(1j * radians), atol=1e-12)
    assert (notice in notices, bool(notices)) == (True, bool(notice))


@pytest.mark.parametrize(
    ("values", "unit", "bits", "message"),
    [
        (RADIANS[:2], "step", 2, "whole numbers"),
        (STEPS[:2], "step", 0, "needs a phase grid"),
        (STEPS[:2], "step", 1, "steps 0 to 1"),
        (-np.ones(6), "step", 1, "from -1 to -1"),
        (np.arange(6) % 5, "step", 2, "from 0 to 4"),
        (STEPS[:2], None, 2, "use --phase-unit step"),
        (90 * STEPS[:2], None, 2, "use --phase-unit deg"),
        (np.ones((2, 6, 6)), None, 0, "not diagonal"),
        (sparse.csc_matrix(np.ones((6, 6))), None, 0, "sparse matrix that is not diagonal"),
        (np.ones((2, 3)), None, 0, "2M = 6 values"),
    ],
)
def test_a_refusal_names_the_cause(tmp_path, values, unit, bits, message):
    with pytest.raises(InputError, match=message):
        read(both_slots(tmp_path, values), unit, bits)
