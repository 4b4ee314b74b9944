"""The files that a request was read from."""

import re
from pathlib import Path

from risgui.files.channels.formats import READABLE_SUFFIXES
from risgui.files.method_data import method_files
from risgui.files.scene_copy import scene_files
from risgui.gui.state.request import Request
from risgui.model.channel.channels import Channels
from risgui.solvers.methods.own import OwnSolver
from risgui.solvers.methods.own.functions import FileFunction

_LINK_IN_OTHER_FILE = re.compile(r"(?i)--link [^=]+=\s*(.*\.(mat|np[yz]|h5|hdf5))(:|$)")


def input_files(request: Request, scenario_file: Path | None) -> list[Path]:
    """The scenario's file, the scene with its meshes, the channel files and the user's method."""
    files = scene_files(request.scenario)
    if scenario_file:
        files.append(scenario_file)
    if request.channels:
        files += _channel_files(request.channels)
    solver = request.own.solver if request.own else None
    if isinstance(solver, OwnSolver) and isinstance(solver.code, FileFunction):
        files += method_files(solver.code.path)
    return files


def _channel_files(channels: Channels) -> list[Path]:
    if channels.path is None:
        return []
    folder, files = channels.path.parent, [channels.path]
    if channels.path.is_dir():
        folder = channels.path
        files = [path for path in folder.glob("*") if path.suffix.lower() in READABLE_SUFFIXES]
    for option in channels.options:
        if found := _LINK_IN_OTHER_FILE.match(option):
            beside = folder / found[1]
            files.append(beside if beside.is_file() else Path(found[1]))
    return files
