"""Channel files as Python programs often write them."""

import h5py
import numpy as np
import pytest

from risgui import InputError, Scenario, generate_channels, read_channels

GAINS = generate_channels(Scenario(elements=5), 3).gains


def test_an_hdf5_file_may_begin_with_a_block_of_the_users_bytes(tmp_path):
    with h5py.File(tmp_path / "c.h5", "w", userblock_size=1024) as file:
        file.update(GAINS)
    np.testing.assert_array_equal(read_channels(tmp_path / "c.h5").gains["h_si1"], GAINS["h_si1"])


def test_real_and_imaginary_parts_on_an_axis_are_not_called_paths(tmp_path):
    np.savez(tmp_path / "c.npz", **{k: np.stack([g.real, g.imag], -1) for k, g in GAINS.items()})
    with pytest.raises(InputError, match="real and imaginary parts"):
        read_channels(tmp_path / "c.npz")
