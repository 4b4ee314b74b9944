"""How a copied command line starts risgui."""

import shutil
import sys
from pathlib import Path
from typing import NamedTuple

import risgui


class Launcher(NamedTuple):
    """The start of a command line."""

    words: list[str]
    folder: Path | None = None
    """The folder in which it has to be run, if it does not work everywhere."""


def launcher() -> Launcher:
    """The way in which this risgui was started: as `risgui`, with main.py or with `python -m`."""
    python, root = _short_name(sys.executable), Path(risgui.__file__).resolve().parents[1]
    started = Path(sys.argv[0])
    if started.name == "main.py" and started.resolve().parent == root:
        return Launcher([python, str(root / "main.py")])
    if started.name.lower() in ("risgui", "risgui.exe"):
        return Launcher([_short_name(str(started.absolute()))])
    is_found_only_here = root == Path.cwd().resolve()
    return Launcher([python, "-m", "risgui"], root if is_found_only_here else None)


def _short_name(program: str) -> str:
    """A program's name, if the shell finds the same program by that name; otherwise its path."""
    path = Path(program)
    name = path.stem if path.suffix.lower() == ".exe" else path.name
    found = shutil.which(name)
    # Links are not followed, since a virtual environment's python is a link to another Python.
    return name if found and Path(found).parent == path.parent else program
