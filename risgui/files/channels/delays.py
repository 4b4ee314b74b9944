"""Finding the delays that a file holds beside its links, and reading their values."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from risgui.files.channels import names
from risgui.files.channels.variables import Variable, Variables, check_size
from risgui.model.arrays import FloatArray

_PADDING_DELAY = -1
"""Sionna RT gives this delay to a path that does not exist."""


def delay_variables(variables: Variables) -> list[str]:
    """The variables of real numbers whose names say that they hold delays."""
    return [
        name
        for name, value in variables.items()
        if names.names_delays(name)
        and (arrays := [value] if isinstance(value, np.ndarray) else value.entries)
        and all(array.dtype.kind in "iuf" or not array.imag.any() for array in arrays)
    ]


def delays_for(gains_name: str, delay_names: Collection[str]) -> str | None:
    """The variable with a link's own delays, or else the nearest that is simply called delay."""
    subject = names.subject_of(gains_name)
    others = [name for name in delay_names if name != gains_name]
    others.sort(key=lambda name: names.file_of(name) != names.file_of(gains_name))
    text = "".join(subject)
    # The final s of a name such as tau_si1_s is the unit.
    if own := [name for name in others if "".join(names.subject_of(name)) in (text, f"{text}s")]:
        return own[0]
    if link := names.link_in(names.field_of(gains_name)):  # the two may spell the link differently
        for name in others:
            *outer, last = names.subject_of(name) or ("",)
            encloses = tuple(outer) == subject[: len(outer)]
            if encloses and link in map(names.link_in, (last, f"h{last}")):
                return name
    general = {name: names.subject_of(name) for name in others if names.names_only_a_role(name)}
    if enclosing := [name for name, outer in general.items() if subject[: len(outer)] == outer]:
        return max(enclosing, key=lambda name: len(general[name]))
    # A file's only delays may be in a struct of their own, such as params.delay.
    if len(others) == len(general) == 1 and not names.file_of(others[0]):
        is_of_one_link = names.link_in("h" + "".join(general[others[0]][-1:]))
        return None if is_of_one_link else others[0]
    return None


def delay_values(name: str, variable: Variable) -> FloatArray:
    """The delays, in seconds if the name has a unit of time. Padding becomes NaN."""
    array = variable if isinstance(variable, np.ndarray) else stack_padded(variable.entries, np.nan)
    values = array.real.astype(np.float64)
    values = np.where(np.isfinite(values) & (values != _PADDING_DELAY), values, np.nan)
    return np.asarray(values * (names.seconds_per_unit(name) or 1))


def stack_padded(entries: Sequence[NDArray[Any]], padding: float) -> NDArray[Any]:
    """Stack draws with different numbers of paths along a new last axis."""
    dimensions = max(entry.ndim for entry in entries)
    # MATLAB drops a last axis of length 1, as in a draw with a single path.
    entries = [entry.reshape(entry.shape + (1,) * (dimensions - entry.ndim)) for entry in entries]
    shape = np.max([entry.shape for entry in entries], axis=0).tolist()
    check_size(16 * len(entries) * int(np.prod(shape, dtype=np.float64)))
    kind = np.complex128 if any(map(np.iscomplexobj, entries)) else np.float64
    stacked = np.full((*shape, len(entries)), padding, kind)
    for draw, entry in enumerate(entries):
        corner: Any = tuple(map(slice, entry.shape))
        stacked[..., draw][corner] = entry
    return stacked
