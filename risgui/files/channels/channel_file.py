"""Channel files: NumPy's .npz and MATLAB's .mat."""

import math
import warnings
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from risgui.files.channels import matlab
from risgui.files.channels.limits import Arrays, check_size
from risgui.files.disk import Content, PathLike, check_suffix, reading, write_files
from risgui.model.channel.channels import Channels
from risgui.model.channel.links import DIRECT_LINKS, LINKS
from risgui.model.errors import InputError

SUFFIXES = (".npz", ".mat")


def read_channels(path: PathLike) -> Channels:
    """Read the channels in a file of NumPy, MATLAB or Octave.

    Args:
        path: An .npz or .mat file with a variable for each link, as `Channels` takes them. Its
            content, not its name, tells which format it is.

    Returns:
        The checked `Channels`.

    Raises:
        InputError: The file is damaged, over 1 GiB, or lacks a link.
    """
    path = Path(path)
    with reading(path) as stream:
        head = stream.read(1024)
        if not head:
            raise InputError("the file is empty; save the channels again")
        check_size(path.stat().st_size)
        stream.seek(0)
        reader = _read_npz if head.startswith(b"PK") else matlab.reader_for(head)
        if reader is None:
            raise InputError("this is not an .npz or .mat file (in MATLAB or Octave: save -v7)")
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                arrays = reader(stream)
        except InputError:
            raise
        except Exception as error:  # each library has its own many ways to say "damaged"
            cause = " ".join(str(error).split())[:80] or type(error).__name__
            raise InputError(f"the file is damaged or cut short ({cause}); save it again") from None
        return Channels(arrays, path.name)


def write_channels(channels: Channels, path: PathLike) -> None:
    """Write an .npz or .mat file: surface links as draws x M, direct links as draws.

    Args:
        channels: What to save.
        path: The file, whose suffix gives the format. It is replaced whole or not at all.

    Raises:
        InputError: The suffix is another, or the file cannot be written.
    """
    path = Path(path)
    arrays = {
        link: gains[:, 0] if link in DIRECT_LINKS else gains
        for link, gains in channels.gains.items()
    }
    write_files({path: array_file(arrays, check_suffix(path, SUFFIXES))})


def array_file(arrays: Mapping[str, Any], suffix: str) -> Content:
    """Named arrays as the content of an .npz or .mat file."""
    if suffix == ".npz":
        return lambda stream: np.savez(stream, **arrays)
    from scipy.io import savemat

    return lambda stream: savemat(stream, dict(arrays), oned_as="column")


def _read_npz(stream: BinaryIO) -> Arrays:
    with zipfile.ZipFile(stream) as archive:
        check_size(sum(member.file_size for member in archive.infolist()))
        members = {name.removesuffix(".npy"): name for name in archive.namelist()}
        wanted = {link: members[link] for link in LINKS if link in members}
        size = 0
        for link, name in wanted.items():
            with archive.open(name) as member:
                first = np.lib.format.read_magic(member) == (1, 0)
                read = getattr(np.lib.format, f"read_array_header_{1 if first else 2}_0")
                shape, _, dtype = read(member)
            if dtype.hasobject:
                raise InputError(f"{link} is a pickle, which is never loaded; save a plain array")
            size += math.prod(shape) * max(dtype.itemsize, 8)  # a header can claim anything
            check_size(size)
        arrays = {}
        for link, name in wanted.items():
            with archive.open(name) as member:
                arrays[link] = np.lib.format.read_array(member, allow_pickle=False)
        return arrays
