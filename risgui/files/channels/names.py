"""What a variable's name says: which link it belongs to, and whether it holds gains or delays.

A full name is FILE:STRUCT.FIELD, where the file and the structs may be missing.
"""

import re

from risgui.files.channels.npz import NPY_VARIABLE
from risgui.model.channel.links import LINKS

_NODE_SPELLINGS = {
    "S": "s|src|source|tx|bs",
    "D": "d|dst|dest|destination|rx|ue",
    "R1": "r1|relay1",
    "R2": "r2|relay2",
    "I1": "i1|ris1|irs1",
    "I2": "i2|ris2|irs2",
}
LINK_ENDS = {
    link: re.compile(
        "|".join(
            f"({_NODE_SPELLINGS[start]})(2|to)?({_NODE_SPELLINGS[end]})"
            for start, end in (ends, ends[::-1])
        )
    )
    for link, ends in LINKS.items()
}
"""For each link, a pattern for its two ends in either order, such as "srctoris1"."""
_CHANNEL_PREFIX = re.compile("channel|chan|ch|h")
"""A name without one of these often means something else: sd, or g_sd for a power gain."""
_ANY_NODE = "|".join([*_NODE_SPELLINGS.values(), "r|i|ris|irs"])
_LIKE_A_LINK = re.compile(rf"(channel|chan|ch|h|g)(({_ANY_NODE})(2|to)?){{2}}.*")

_DELAY_WORDS = {"delay", "delays", "tau", "taus", "toa"}
_GAIN_WORDS = {"a", "h", "alpha", "cir", "coef", "coeff", "coeffs", "coefficients", "gain", "gains"}
_PATH_WORDS = {"path", "paths", "tap", "taps", "ray", "rays"}
_SECONDS_PER_UNIT: dict[str, float | None] = {
    **dict.fromkeys(("sec", "secs", "seconds"), 1.0),
    **dict.fromkeys(("ms", "msec", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "usec", "µs", "μs", "microseconds"), 1e-6),
    **dict.fromkeys(("ns", "nsec", "nanoseconds"), 1e-9),
    **dict.fromkeys(("ps", "picoseconds"), 1e-12),
    **dict.fromkeys(("samples", "index", "idx"), None),
}
_FILLER_WORDS = {"in", "chan", "channel", "channels"}
_ROLE_WORDS = {*_DELAY_WORDS, *_GAIN_WORDS, *_PATH_WORDS, *_SECONDS_PER_UNIT, *_FILLER_WORDS}
"""The words that say what a variable holds, but not which link it belongs to."""


def file_of(name: str) -> str:
    """The file in FILE:VARIABLE, or "". The last colon counts, since a drive has one too."""
    return name.rpartition(":")[0]


def field_of(name: str) -> str:
    """The last part of a name, without its file and structs."""
    return re.split(r"[.:]", name)[-1]


def container_of(name: str) -> str:
    """The file and structs that a variable is in, with their last separator."""
    return name.removesuffix(field_of(name))


def simplified(name: str) -> str:
    """Only the letters and digits, in lower case."""
    return re.sub(r"[^a-z0-9]", "", name.lower())


def link_in(name: str) -> str | None:
    """The link that a name such as H_SR1 or chan_src_to_relay1 spells."""
    prefix = _CHANNEL_PREFIX.match(simplified(name))
    ends = simplified(name)[prefix.end() :] if prefix else ""
    return next((link for link, pattern in LINK_ENDS.items() if pattern.fullmatch(ends)), None)


def looks_like_a_link(name: str) -> bool:
    """Whether a name joins any two nodes, also ones that the model has no link between."""
    return bool(_LIKE_A_LINK.fullmatch(simplified(field_of(name))))


def link_of_path_gains(name: str) -> str | None:
    """The link in a name such as h_si1.coeff, si1.a, a_si1 or h_si1.npz:gains."""
    parts = _parts(name)
    if not {*parts[-1]} & (_GAIN_WORDS | _PATH_WORDS) or names_delays(name):
        return None
    for words in reversed(parts[-2:]):
        if rest := "".join(word for word in words if word not in _ROLE_WORDS):
            return link_in(rest) or link_in(f"h{rest}")
    return None


def names_delays(name: str) -> bool:
    """Whether a name such as delay, tau_si1, h_si1.delay or delays.h_si1 says that it is delays."""
    *outer, field = _parts(name)
    if _DELAY_WORDS & {*field}:
        return True
    return bool(outer and _DELAY_WORDS & {*outer[-1]} and {*outer[-1]} <= _ROLE_WORDS)


def names_only_a_role(name: str) -> bool:
    """Whether the last part of a name is like coeff or delay_ns, which tells no link."""
    return {*_parts(name)[-1]} <= _ROLE_WORDS | {"s"}


def subject_of(name: str) -> tuple[str, ...]:
    """Each part of a name without the words for its role, so that gains and delays pair up.

    >>> subject_of("run.h_si1.coeff"), subject_of("run.tau_si1_ns")
    (('run', 'si1'), ('run', 'si1'))
    """
    parts = ("".join(word for word in words if word not in _ROLE_WORDS) for words in _parts(name))
    return tuple(part for part in parts if part not in ("", "s"))


def seconds_per_unit(name: str) -> float | None:
    """The unit in a name such as delay_ns. It is 1 without a unit, and None for samples."""
    words = [word for part in _parts(name)[-2:] for word in part]
    units = [_SECONDS_PER_UNIT[word] for word in words if word in _SECONDS_PER_UNIT]
    return units[-1] if units else 1.0


def _parts(name: str) -> list[list[str]]:
    """The lower-case words of the file's own name, of each struct, and of the field."""
    file, _, variable = name.rpartition(":")
    parts = variable.split(".")
    if file:
        parts.insert(0, re.split(r"[\\/]", file)[-1].rsplit(".", 1)[0])
        if variable == NPY_VARIABLE:
            parts.pop()
    spaced = (re.sub(r"(?<=[a-z])(?=[A-Z])", " ", part.replace("ToA", "Toa")) for part in parts)
    return [re.findall(r"[^\W_]+", part.lower()) for part in spaced]
