"""NumPy's .npz and .npy files. Pickles are never loaded."""

import math
import zipfile
from typing import IO, BinaryIO

import numpy as np

from risgui.files.channels.variables import (
    DAMAGED,
    TOO_LARGE,
    Unreadable,
    Variables,
    check_size,
    with_prefix,
)
from risgui.model.channel.links import LINKS, MAX_CHANNEL_BYTES
from risgui.model.errors import InputError

NPY_VARIABLE = "array"
"""The name that we give to the one array of an .npy file."""
_PICKLE = Unreadable("a pickle, which is never loaded; use numpy.savez(file, **arrays)")


def read_npz(stream: BinaryIO) -> Variables:
    """The arrays of an .npz file. A folder inside it is read like a struct."""
    variables: Variables = {}
    with zipfile.ZipFile(stream) as archive:
        check_size(sum(member.file_size for member in archive.infolist()))
        if any(member.endswith("/data.pkl") for member in archive.namelist()):
            raise InputError("this is a PyTorch file; save each tensor.numpy() with numpy.savez")
        for member in archive.namelist():
            name = member.removesuffix(".npy").replace("/", ".")
            try:
                with archive.open(member) as content:
                    variables |= with_prefix(name, _read_array(content))
            except Exception:
                if name in LINKS:
                    raise
                variables[name] = DAMAGED if member.endswith(".npy") else Unreadable("not an array")
    return variables


def read_npy(stream: BinaryIO) -> Variables:
    """The array of an .npy file, or the fields of a structured array."""
    return with_prefix(NPY_VARIABLE, _read_array(stream))


def _read_array(stream: IO[bytes]) -> Variables:
    if np.lib.format.read_magic(stream) == (1, 0):
        shape, _, dtype = np.lib.format.read_array_header_1_0(stream)
    else:
        shape, _, dtype = np.lib.format.read_array_header_2_0(stream)
    if dtype.hasobject:
        return {"": _PICKLE}
    if math.prod(shape) * max(dtype.itemsize, 8) > MAX_CHANNEL_BYTES:  # checked before allocating
        return {"": Unreadable(TOO_LARGE)}
    stream.seek(0)
    array = np.lib.format.read_array(stream, allow_pickle=False)
    parts = {f".{name}": array[name] for name in dtype.names} if dtype.names else {"": array}
    return {
        name: part if part.dtype.kind in "biufc" else Unreadable("text or another type")
        for name, part in parts.items()
    }
