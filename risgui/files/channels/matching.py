"""Which variable is which link: as the user says, by its name, or as a guess to offer."""

import difflib
import re
from collections.abc import Mapping

import numpy as np

from risgui.files.channels.variables import Variables
from risgui.model.channel.links import BYPASS, LINKS, PAPER_LINKS, SLOT2_LINKS, SURFACE_LINKS
from risgui.model.errors import InputError, quote

ABSENT = "0"
_NODES = {
    "S": "s|src|source|tx|bs",
    "D": "d|dst|dest|destination|rx|ue",
    "R1": "r1|relay1",
    "R2": "r2|relay2",
    "I1": "i1|ris1|irs1",
    "I2": "i2|ris2|irs2",
}
_ENDS = {
    link: re.compile("|".join(f"({_NODES[a]})(2|to)?({_NODES[b]})" for a, b in (ends, ends[::-1])))
    for link, ends in LINKS.items()
}
_SURE_PREFIX = re.compile("channel|chan|ch|h")
"""Without one of these a name is too easily something else: sd, or g for a power gain."""
_LINK_LIKE = re.compile(
    rf"(channel|chan|ch|h|g)(({'|'.join(_NODES.values())}|r|i|ris|irs)(2|to)?){{2}}.*"
)


def link_named(name: str) -> str:
    """The link that the user means."""
    link = _link_of(name.strip()) or _link_of(f"h{name.strip()}")
    if link is None:
        raise InputError(f"{quote(name)} is not a link; choose from {', '.join(LINKS)}")
    return link


def candidates(variables: Variables) -> dict[str, list[str]]:
    """For each link, the variables whose names say that they are it."""
    found: dict[str, list[str]] = {link: [] for link in LINKS}
    files = [name.rpartition(":")[0] for name in variables]
    for name, file in zip(variables, files, strict=True):
        is_alone = bool(file) and files.count(file) == 1
        link = (is_alone and _link_of(file.rpartition(".")[0])) or _link_of(_leaf(name))
        if link and not re.search(r"[({]\d+[)}]", name):
            found[link].append(name)
    return found


def match(variables: Variables, chosen: Mapping[str, str]) -> dict[str, str]:
    """The variable for each link that has a clear one.

    A link's own name at the top of the file wins. Among several structs, one that the user took a
    link from does. A link that is `chosen` as "" is left out.
    """
    homes = {_home(name) for name in chosen.values()} - {""}
    matched: dict[str, str] = {}
    is_plain = all(link in variables for link in PAPER_LINKS if link not in SLOT2_LINKS)
    for link, names in candidates(variables).items():
        names = [name for name in names if name not in chosen.values() or name == link]
        if link in (*SLOT2_LINKS, BYPASS):  # these count only where they stand with the others
            homes_of_others = {_struct(name) for name in (matched | dict(chosen)).values()}
            names = [name for name in names if _struct(name) in homes_of_others]
            if is_plain and link != BYPASS:  # release 0.1 read such a file by exact names
                names = [name for name in names if name == link]
        for kept in (
            [name for name in names if _home(name) in homes],
            [name for name in names if not _home(name)],
        ):
            names = kept or names
        names = [name for name in names if _leaf(name) == link] or names
        if len(names) == 1:
            matched[link] = names[0]
    matched |= chosen
    return {link: matched[link] for link in LINKS if matched.get(link)}


def guesses(variables: Variables, matched: Mapping[str, str]) -> dict[str, str]:
    """For links without a variable: one of a like name, or else the next of a fitting shape."""
    free = [
        n for n, v in variables.items() if isinstance(v, np.ndarray) and n not in matched.values()
    ]
    wanted = [link for link in LINKS if link not in matched and link != BYPASS]
    guessed = {}
    for link in wanted:
        ends = "".join(LINKS[link]).lower()
        leaves = {_plain(_leaf(name)): name for name in reversed(free)}
        near = [leaf for leaf in leaves if any(_ENDS[link].fullmatch(leaf[i:]) for i in range(3))]
        near = near or [leaf for leaf in leaves if ends in leaf or _plain(link) in leaf]
        if near := near or difflib.get_close_matches(_plain(link), leaves, n=1, cutoff=0.85):
            guessed[link] = leaves[near[0]]
            free.remove(guessed[link])
    for link in (link for link in wanted if link not in guessed):
        peers = [
            name
            for other, name in matched.items()
            if (other in SURFACE_LINKS) == (link in SURFACE_LINKS)
        ]
        sizes = {np.size(variables[name]) for name in peers if name in variables}
        if alike := [name for name in free if np.size(variables[name]) in sizes]:
            guessed[link] = alike[0]
            free.remove(alike[0])
    return guessed


def unused_links(variables: Variables, matched: Mapping[str, str]) -> list[str]:
    """Variables that look like links, by their names or as complex arrays of a link's size."""
    used = [variables[name] for name in matched.values() if name in variables]
    shapes = {value.shape for value in used if isinstance(value, np.ndarray) and value.size > 1}
    taken = {re.sub(r"[({]\d+[)}]", "", name) for name in matched.values()}
    return [
        name
        for name, value in variables.items()
        if isinstance(value, np.ndarray)
        and re.sub(r"[({]\d+[)}]", "", name) not in taken
        and (
            _LINK_LIKE.fullmatch(_plain(_leaf(name)))
            or (value.dtype.kind == "c" and value.shape in shapes)
        )
    ]


def _link_of(name: str) -> str | None:
    plain = _plain(name)
    prefix = _SURE_PREFIX.match(plain)
    rest = plain[prefix.end() :] if prefix else ""
    return next((link for link, ends in _ENDS.items() if ends.fullmatch(rest)), None)


def _plain(name: str) -> str:
    return re.sub(r"[^a-z0-9]", "", name.lower())


def _leaf(name: str) -> str:
    return re.split(r"[.:]", name)[-1]


def _home(name: str) -> str:
    """The struct or file that a variable is in."""
    return name[: -len(_leaf(name))]


def _struct(name: str) -> str:
    return _home(name.rpartition(":")[2])
