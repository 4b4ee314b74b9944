"""What a method's file sees of the process: about what `python FILE` with no arguments shows."""

import argparse
import os
import sys
import types
from collections.abc import Hashable
from pathlib import Path
from typing import NoReturn

from risgui.solvers.checking import MethodError
from risgui.solvers.methods.own.surroundings import Shared, SharedByName, attribute

NO_ARGUMENTS = "a method's file is given no command-line arguments, so give each one a default"


def script_state(path: Path, folder: str | None) -> SharedByName:
    """The shared things that scripts use. `folder` is where the file has moved to, if anywhere."""
    shared: dict[Hashable, Shared] = {
        "arguments": attribute(sys, "argv", [str(path)]),
        "argument errors": attribute(argparse.ArgumentParser, "error", _refuse_arguments),
        "folder": Shared(working_folder, _change_folder, lambda: _change_folder(folder)),
        # A spawned process first runs the main script, which here is the caller's.
        "main": Shared(
            lambda: sys.modules["__main__"],
            _set_main,
            lambda: _set_main(types.ModuleType("__main__")),
        ),
    }
    if hasattr(pyplot := sys.modules.get("matplotlib.pyplot"), "show"):
        shared["show"] = attribute(pyplot, "show", _show_nothing)
    return shared


def working_folder() -> str | None:
    """None if the folder has been deleted."""
    try:
        return os.getcwd()  # noqa: PTH109 (this runs at every yield, and Path.cwd is slow)
    except OSError:
        return None


def refuse_input(prompt: object = "") -> NoReturn:
    """Stands in for `input`, which would wait for ever in a worker or in the window."""
    raise MethodError("a method cannot ask for input(); write the value into its file")


def _set_main(module: types.ModuleType) -> None:
    sys.modules["__main__"] = module


def _change_folder(folder: str | None) -> None:
    if folder and folder != working_folder():
        os.chdir(folder)


def _refuse_arguments(parser: argparse.ArgumentParser, message: str) -> NoReturn:
    raise MethodError(f"{message}; {NO_ARGUMENTS}")


def _show_nothing(*arguments: object, **options: object) -> None:
    """Stands in for `plt.show`, which would wait for a click in every slot of every draw."""
