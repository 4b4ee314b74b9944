"""Moving a node, together with the nodes that follow it."""

from collections.abc import Mapping, Sequence
from typing import Any

from risgui.model.settings.groups import Positions
from risgui.model.settings.nodes import REACH_M, SURFACE_OF, Point

_TWIN = {"R1": "R2", "R2": "R1", "I1": "I2", "I2": "I1"}


def move_node(
    positions: Positions, node: str, place: Point, follow: bool = False, mirror: bool = False
) -> dict[str, Point]:
    """The changes that put `node` at `place`, rounded to a micrometre and kept within range.

    With `follow` a relay takes its surface along. With `mirror` the other relay or surface moves
    to the mirror image in the line from S to D.

    >>> move_node(Positions(), "R1", (40, 10), mirror=True)
    {'positions.R1': (40.0, 10.0), 'positions.R2': (40.0, -10.0)}
    """
    now = {name: complex(*positions[name]) for name in ("S", "D", *_TWIN)}
    moved = {node: complex(*place)}
    if follow and node in SURFACE_OF:
        moved[SURFACE_OF[node]] = now[SURFACE_OF[node]] + moved[node] - now[node]
    if mirror and node in _TWIN:
        axis = now["D"] - now["S"] or 1
        for name, point in list(moved.items()):
            moved[_TWIN[name]] = now["S"] + ((point - now["S"]) / axis).conjugate() * axis
    return {
        f"positions.{name}": (_coordinate(p.real), _coordinate(p.imag)) for name, p in moved.items()
    }


def _coordinate(metres: float) -> float:
    return float(min(max(round(metres, 6), -REACH_M), REACH_M))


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
    places = {keys[node]: complex(*positions[node]) + step for node in group if node != lead}
    return {key: (_coordinate(p.real), _coordinate(p.imag)) for key, p in places.items()} | dict(
        changes
    )
