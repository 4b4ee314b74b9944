"""Which axis of each link's array counts its paths, when a file saves links as paths."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import permutations, product
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from risgui.model.arrays import FloatArray
from risgui.model.channel.links import SURFACE_LINKS
from risgui.model.channel.shapes import arrange
from risgui.model.errors import InputError, quote

NO_PATHS = "none"
_NAMED_AXES = {"first": 0, "last": -1}

PathAxes: TypeAlias = dict[str, int | None]
"""For each link, the axis of its paths, or None if it has a single path."""


class UnclearPathsError(InputError):
    """The paths could be on more than one axis, or on none. The user has to name the axis."""


@dataclass(frozen=True, eq=False)
class SavedLink:
    """A link's gains and delays, in the shapes that its file gave them."""

    gains: NDArray[Any]
    delays: FloatArray | None = None
    """NaN marks padding."""
    has_draws_last: bool = False
    """Where the delays fit the draws as well as the elements, they are taken to be per draw."""

    def axis_at(self, position: int) -> int | None:
        """The axis at a position, or None if it is missing or has length 1."""
        exists = -self.gains.ndim <= position < self.gains.ndim
        return position % self.gains.ndim if exists and self.gains.shape[position] > 1 else None

    def aligned_delays(self, path_axis: int | None) -> FloatArray | None:
        """The delays with the axes of the gains, or None unless each path gets its own delay."""
        if self.delays is None:
            return None
        shape, delays = self.gains.shape, self.delays
        # MATLAB gives every vector two axes, so only with three do the positions mean something.
        if delays.ndim == len(shape) > 2 and all(
            length in (1, wanted) for length, wanted in zip(delays.shape, shape, strict=True)
        ):
            return delays if path_axis is None or delays.shape[path_axis] > 1 else None
        delays = delays.squeeze()
        long_axes = [axis for axis, length in enumerate(shape) if length > 1]
        orders = sorted(permutations(long_axes, delays.ndim), reverse=self.has_draws_last)
        for axes in sorted(orders, key=lambda axes: list(axes) != sorted(axes)):
            if tuple(shape[axis] for axis in axes) == delays.shape and path_axis in (None, *axes):
                lengths = [length if axis in axes else 1 for axis, length in enumerate(shape)]
                return delays.transpose(np.argsort(axes)).reshape(lengths)
        return None


def read_paths_axis(choice: str) -> tuple[int, ...]:
    """The user's axis for the surface links, and perhaps one for the direct links, from 0.

    >>> read_paths_axis("last"), read_paths_axis("3,2")
    ((-1,), (2, 1))
    """
    if choice in _NAMED_AXES:
        return (_NAMED_AXES[choice],)
    numbers = [number.strip() for number in choice.split(",")]
    if len(numbers) > 2 or not all(number in tuple("1234567") for number in numbers):
        raise InputError(
            "the axis of the paths must be first, last, none, or its number counted from 1; "
            f"got {quote(choice)}"
        )
    return tuple(int(number) - 1 for number in numbers)


def find_path_axes(
    links: Mapping[str, SavedLink], given: tuple[int, ...], shares_delays: bool
) -> PathAxes | None:
    """The one reading that fits all links, or None if no reading does.

    Args:
        links: The links of a file.
        given: What is known already, as `read_paths_axis` returns it. It may be empty.
        shares_delays: Whether one variable holds the delays of several links. Its values are then
            never taken for the delays of a single path in different draws.

    Raises:
        UnclearPathsError: Several readings fit equally well.
    """
    scored = [
        (score, axes)
        for axes in _possible_axes(links, given)
        if _delays_fit(links, axes, shares_delays) and (score := _score(links, axes)) is not None
    ]
    if not scored:
        return None
    best = max(score for score, _ in scored)
    readings = [axes for score, axes in scored if score == best]
    # Each clue in turn removes the readings that contradict it, unless all of them do.
    clues: list[Callable[[PathAxes], bool]] = [
        lambda axes: _has_one_layout(links, axes, given),
        lambda axes: all(_padding_is_last(delays) for delays in _by_path(links, axes)),
        lambda axes: sum(map(_has_empty_row, _by_path(links, axes))) < len(links) / 2,
        lambda axes: all(_differ(delays) for delays in _by_path(links, axes)),
        lambda axes: all(_increase(delays) for delays in _by_path(links, axes)),
    ]
    for clue in clues:
        readings = [axes for axes in readings if clue(axes)] or readings
    direct_links = [link for link in links if link not in SURFACE_LINKS]
    if all(axes[link] == readings[0][link] for axes in readings for link in direct_links):
        # The direct links are clear, so they tell how many paths to expect.
        readings = [axes for axes in readings if len(_path_counts(links, axes)) == 1] or readings
    if len(readings) > 1:
        raise UnclearPathsError(_why_unclear(links, readings))
    return readings[0]


def can_be_read_without_paths(links: Mapping[str, SavedLink]) -> bool:
    """Whether the shapes make sense as draws and elements alone."""
    return _score(links, dict.fromkeys(links)) is not None


def _possible_axes(links: Mapping[str, SavedLink], given: tuple[int, ...]) -> list[PathAxes]:
    """All surface links have their paths at one position, and all direct links at one."""
    most = max(saved.gains.ndim for saved in links.values())
    positions = range(-most, most + 1)
    found: list[PathAxes] = []
    for surface, direct in product(given[:1] or positions, given[1:] or positions):
        axes = {
            link: saved.axis_at(surface if link in SURFACE_LINKS else direct)
            for link, saved in links.items()
        }
        if not given:  # without delays, nothing says that a link has paths
            axes |= {link: None for link, saved in links.items() if saved.delays is None}
        for reading in (axes, axes | dict.fromkeys(_links_of_one_path(links, axes))):
            if reading not in found:
                found.append(reading)
    return found


def _links_of_one_path(links: Mapping[str, SavedLink], axes: PathAxes) -> Iterator[str]:
    """The links that seem to have lost their axis of paths, since it had the length 1.

    Their gains and delays both have fewer axes than those of another link of their kind, and what
    `axes` takes for their paths is as long as that link's draws or elements.
    """
    for (link, saved), (other_link, other) in permutations(links.items(), 2):
        axis, other_axis = axes[link], axes[other_link]
        if axis is None or other_axis is None or saved.delays is None or other.delays is None:
            continue
        if (
            (link in SURFACE_LINKS) == (other_link in SURFACE_LINKS)
            and saved.gains.squeeze().ndim < other.gains.squeeze().ndim
            and saved.delays.squeeze().ndim < other.delays.squeeze().ndim
            and saved.gains.shape[axis] != other.gains.shape[other_axis]
            and saved.gains.shape[axis] in other.gains.shape
        ):
            yield link


def _delays_fit(links: Mapping[str, SavedLink], axes: PathAxes, shares_delays: bool) -> bool:
    return all(
        saved.aligned_delays(axes[link]) is not None and not (shares_delays and axes[link] is None)
        for link, saved in links.items()
        if saved.delays is not None
    )


def _score(links: Mapping[str, SavedLink], axes: PathAxes) -> tuple[bool, int, int] | None:
    """How natural a reading is, higher being better. None if its draws or elements do not agree."""
    sums: dict[str, Any] = {}
    for link, saved in links.items():
        shape = [length for axis, length in enumerate(saved.gains.shape) if axis != axes[link]]
        sums[link] = np.ones(shape, np.int8)  # only the shapes matter here
    try:
        arranged, _ = arrange(sums, None, has_pages=False)
    except InputError:
        return None
    present = [link for link in SURFACE_LINKS if links[link].gains.size > 1]
    sizes = {arranged[link].shape[1] for link in present}
    if len(sizes) > 1:
        return None
    with_paths = {link for link, axis in axes.items() if axis is not None}
    takes_elements_for_paths = sizes == {1} and bool(with_paths) and with_paths <= {*SURFACE_LINKS}
    repeated_links = sum(arranged[link].size > sums[link].size for link in links)
    return not takes_elements_for_paths, -repeated_links, len(with_paths)


def _has_one_layout(links: Mapping[str, SavedLink], axes: PathAxes, given: tuple[int, ...]) -> bool:
    """Whether the direct links have their paths where the surface links do, if that can be told."""
    if given in [(position,) for position in _NAMED_AXES.values()]:
        return all(axes[link] == saved.axis_at(given[0]) for link, saved in links.items())
    dimensions = {saved.gains.ndim for saved in links.values()}
    return len(dimensions) == 1 and min(dimensions) > 2 and len({*axes.values()} - {None}) == 1


def _by_path(links: Mapping[str, SavedLink], axes: PathAxes) -> Iterator[FloatArray]:
    """The delays of each link that has several paths, with the paths on the last axis."""
    for link, saved in links.items():
        if (axis := axes[link]) is not None and (delays := saved.aligned_delays(axis)) is not None:
            yield np.moveaxis(delays, axis, -1)


def _padding_is_last(delays: FloatArray) -> bool:
    is_padding = np.isnan(delays)
    return not (is_padding[..., :-1] & ~is_padding[..., 1:]).any()


def _has_empty_row(delays: FloatArray) -> bool:
    """Whether some draw has padding only. That is rare, unless the axes are the wrong way round."""
    return bool(np.isnan(delays).all(axis=-1).any())


def _differ(delays: FloatArray) -> bool:
    return bool((np.diff(delays) != 0).any())


def _increase(delays: FloatArray) -> bool:
    """Whether the paths are sorted by delay, apart from zeros that pad them."""
    return not ((np.diff(delays) < 0) & (delays[..., 1:] != 0)).any()


def _path_counts(links: Mapping[str, SavedLink], axes: PathAxes) -> set[int]:
    return {links[link].gains.shape[axis] for link, axis in axes.items() if axis is not None}


def _why_unclear(links: Mapping[str, SavedLink], readings: list[PathAxes]) -> str:
    link = next(link for link in links if len({axes[link] for axes in readings}) > 1)
    saved = links[link]
    numbers = sorted({axis + 1 for axes in readings if (axis := axes[link]) is not None})
    shapes = f"{link} is {' x '.join(map(str, saved.gains.shape))}"
    if saved.delays is not None:
        shapes += f" and its delays are {' x '.join(map(str, saved.delays.shape))}"
    if link in SURFACE_LINKS:
        cure = f"--paths-axis first, last, or a number such as {numbers[-1]}"
    else:
        cure = "--paths-axis SURFACE,DIRECT: a number for each kind of link, counted from 1"
    return (
        f"it is unclear which axis holds the paths: {shapes}, which fits axis "
        f"{' or '.join(map(str, numbers))}; choose with {cure}, or use --paths-axis {NO_PATHS} "
        "if the links are not saved as paths"
    )
