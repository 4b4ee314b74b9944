"""For --no-overwrite: adds a number to the outputs' names, so that no file is replaced."""

import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from risgui.files.disk import numbered_names


def free_names(
    names: Sequence[Path], files_for: Callable[[Sequence[Path]], Iterable[Path]]
) -> list[Path]:
    """`names`, with the lowest number added to each that avoids replacing a file, if needed.

    `files_for` gives every file that the command writes for one choice of the names.
    """
    for numbered in zip(*map(numbered_names, names), strict=True):
        if not any(map(os.path.lexists, files_for(numbered))):
            break
    return list(numbered)
