"""MATLAB's v7.3 files and Octave's -hdf5 files.

The HDF5 library can crash or hang on a damaged file, so it reads in a process of its own.
"""

import io
import os
import subprocess
import sys
from typing import Any, BinaryIO

import numpy as np

from risgui.files.channels.limits import Arrays, check_size, not_numbers
from risgui.model.channel.links import LINKS
from risgui.model.errors import InputError
from risgui.subprocesses import python_command

_REFUSED = 3
_PATIENCE_SECONDS, _SLOWEST_BYTES_PER_SECOND = 30, 2e6


def read(stream: BinaryIO) -> Arrays:
    """The channel variables of an open file."""
    done = subprocess.run(
        [*python_command(__name__, "serve"), stream.name],
        capture_output=True,
        timeout=_PATIENCE_SECONDS + os.fstat(stream.fileno()).st_size / _SLOWEST_BYTES_PER_SECOND,
    )
    if done.returncode == _REFUSED:
        raise InputError(done.stdout.decode())
    if done.returncode:
        raise ValueError("HDF5 cannot read it")
    return dict(np.load(io.BytesIO(done.stdout), allow_pickle=False))


def serve() -> None:
    """The other process: writes the variables of the file it is given to stdout, as .npz."""
    try:
        buffer = io.BytesIO()
        np.savez(buffer, allow_pickle=False, **_variables(sys.argv[1]))
        sys.stdout.buffer.write(buffer.getbuffer())
    except InputError as error:
        sys.stdout.buffer.write(str(error).encode())
        sys.exit(_REFUSED)


def _variables(path: str) -> Arrays:
    import h5py

    def own(group: Any, name: str) -> Any:
        return group[name] if isinstance(group.get(name, getlink=True), h5py.HardLink) else None

    with h5py.File(path, "r", locking=False) as file:
        nodes = {name: own(file, name) for name in file}
        for name, node in nodes.items():
            if isinstance(node, h5py.Group):  # Octave wraps each value in a group
                nodes[name] = own(node, "value")
        data = {name: node for name, node in nodes.items() if isinstance(node, h5py.Dataset)}
        check_size(sum((d.size or 0) * max(d.dtype.itemsize, 8) for d in data.values()))
        arrays = {}
        for link in (link for link in LINKS if link in nodes):
            node = data.get(link)
            if node is None or node.external or node.is_virtual or node.dtype.kind not in "iufcV":
                raise not_numbers(link)
            if node.attrs.get("MATLAB_class") == b"char":
                raise not_numbers(link)
            values: Any = np.empty(0) if node.attrs.get("MATLAB_empty") else np.asarray(node[()])
            if values.dtype.names == ("real", "imag"):
                values = values["real"] + 1j * values["imag"]
            arrays[link] = values.T  # MATLAB is column-major
        return arrays
