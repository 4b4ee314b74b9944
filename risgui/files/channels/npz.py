"""NumPy's .npz and .npy files. Pickles are never loaded."""

import math
import zipfile
from typing import IO, BinaryIO

import numpy as np

from risgui.files.channels.variables import TOO_LARGE, Opaque, Variables, check_size, under
from risgui.model.channel.links import LINKS, MAX_CHANNEL_BYTES


def read_npz(stream: BinaryIO) -> Variables:
    found: Variables = {}
    with zipfile.ZipFile(stream) as archive:
        check_size(sum(member.file_size for member in archive.infolist()))
        for member in archive.namelist():
            name = member.removesuffix(".npy").replace("/", ".")
            try:
                with archive.open(member) as content:
                    found |= under(name, _array(content))
            except Exception:
                if name in LINKS:
                    raise
                found[name] = Opaque("damaged")  # which matters only if it is asked for
    return found


def read_npy(stream: BinaryIO) -> Variables:
    return under("array", _array(stream))


def _array(stream: IO[bytes]) -> Variables:
    version = 1 if np.lib.format.read_magic(stream) == (1, 0) else 2
    shape, _, dtype = getattr(np.lib.format, f"read_array_header_{version}_0")(stream)
    if dtype.hasobject:
        return {"": Opaque("a pickle, which is never loaded")}
    if math.prod(shape) * max(dtype.itemsize, 8) > MAX_CHANNEL_BYTES:  # a header can claim anything
        return {"": Opaque(TOO_LARGE)}
    stream.seek(0)
    array = np.lib.format.read_array(stream, allow_pickle=False)
    parts = {f".{name}": array[name] for name in dtype.names} if dtype.names else {"": array}
    return {k: v if v.dtype.kind in "iufc" else Opaque("not numbers") for k, v in parts.items()}
