"""A site as a source of channels: it asks the ray tracer for a scenario's rays, and joins them.

A `TraceRequest` is one run of the ray tracer, from one or two nodes to all six.
"""

import math
from collections.abc import Generator, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import cycle, islice
from typing import Any, NamedTuple

from risgui.model.channel.links import LINKS, Draw
from risgui.model.channel.sources import ChannelSource, finish
from risgui.model.errors import InputError
from risgui.model.settings.materials import ChosenMaterials
from risgui.model.settings.nodes import NODES, RADIOS
from risgui.model.settings.parameters import Needs
from risgui.model.settings.scenario import Scenario
from risgui.sites import extra
from risgui.sites.first_layout import first_layout
from risgui.sites.notices import site_notices
from risgui.sites.plan import Plan
from risgui.sites.rays import RAYS_REVISION, Rays
from risgui.sites.requests import PlanRequest, Position, TraceRequest
from risgui.sites.scenes import Scene, open_scene
from risgui.sites.traced import TracedSource
from risgui.sites.tracer import TRACER


class Quality(NamedTuple):
    """How thoroughly to trace.

    There are only two qualities, because the tracer compiles anew for each number of samples and
    each number of sources.
    """

    samples: int
    """How many rays are launched from each source."""
    sources: int
    """How many nodes launch rays in one request."""
    spare_cores: int
    """How many processor cores are left free for other work."""
    seconds: float
    """The time of one request in Munich on two cores. It is used to estimate a study's time."""


FINE = Quality(100_000, 1, 0, 0.4)
"""In Munich, more samples changed no link above -90 dB by more than 0.3 dB. Ten times as many need
gigabytes of memory. With one source in each request, a drag waits for one short request at most."""
COARSE = Quality(10_000, 2, 1, 0.27)
"""For drags and maps. Most of a coarse request's time does not depend on its size, so a relay and
its surface share one request, and one core is left for the window and the solver."""


class _Layout(NamedTuple):
    """Everything that a scenario's rays depend on."""

    scene: str
    materials: ChosenMaterials
    options: tuple[float, int, bool]
    """The carrier in GHz, the number of reflections, and whether there is diffraction."""
    positions: tuple[Position, ...]

    @classmethod
    def of(cls, scenario: Scenario) -> "_Layout":
        site, radio = scenario.site, scenario.radio
        assert site is not None and radio is not None
        positions = tuple((*scenario.positions[node], site.heights[node]) for node in NODES)
        options = radio.carrier_ghz, site.reflections, site.diffraction
        return cls(site.scene, site.materials, options, positions)

    def requests(
        self, scene: Scene, nodes: Sequence[str], quality: Quality
    ) -> list[tuple[list[str], TraceRequest]]:
        """The requests from these nodes to all six, each with the names of its sources.

        The last request repeats a node if that is needed to reach the quality's number of sources.
        """
        places, found = dict(zip(NODES, self.positions, strict=True)), []
        for first in range(0, len(nodes), quality.sources):
            names = list(islice(cycle(nodes[first:]), quality.sources))
            sources = tuple(places[name] for name in names)
            request = TraceRequest(
                replace(scene, choices=self.materials),
                *self.options,
                quality.samples,
                sources,
                self.positions,
                quality.spare_cores,
            )
            found.append((names, request))
        return found

    def moved_since(self, other: "_Layout") -> list[str] | None:
        """The nodes that have moved, or None if the scene or the options have changed too."""
        if self._replace(positions=()) != other._replace(positions=()):
            return None
        pairs = zip(NODES, self.positions, other.positions, strict=True)
        return [node for node, now, then in pairs if now != then]


@dataclass(frozen=True, eq=False)
class _PlacingSource(TracedSource):
    """The rays for a scenario that lacked positions, with the positions that were chosen."""

    layout: Mapping[str, Any] = field(default_factory=dict)

    def fit(self, scenario: Scenario) -> Scenario:
        return scenario.replace(self.layout)


@dataclass(frozen=True)
class SiteSource(ChannelSource):
    """Traces a scenario's links.

    A fine trace depends on its scenario alone, because it always starts from all four radios.
    """

    is_coarse: bool = False
    near: Scenario | None = None
    """For a coarse trace: a scenario whose fine rays are reused for links that have not moved."""

    @property
    def name(self) -> str:
        return f"rays by Sionna RT {extra.version()}"

    def fit(self, scenario: Scenario) -> Scenario:
        """The scenario with every node placed. Placing a node waits until the scene is read."""
        try:
            return scenario.replace(finish(placing(scenario)))
        except InputError:  # it is raised again when the scene is traced
            return scenario

    def preparing(self, scenario: Scenario) -> Generator[None, None, ChannelSource]:
        if changes := (yield from placing(scenario)):
            traced = yield from self.preparing(scenario.replace(changes))
            return _PlacingSource(**vars(traced), layout=changes)
        layout = _Layout.of(scenario)
        scene = open_scene(layout.scene)
        plan = yield from TRACER.asking(PlanRequest(scene))
        if not self.is_coarse:
            rays = yield from _tracing_links(layout, scene, RADIOS, FINE)
            return self._traced(scenario, scene, plan, rays, False)
        rays, moved = {}, self._moved_nodes(layout)
        if self.near and moved is not None:
            rays = yield from _tracing_links(_Layout.of(self.near), scene, RADIOS, FINE)
        sources = RADIOS if moved is None else moved
        rays |= yield from _tracing_links(layout, scene, sources, COARSE)
        return self._traced(scenario, scene, plan, rays, bool(sources))

    def start(self, scenario: Scenario) -> None:
        """Submit the coarse requests that `preparing` will need, without waiting for them."""
        layout = _Layout.of(scenario)
        moved = self._moved_nodes(layout)
        for _, request in layout.requests(
            open_scene(layout.scene), RADIOS if moved is None else moved, COARSE
        ):
            TRACER.submit(request)

    def outline(self, scenario: Scenario) -> ChannelSource:
        scene = _scene_or_none(_Layout.of(scenario).scene)
        plan = TRACER.cached(PlanRequest(scene)) if scene else None
        if not (scene and plan) or scenario.origin.keys_to_choose(scenario.site):
            return TracedSource({}, self.name)
        return self._traced(scenario, scene, plan, {}, False)

    def preparing_seconds(self, scenarios: Iterable[Scenario]) -> float:
        layouts = set(map(_Layout.of, scenarios))
        if not self.is_coarse:
            return FINE.seconds * len(RADIOS) * len(layouts)
        counts = (len(RADIOS if each is None else each) for each in map(self._moved_nodes, layouts))
        return COARSE.seconds * sum(math.ceil(count / COARSE.sources) for count in counts)

    def drawing_seconds(self, scenario: Scenario) -> float:
        # Measured in Munich, where a link has some tens of rays.
        return 0.01 + 5e-5 * scenario.elements

    def identity(self, scenario: Scenario) -> list[str]:
        digest = open_scene(_Layout.of(scenario).scene).digest
        return [self.name, digest, "coarse" if self.is_coarse else "fine", str(RAYS_REVISION)]

    def draw(self, scenario: Scenario, index: int) -> Draw:
        return self.prepared(scenario).draw(scenario, index)

    def unmet_needs(self, scenario: Scenario) -> dict[Needs, str]:
        return TracedSource({}).unmet_needs(scenario)

    def notices(self, scenario: Scenario, amplified: list[str]) -> list[str]:
        return self.prepared(scenario).notices(scenario, amplified)

    def _moved_nodes(self, layout: _Layout) -> list[str] | None:
        """The nodes to trace from, or None if a whole trace is needed or takes no longer."""
        moved = layout.moved_since(_Layout.of(self.near)) if self.near and self.near.site else None
        return moved if moved is not None and len(moved) <= len(RADIOS) else None

    def _traced(
        self, scenario: Scenario, scene: Scene, plan: Plan, rays: dict[str, Rays], is_coarse: bool
    ) -> TracedSource:
        origin = f"{self.name}. {plan.credit}" if plan.credit else self.name
        return TracedSource(rays, origin, site_notices(scene, plan, scenario), is_coarse)


def _scene_or_none(name: str) -> Scene | None:
    """None if the scene cannot be opened. The error is reported later, when it is traced."""
    try:
        return open_scene(name)
    except InputError:
        return None


def _tracing_links(
    layout: _Layout, scene: Scene, sources: Sequence[str], quality: Quality
) -> Generator[None, None, dict[str, Rays]]:
    """Trace every link that has an end among `sources`, and yield while waiting.

    The search for rays is random, and misses some of those round an edge. A link whose ends are
    both sources gets the rays found from either end, so it does not depend on its direction.
    """
    found: dict[tuple[str, str], Rays] = {}
    for names, request in layout.requests(scene, sources, quality):
        for name, rays in zip(names, (yield from TRACER.asking(request)), strict=True):
            found |= {(name, other): each for other, each in zip(NODES, rays, strict=True)}
    none = Rays.none()
    return {
        link: found.get((a, b), none).joined(found.get((b, a), none).reversed())
        for link, (a, b) in LINKS.items()
        if (a, b) in found or (b, a) in found
    }


def is_traced(scenario: Scenario) -> bool:
    """Whether a site's fine trace is in the cache, so that using it takes no time."""
    layout = _Layout.of(scenario)
    scene = _scene_or_none(layout.scene)
    return scene is not None and all(
        TRACER.cached(s) for _, s in layout.requests(scene, RADIOS, FINE)
    )


def warm_up(scenario: Scenario) -> None:
    """Submit one coarse request, so that the tracer compiles its code before a drag needs it."""
    layout = _Layout.of(scenario)
    TRACER.submit(layout.requests(open_scene(layout.scene), RADIOS, COARSE)[0][1])


def surveying(scene: str) -> Generator[None, None, Plan]:
    """Yield while the tracer loads a scene, and then return the scene's plan."""
    plan: Plan = yield from TRACER.asking(PlanRequest(open_scene(scene)))
    return plan


def placing(scenario: Scenario) -> Generator[None, None, dict[str, Any]]:
    """Return the changes that place a site's nodes. There are none if all are placed already."""
    if not (scenario.site and scenario.origin.keys_to_choose(scenario.site)):
        return {}
    return first_layout((yield from surveying(scenario.site.scene)), scenario)


def plan_of(scene: str) -> Plan:
    """A scene's roofs, walls and ground. This waits for the tracer."""
    return finish(surveying(scene))
