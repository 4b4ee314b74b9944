"""Moving a node, together with the nodes that follow it."""

from collections.abc import Mapping, Sequence
from typing import Any

from risgui.model.settings.groups import Positions
from risgui.model.settings.nodes import (
    NODES,
    REACH_ON_SITE_M,
    REACH_WITHOUT_SITE_M,
    SURFACE_OF,
    Point,
)

_MIRROR_PARTNER = {"R1": "R2", "R2": "R1", "I1": "I2", "I2": "I1"}


def move_node(
    positions: Positions, node: str, place: Point, follow: bool = False, mirror: bool = False
) -> dict[str, Point]:
    """The changes that put `node` at `place`, rounded to a micrometre and kept within range.

    With `follow` a relay takes its surface along. With `mirror` the other relay or surface moves
    to the mirror image in the line from S to D.

    >>> move_node(Positions(), "R1", (40, 10), mirror=True)
    {'positions.R1': (40.0, 10.0), 'positions.R2': (40.0, -10.0)}
    """
    now = {name: complex(*positions[name]) for name in ("S", "D", *_MIRROR_PARTNER)}
    moved = {node: complex(*place)}
    if follow and node in SURFACE_OF:
        moved[SURFACE_OF[node]] = now[SURFACE_OF[node]] + moved[node] - now[node]
    if mirror and node in _MIRROR_PARTNER:
        axis = now["D"] - now["S"] or 1
        for name, point in list(moved.items()):
            moved[_MIRROR_PARTNER[name]] = now["S"] + ((point - now["S"]) / axis).conjugate() * axis
    return _as_changes(moved, reach_m(positions))


def reach_m(positions: Positions) -> float:
    """How far from the origin these nodes may be moved: far only if they are in map coordinates."""
    farthest = max(abs(coordinate) for node in NODES for coordinate in positions[node])
    return REACH_WITHOUT_SITE_M if farthest <= REACH_WITHOUT_SITE_M else REACH_ON_SITE_M


def within_reach(positions: Positions) -> dict[str, Point]:
    """For nodes in map coordinates: the changes that move them all so that S is at (0, 0)."""
    if reach_m(positions) == REACH_WITHOUT_SITE_M:
        return {}
    places = {node: complex(*positions[node]) - complex(*positions.S) for node in NODES}
    return _as_changes(places, REACH_WITHOUT_SITE_M)


def _as_changes(places: Mapping[str, complex], reach: float) -> dict[str, Point]:
    def coordinate(metres: float) -> float:
        return float(min(max(round(metres, 6), -reach), reach))

    return {
        f"positions.{node}": (coordinate(place.real), coordinate(place.imag))
        for node, place in places.items()
    }


def keep_together(
    positions: Positions, changes: Mapping[str, Any], group: Sequence[str]
) -> dict[str, Any]:
    """Extend `changes` so that, if they move one node of `group`, the others move the same way.

    >>> keep_together(Positions(), {"positions.R1": (40, 10)}, ("R1", "I1"))
    {'positions.I1': (40.0, 15.0), 'positions.R1': (40, 10)}
    """
    keys = {node: f"positions.{node}" for node in group}
    lead = next((node for node in group if keys[node] in changes), None)
    if lead is None:
        return dict(changes)
    step = complex(*changes[keys[lead]]) - complex(*positions[lead])
    places = {node: complex(*positions[node]) + step for node in group if node != lead}
    return _as_changes(places, reach_m(positions)) | dict(changes)
