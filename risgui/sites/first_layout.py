"""Finding places in a scene for the nodes whose positions the user has not given.

The paper's layout is put near the middle of the scene. Each radio then moves to the nearest open
place from which the relays and the two ends can see each other. No ray is traced for this.
"""

import math
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

from risgui.model.arrays import ComplexArray, FloatArray
from risgui.model.settings.groups import Heights, Positions
from risgui.model.settings.nodes import NODES, RADIOS, RELAY_OF, RELAYS, SURFACES, Point
from risgui.model.settings.origin import HEIGHT_KEYS, POSITION_KEYS, LayoutOrigin
from risgui.model.settings.scenario import PARAMETERS, Scenario
from risgui.sites.plan import Plan, as_point

_PAPER = {node: complex(*Positions()[node]) for node in NODES}
_PAPER_SPAN_M = abs(_PAPER["D"] - _PAPER["S"])
_PARTNERS = {"S": RELAYS, "D": RELAYS, "R1": ("S", "D"), "R2": ("S", "D")}
"""The radios that each radio has to see, for the network to work."""
_SHARE_OF_SCENE = 0.6
"""In a small scene, the layout takes this share of the scene's width and height."""
_LEAST_DISTANCE = 0.12
"""As a share of the distance from S to D. Radios that are closer are hard to pick with a mouse."""
_GOOD_DISTANCE = 0.5
"""As a share of their distance in the paper. Radios are put closer only if they have to be."""
_SEARCH_RINGS = 20
"""Circles around the wanted place on which a radio may stand. The last has the radius S to D."""
_CENTRES_TRIED = 19
"""The middle of the scene and two rings around it, since the middle may be a closed yard."""
_PLACES_AT_ONCE = 16
"""Lines of sight are tested in groups of this size, which is quick and needs little memory."""
_GROUND_FOR_DEFAULT_Z_M = (-10.0, 1.0)
"""Over ground between these two z, every default z is above the ground and is a usual height."""
_FAULT_COST = 10
"""A link out of sight counts as much as moving the radios by this many times the layout's span."""


def first_layout(plan: Plan, scenario: Scenario) -> dict[str, Any]:
    """The changes that give a site's scenario the positions and heights that it still lacks.

    Positions that already work in the scene stay as they are. So do the paper's positions in a
    scene that suits them, wherever the user has put the other nodes.
    """
    assert scenario.site is not None
    search = _Search(plan, scenario)
    paper = _Search(plan, _without_places(scenario.site.scene))
    has_papers_places = all(scenario.positions[n] == Positions()[n] for n in search.free_nodes)
    may_stay = search.works_already() or (has_papers_places and paper.works_already())
    changes = {} if may_stay else search.positions()
    for node in NODES:
        if (key := f"site.heights.{node}") in search.free_keys:
            place = changes.get(f"positions.{node}")
            changes[key] = search.z(node, place) if place else search.z_where_it_is(node)
    origin = scenario.origin
    chosen = frozenset(key for key, value in changes.items() if value != scenario.get(key))
    return changes | {"origin": LayoutOrigin(origin.given, scenario.site.scene, chosen)}


def whole_layout(plan: Plan, scene: str) -> dict[str, Any]:
    """The changes that give any scenario the first layout of a scene, whatever it had before."""
    blank = _without_places(scene)
    placed = blank.replace(first_layout(plan, blank))
    keys = *sorted(POSITION_KEYS | HEIGHT_KEYS), "radio.facing_deg"
    return {key: placed.get(key) for key in keys} | {"origin": LayoutOrigin(scene=scene)}


def _without_places(scene: str) -> Scenario:
    return Scenario().replace({"site.scene": scene})


class _Search:
    """The search for one scenario in one scene. A node is free if its position was not given."""

    def __init__(self, plan: Plan, scenario: Scenario) -> None:
        assert plan.box is not None
        self._plan, self._scenario = plan, scenario
        self.free_keys = scenario.origin.keys_to_choose(scenario.site)
        self.free_nodes = [node for node in NODES if f"positions.{node}" in self.free_keys]
        self._given = {
            node: scenario.positions[node] for node in NODES if node not in self.free_nodes
        }
        self._low, self._high = low, high = plan.box
        width, height = float(max((high - low)[:2])), float(high[2] - low[2])
        self._ground_at = cache(plan.ground_at)
        self._span = float(np.clip(_SHARE_OF_SCENE * width, 1, _PAPER_SPAN_M))
        room = max(height, width / 2, 1)
        if plan.is_indoors:  # the lowest storey
            room = float(np.percentile(plan.ceilings.corners[..., 2], 10) - low[2])
        self._height_scale = min(_SHARE_OF_SCENE * room / Heights().S, 1)
        self._base_z = (
            0.0 if low[2] <= _GROUND_FOR_DEFAULT_Z_M[1] and high[2] >= 0 else float(low[2])
        )
        """What takes the place of the ground where there is none."""

    def z(self, node: str, place: Point) -> float:
        """The z of a node that is put at a place: as given, or else above the ground there."""
        if f"site.heights.{node}" not in self.free_keys:
            return float(self._scenario.get(f"site.heights.{node}"))
        return _allowed_z(self._ground(place) + self._height_scale * Heights()[node])

    def z_where_it_is(self, node: str) -> float:
        """The z of a node that is not moved. The default stays wherever it makes sense."""
        place, default = self._scenario.positions[node], Heights()[node]
        if f"site.heights.{node}" not in self.free_keys:
            return self.z(node, place)
        ground = self._ground(place)
        lowest, highest = _GROUND_FOR_DEFAULT_Z_M
        z = default if lowest < ground < highest else _allowed_z(ground + default)
        ceiling = self._plan.ceiling_above(place, ground)
        return self.z(node, place) if ceiling is not None and z >= ceiling else z

    def works_already(self) -> bool:
        """Whether the free nodes are in the scene and in the open, and the radios in sight."""
        plan, positions = self._plan, self._scenario.positions
        if not self.free_nodes:
            return True
        if self._scenario.origin.scene:  # positions and facings are those of another scene
            return False
        points = {node: np.array([*positions[node], self.z_where_it_is(node)]) for node in NODES}
        for node in self.free_nodes:
            x, y, z = points[node]
            beside_scene = np.abs(np.clip((x, y), self._low[:2], self._high[:2]) - (x, y)).max()
            if beside_scene > self._span or plan.off_ground((x, y)) or plan.enclosure((x, y), z):
                return False
        pairs = [(relay, end) for relay in RELAYS for end in _PARTNERS[relay]]
        pairs += RELAY_OF.items()
        return all(plan.in_sight(points[a], points[b][None]).all() for a, b in pairs)

    def positions(self) -> dict[str, Any]:
        """The changes to the free nodes' positions, and to the facing of free surfaces."""
        best: tuple[float, dict[str, Point]] = math.inf, {}
        for tried, wanted in enumerate(self._wanted_layouts()):
            places, faults = self._place_radios(wanted)
            moved = sum(abs(complex(*places[node]) - wanted[node]) for node in RADIOS) / self._span
            if math.dist(places["S"], places["D"]) < _GOOD_DISTANCE * self._span:
                moved += _FAULT_COST / 2
            if (cost := round(_FAULT_COST * faults + moved, 6)) < best[0]:
                best = cost, places
            # At first, the radios may move by a quarter of the span on average. More is accepted
            # with each try, since a try takes long in narrow streets.
            if best[0] < 1 + tried / 4:
                break
        places, changes, origin = best[1], dict[str, Any](), self._scenario.origin
        for surface in (node for node in SURFACES if node in self.free_nodes):
            places[surface], facing = self._place_surface(surface, places)
            key, is_given = f"radio.facing_deg.{surface}", "radio.facing_deg" in origin.given
            if not is_given or self._scenario.get(key) == "auto":
                changes[key] = facing
        return changes | {f"positions.{node}": places[node] for node in self.free_nodes}

    def _wanted_layouts(self) -> Iterator[dict[str, complex]]:
        """Copies of the paper's layout to start from, the preferred one first."""
        scale = self._span / _PAPER_SPAN_M
        if self._given:  # move, turn and scale the paper's layout to fit the given nodes
            paper = np.array([_PAPER[node] for node in self._given])
            given = np.array([complex(*place) for place in self._given.values()])
            offsets = paper - paper.mean()
            turns = scale * np.array([1, 1j, -1j, -1])
            if np.abs(offsets).max() > _PAPER_SPAN_M / 10:  # a relay and its surface are too close
                fit = np.vdot(offsets, given - given.mean()) / np.vdot(offsets, offsets)
                self._span = max(abs(fit) * _PAPER_SPAN_M, 1)
                turns = np.array([fit])
            for turn in turns:
                yield {n: given.mean() + turn * (_PAPER[n] - paper.mean()) for n in RADIOS}
            return
        walls = self._plan.walls.corners[..., :2].reshape(-1, 2)
        low, high = (
            (walls.min(axis=0), walls.max(axis=0)) if len(walls) else (self._low, self._high)
        )
        middle = complex(*(low + high)[:2] / 2)
        for centre in middle + self._span / 2 * _rings(3)[:_CENTRES_TRIED]:
            for turn in (scale, 1j * scale):
                yield {n: centre + turn * (_PAPER[n] - _PAPER["D"] / 2) for n in RADIOS}

    def _place_radios(self, wanted: dict[str, complex]) -> tuple[dict[str, Point], int]:
        """Places near the wanted ones, and the number of links that are not in sight."""
        places, faults = dict(self._given), 0
        for node in (node for node in ("R1", "S", "D", "R2") if node in self.free_nodes):
            partners = [self._point(n, places[n]) for n in _PARTNERS[node] if n in places]
            candidates = wanted[node] + self._span / _SEARCH_RINGS * _rings(_SEARCH_RINGS + 1)
            for other in (other for other in RADIOS if other in places):
                distances = np.abs(candidates - complex(*places[other])) / self._span
                good = _GOOD_DISTANCE * abs(_PAPER[node] - _PAPER[other]) / _PAPER_SPAN_M
                is_close = (distances > _LEAST_DISTANCE) & (distances < good)
                candidates = np.concatenate([candidates[distances >= good], candidates[is_close]])
            places[node], hidden = self._best_place(node, candidates, partners)
            faults += hidden
        return places, faults

    def _best_place(
        self, node: str, candidates: ComplexArray, partners: list[FloatArray]
    ) -> tuple[Point, int]:
        """The first open candidate that sees the most partners, and how many it does not see."""
        best = _rounded(candidates[0]), len(partners) + 1
        for first in range(0, len(candidates), _PLACES_AT_ONCE):
            places = map(_rounded, candidates[first : first + _PLACES_AT_ONCE])
            open_places = [place for place in places if self._is_open(node, place)]
            if not open_places:
                continue
            points = np.array([self._point(node, place) for place in open_places])
            hidden = np.zeros(len(points), int)
            for partner in partners:
                hidden += ~self._plan.in_sight(partner, points)
            for index in np.argsort(hidden, kind="stable"):
                if hidden[index] < best[1] and self._has_room(points[index]):
                    best = open_places[index], int(hidden[index])
            if best[1] == 0:
                break
        return best

    def _place_surface(self, surface: str, places: dict[str, Point]) -> tuple[Point, float | str]:
        """A place and a facing: on a near wall that its relay sees, or else beside the relay."""
        relay = RELAY_OF[surface]
        home, antenna = places[relay], self._point(relay, places[relay])
        taken = np.array([complex(*place) for place in places.values()])
        gap = self._span * abs(_PAPER[surface] - _PAPER[relay]) / _PAPER_SPAN_M
        mount = self._plan.mount(home, self.z(surface, home), self._span / 4)
        if mount and np.abs(taken - complex(*mount.place)).min() > gap / 5:
            point = self._point(surface, mount.place)
            if self._is_open(surface, mount.place) and self._plan.in_sight(antenna, point[None])[0]:
                return mount
        centre = np.mean([complex(*places[node]) for node in RADIOS])
        outward = np.exp(1j * np.angle(complex(*home) - centre))
        candidates = complex(*home) + gap * outward * (1 + _rings(5) / 2)
        candidates = candidates[np.abs(candidates[:, None] - taken).min(axis=1) > gap / 5]
        return self._best_place(surface, candidates, [antenna])[0], "auto"

    def _is_open(self, node: str, place: Point) -> bool:
        """Whether a place is on the ground and not on or under a roof, with the node above it."""
        plan = self._plan
        roof = plan.roof_at(place)
        if roof > self._ground(place) or (len(plan.ground) and self._ground_at(place) is None):
            return False
        z = self.z(node, place)
        if plan.is_indoors and plan.ceiling_above(place, z) is None:
            return False
        return z > roof and (self._ground_at(place) is None or z > self._ground(place))

    def _has_room(self, point: FloatArray) -> bool:
        """Whether a point is not right next to a wall."""
        ways = np.array([(1, 0.1, 0), (-0.1, 1, 0), (-1, -0.1, 0), (0.1, -1, 0)]) * self._span / 50
        return all(self._plan.in_sight(point - way / 100, (point + way)[None])[0] for way in ways)

    def _ground(self, place: Point) -> float:
        ground = self._ground_at(place)
        return self._base_z if ground is None else ground

    def _point(self, node: str, place: Point) -> FloatArray:
        return np.array(
            [*place, self.z(node, place) if node in self.free_nodes else self.z_where_it_is(node)]
        )


def _rings(count: int) -> ComplexArray:
    """Points x + jy about 1 apart: the origin, and then circles with the radii 1 to count - 1."""
    circles = [r * np.exp(2j * np.pi * np.arange(6 * r) / (6 * r)) for r in range(1, count)]
    return np.concatenate([[0], *circles])


def _rounded(place: complex) -> Point:
    """To the centimetre."""
    x, y = as_point(place)
    return round(x, 2), round(y, 2)


def _allowed_z(z: float) -> float:
    """To the centimetre, and within the limits, which a scene in millimetres may exceed."""
    lowest, highest = PARAMETERS["site.heights.S"].limits or (z, z)
    return round(float(np.clip(z, lowest, highest)), 2)
