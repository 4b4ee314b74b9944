"""A site from above: its buildings, and the rays between its nodes."""

from functools import lru_cache, partial

import numpy as np

from risgui.charts.chart import Ground
from risgui.model.arrays import power
from risgui.model.channel.links import LINKS, link_between
from risgui.model.network import Network
from risgui.model.settings.nodes import Point
from risgui.sites.plan import Plan
from risgui.sites.traced import TracedSource

_SHADES = np.linspace(0.07, 0.4, 12)
"""The shades from the lowest roofs to the tallest. They are pale, so that the rays stand out."""
_PERCENTILES = 5, 95
"""The heights at these percentiles of the roofs' area get the first and the last shade.

With the full range, one tower would make all other roofs pale.
"""
_FAINTEST_RAY = 0.01
"""A ray is drawn only if it has this fraction of the power of its link's strongest ray."""


@lru_cache(maxsize=4)
def ground_of(plan: Plan, taller_than: float = 0) -> Ground:
    """Roofs shaded by their height above the ground, and the walls' lines."""
    heights, order = plan.roof_heights, np.argsort(plan.roof_heights, kind="stable")
    order = order[heights[order] > taller_than]
    low, high = 0, 0
    if heights.size:
        (a, b), (c, d) = (plan.roofs.corners[:, 1:, :2] - plan.roofs.corners[:, :1, :2]).T
        areas = np.abs(a * d - b * c)
        low, high = np.percentile(heights, _PERCENTILES, method="inverted_cdf", weights=areas)
    steps = np.interp(heights[order], (low - 1, high + 1), (0, _SHADES.size - 1))
    corners = plan.walls.corners[..., :2]
    sides = np.stack([corners, np.roll(corners, 1, axis=1)], axis=2)
    longest = np.linalg.norm(sides[:, :, 0] - sides[:, :, 1], axis=2).argmax(axis=1)
    ends = np.sort(sides[np.arange(len(sides)), longest] @ (1, 1j), axis=1)
    lines = np.unique(np.stack([ends.real, ends.imag], axis=2), axis=0)  # a wall is two triangles
    patches, shades = plan.roofs.corners[order, :, :2], _SHADES[steps.round().astype(int)]
    return Ground(patches, shades, lines, partial(_describe, plan), plan.credit)


def _describe(plan: Plan, x: float, y: float) -> str:
    roof, ground = plan.roof_at((x, y)), plan.ground_at((x, y)) or 0
    lines = []
    if roof > ground:
        lines.append(f"Roof at z = {roof:.1f} m")
    if abs(ground) > 0.05:  # anything less would be shown as 0.0
        lines.append(f"Ground at z = {ground:.1f} m")
    return "\n".join(lines)


def strongest_rays(
    network: Network, start: str, end: str, most: int
) -> list[tuple[tuple[Point, ...], float]] | None:
    """Up to `most` rays of a link, strongest first; None if the channels are not traced.

    Each ray is given as its turning points (x, y), and its power relative to the strongest ray's.
    """
    if not isinstance(network.source, TracedSource):
        return None
    link = link_between(start, end)
    rays = network.source.usable_rays(network.scenario, link).subset(slice(most))
    rays = rays if LINKS[link][0] == start else rays.reversed()
    found = []
    for corners, share in zip(rays.corners, power(rays.gains / rays.gains[:1]), strict=True):
        is_end = (corners == corners[0]).all(axis=1) | (corners == corners[-1]).all(axis=1)
        if share > _FAINTEST_RAY:
            found.append((tuple((x, y) for x, y, _ in corners[~is_end].tolist()), float(share)))
    return found
