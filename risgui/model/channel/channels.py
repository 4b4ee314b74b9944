"""Many draws of all links, checked: what a channel file holds."""

import copy
from collections.abc import Collection, Mapping
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from risgui.model.arrays import ComplexArray, power
from risgui.model.channel.link_paths import LinkPaths, are_normalised_per_link
from risgui.model.channel.links import (
    BYPASS,
    MAX_ELEMENTS,
    PAPER_LINKS,
    SLOT2_LINKS,
    SURFACE_LINKS,
    Draw,
)
from risgui.model.channel.plausibility import doubts
from risgui.model.channel.saved_settings import SavedSettings
from risgui.model.channel.shapes import DRAWS_AXES, arrange
from risgui.model.errors import InputError, quote

MAX_GAIN = 1e12


class Channels:
    """Validated draws of all links, from arrays named as in the paper.

    Args:
        arrays: Complex amplitude gains by link. The surface links h_si1, h_si2, h_i1r1, h_i2r1,
            h_r2i1, h_r2i2, h_i1d and h_i2d are (M,) or (draws, M). The direct links h_sr1, h_r2d
            and h_r2r1, for slot 2 h_sr2 and h_r1d, and optionally h_sd are scalars or (draws,).
            They give the number of draws, which settles a transposed array. A link without an
            axis of draws is the same in all. Other names are ignored.
        name: What messages and results call these channels.
        draws_axis: "first" or "last", for arrays whose shapes leave that open.

    Attributes:
        draws: How many fading draws there are.
        elements: M.
        gains: By link, (draws, M) for a surface link and (draws, 1) for a direct one.
        notices: What had to be guessed, and what does not look like a gain.

    Raises:
        InputError: A link is missing, has another shape, or holds no finite numbers.
    """

    _has_pages = False
    """Whether a third axis is MATLAB's, which counts pages."""

    def __init__(
        self,
        arrays: Mapping[str, ArrayLike],
        name: str = "channels",
        *,
        draws_axis: str | None = None,
    ) -> None:
        if draws_axis not in (None, *DRAWS_AXES):
            raise InputError(f'draws_axis must be "first" or "last"; got {quote(draws_axis)}')
        if missing := missing_links(arrays):
            raise InputError(f"missing {', '.join(missing)}")
        self.name, self._first = name, 0
        self.saved_settings: SavedSettings = {}
        """The settings of the scenario or the result that these channels come from."""
        self.paths: Mapping[str, LinkPaths] = {}
        """The paths that the gains are the sums of, if the delays of all links are known."""
        self.has_normalised_delays = False
        """Whether each link's delays count from its own first path, so they give no band rate."""
        self.has_zero_delays = False
        """Whether some path has the delay 0, so the delays may not count from the transmission."""
        self.path: Path | None = None
        self.options: list[str] = []
        """How a command has to be told to read them."""
        given = {link: _numbers(link, arrays[link]) for link in PAPER_LINKS if link in arrays}
        self.gains, self.notices = arrange(given, draws_axis, self._has_pages)
        self.draws: int = len(self.gains["h_sr1"])
        self.elements: int = _common_size(self.gains)
        if BYPASS in arrays:
            self._add_bypass(arrays[BYPASS], given, draws_axis)
        self.doubts = doubts(self.gains)
        self.notices = self.doubts + self.notices

    def _add_bypass(
        self, value: ArrayLike, given: dict[str, ComplexArray], axis: str | None
    ) -> None:
        """Release 0.1 ignored this name, so a file that uses it for something else still opens."""
        try:
            with_bypass = given | {BYPASS: _numbers(BYPASS, value)}
            gains, notices = arrange(with_bypass, axis, self._has_pages)
        except InputError as error:
            self.notices.append(f"The link from S to D is left out, since {error}.")
        else:
            self.gains, self.notices, self.draws = gains, notices, len(gains[BYPASS])

    def draw(self, index: int) -> Draw:
        """One draw, counted from 0."""
        if not 0 <= index - self._first < self.draws:
            raise InputError(f"{self.name} has no draw {index}; choose 0 to {self.draws - 1}")
        return Draw(
            {link: gain[index - self._first] for link, gain in self.gains.items()}, self._mean_power
        )

    def set_paths(self, paths: Mapping[str, LinkPaths]) -> None:
        """Keep the paths of all draws. What their delays allow is decided here, once for all."""
        self.paths = paths
        self.has_normalised_delays = are_normalised_per_link(paths)
        self.has_zero_delays = any(each.starts_at_zero for each in paths.values())

    def paths_of_draw(self, index: int) -> dict[str, LinkPaths]:
        """The paths of one draw, counted from 0. Empty if no delays are known."""
        return {link: paths.of_draw(index - self._first) for link, paths in self.paths.items()}

    def only(self, index: int) -> "Channels":
        """One draw alone, under its own number and with the mean powers of all."""
        draw, part = self.draw(index), copy.copy(self)
        part.gains = {link: gain[None] for link, gain in draw.gains.items()}
        part.paths = self.paths_of_draw(index)
        part.draws, part._first = 1, index
        return part

    def first(self, elements: int) -> "Channels":
        """A copy that has only the first elements of each surface."""
        if elements > self.elements:
            raise InputError(f"{self.name} has M = {self.elements}, not {elements}; ask for fewer")
        _, part = self._mean_power, copy.copy(self)  # the mean powers stay those of all
        part.gains = {link: gain[:, :elements] for link, gain in self.gains.items()}
        part.paths = {link: each.of_first_elements(elements) for link, each in self.paths.items()}
        part.elements = elements
        return part

    @cached_property
    def _mean_power(self) -> dict[str, float]:
        return {link: float(power(gain).mean()) for link, gain in self.gains.items()}


def _numbers(link: str, value: ArrayLike) -> ComplexArray:
    try:
        array = np.asarray(value)
    except ValueError:
        raise InputError(f"{link} has rows of unequal length; make it a plain array") from None
    if array.dtype.kind not in "iufc":
        raise InputError(f"{link} does not hold numbers; save it as a real or complex array")
    if array.size == 0:
        raise InputError(f"{link} is empty; it needs at least one value")
    if not np.isfinite(array).all():
        raise InputError(f"{link} holds a NaN or an infinity; every gain must be finite")
    with np.errstate(over="ignore"):
        gains = np.asarray(array, dtype=np.complex128)
        if np.abs(gains).max() > MAX_GAIN:
            raise InputError(f"{link} holds a gain above {MAX_GAIN:g}; use linear amplitudes")
    return gains


def _common_size(gains: dict[str, ComplexArray]) -> int:
    """M. A link that is one 0 is absent, and is given that size."""
    present = [link for link in SURFACE_LINKS if gains[link].shape[1] > 1 or gains[link].any()]
    first = present[0] if present else SURFACE_LINKS[0]
    draws, elements = gains[first].shape
    if elements > MAX_ELEMENTS:
        raise InputError(f"{first} has {elements} elements; M can be {MAX_ELEMENTS} at most")
    for link in SURFACE_LINKS:
        if link not in present:
            gains[link] = np.zeros((draws, elements), np.complex128)
        elif gains[link].shape[1] != elements:
            raise InputError(
                f"{link} has {gains[link].shape[1]} elements but {first} has {elements}; "
                "give every surface link the same M"
            )
    return int(elements)


def missing_links(names: Collection[str]) -> list[str]:
    """The links that are needed besides these. Slot 2's are needed both or neither."""
    optional = () if any(link in names for link in SLOT2_LINKS) else SLOT2_LINKS
    return [link for link in PAPER_LINKS if link not in names and link not in optional]
