"""Moving nodes through a scene: along its ground, and surfaces along its walls."""

from collections.abc import Mapping
from typing import Any

from risgui.model.settings.nodes import NODES, SURFACES, Point
from risgui.model.settings.scenario import Scenario
from risgui.sites.plan import Plan

_SNAP_REACH_M = 200
"""A surface moves to a wall only if one is within this distance."""


def on_site(
    plan: Plan, before: Scenario, moves: Mapping[str, Any], snap: bool = True
) -> dict[str, Any]:
    """The changes of position in `moves`, with the heights and facings that follow from them.

    A node keeps its height above the ground. With `snap`, a surface goes to the nearest wall and
    faces out from it.
    """
    assert before.site is not None
    changes = dict(moves)
    for node in (node for node in NODES if f"positions.{node}" in moves):
        place, start = moves[f"positions.{node}"], before.positions[node]
        z = _z_after_move(plan, before.site.heights[node], start, place)
        if snap and node in SURFACES and (mount := plan.mount(place, z, _SNAP_REACH_M)):
            z = _z_after_move(plan, before.site.heights[node], start, mount.place)
            mount = plan.mount(mount.place, z, 1) or mount  # a slope may have changed z
            changes[f"positions.{node}"], changes[f"radio.facing_deg.{node}"] = mount
        changes[f"site.heights.{node}"] = z
    return changes


def _z_after_move(plan: Plan, z: float, start: Point, end: Point) -> float:
    """The z that is as far above the ground at `end` as `z` is at `start`."""
    before, after = plan.ground_at(start), plan.ground_at(end)
    rise = 0 if before is None or after is None else round(after, 2) - round(before, 2)
    return round(z + rise, 6) if rise else z
