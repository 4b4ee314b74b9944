"""Rewrites a command's message for the window, with controls' labels in place of keys."""

import re

from risgui.model.settings.scenario import PARAMETERS, SCALARS
from risgui.studies.schemes import scheme_labels

_TOKEN = re.compile(r"""(?<!\w)'[^']*'|"[^"]*"|(?<![\w./\\-])[a-z][\w.-]*\w(?![\w/\\-])""")
"""Matches a word with its dots and hyphens, or quoted text, which is the user's and is kept."""
_SYMBOLS = {"mu": "μ", "pi": "π"}
_PLAIN_WORDS = {"elements", "seed", "bound", "random", "joint", "direct"}
"""Keys and schemes that also read well as they are."""


def in_words(message: str) -> str:
    """A message of the model or of a study, with labels for its keys and schemes.

    >>> in_words("snr_db has no effect on ris-only at mu = pi/8; got 'snr_db'")
    "Transmit SNR has no effect on RIS only at μ = π/8; got 'snr_db'"
    """
    labels = {key: each.label for key, each in (PARAMETERS | SCALARS).items()} | scheme_labels()

    def label(match: re.Match[str]) -> str:
        word = match[0]
        return word if word in _PLAIN_WORDS else _SYMBOLS.get(word) or labels.get(word, word)

    message = re.sub(r"(use|See) --(link|(draws|paths)-axis \w+)", r"\1 Links…", message)
    message = re.sub(r"(?<=\S) --set (?=\S+=)", ", ", message.replace("use --set ", "set "))
    message = message.replace("with --checkpoint", "under File, Keep checkpoints in…")
    message = message.replace("….", "…")
    return _TOKEN.sub(label, re.sub(r"(?<== )pi/", "π/", message))
