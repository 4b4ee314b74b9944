"""Reading and writing channel files."""

import math
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from risgui.files.channels import matching, names
from risgui.files.channels.delays import delay_variables
from risgui.files.channels.formats import READABLE_SUFFIXES, read_contents
from risgui.files.channels.settings import settings_as_variables, settings_from_variables
from risgui.files.channels.summing import FileLinks, MatlabChannels
from risgui.files.channels.variables import (
    FileContents,
    Unreadable,
    Variables,
    list_variables,
    short_list,
)
from risgui.files.disk import PathLike, check_suffix, write_files
from risgui.model.channel.channels import Channels, missing_links
from risgui.model.channel.links import BYPASS, DIRECT_LINKS, LINKS
from risgui.model.channel.saved_settings import options_to_restore
from risgui.model.errors import InputError, quote
from risgui.model.settings.scenario import Scenario

SUFFIXES = (".npz", ".mat")
"""The formats that channels can be written in."""
_DRAWS_FIRST, _PATHS_AXIS = "draws_first", "paths_axis"
"""The variables with which a file itself says what --draws-axis and --paths-axis would."""


class MissingLinksError(InputError):
    """Some links have no variable. It carries the file's variables, for a dialog to offer."""

    def __init__(self, path: Path, variables: Variables, matched: Mapping[str, str]) -> None:
        self.variables = variables
        missing = missing_links(matched)
        rest = {name: value for name, value in variables.items() if name not in matched.values()}
        holds = "besides the other links it holds" if matched else "it holds"
        super().__init__(
            f"{path}: missing {', '.join(missing)}; {holds} {list_variables(rest)}; "
            f"{_advice_on_missing_links(variables, matched)}"
        )


def _advice_on_missing_links(variables: Variables, matched: Mapping[str, str]) -> str:
    missing, named = missing_links(matched), matching.candidates(variables)
    if repeated := next((link for link in missing if len(named[link]) > 1), None):
        return f"there are several {repeated}; choose with --link {repeated}={named[repeated][0]}"
    fields = {names.field_of(name).lower() for name in variables}
    if {"power", "phase"} <= fields and not matched:
        return (
            "the units of a path's power and phase differ between tools, so save its complex gain "
            "sqrt(power in W / transmitted W) e^(j phase in rad) as coeff, beside its delay"
        )
    guesses = matching.guesses(variables, matched)
    if options := [f"--link {link}={guesses[link]}" for link in missing if link in guesses]:
        return f"perhaps {' '.join(options)}"
    return f"name each with --link {missing[0]}=VARIABLE, =FILE.mat:VARIABLE, or =0 if absent"


def read_channels(
    path: PathLike,
    links: Mapping[str, str] | None = None,
    *,
    draws_axis: str | None = None,
    paths_axis: str | int | None = None,
) -> Channels:
    """Read the channels in a file of NumPy, MATLAB, Octave or HDF5.

    Args:
        path: An .npz, .mat or .h5 file with a variable for each link, as `Channels` takes them; or
            a folder with a file for each. Links may be inside a struct, and spelled like h_SR1 or
            H_S_RIS1. Links that are saved as paths, with delays beside them, are summed.
        links: The variables of links that have other names, such as {"h_si1": "G"}. A variable is
            "G", "results.G", "other.mat:G", or "0" for a link that is absent.
        draws_axis: "first" or "last", for arrays whose shapes leave that open.
        paths_axis: The axis that holds the paths, where the shapes leave that open: "first",
            "last", or its number counted from 1. With "none", no paths are summed.

    Returns:
        The checked `Channels`. Their `notices` say whatever was guessed.

    Raises:
        InputError: The file is damaged, is over 1 GiB, lacks a link, or has unclear paths.
    """
    path = Path(path)
    variables, is_from_matlab = read_link_variables(path)
    chosen = {}
    for link, name in (links or {}).items():
        link = matching.link_named(link)
        chosen[link], other_file = _find_variable(str(name).strip(), variables, path)
        variables |= other_file.variables
        is_from_matlab |= other_file.is_from_matlab
    matched = matching.match(variables, chosen)
    if missing_links(matched):
        _check_hold_numbers(path, variables, matched)
        raise MissingLinksError(path, variables, matched)
    numbers = _single_numbers(variables)
    if draws_axis is None and _DRAWS_FIRST in numbers:
        draws_axis = "first" if numbers[_DRAWS_FIRST] else "last"
    paths_choice = None if paths_axis is None else str(paths_axis)
    if paths_choice is None and _PATHS_AXIS in numbers:
        paths_choice = f"{numbers[_PATHS_AXIS]:g}"
    name = path.resolve().name if path.is_dir() else path.name
    try:
        kind = MatlabChannels if is_from_matlab else Channels
        channels = FileLinks(variables, matched, paths_choice).channels(kind, name, draws_axis)
    except InputError as error:
        raise type(error)(f"{path}: {error}") from None
    channels.notices += _naming_notices(variables, matched, chosen)
    channels.saved_settings = settings_from_variables(numbers)
    has_estimation_error = math.isfinite(numbers.get("csi_error_db", -math.inf))
    if "phases_slot1" in variables and (numbers.get("draw") or has_estimation_error):
        channels.notices.append(
            f"Solving {path.name} again uses other random numbers than its result did. "
            "To repeat that, score its phases with --phases."
        )
    channels.path = path.absolute()
    channels.options = [f"--link {link}={name}" for link, name in (links or {}).items()]
    if draws_axis:
        channels.options.append(f"--draws-axis {draws_axis}")
    if paths_axis is not None:
        channels.options.append(f"--paths-axis {paths_axis}")
    return channels


def read_link_variables(path: Path) -> FileContents:
    """The variables of a file that links can be chosen from."""
    variables, is_from_matlab = read_contents(path)
    return FileContents(matching.with_complex_parts_joined(variables), is_from_matlab)


def _check_hold_numbers(path: Path, variables: Variables, matched: Mapping[str, str]) -> None:
    """A link that cannot be read is a better explanation than the links that are missing."""
    for link, name in matched.items():
        if isinstance(value := variables.get(name), Unreadable) and link != BYPASS:
            raise InputError(f"{path}: {name} does not hold numbers: it is {value.description}")


def _single_numbers(variables: Variables) -> dict[str, float]:
    return {
        name: float(value.item())
        for name, value in variables.items()
        if isinstance(value, np.ndarray) and value.size == 1 and value.dtype.kind != "c"
    }


def _find_variable(name: str, variables: Variables, path: Path) -> tuple[str, FileContents]:
    """The full name of the variable that the user means, and what to add from another file."""
    nothing_to_add = FileContents({}, is_from_matlab=False)
    if name in ("", matching.ABSENT) or name in variables:
        return name, nothing_to_add
    file, wanted = _split_file_and_variable(name)
    beside = (path if path.is_dir() else path.parent) / file
    other = beside if beside.is_file() else Path(file)
    if not file or other.resolve() == path.resolve():
        return _variable_called(wanted, variables, str(path)), nothing_to_add
    contents = read_link_variables(other)
    found = _variable_called(wanted, contents.variables, file)
    added = {
        f"{file}:{each}": contents.variables[each]
        for each in (found, *delay_variables(contents.variables))
    }
    return f"{file}:{found}", FileContents(added, contents.is_from_matlab)


def _split_file_and_variable(name: str) -> tuple[str, str]:
    r"""Split FILE:VARIABLE, FILE or VARIABLE. The colon of a Windows drive splits nothing.

    >>> _split_file_and_variable(r"C:\data\other.mat:G")[1], _split_file_and_variable("C:/G")
    ('G', ('C:/G', ''))
    """
    file, _, variable = name.rpartition(":")
    is_drive = re.fullmatch(r"(\\\\\?\\)?[A-Za-z]", file) and variable.startswith(("\\", "/"))
    if is_drive or name.lower().endswith(READABLE_SUFFIXES):
        return name, ""
    return file, variable


def _variable_called(wanted: str, variables: Variables, file: str) -> str:
    """The variable of that name in any letter case, or the gains in the struct of that name."""
    if wanted in variables:
        return wanted
    # An HDF5 path such as /results/G names a field of a struct.
    dotted = wanted.strip("/").replace("/", ".").lower()
    delays = delay_variables(variables)
    others = [name for name in variables if name not in delays]
    found = [name for name in others if name.lower() == dotted or not wanted]
    if len(found) != 1 and delays:
        found = [
            name
            for name in others
            if names.container_of(name).lower().rstrip(".") == dotted
            and names.names_only_a_role(name)
        ]
    if len(found) != 1:
        problem = (
            f"no variable {quote(wanted)}" if wanted else "several variables, so add :VARIABLE"
        )
        raise InputError(f"{file} has {problem}; it holds {list_variables(variables)}")
    return found[0]


def _naming_notices(
    variables: Variables, matched: Mapping[str, str], chosen: Mapping[str, str]
) -> list[str]:
    """Say which variables were taken for links under other names, and which were not taken."""
    notices = []
    renamed = [
        f"{name} as {link}"
        for link, name in matched.items()
        if link not in chosen and not _is_named_as(link, name)
    ]
    if renamed:
        notices.append(f"Read {short_list(renamed)}. If that is wrong, use --link.")
    unused = matching.unused_links(variables, matched)
    if unused := [name for name in unused if not name.startswith("reflections_slot")]:
        notices.append(f"Not used, though it looks like a link: {short_list(unused)}. See --link.")
    return notices


def _is_named_as(link: str, name: str) -> bool:
    if link == BYPASS:  # it changes the rate a lot, and release 0.1 ignored it
        return name == link
    return link in re.split(r"[.:]", name.lower())


def write_channels(channels: Channels, path: PathLike) -> None:
    """Write an .npz or .mat file: surface links as draws x M, direct links as draws.

    Channels that have delays are written as draws x M x paths, each link with its delays. The
    file also records the SNR, power split and hardware of the scenario that generated the
    channels, where those are not the defaults.

    Args:
        channels: What to save.
        path: The file, whose suffix gives the format. It is replaced whole or not at all.

    Raises:
        InputError: The suffix is another, or the file cannot be written.
    """
    path = Path(path)
    arrays = _path_arrays(channels) if channels.paths else _gain_arrays(channels)
    arrays |= settings_as_variables(channels.saved_settings)
    write_files({path: array_file(arrays, check_suffix(path, SUFFIXES))})


def _gain_arrays(channels: Channels) -> dict[str, Any]:
    arrays: dict[str, Any] = {
        link: gains[:, 0] if link in DIRECT_LINKS else gains
        for link, gains in channels.gains.items()
    }
    if channels.draws > 1 and channels.elements in (1, channels.draws):  # the shapes would not tell
        arrays[_DRAWS_FIRST] = np.ones(1)
    return arrays


def _path_arrays(channels: Channels) -> dict[str, Any]:
    arrays: dict[str, Any] = {_DRAWS_FIRST: np.ones(1), _PATHS_AXIS: np.full(1, 3.0)}
    for link in (link for link in LINKS if link in channels.paths):
        paths = channels.paths[link]
        arrays[link] = np.broadcast_to(paths.gains, (channels.draws, *paths.gains.shape[1:]))
        arrays[f"{link}_delay"] = paths.delays
    return arrays


def write_scenario_channels(channels: Channels, path: Path, scenario: Scenario) -> list[str]:
    """Write the channels that a scenario gave. Returns notices on how to use the file."""
    write_channels(channels, path)
    if not (options := options_to_restore(channels.saved_settings, Scenario())):
        return []
    reason = "These gains are physical" if scenario.radio else "These settings are not the defaults"
    return [f"{reason}: solve the file with this scenario, or with {options}."]


def array_file(arrays: Mapping[str, Any], suffix: str) -> Callable[[BinaryIO], object]:
    """A function that writes named arrays as an .npz or .mat file."""
    if suffix == ".npz":
        return lambda stream: np.savez(stream, **arrays)
    from scipy.io import savemat

    return lambda stream: savemat(stream, dict(arrays), oned_as="column")
