"""The tables of a scenario. Each setting is declared once, here or in `scenario.py`."""

import math
from dataclasses import dataclass, field, fields
from functools import cache
from typing import Any, ClassVar, Self

from risgui.model.settings.materials import ChosenMaterials, MaterialChoices
from risgui.model.settings.nodes import NODES, REACH_WITHOUT_SITE_M, SURFACES, Point
from risgui.model.settings.parameters import Coordinates, NameOrFile, Needs, Parameter, Switch

_PHYSICAL_LAYOUT = Needs.PHYSICAL_UNITS | Needs.LAYOUT
_SITE_LAYOUT = Needs.SITE | Needs.LAYOUT


@dataclass(frozen=True)
class SettingsGroup:
    """A group of settings that validates and normalises itself."""

    prefix: ClassVar[str] = ""

    def __post_init__(self) -> None:
        for name, parameter in self.parameters().items():
            object.__setattr__(self, name, parameter.read(self.prefix + name, getattr(self, name)))
        self._check_together()

    def _check_together(self) -> None:
        """A subclass can check here what no single `Parameter` can, and fill in derived fields."""

    def _with_value(self, name: str, value: object) -> Self:
        """A copy with one field changed. `dataclasses.replace` would check every field again."""
        if parameter := self.parameters().get(name):
            value = parameter.read(self.prefix + name, value)
        changed = object.__new__(type(self))
        vars(changed).update(vars(self), **{name: value})
        changed._check_together()
        return changed

    @classmethod
    @cache
    def parameters(cls) -> dict[str, Parameter]:
        """The declarations of this table's own settings, by name."""
        return {f.name: f.metadata["parameter"] for f in fields(cls) if f.metadata}


def _position(node: str, x: float, y: float) -> Any:
    text = f"Where {NODES[node].lower()} stands, seen from above."
    limits = (-REACH_WITHOUT_SITE_M, REACH_WITHOUT_SITE_M)
    return Coordinates(node, text, limits, "m", parts=("x", "y"), needs=Needs.LAYOUT).default(
        (x, y)
    )


@dataclass(frozen=True)
class Positions(SettingsGroup):
    """Where the six nodes stand, in metres."""

    prefix = "positions."
    S: Point = _position("S", 0.0, 0.0)
    D: Point = _position("D", 100.0, 0.0)
    R1: Point = _position("R1", 50.0, 25.0)
    R2: Point = _position("R2", 50.0, -25.0)
    I1: Point = _position("I1", 50.0, 30.0)
    I2: Point = _position("I2", 50.0, -30.0)

    def __getitem__(self, node: str) -> Point:
        point: Point = getattr(self, node)
        return point


@dataclass(frozen=True)
class Pso(SettingsGroup):
    """The settings of the particle swarm, the paper's Algorithm 2."""

    prefix = "pso."
    particles: int = Parameter(
        "Particles N", "How many particles the swarm has.", (3, 2000),
        integer=True, logarithmic=True,
    ).default(100)  # fmt: skip
    iterations: int = Parameter(
        "Iterations T", "How many times the swarm moves.", (1, 10_000),
        integer=True, logarithmic=True,
    ).default(200)  # fmt: skip
    mu: float = Parameter(
        "Step μ", "The largest change of any phase in one iteration.", (0, math.pi), "rad",
        excluded=(0,), travel=(math.pi / 64, math.pi), logarithmic=True, in_pi=True,
    ).default(math.pi / 8)  # fmt: skip
    w1: float = Parameter(
        "Local pull w1", "The pull towards the better of a particle's two neighbours.", (0, 100),
        travel=(0, 4),
    ).default(2.0)  # fmt: skip
    w2: float = Parameter(
        "Global pull w2", "The pull towards the swarm's best particle.", (0, 100), travel=(0, 4)
    ).default(2.0)


@dataclass(frozen=True)
class Sdp(SettingsGroup):
    """The settings of the semidefinite relaxation, the paper's Algorithm 1."""

    prefix = "sdp."
    tolerance: float = Parameter(
        "Tolerance ε", "Algorithm 1 stops once the points of its Taylor expansions move by less "
        "than this.", (0, 1),
        excluded=(0,), travel=(1e-5, 0.1), logarithmic=True,
    ).default(1e-3)  # fmt: skip
    randomizations: int = Parameter(
        "Randomisations", "Gaussian draws that turn the relaxed solution into phases.",
        (1, 100_000), integer=True, logarithmic=True,
    ).default(1000)  # fmt: skip


@dataclass(frozen=True)
class Surface(SettingsGroup):
    """The impairments: a grid of phases, loss in the elements, and errors in channel estimates."""

    prefix = "surface."
    phase_bits: int = Parameter(
        "Phase bits", "Each element has 2^b phases; 0 means continuous.", (0, 8), integer=True
    ).default(0)
    min_amplitude: float = Parameter(
        "Least amplitude", "An element's amplitude at its worst phase; 1 is lossless.", (0, 1)
    ).default(1.0)
    csi_error_db: float = Parameter(
        "Estimation error", "The power of the error in a channel estimate, relative to the link's "
        "mean power; -inf is perfect knowledge.",
        (-math.inf, 30), "dB", travel=(-60, 0),
    ).default(-math.inf)  # fmt: skip
    csi_error_scale: str = Parameter(
        "Error relative to", "The mean power that the error is relative to: that of all draws, or "
        "of each draw alone. Choose each-draw if the draws are different places.",
        words=("all-draws", "each-draw"),
    ).default("all-draws")  # fmt: skip


@dataclass(frozen=True)
class Radio(SettingsGroup):
    """Physical units. With this table, `snr_db` and the two exponents are not used."""

    prefix = "radio."
    carrier_ghz: float = Parameter(
        "Carrier", "The carrier frequency.", (0.1, 300), "GHz", travel=(0.5, 100), logarithmic=True,
        needs=_PHYSICAL_LAYOUT,
    ).default(3.0)  # fmt: skip
    bandwidth_mhz: float = Parameter(
        "Bandwidth", "Sets the noise power, and the band over which the interference has to be "
        "cancelled.", (0.001, 10_000), "MHz",
        travel=(0.1, 1000), logarithmic=True, needs=Needs.PHYSICAL_UNITS,
    ).default(10.0)  # fmt: skip
    noise_figure_db: float = Parameter(
        "Noise figure", "What a receiver adds to thermal noise.", (0, 50), "dB", travel=(0, 20),
        needs=Needs.PHYSICAL_UNITS,
    ).default(10.0)  # fmt: skip
    power_dbm: float = Parameter(
        "Total power", "The power that the source and the sending relay share.", (-60, 90), "dBm",
        travel=(-10, 60), needs=Needs.PHYSICAL_UNITS,
    ).default(30.0)  # fmt: skip
    antenna_gain_dbi: float = Parameter(
        "Antenna gain", "The gain of each antenna at S, D, R1 and R2.", (-30, 40), "dBi",
        travel=(-10, 20), needs=_PHYSICAL_LAYOUT,
    ).default(0.0)  # fmt: skip
    element_gain_dbi: float = Parameter(
        "Element gain", "The gain of each element. It applies twice to a reflected wave: when it "
        "arrives and when it leaves.",
        (-30, 40), "dBi", travel=(-10, 20), needs=_PHYSICAL_LAYOUT | Needs.LAWS,
    ).default(0.0)  # fmt: skip
    line_of_sight: str = Parameter(
        "Line of sight", "Random phases as in the paper, or phases from exact distances.",
        words=("random", "geometric"), needs=_PHYSICAL_LAYOUT | Needs.LAWS,
    ).default("random")  # fmt: skip
    spacing_wavelengths: float = Parameter(
        "Element spacing", "The distance between neighbouring elements.", (0.01, 10), "λ",
        travel=(0.1, 2), needs=_PHYSICAL_LAYOUT | Needs.ARRAYS,
    ).default(0.5)  # fmt: skip
    facing_deg: tuple[float | str, float | str] = Parameter(
        "Facing", "The direction that a surface faces, anticlockwise from the x axis. With auto, "
        "it faces the centre of the network.", (-360, 360), "°", words=("auto",), parts=SURFACES,
        travel=(-180, 180), needs=_PHYSICAL_LAYOUT | Needs.ARRAYS,
    ).default(("auto", "auto"))  # fmt: skip

    @property
    def noise_dbm(self) -> float:
        """Thermal noise over the band, plus the noise figure.

        >>> Radio(bandwidth_mhz=10, noise_figure_db=10).noise_dbm
        -94.0
        """
        return -174 + 10 * math.log10(self.bandwidth_mhz * 1e6) + self.noise_figure_db


@dataclass(frozen=True)
class Energy(SettingsGroup):
    """What the hardware consumes. The defaults are from Björnson et al., arXiv:1906.03949."""

    prefix = "energy."
    amplifier_efficiency: float = Parameter(
        "Amp. efficiency", "The transmitted power over the power that the amplifiers consume.",
        (0, 1), excluded=(0,), travel=(0.05, 1),
        needs=Needs.PHYSICAL_UNITS, is_saved_at_default=False,
    ).default(0.5)  # fmt: skip
    radio_mw: float = Parameter(
        "Radio power", "What the circuits of S, of D or of one relay consume.",
        (0, 10**7), "mW", travel=(0, 1000), needs=Needs.PHYSICAL_UNITS, is_saved_at_default=False,
    ).default(100.0)  # fmt: skip
    element_mw: float = Parameter(
        "Element power", "What one element of a surface consumes.",
        (0, 10**5), "mW", travel=(0, 10), needs=Needs.PHYSICAL_UNITS, is_saved_at_default=False,
    ).default(5.0)  # fmt: skip


def _height(node: str, metres: float) -> Any:
    text = f"How high {NODES[node].lower()} is, in the scene's own coordinates."
    return Parameter(
        f"Height of {node}", text, (-10_000, 10_000), "m", travel=(0.5, 40), needs=_SITE_LAYOUT
    ).default(metres)


@dataclass(frozen=True)
class Heights(SettingsGroup):
    """The z of each radio's antenna and of each surface's centre, in metres."""

    prefix = "site.heights."
    S: float = _height("S", 8.0)
    D: float = _height("D", 1.5)
    R1: float = _height("R1", 5.0)
    R2: float = _height("R2", 5.0)
    I1: float = _height("I1", 5.0)
    I2: float = _height("I2", 5.0)

    def __getitem__(self, node: str) -> float:
        metres: float = getattr(self, node)
        return metres


@dataclass(frozen=True)
class Site(SettingsGroup):
    """A scene to trace rays through. With this table, the path-loss laws are not used."""

    prefix = "site."
    scene: str = NameOrFile(
        "Scene", 'One of Sionna RT\'s scenes, "empty", or a scene file.', needs=_SITE_LAYOUT
    ).default("munich")
    reflections: int = Parameter(
        "Reflections", "The most reflections that one ray can have. A diffraction counts as one.",
        (0, 6), integer=True, needs=_SITE_LAYOUT,
    ).default(3)  # fmt: skip
    diffraction: bool = Switch(
        "Diffraction", "Whether a ray can bend round one edge, and so reach a shadow.",
        needs=_SITE_LAYOUT,
    ).default(True)  # fmt: skip
    heights: Heights = field(default_factory=Heights)
    materials: ChosenMaterials = MaterialChoices(
        "Materials", "The standard material to use for each of some materials of the scene.",
        needs=_SITE_LAYOUT,
    ).default(())  # fmt: skip
