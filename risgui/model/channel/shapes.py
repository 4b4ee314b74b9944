"""Which axis of a link's array counts the draws, and which the elements."""

from collections.abc import Mapping

import numpy as np

from risgui.model.arrays import ComplexArray
from risgui.model.channel.links import DIRECT_LINKS, SURFACE_LINKS
from risgui.model.errors import InputError

DRAWS_AXES = ("first", "last")
_OTHER_WAY = "to read them the other way, use --draws-axis {}"


def shape_text(array: np.ndarray) -> str:
    """The lengths that are not 1."""
    return " x ".join(map(str, _lengths(array))) or "one value"


def arrange(
    given: Mapping[str, ComplexArray], draws_axis: str | None, has_pages: bool
) -> tuple[dict[str, ComplexArray], list[str]]:
    """Each link as (draws, M) or (draws, 1), and notices on what had to be guessed.

    `draws_axis` settles what the shapes leave open. `has_pages` says that a third axis is MATLAB's.
    """
    surfaces = {link: given[link] for link in SURFACE_LINKS if link in given}
    directs = {link: given[link] for link in DIRECT_LINKS if link in given}
    for link, array in given.items():
        if len(_lengths(array)) > (2 if link in surfaces else 1):
            need = "draws x M" if link in surfaces else "one value for each draw"
            cure = "if one axis holds paths, save their delays too or name it with --paths-axis"
            if 2 in array.shape and not array.imag.any():
                cure = "if one axis holds the real and imaginary parts, save one complex array"
            raise InputError(
                f"{link} is {shape_text(array)}; it needs {need}, for single antennas; {cure}"
            )
    counter, draws = next(((k, a.size) for k, a in directs.items() if a.size > 1), ("h_sr1", 1))
    has_pages = has_pages or any(a.ndim == 3 and a.shape[2] > 1 for a in directs.values())
    guesses: dict[str, list[str]] = {}
    if draws == 1 and (diagonal := [k for k, array in surfaces.items() if _is_diagonal(array)]):
        changed = {link: given[link].squeeze().diagonal() for link in diagonal}
        gains, notices = arrange({**given, **changed}, draws_axis, has_pages)
        return gains, [f"Read as diagonal matrices: {', '.join(diagonal)}.", *notices]

    def takes_first(link: str) -> bool:
        is_paged = has_pages and given[link].ndim > 2 and given[link].shape[-1] > 1
        if draws_axis is None:
            guesses.setdefault("last" if is_paged else "first", []).append(link)
        return draws_axis == "first" if draws_axis else not is_paged

    tables = {
        link: array.squeeze() for link, array in surfaces.items() if len(_lengths(array)) == 2
    }
    rows = {array.size for link, array in surfaces.items() if link not in tables and array.size > 1}
    if draws == 1 and tables:  # the direct links are fixed, so they do not tell
        counter, table = next(iter(tables.items()))
        known = [axis for axis in (0, 1) if table.shape[1 - axis] in rows]
        if not known and draws_axis is None:
            guesses["planar"] = []
        draws = table.shape[known[0] if len(known) == 1 else 0 if takes_first(counter) else 1]
    gains = {}
    for link, table in tables.items():
        if draws not in table.shape:
            raise InputError(_mismatch(link, table, counter, draws, f"{draws} x M, or M"))
        is_first = takes_first(link) if table.shape == (draws, draws) else len(table) == draws
        gains[link] = np.ascontiguousarray(table if is_first else table.T)
    is_one_element = all(table.shape[1] == 1 for table in gains.values()) and rows == {draws} != {1}
    if is_one_element and draws_axis is None:
        guesses["one"] = []
    is_one_element = is_one_element and draws_axis != "last"
    fixed = []
    for link, array in given.items():
        if link in directs and array.size not in (1, draws):
            raise InputError(_mismatch(link, array, counter, draws, f"{draws} values, or one"))
        if link not in tables:
            varies = array.size == draws and (link in directs or is_one_element)
            same = np.broadcast_to(array.ravel(), (draws, array.size))
            gains[link] = (
                array.reshape(-1, 1) if varies else array.reshape(1, -1) if draws == 1 else same
            )
            if draws > 1 and not varies and array.any():
                fixed.append(link)
    return {link: gains[link] for link in given}, _notices(guesses, fixed, draws)


def _is_diagonal(array: ComplexArray) -> bool:
    table = array.squeeze()
    is_square = table.ndim == 2 and table.shape[0] == table.shape[1]
    return is_square and bool(0 < np.count_nonzero(table) == np.count_nonzero(table.diagonal()))


def _lengths(array: np.ndarray) -> list[int]:
    return [length for length in array.shape if length != 1]


def _mismatch(link: str, array: ComplexArray, counter: str, draws: int, need: str) -> str:
    return f"{link} is {shape_text(array)}, but {counter} has {draws} draw(s); it needs {need}"


def _notices(guesses: Mapping[str, list[str]], fixed: list[str], draws: int) -> list[str]:
    texts = {
        "first": f"The surface links were read as draws x M; {_OTHER_WAY.format('last')}.",
        "last": f"The surface links were read as M x 1 x draws; {_OTHER_WAY.format('first')}.",
        "planar": "The direct links have one draw: if the surface links are the rows and columns "
        "of one surface, save them as vectors.",
        "one": f"The surface links were read as {draws} draws of one element; for {draws} elements "
        "that are the same in every draw, use --draws-axis last.",
    }
    notices = [texts[guess] for guess in guesses]
    return notices + ([f"The same in all {draws} draws: {', '.join(fixed)}."] if fixed else [])
