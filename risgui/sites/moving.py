"""Moving nodes through a scene: along its ground, and surfaces along its walls."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from risgui.model.settings.groups import Heights, Positions
from risgui.model.settings.nodes import NODES, RELAY_OF, RELAYS, SURFACES, Point
from risgui.model.settings.scenario import Scenario
from risgui.sites.plan import Plan

_SNAP_REACH_M = 200
_PAPER_SPAN_M = 100
_APART = 0.12
"""Of the layout's length: two radios that are closer are hard to pick out."""
_SEARCH_STEPS = 40
"""Rings in which to look for open ground; the last is as far out as the layout is long."""


def on_site(
    plan: Plan, before: Scenario, moves: Mapping[str, Any], snap: bool = True
) -> dict[str, Any]:
    """Changes of position, with what follows from them.

    A node keeps its height above the ground. With `snap`, a surface goes to the nearest wall and
    faces out from it.
    """
    assert before.site is not None
    changes = dict(moves)
    for node in (node for node in NODES if f"positions.{node}" in moves):
        place, start = moves[f"positions.{node}"], before.positions[node]
        z = _carried(plan, before.site.heights[node], start, place)
        if snap and node in SURFACES and (mount := plan.mount(place, z, _SNAP_REACH_M)):
            z = _carried(plan, before.site.heights[node], start, mount.place)
            mount = plan.mount(mount.place, z, 1) or mount  # a slope may have changed z
            changes[f"positions.{node}"], changes[f"radio.facing_deg.{node}"] = mount
        changes[f"site.heights.{node}"] = z
    return changes


def _carried(plan: Plan, z: float, start: Point, end: Point) -> float:
    then, now = plan.ground_at(start), plan.ground_at(end)
    rise = 0 if then is None or now is None else round(now, 2) - round(then, 2)
    return round(z + rise, 6) if rise else z


def laid_out(plan: Plan) -> dict[str, Any]:
    """The changes that put the paper's layout about a scene's middle, on open ground.

    The relays are in sight of S and D if they can be, and each surface is by its relay.
    """
    if plan.box is None:
        return {}
    low, high = plan.box
    middle, size = complex(*(low + high)[:2] / 2), float(max((high - low)[:2]))
    scale = min(0.6 * size / _PAPER_SPAN_M, 1) or 1
    lift = min(0.6 * max(float(high[2] - low[2]), size / 2) / Heights().S, 1) or 1
    span, changes, radios = scale * _PAPER_SPAN_M, dict[str, Any](), dict[str, Point]()
    for node in ("S", "D", *RELAYS):
        wanted = middle + scale * (complex(*Positions()[node]) - _PAPER_SPAN_M / 2)
        z = _standing(plan, (wanted.real, wanted.imag), lift * Heights()[node])
        seen = [radios["S"], radios["D"]] if node in RELAYS else []
        radios[node] = _open_ground(plan, wanted, span, radios.values(), seen, z)
    for node in NODES:
        place, facing = radios[RELAY_OF.get(node, node)], None
        if node in SURFACES:
            mount = plan.mount(place, _standing(plan, place, lift * Heights()[node]), span / 2)
            outward = scale * (Positions()[node][1] - Positions()[RELAY_OF[node]][1])
            place, facing = mount or ((place[0], round(place[1] + outward, 2)), None)
            changes[f"radio.facing_deg.{node}"] = "auto" if facing is None else facing
        changes[f"positions.{node}"] = place
        changes[f"site.heights.{node}"] = _standing(plan, place, lift * Heights()[node])
    return changes


def _standing(plan: Plan, place: Point, height: float) -> float:
    return round((plan.ground_at(place) or 0) + height, 2)


def _open_ground(
    plan: Plan, wanted: complex, span: float, taken: Iterable[Point], seen: list[Point], z: float
) -> Point:
    """Of the free places with no roof over them or close by, the nearest that sees most at z."""
    step = span / _SEARCH_STEPS
    turns = [np.linspace(0, 1, max(6 * ring, 1), endpoint=False) for ring in range(_SEARCH_STEPS)]
    rings = [wanted + step * ring * np.exp(2j * np.pi * each) for ring, each in enumerate(turns)]
    places, hidden = np.concatenate(rings), np.zeros(sum(map(len, rings)))
    for other in seen:  # ring by ring, to spare memory
        hidden += ~np.concatenate([plan.in_sight(other, ring, z) for ring in rings])
    places = places[np.argsort(hidden, kind="stable")]
    for other in taken:
        places = places[np.abs(places - complex(*other)) > _APART * span]

    def is_open(place: complex) -> bool:
        spots = (place + step * way for way in (0, 1, 1j, -1, -1j))
        return not any(plan.roofs.heights_at((spot.real, spot.imag)).size for spot in spots)

    found = next(filter(is_open, places.tolist()), wanted)
    return round(found.real, 2), round(found.imag, 2)
