"""A site as a source of channels: which shots a scenario needs, and putting their rays together."""

from collections.abc import Generator, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from risgui.model.channel.links import LINKS, Draw
from risgui.model.channel.sources import ChannelSource, finish
from risgui.model.errors import InputError
from risgui.model.settings.nodes import NODES, RADIOS
from risgui.model.settings.parameters import Needs
from risgui.model.settings.scenario import Scenario
from risgui.sites import extra
from risgui.sites.plan import Plan
from risgui.sites.rays import Rays
from risgui.sites.requests import Position, Shot, Survey
from risgui.sites.scenes import Scene, open_scene
from risgui.sites.traced import TracedSource
from risgui.sites.tracer import TRACER

FINE_SAMPLES, COARSE_SAMPLES = 100_000, 10_000
"""Reflections have converged at the first. Ten times more cost gigabytes, for weak diffractions."""
_FINE_SECONDS, _COARSE_SECONDS = 0.3, 0.12
"""For one shot in Munich on two cores, for planning."""


class _Layout(NamedTuple):
    """All that a scenario's rays depend on."""

    scene: str
    options: tuple[float, int, bool]
    positions: tuple[Position, ...]

    @classmethod
    def of(cls, scenario: Scenario) -> "_Layout":
        site, radio = scenario.site, scenario.radio
        assert site is not None and radio is not None
        positions = tuple((*scenario.positions[node], site.heights[node]) for node in NODES)
        return cls(site.scene, (radio.carrier_ghz, site.reflections, site.diffraction), positions)

    def shot(self, scene: Scene, node: str, samples: int) -> Shot:
        """To all five others, needed or not: another number of targets would compile anew."""
        places = dict(zip(NODES, self.positions, strict=True))
        source = places.pop(node)
        return Shot(scene, *self.options, samples, source, tuple(places.values()))

    def moved_since(self, other: "_Layout") -> list[str] | None:
        """None where more has changed than where some nodes are."""
        if (self.scene, self.options) != (other.scene, other.options):
            return None
        pairs = zip(NODES, self.positions, other.positions, strict=True)
        return [node for node, now, then in pairs if now != then]


@dataclass(frozen=True)
class SiteSource(ChannelSource):
    """A fine trace depends on its scenario alone: each link is shot from its first end."""

    is_coarse: bool = False
    near: Scenario | None = None
    """For a coarse trace: a layout whose fine rays serve for the links that have not moved."""

    @property
    def name(self) -> str:
        return f"rays by Sionna RT {extra.version()}"

    def preparing(self, scenario: Scenario) -> Generator[None, None, ChannelSource]:
        layout = _Layout.of(scenario)
        scene = open_scene(layout.scene)
        plan = yield from TRACER.asking(Survey(scene))
        if not self.is_coarse:
            rays = yield from _shooting(layout, scene, RADIOS, FINE_SAMPLES)
            return self._traced(layout, plan, rays, False)
        rays, moved = {}, self._moved(layout)
        if self.near and moved is not None:
            rays = yield from _shooting(_Layout.of(self.near), scene, RADIOS, FINE_SAMPLES)
        sources = RADIOS if moved is None else moved
        rays |= yield from _shooting(layout, scene, sources, COARSE_SAMPLES)
        return self._traced(layout, plan, rays, bool(sources))

    def outline(self, scenario: Scenario) -> ChannelSource:
        layout = _Layout.of(scenario)
        scene = _if_sound(layout.scene)
        return self._traced(layout, TRACER.known(Survey(scene)) if scene else None, {}, False)

    def preparing_seconds(self, scenarios: Iterable[Scenario]) -> float:
        layouts = set(map(_Layout.of, scenarios))
        if not self.is_coarse:
            return _FINE_SECONDS * len(RADIOS) * len(layouts)
        moved = map(self._moved, layouts)
        return _COARSE_SECONDS * sum(len(RADIOS if each is None else each) for each in moved)

    def drawing_seconds(self, scenario: Scenario) -> float:
        return 0.01 + 5e-5 * scenario.elements

    def identity(self, scenario: Scenario) -> list[str]:
        digest = open_scene(_Layout.of(scenario).scene).digest
        return [self.name, digest, "coarse" if self.is_coarse else "fine"]

    def draw(self, scenario: Scenario, index: int) -> Draw:
        return self.prepared(scenario).draw(scenario, index)

    def lacks(self, scenario: Scenario) -> dict[Needs, str]:
        return TracedSource({}).lacks(scenario)

    def notices(self, scenario: Scenario, amplified: list[str]) -> list[str]:
        return self.prepared(scenario).notices(scenario, amplified)

    def _moved(self, layout: _Layout) -> list[str] | None:
        """The nodes to shoot from; None where a whole trace is needed, or is no dearer."""
        moved = layout.moved_since(_Layout.of(self.near)) if self.near and self.near.site else None
        return moved if moved is not None and len(moved) <= len(RADIOS) else None

    def _traced(
        self, layout: _Layout, plan: Plan | None, rays: dict[str, Rays], is_coarse: bool
    ) -> TracedSource:
        enclosed = tuple(
            f"{node} {why}."
            for node, (x, y, z) in zip(NODES, layout.positions, strict=True)
            if plan and (why := plan.enclosure((x, y), z))
        )
        origin = f"{self.name}. {plan.credit}" if plan and plan.credit else self.name
        return TracedSource(rays, origin, enclosed, is_coarse)


def _if_sound(name: str) -> Scene | None:
    """What is wrong with a scene is said when it is traced."""
    try:
        return open_scene(name)
    except InputError:
        return None


def _shooting(
    layout: _Layout, scene: Scene, sources: Iterable[str], samples: int
) -> Generator[None, None, dict[str, Rays]]:
    """The links that touch these nodes, each from its first end where that is among them."""
    found: dict[tuple[str, str], Rays] = {}
    for node in sources:
        rays = yield from TRACER.asking(layout.shot(scene, node, samples))
        others = (other for other in NODES if other != node)
        found |= {(node, other): each for other, each in zip(others, rays, strict=True)}
    return {
        link: found[a, b] if (a, b) in found else found[b, a].reversed()
        for link, (a, b) in LINKS.items()
        if (a, b) in found or (b, a) in found
    }


def is_traced(scenario: Scenario) -> bool:
    """Whether a site's fine trace is at hand."""
    layout = _Layout.of(scenario)
    scene = _if_sound(layout.scene)
    return all(scene and TRACER.known(layout.shot(scene, n, FINE_SAMPLES)) for n in RADIOS)


def warm_up(scenario: Scenario) -> None:
    """Have the coarse trace compiled before a drag needs it."""
    layout = _Layout.of(scenario)
    TRACER.submit(layout.shot(open_scene(layout.scene), RADIOS[0], COARSE_SAMPLES))


def surveying(scene: str) -> Generator[None, None, Plan]:
    """Pauses until it can return a scene's plan."""
    plan: Plan = yield from TRACER.asking(Survey(open_scene(scene)))
    return plan


def plan_of(scene: str) -> Plan:
    return finish(surveying(scene))
