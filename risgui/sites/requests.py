"""The requests that the ray tracer's process answers."""

from dataclasses import dataclass
from typing import TypeAlias

from risgui.sites.scenes import Scene

Position: TypeAlias = tuple[float, float, float]


@dataclass(frozen=True)
class PlanRequest:
    """A request for the scene's `Plan`: its roofs, walls and ground."""

    scene: Scene


@dataclass(frozen=True)
class TraceRequest:
    """A request for one trace. The answer is a list of lists of `Rays`, as [source][target]."""

    scene: Scene
    carrier_ghz: float
    reflections: int
    diffraction: bool
    samples: int
    """How many trial rays each source launches to find the rays that reach a target."""
    sources: tuple[Position, ...]
    targets: tuple[Position, ...]
    spare_cores: int = 0
    """How many processor cores to leave free for other work. It does not change the result."""
