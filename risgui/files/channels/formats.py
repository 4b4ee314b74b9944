"""Reading the variables of a file in any format, or of a folder of such files."""

import warnings
from pathlib import Path
from typing import BinaryIO

from risgui.files.channels import hdf5, matlab, npz, octave
from risgui.files.channels.variables import (
    FileContents,
    Unreadable,
    Variables,
    check_size,
    with_prefix,
)
from risgui.files.disk import reading
from risgui.model.errors import InputError

_HDF5_SUFFIXES = (".h5", ".hdf5")
READABLE_SUFFIXES = (".npz", ".mat", ".npy", *_HDF5_SUFFIXES)
_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_HDF5_OFFSETS = (0, 512, 1024, 2048, 4096)
"""Where the signature can be. An HDF5 file may begin with a block of the user's own bytes."""
_MAX_FILES_IN_FOLDER = 100
_OTHER_FORMATS = {
    b"Octave-1-": "this is Octave's own binary format; save it with save -v7",
    b"\x1f\x8b": "this file is compressed with gzip; unpack it, or in Octave use save -v7",
    b"\x80": "this looks like a Python pickle, which is never loaded; use numpy.savez",
    b"version https://git-lfs": "this is only a Git LFS pointer to the file; run git lfs pull",
}
"""How files begin that are often taken for channel files, and what to do about each."""


def read_contents(path: Path) -> FileContents:
    """Read a file, or a folder, whose variables are named FILE:VARIABLE.

    A file's first bytes tell its format; its name does not.
    """
    if path.is_dir():
        return _read_folder(path)
    with reading(path) as stream:
        start = stream.read(_HDF5_OFFSETS[-1] + len(_HDF5_SIGNATURE))
        if not start:
            raise InputError("the file is empty; save it again")
        check_size(path.stat().st_size)
        stream.seek(0)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                return _read_file(stream, start)
        except InputError:
            raise
        except Exception as error:  # the libraries raise many kinds of error for a damaged file
            cause = " ".join(str(error).split())[:80] or type(error).__name__
            raise InputError(f"the file is damaged or cut short ({cause}); save it again") from None


def _read_folder(folder: Path) -> FileContents:
    paths = sorted(
        path
        for path in folder.glob("[!.]*")
        if path.suffix.lower() in READABLE_SUFFIXES and path.is_file()
    )
    # Beside files of NumPy or MATLAB, an HDF5 file is usually something else, and may be huge.
    paths = [path for path in paths if path.suffix.lower() not in _HDF5_SUFFIXES] or paths
    if not 1 <= len(paths) <= _MAX_FILES_IN_FOLDER:
        raise InputError(
            f"{folder}: a folder needs an .npy, .npz, .mat or .h5 file for each link, and at most "
            f"{_MAX_FILES_IN_FOLDER}; it has {len(paths)}"
        )
    variables: Variables = {}
    is_from_matlab = False
    for path in paths:
        contents = read_contents(path)
        variables |= with_prefix(f"{path.name}:", contents.variables)
        is_from_matlab |= contents.is_from_matlab
        check_size(sum(v.nbytes for v in variables.values() if not isinstance(v, Unreadable)))
    return FileContents(variables, is_from_matlab)


def _read_file(stream: BinaryIO, start: bytes) -> FileContents:
    if start.startswith(b"PK"):
        return FileContents(npz.read_npz(stream), is_from_matlab=False)
    if start.startswith(b"\x93NUMPY"):
        return FileContents(npz.read_npy(stream), is_from_matlab=False)
    is_hdf5 = any(start.startswith(_HDF5_SIGNATURE, offset) for offset in _HDF5_OFFSETS)
    if is_hdf5 or start.startswith(b"MATLAB 7.3"):
        return hdf5.read(stream)
    if start.startswith(b"MATLAB") or start[126 : matlab.HEADER_BYTES] in (b"IM", b"MI"):
        return FileContents(matlab.read_v5(stream), is_from_matlab=True)
    if octave.is_text_file(start):
        return FileContents(octave.read_text(stream), is_from_matlab=True)
    if start[:4].count(0) >= 2:  # a v4 file has no signature, and begins with a small integer
        return FileContents(matlab.read_v4(stream), is_from_matlab=True)
    for signature, message in _OTHER_FORMATS.items():
        if start.startswith(signature):
            raise InputError(message)
    raise InputError(
        "this is not an .npz or .mat file; use numpy.savez, or save -v7 in MATLAB or Octave"
    )
