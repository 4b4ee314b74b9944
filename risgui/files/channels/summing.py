"""From a file's links to `Channels`: where they are saved as paths, the paths are summed."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from risgui.files.channels import names
from risgui.files.channels.delays import delay_values, delay_variables, delays_for, stack_padded
from risgui.files.channels.variables import Unreadable, Variables, describe, short_list
from risgui.model.arrays import ComplexArray, FloatArray
from risgui.model.channel.channels import Channels
from risgui.model.channel.link_paths import LinkPaths
from risgui.model.channel.links import BYPASS, SURFACE_LINKS
from risgui.model.channel.path_axis import (
    NO_PATHS,
    PathAxes,
    SavedLink,
    UnclearPathsError,
    can_be_read_without_paths,
    find_path_axes,
    read_paths_axis,
)
from risgui.model.channel.shapes import arrange
from risgui.model.errors import InputError

_LONGEST_DELAY_SECONDS = 1e-3
"""A path of 300 km. Larger values are in another unit, or are not the delays of paths."""
_LONGEST_TAP_SECONDS = 1e-4
"""A path of 30 km. Where a delay may be something else, such as a latency, the limit is lower."""


class MatlabChannels(Channels):
    """Channels from MATLAB or Octave, where a third axis usually counts the draws."""

    _has_pages = True


class FileLinks:
    """The links of a file, with any delays that were saved beside them."""

    def __init__(self, variables: Variables, matched: Mapping[str, str], paths_axis: str | None):
        self._variables, self._matched = variables, matched
        self._paths_axis = paths_axis
        found = [] if paths_axis == NO_PATHS else delay_variables(variables)
        found = [name for name in found if name not in matched.values()]
        self._delay_names = {
            link: delay_name
            for link, name in matched.items()
            if name in variables and (delay_name := delays_for(name, found))
        }
        self._shares_delays = len({*self._delay_names.values()}) == 1 < len(self._delay_names)
        self._links = {link: saved for link in matched if (saved := self._saved(link))}
        direct_links = {k: saved for k, saved in self._links.items() if k not in SURFACE_LINKS}
        single_values = [link for link, saved in direct_links.items() if saved.gains.size == 1]
        if self._shares_delays and len(single_values) < len(direct_links):
            # Beside links of many paths, a link of one value has none of the shared delays.
            self._links |= {link: SavedLink(self._links[link].gains) for link in single_values}

    def channels(self, kind: type[Channels], name: str, draws_axis: str | None) -> Channels:
        """The checked channels, with notices on any paths."""
        axes, notices = self._find_axes()
        if axes is None:
            arrays: dict[str, Any] = {link: self._as_saved(link) for link in self._matched}
            channels = kind(arrays, name, draws_axis=draws_axis)
            channels.notices += notices
            return channels
        draws_axis = draws_axis or self._tool_layout()[1]
        paths = {
            link: _paths_last(replace(saved, has_draws_last=draws_axis == "last"), axes[link])
            for link, saved in self._links.items()
        }
        sums = {link: gains.sum(axis=-1) for link, (gains, _) in paths.items()}
        channels = kind(sums, name, draws_axis=draws_axis)
        channels.notices += self._summing_notices(axes)
        if reason := self._why_delays_are_unusable():
            channels.notices.append(f"There is no rate over the band, since {reason}.")
        elif self._delay_names:
            channels.set_paths(_arrange_paths(paths, channels, draws_axis, kind is MatlabChannels))
        return channels

    def _as_saved(self, link: str) -> NDArray[Any]:
        variable = self._variables.get(self._matched[link], np.zeros(()))
        if not isinstance(variable, Unreadable):
            return variable
        if link == BYPASS:  # `Channels` leaves it out, with a notice
            return np.array(variable.description)
        raise InputError(
            f"{self._matched[link]} does not hold numbers: it is {variable.description}; "
            "save a real or complex array"
        )

    def _saved(self, link: str) -> SavedLink | None:
        variable, delays = self._variables.get(self._matched[link]), None
        if name := self._delay_names.get(link):
            delays = delay_values(name, self._variables[name])
        if isinstance(variable, Unreadable) and variable.entries and delays is not None:
            return SavedLink(stack_padded(variable.entries, 0), delays)
        gains = self._as_saved(link)
        if gains.dtype.kind not in "iufc":
            return None if link == BYPASS else SavedLink(gains)
        if delays is not None and gains.size == delays.size == 0:  # the tracer found no path
            return SavedLink(np.zeros(()))
        is_absent = gains.size == 1 and not gains.any()
        return SavedLink(gains, None if is_absent else delays)

    def _find_axes(self) -> tuple[PathAxes | None, list[str]]:
        """The axes of the paths, or None with any notices if the links are read as they are."""
        if self._paths_axis == NO_PATHS:
            return None, []
        links, shared = self._links, self._shares_delays
        if self._paths_axis:
            if axes := find_path_axes(links, read_paths_axis(self._paths_axis), shared):
                return axes, []
            raise UnclearPathsError(f"with --paths-axis {self._paths_axis}, {self._misfit()}")
        delays = [saved.delays for saved in links.values() if saved.delays is not None]
        if not delays:
            return None, self._unused_delay_notices()
        are_path_gains = any(map(names.link_of_path_gains, self._gains_with_roles()))
        # A variable that is merely called delay must not change how a file is read.
        may_be_unrelated = shared and not are_path_gains and can_be_read_without_paths(links)
        if may_be_unrelated and not (self._are_in_seconds() and _look_like_taps(delays[0])):
            return None, self._unused_delay_notices()
        tool_axes = self._tool_layout()[0]
        axes = find_path_axes(links, tool_axes, shared) if tool_axes else None
        if axes := axes or find_path_axes(links, (), shared):
            return axes, []
        if are_path_gains:
            raise UnclearPathsError(f"it is unclear which axis holds the paths: {self._misfit()}")
        return None, [
            f"No paths were summed: no axis of the links fits the delays in {self._listed_delays()}"
            ". If the links are paths, give each of them one delay for each path."
        ]

    def _unused_delay_notices(self) -> list[str]:
        """A notice for any unused delays whose number is the length of an axis of every link."""
        return [
            f"{name} was not used, though its length fits the links. If they are paths with these "
            "delays, call it delay_s or delay_ns by its unit, or sum them with --paths-axis."
            for name in delay_variables(self._variables)
            if isinstance(delays := self._variables[name], np.ndarray)
            and delays.size > 1
            and all(delays.size in saved.gains.shape for saved in self._links.values())
        ]

    def _gains_with_roles(self) -> list[str]:
        """The links' variables that have names such as coeff or a_si1, and not such as h_si1."""
        return [
            name
            for link, name in self._matched.items()
            if link in self._delay_names
            and not names.link_in(names.field_of(name))
            and (not names.file_of(name) or not self._shares_delays)
        ]

    def _tool_layout(self) -> tuple[tuple[int, ...], str | None]:
        """The axes of the paths and of the draws, if the shapes are those of a known tool."""
        links = {link: saved for link, saved in self._links.items() if saved.delays is not None}
        shapes = [saved.gains.shape for saved in links.values()]
        dimensions = {len(shape) for shape in shapes}
        # Sionna: (batch,) receiver, its antenna, transmitter, its antenna, path (, time step).
        if dimensions in ({6}, {7}):
            return (-2, -2), "last" if any(shape[-1] > 1 for shape in shapes) else "first"
        if dimensions == {5}:
            return (-1, -1), None
        # QuaDRiGa: receiving antenna, transmitting antenna, path, snapshot.
        if links and all(
            names.field_of(self._matched[link]) == "coeff"
            and (1 in saved.gains.shape[:2] if link in SURFACE_LINKS else _is_one_pair(saved))
            for link, saved in links.items()
        ):
            return (2, 2), "last"
        # A last axis of length 1 beside the draws and the elements is a single path.
        if 3 in dimensions and all(shape[-1:] == (1,) for shape in shapes):
            return (() if self._shares_delays else (-1, -1)), None
        return (), None

    def _are_in_seconds(self) -> bool:
        return all(map(names.seconds_per_unit, self._delay_names.values())) and not any(
            (np.abs(saved.delays) > _LONGEST_DELAY_SECONDS).any()
            for saved in self._links.values()
            if saved.delays is not None
        )

    def _why_delays_are_unusable(self) -> str | None:
        if not self._delay_names:
            return None
        if not self._are_in_seconds():
            return (
                f"the delays in {self._listed_delays()} are not in seconds; put their unit in the "
                "name, as in delay_ns"
            )
        lacking = [
            link
            for link, saved in self._links.items()
            if saved.delays is None and saved.gains.any()
        ]
        return f"no delays were found for {', '.join(lacking)}" if lacking else None

    def _listed_delays(self) -> str:
        first, *others = dict.fromkeys(self._delay_names.values())
        return short_list([first]) + (f" and {len(others)} more variables" if others else "")

    def _misfit(self) -> str:
        shapes = []
        for link in ("h_si1", "h_sr1"):
            saved = self._links[link]
            delays = "no delays" if saved.delays is None else f"delays {describe(saved.delays)}"
            shapes.append(f"{link} is {describe(saved.gains)} with {delays}")
        return (
            "no reading gives all links the same draws and M, single antennas, and "
            f"one delay for each path ({'; '.join(shapes)}); check each link's shape"
        )

    def _summing_notices(self, axes: PathAxes) -> list[str]:
        counts = [self._links[link].gains.shape[a] for link, a in axes.items() if a is not None]
        source = f", with the delays in {self._listed_delays()}" if self._delay_names else ""
        if not counts:
            return [f"Each link was read as a single path{source}."]
        count = str(counts[0]) if len({*counts}) == 1 else f"up to {max(counts)}"
        notices = [
            f"The links were read as {count} paths each{source}, and the paths were summed. "
            "Their gains are taken to include the phase of the carrier."
        ]
        if not self._paths_axis and can_be_read_without_paths(self._links):
            notices[0] += f" If they are draws and not paths, use --paths-axis {NO_PATHS}."
        if dropped := [link for link, saved in self._links.items() if _loses(saved, axes[link])]:
            notices.append(
                f"Paths whose delay is -1 or not finite were left out as padding, although they "
                f"have a gain: {', '.join(dropped)}."
            )
        return notices


def _look_like_taps(delays: FloatArray) -> bool:
    """Whether values in seconds could be the delays of several paths."""
    values = np.unique(delays[~np.isnan(delays)])
    return len(values) > 1 and bool(np.abs(values).max() <= _LONGEST_TAP_SECONDS)


def _is_one_pair(saved: SavedLink) -> bool:
    """Whether a link has one receiving and one transmitting antenna on its first two axes."""
    return saved.gains.shape[:2] == (1, 1)


def _loses(saved: SavedLink, axis: int | None) -> bool:
    """Whether a path that is marked as padding has a gain."""
    delays = saved.aligned_delays(axis)
    return delays is not None and bool((np.isnan(delays) & (np.abs(saved.gains) > 0)).any())


def _paths_last(saved: SavedLink, axis: int | None) -> tuple[ComplexArray, FloatArray]:
    """Gains and delays of one shape, with the paths on the last axis and zeros for padding."""
    aligned = saved.aligned_delays(axis)
    delays = np.broadcast_to(0.0 if aligned is None else aligned, saved.gains.shape)
    gains = saved.gains.astype(np.complex128)
    if axis is None:
        gains, delays = gains[..., None], delays[..., None]
        is_padding = np.isnan(delays)
    else:
        gains, delays = np.moveaxis(gains, axis, -1), np.moveaxis(delays, axis, -1)
        # A gain of NaN is padding only after the last path. Anywhere else it is refused later.
        is_trailing_nan = np.logical_and.accumulate(np.isnan(gains)[..., ::-1], axis=-1)[..., ::-1]
        is_padding = np.isnan(delays) | is_trailing_nan
    return np.ascontiguousarray(np.where(is_padding, 0, gains)), np.nan_to_num(delays)


def _arrange_paths(
    paths: Mapping[str, tuple[ComplexArray, FloatArray]],
    channels: Channels,
    draws_axis: str | None,
    has_pages: bool,
) -> dict[str, LinkPaths]:
    """Put the paths in the order of draws and elements that their sums have in `channels`."""
    # Arranging the sums' positions in place of their values tells where each sum has gone.
    positions: dict[str, Any] = {
        link: np.arange(1, gains[..., 0].size + 1).reshape(gains.shape[:-1]) * gains.any(axis=-1)
        for link, (gains, _) in paths.items()
        if link in channels.gains
    }
    arranged = {}
    for link, table in arrange(positions, draws_axis, has_pages)[0].items():
        rows: Any = _without_repeats(table, axis=0) - 1  # -1 where no path has a gain
        gains, delays = (array.reshape(-1, array.shape[-1])[rows] for array in paths[link])
        gains[rows < 0] = 0
        shape = (len(gains), channels.gains[link].shape[1], gains.shape[-1])
        delays = _without_repeats(_without_repeats(delays, axis=0), axis=1)
        arranged[link] = LinkPaths(np.broadcast_to(gains, shape), delays)
    return arranged


def _without_repeats(array: NDArray[Any], axis: int) -> NDArray[Any]:
    """The array with an axis cut to length 1, if nothing changes along that axis."""
    first = array.take([0], axis=axis)
    return first if (array == first).all() else array
