"""Which variable is which link: as the user says, by its name, or as a guess to offer."""

import difflib
import re
from collections import Counter
from collections.abc import Mapping

import numpy as np

from risgui.files.channels import names
from risgui.files.channels.delays import delay_variables, delays_for
from risgui.files.channels.variables import Variables
from risgui.model.channel.links import BYPASS, LINKS, SLOT2_LINKS, SURFACE_LINKS
from risgui.model.errors import InputError, quote

ABSENT = "0"
"""What the user gives in place of a variable for a link whose gain is 0."""
OPTIONAL_LINKS = (*SLOT2_LINKS, BYPASS)
_REQUIRED_LINKS = tuple(link for link in LINKS if link not in OPTIONAL_LINKS)
_ENTRY_NUMBER = re.compile(r"[({]\d+[)}]")
_REAL_PART = re.compile(r"(.+)([._])(real|re)", re.IGNORECASE)
_NAME_SIMILARITY = 0.85
"""From this similarity on, a name is offered as a misspelling: about one letter in six differs."""


def link_named(name: str) -> str:
    """The link that the user means."""
    link = names.link_in(name) or names.link_in(f"h{name}")
    if link is None:
        raise InputError(f"{quote(name)} is not a link; choose from {', '.join(LINKS)}")
    return link


def with_complex_parts_joined(variables: Variables) -> Variables:
    """Replace each pair such as G_real and G_imag, or G.re and G.im, with the complex G."""
    if all(candidates(variables)[link] for link in _REQUIRED_LINKS):
        return variables  # a file that is complete as it stands must not gain a link
    joined, by_lower_case = dict(variables), {name.lower(): name for name in variables}
    for name, real in variables.items():
        if not (found := _REAL_PART.fullmatch(name)) or found[1] in variables:
            continue
        ending = "imag" if found[3].lower() == "real" else "im"
        partner = by_lower_case.get(f"{found[1]}{found[2]}{ending}".lower(), "")
        imaginary = joined.get(partner)
        if not (isinstance(real, np.ndarray) and isinstance(imaginary, np.ndarray)):
            continue
        if real.shape == imaginary.shape:
            del joined[name], joined[partner]
            joined[found[1]] = np.asarray(real + 1j * imaginary)
    return joined


def candidates(variables: Variables) -> dict[str, list[str]]:
    """For each link, the variables whose names say that they hold its gains."""
    whole = [name for name in variables if not _ENTRY_NUMBER.search(name)]
    delays = delay_variables(variables)
    variables_in_file = Counter(names.file_of(name) for name in variables)
    found: dict[str, list[str]] = {link: [] for link in LINKS}
    for name in whole:
        file = names.file_of(name)
        is_alone_in_file = bool(file) and variables_in_file[file] == 1
        link = names.link_in(file.rpartition(".")[0]) if is_alone_in_file else None
        if link := link or names.link_in(names.field_of(name)):
            found[link].append(name)
    for link, named in found.items():
        found[link] = [name for name in named if name not in delays] or named
    # Names such as a_si1 or gain_sd often mean something else, so they count only where they are
    # needed and have delays.
    if not all(found[link] for link in _REQUIRED_LINKS):
        unnamed = [link for link in LINKS if not found[link]]
        for name in whole:
            link = names.link_of_path_gains(name)
            if link and link in unnamed and delays_for(name, delays):
                found[link].append(name)
    return found


def match(variables: Variables, chosen: Mapping[str, str]) -> dict[str, str]:
    """The variable for each link that has a clear one.

    A variable at the top of the file is preferred to one in a struct. Among several structs, the
    one that the user took another link from is preferred. A link `chosen` as "" is left out.
    """
    chosen_containers = {_container(name) for name in chosen.values()} - {""}
    has_exact_names = all(link in variables for link in _REQUIRED_LINKS)
    matched: dict[str, str] = {}
    for link, named in candidates(variables).items():
        named = [name for name in named if name not in chosen.values() or name == link]
        if link in OPTIONAL_LINKS:  # these count only in a struct that holds other links too
            structs = {_struct(name) for name in (matched | dict(chosen)).values()}
            named = [name for name in named if _struct(name) in structs]
            if has_exact_names and link != BYPASS:  # release 0.1 read such a file by exact names
                named = [name for name in named if name == link]
        named = [name for name in named if _container(name) in chosen_containers] or named
        named = [name for name in named if not _container(name)] or named
        named = [name for name in named if names.field_of(name) == link] or named
        if len(named) == 1:
            matched[link] = named[0]
    matched |= chosen
    return {link: matched[link] for link in LINKS if matched.get(link)}


def guesses(variables: Variables, matched: Mapping[str, str]) -> dict[str, str]:
    """For each link without a variable: one with a similar name, or else with a fitting size."""
    taken = {*matched.values(), *delay_variables(variables)}
    sizes = {name: value.size for name, value in variables.items() if isinstance(value, np.ndarray)}
    free = [name for name in sizes if name not in taken]
    wanted = [link for link in LINKS if link not in matched and link != BYPASS]
    guessed = {}
    for link in wanted:
        if name := _similar_name(link, free):
            guessed[link] = name
            free.remove(name)
    for link in (link for link in wanted if link not in guessed):
        sizes_of_its_kind = {
            sizes.get(name)
            for other, name in matched.items()
            if (other in SURFACE_LINKS) == (link in SURFACE_LINKS)
        }
        if fitting := [name for name in free if sizes[name] in sizes_of_its_kind]:
            guessed[link] = fitting[0]
            free.remove(fitting[0])
    return guessed


def unused_links(variables: Variables, matched: Mapping[str, str]) -> list[str]:
    """Variables that look like links, by their names or as complex arrays of a link's size."""
    used = [variables[name] for name in matched.values() if name in variables]
    shapes = {value.shape for value in used if isinstance(value, np.ndarray) and value.size > 1}
    taken = {_ENTRY_NUMBER.sub("", name) for name in matched.values()}
    return [
        name
        for name, value in variables.items()
        if isinstance(value, np.ndarray)
        and _ENTRY_NUMBER.sub("", name) not in taken
        and not names.names_delays(name)
        and (names.looks_like_a_link(name) or (value.dtype.kind == "c" and value.shape in shapes))
    ]


def _similar_name(link: str, free: list[str]) -> str | None:
    by_field = {names.simplified(names.field_of(name)): name for name in reversed(free)}
    ends = "".join(LINKS[link]).lower()
    similar = [
        field
        for field in by_field  # the link's ends, after a prefix of up to two letters
        if any(names.LINK_ENDS[link].fullmatch(field[start:]) for start in range(3))
    ]
    similar = similar or [field for field in by_field if ends in field]
    similar = similar or difflib.get_close_matches(
        names.simplified(link), by_field, n=1, cutoff=_NAME_SIMILARITY
    )
    return by_field[similar[0]] if similar else None


def _container(name: str) -> str:
    """The file and structs that a link is in. For run.h_si1.coeff, that is "run."."""
    if names.link_of_path_gains(name) and names.names_only_a_role(name):
        name = names.container_of(name)[:-1] if "." in name.rpartition(":")[2] else name
    return names.container_of(name)


def _struct(name: str) -> str:
    """As `_container`, without the file."""
    return _container(name).rpartition(":")[2]
