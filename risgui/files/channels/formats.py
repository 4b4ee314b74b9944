"""Reading the variables of a file in any format, or of a folder of such files."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from risgui.files.channels import hdf5, matlab, npz, octave
from risgui.files.channels.variables import Opaque, Variables, check_size
from risgui.files.disk import reading
from risgui.model.errors import InputError

READABLE = (".npz", ".mat", ".npy")
_HDF5 = b"\x89HDF\r\n\x1a\n"
_MOST_FILES = 100


def read_variables(path: Path) -> Variables:
    """A folder's are named FILE:VARIABLE. The content, not the name, tells a file's format."""
    if path.is_dir():
        return _read_folder(path)
    with reading(path) as stream:
        head = stream.read(1024)
        if not head:
            raise InputError("the file is empty; save the channels again")
        check_size(path.stat().st_size)
        stream.seek(0)
        if (reader := _reader_for(head)) is None:
            raise InputError("this is not an .npz or .mat file (in MATLAB or Octave: save -v7)")
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                return reader(stream)
        except InputError:
            raise
        except Exception as error:  # each library has its own many ways to say "damaged"
            cause = " ".join(str(error).split())[:80] or type(error).__name__
            raise InputError(f"the file is damaged or cut short ({cause}); save it again") from None


def _read_folder(folder: Path) -> Variables:
    paths = sorted(p for p in folder.glob("[!.]*") if p.suffix.lower() in READABLE and p.is_file())
    if not 1 <= len(paths) <= _MOST_FILES:
        raise InputError(f"{folder}: a folder needs a file for each link; it has {len(paths)}")
    found: Variables = {}
    for path in paths:
        found |= {f"{path.name}:{name}": value for name, value in read_variables(path).items()}
        check_size(sum(value.nbytes for value in found.values() if not isinstance(value, Opaque)))
    return found


def _reader_for(head: bytes) -> Callable[[BinaryIO], Variables] | None:
    if head.startswith((b"PK", b"\x93NUMPY")):
        return npz.read_npz if head.startswith(b"PK") else npz.read_npy
    if _HDF5 in (head[:8], head[512:520]) or head.startswith(b"MATLAB 7.3"):
        return hdf5.read
    if head.startswith(b"MATLAB") or head[126 : matlab.HEADER] in (b"IM", b"MI"):
        return matlab.read_v5
    if head.startswith(b"#") and b"# name:" in head:
        return octave.read_text
    return matlab.read_v4 if head[:4].count(0) >= 2 else None
