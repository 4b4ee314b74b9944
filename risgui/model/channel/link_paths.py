"""Imported links as paths with delays, and whether those delays can give a rate over the band."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from risgui.model.arrays import ComplexArray, FloatArray


@dataclass(frozen=True, eq=False)
class LinkPaths:
    """The paths of one link. A first axis of length 1 means the same in all draws."""

    gains: ComplexArray
    """(draws, M, paths) at the carrier, with M = 1 for a direct link. Padding has the gain 0."""
    delays: FloatArray
    """(draws, M, paths) in seconds. M is 1 if all elements have the same delays."""

    def of_draw(self, index: int) -> "LinkPaths":
        """One draw alone."""
        gains = self.gains[index : index + 1] if len(self.gains) > 1 else self.gains
        delays = self.delays[index : index + 1] if len(self.delays) > 1 else self.delays
        return LinkPaths(gains, delays)

    def of_first_elements(self, elements: int) -> "LinkPaths":
        """The first elements of the surface alone."""
        return LinkPaths(self.gains[:, :elements], self.delays[:, :elements])

    @property
    def starts_at_zero(self) -> bool:
        """Whether some path with a gain has no delay, which no real link can have."""
        return bool(((self.delays == 0) & (self.gains != 0)).any())


def are_normalised_per_link(paths: Mapping[str, LinkPaths]) -> bool:
    """Whether each link's delays count from its own first path.

    The time between the direct path and the paths through the surfaces is then lost, and the rate
    over the band depends on it. Links that all have the same taps are a model with one time axis.
    """
    links = [link for link in paths.values() if link.gains.any()]
    if not links or not all(link.starts_at_zero for link in links):
        return False
    taps = np.unique(links[0].delays)
    return len(taps) == 1 or not all(np.array_equal(np.unique(each.delays), taps) for each in links)
