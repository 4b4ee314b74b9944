"""What the tracer's process can be asked."""

from dataclasses import dataclass
from typing import TypeAlias

from risgui.sites.scenes import Scene

Position: TypeAlias = tuple[float, float, float]


@dataclass(frozen=True)
class Survey:
    """Gives the scene's `Plan`."""

    scene: Scene


@dataclass(frozen=True)
class Shot:
    """Gives the `Rays` from each source to each target, as a list of lists."""

    scene: Scene
    carrier_ghz: float
    reflections: int
    diffraction: bool
    samples: int
    """How many rays are launched to find the paths."""
    sources: tuple[Position, ...]
    targets: tuple[Position, ...]
    spare_cores: int = 0
    """How many to leave to others. It changes no number."""
