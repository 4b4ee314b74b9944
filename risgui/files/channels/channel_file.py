"""Channel files: NumPy's .npz and MATLAB's .mat."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from risgui.files.channels import matching
from risgui.files.channels.formats import READABLE, read_variables
from risgui.files.channels.variables import Opaque, Variables, described
from risgui.files.disk import PathLike, check_suffix, write_files
from risgui.model.channel.channels import Channels, missing_links
from risgui.model.channel.links import BYPASS, DIRECT_LINKS
from risgui.model.errors import InputError, quote
from risgui.model.settings.scenario import Scenario

SUFFIXES = (".npz", ".mat")
STORED_SETTINGS = {
    "snr_db": "snr_db",
    "source_power_share": "source_power_share",
    "phase_bits": "surface.phase_bits",
    "min_amplitude": "surface.min_amplitude",
    "csi_error_db": "surface.csi_error_db",
}
"""The variables in which a result's file keeps what its rates depend on."""
_DRAWS_FIRST = "draws_first"
_MOST_LISTED = 24


class MissingLinksError(InputError):
    """Some links have no variable. It carries what a dialog needs to ask for them."""

    def __init__(self, path: Path, variables: Variables, matched: Mapping[str, str]) -> None:
        self.variables, self.matched = variables, matched
        self.guesses = matching.guesses(variables, matched)
        missing, named = missing_links(matched), matching.candidates(variables)
        rest = [
            f"{name} ({described(v)})"
            for name, v in variables.items()
            if name not in matched.values()
        ]
        holds = (
            f"{'besides the other links ' if matched else ''}it holds {_listed(rest) or 'nothing'}"
        )
        guessed = {link: self.guesses[link] for link in missing if link in self.guesses}
        if twice := next((link for link in missing if named[link][1:]), None):
            cure = f"there are several {twice}; choose with --link {twice}={named[twice][0]}"
        elif guessed:
            cure = "perhaps " + " ".join(f"--link {link}={name}" for link, name in guessed.items())
        else:
            cure = (
                f"name each with --link {missing[0]}=VARIABLE, =FILE.mat:VARIABLE, or =0 if absent"
            )
        super().__init__(f"{path}: missing {', '.join(missing)}; {holds}; {cure}")


class _MatlabChannels(Channels):
    _has_pages = True


def read_channels(
    path: PathLike, links: Mapping[str, str] | None = None, *, draws_axis: str | None = None
) -> Channels:
    """Read the channels in a file of NumPy, MATLAB or Octave.

    Args:
        path: An .npz or .mat file with a variable for each link, as `Channels` takes them; or a
            folder with a file for each. Links may be inside a struct, and spelled like h_SR1 or
            H_S_RIS1.
        links: The variables of links that have other names, such as {"h_si1": "G"}. A variable is
            "G", "results.G", "other.mat:G", or "0" for a link that is absent.
        draws_axis: "first" or "last", for arrays whose shapes leave that open.

    Returns:
        The checked `Channels`. Their `notices` say whatever was guessed.

    Raises:
        InputError: The file is damaged, over 1 GiB, or lacks a link.
    """
    path = Path(path)
    variables = read_variables(path)
    chosen = {matching.link_named(k): str(v).strip() for k, v in (links or {}).items()}
    chosen = {link: _find(name, variables, path) for link, name in chosen.items()}
    matched = matching.match(variables, chosen)
    for link, name in matched.items():
        if isinstance(variable := variables.get(name), Opaque) and link != BYPASS:
            raise InputError(
                f"{path}: {name} does not hold numbers: it is {variable.what}; "
                "save a real or complex array"
            )
    if missing_links(matched):
        raise MissingLinksError(path, variables, matched)
    stored = {
        n: v.item() for n, v in variables.items() if isinstance(v, np.ndarray) and v.size == 1
    }
    if draws_axis is None and _DRAWS_FIRST in stored:
        draws_axis = "first" if stored[_DRAWS_FIRST] else "last"
    is_matlab = any(
        name.partition(":")[0].lower().endswith(".mat") for name in (path.name, *variables)
    )
    try:
        arrays: dict[str, Any] = {link: variables.get(name, 0) for link, name in matched.items()}
        kind = _MatlabChannels if is_matlab else Channels
        channels = kind(
            arrays, path.resolve().name if path.is_dir() else path.name, draws_axis=draws_axis
        )
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    channels.notices += _notices(variables, matched, chosen)
    channels.solved_with = {
        key: stored[name]
        for name, key in STORED_SETTINGS.items()
        if isinstance(stored.get(name), float | int)
    }
    has_other_chances = stored.get("draw") or np.isfinite(stored.get("csi_error_db", -np.inf))
    if "phases_slot1" in variables and has_other_chances:
        channels.notices.append(
            f"Solving {path.name} again uses other random numbers than its result did. "
            "To repeat that, score its phases with --phases."
        )
    channels.path = path.absolute()
    channels.options = [f"--link {link}={name}" for link, name in (links or {}).items()]
    channels.options += [f"--draws-axis {draws_axis}"] * bool(draws_axis)
    return channels


def _find(name: str, variables: Variables, path: Path) -> str:
    """The key of the variable that the user named. Another file's are added to `variables`."""
    if name in ("", matching.ABSENT) or name in variables:
        return name
    is_file = name.lower().endswith(READABLE)
    file, _, inner = (name, "", "") if is_file else name.rpartition(":")
    there = variables
    if file:
        beside = (path if path.is_dir() else path.parent) / file
        other = beside if beside.is_file() else Path(file)
        file, there = (
            ("", there) if other.resolve() == path.resolve() else (file, read_variables(other))
        )
    alike = [each for each in there if each.lower() == inner.lower() or not inner]
    if inner not in there and len(alike) != 1:
        holds = _listed([f"{each} ({described(value)})" for each, value in there.items()])
        wanted = f"no variable {quote(inner)}" if inner else "several variables, so add :VARIABLE"
        raise InputError(f"{file or path} has {wanted}; it holds {holds}")
    inner = inner if inner in there else alike[0]
    key = f"{file}:{inner}" if file else inner
    variables[key] = there[inner]
    return key


def _notices(
    variables: Variables, matched: Mapping[str, str], chosen: Mapping[str, str]
) -> list[str]:
    notices = []
    renamed = [
        f"{name} as {link}"
        for link, name in matched.items()
        if link not in chosen and not re.search(rf"(^|\.){link}(\.\w+:.*)?$", name, re.IGNORECASE)
    ]
    if BYPASS not in chosen and matched.get(BYPASS, BYPASS) != BYPASS:
        renamed = list(dict.fromkeys([*renamed, f"{matched[BYPASS]} as {BYPASS}"]))
    if renamed:
        notices.append(f"Read {_listed(renamed)}. If that is wrong, use --link.")
    unused = [
        n for n in matching.unused_links(variables, matched) if not n.startswith("reflections_slot")
    ]
    if unused:
        notices.append(f"Not used, though it looks like a link: {_listed(unused)}. See --link.")
    return notices


def _listed(items: list[str]) -> str:
    more = f" and {len(items) - _MOST_LISTED} more" if items[_MOST_LISTED:] else ""
    return ", ".join(" ".join(item.split()) for item in items[:_MOST_LISTED]) + more


def write_channels(channels: Channels, path: PathLike) -> None:
    """Write an .npz or .mat file: surface links as draws x M, direct links as draws.

    Args:
        channels: What to save.
        path: The file, whose suffix gives the format. It is replaced whole or not at all.

    Raises:
        InputError: The suffix is another, or the file cannot be written.
    """
    write_with_settings(channels, Path(path), {})


def write_scenario_channels(channels: Channels, path: Path, scenario: Scenario) -> list[str]:
    """Write the channels that a scenario gave. Returns notices on how to use the file."""
    # Only for a site: programs may rely on other scenarios' files holding nothing but links.
    write_with_settings(channels, path, {"snr_db": scenario.total_snr_db} if scenario.site else {})
    if not scenario.radio:
        return []
    snr = f"--set snr_db={scenario.total_snr_db:.8g}"
    return [f"These gains are physical: solve them with this scenario, or with {snr}."]


def write_with_settings(channels: Channels, path: Path, settings: Mapping[str, float]) -> None:
    """As `write_channels`, with some of `STORED_SETTINGS`."""
    arrays: dict[str, Any] = {
        link: gains[:, 0] if link in DIRECT_LINKS else gains
        for link, gains in channels.gains.items()
    }
    if channels.draws > 1 and channels.elements in (1, channels.draws):  # the shapes would not tell
        arrays[_DRAWS_FIRST] = np.ones(1)
    write_files({path: array_file({**arrays, **settings}, check_suffix(path, SUFFIXES))})


def array_file(arrays: Mapping[str, Any], suffix: str) -> Callable[[BinaryIO], object]:
    """Named arrays as the content of an .npz or .mat file."""
    if suffix == ".npz":
        return lambda stream: np.savez(stream, **arrays)
    from scipy.io import savemat

    return lambda stream: savemat(stream, dict(arrays), oned_as="column")
