"""The data files that a user's method may read, so that no output replaces one of them."""

import glob
import re
from contextlib import suppress
from pathlib import Path

from risgui.files.scenario_file import beside
from risgui.model.errors import InputError
from risgui.solvers.methods.own.source_files import python_files, read_source

_QUOTED_FILE_NAME = re.compile(r"""["']([^"'\n]+\.(?:mat|npz|csv))["']""", re.IGNORECASE)
"""Only these kinds of data file can also be outputs of risgui."""


def method_files(method: Path) -> list[Path]:
    """A method's file, and the data files that its code or the code beside it names in quotes.

    The method has not run yet, so this is a guess from its text. A table that an earlier study
    wrote is left out, since the script that plots it often lies beside the method.
    """
    names: set[str] = set()
    for file in {method, *python_files(method.parent)}:
        with suppress(InputError):
            names.update(_QUOTED_FILE_NAME.findall(read_source(file)))
    found = []
    for name in sorted(names):
        for folder in (Path(), method.parent):
            # The code may join the name to a folder of data, so those are searched too.
            found += [folder / name, *folder.glob(f"*/{glob.escape(Path(name).name)}")]
    return [method, *(path for path in found if not _is_earlier_table(path))]


def _is_earlier_table(path: Path) -> bool:
    with suppress(OSError, ValueError):
        return beside(path).is_file()
    return False
