"""The files that a command or a window has read, so that no output replaces one of them.

Nothing is recorded outside `recording_inputs`, so a Python program may read a file and then write
it again.
"""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

_inputs: ContextVar[set[Path] | None] = ContextVar("inputs", default=None)


@contextmanager
def recording_inputs() -> Iterator[None]:
    """Record the inputs of one run. Those of an enclosing run count as its inputs too."""
    token = _inputs.set(set(_inputs.get() or ()))
    try:
        yield
    finally:
        _inputs.reset(token)


def record_inputs(paths: Iterable[Path]) -> None:
    """Note files that the run reads. `disk.reading` does this for each file that it opens."""
    if (inputs := _inputs.get()) is not None:
        inputs.update(path.absolute() for path in paths)


def is_input(path: Path) -> bool:
    """Whether the run reads this file, under this name or any other."""
    target = os.path.realpath(path)  # "new/../file" is written to "file", even without "new"
    for known in _inputs.get() or ():
        with suppress(OSError, ValueError):
            if known.samefile(target):
                return True
    return False
