"""The `Scenario`: an immutable description of a network and of how to solve it."""

import dataclasses
import difflib
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from risgui.model.errors import InputError, quote
from risgui.model.settings.groups import (
    Energy,
    Heights,
    Positions,
    Pso,
    Radio,
    Sdp,
    SettingsGroup,
    Site,
    Surface,
)
from risgui.model.settings.materials import MaterialChoices
from risgui.model.settings.nodes import NODES, REACH_WITHOUT_SITE_M
from risgui.model.settings.origin import LayoutOrigin
from risgui.model.settings.parameters import NameOrFile, Needs, Parameter

_OPTIONAL: dict[str, SettingsGroup] = {"radio": Radio(), "site": Site()}
"""The tables that a scenario can be without, with their defaults."""
_PAPER_POSITIONS = Positions()
_NO_ORIGIN = LayoutOrigin()
"""These two defaults are recognised by their identity, which shows that nothing was given."""
_MATERIALS = "site.materials"
_NEEDS_PATH_LOSS_LAWS = Needs.LAYOUT | Needs.LAWS
BUILT_IN_METHODS = ("pso", "sdp", "sdp-lowrank", "certified", "joint", "wideband", "random")
"""The only methods that a scenario can name, so that opening one never runs a user's code."""
_METHOD = Parameter("Method", "How to choose the phases.", words=BUILT_IN_METHODS)

TABLES: dict[str, type[SettingsGroup]] = {
    "positions": Positions,
    "pso": Pso,
    "sdp": Sdp,
    "surface": Surface,
    "radio": Radio,
    "energy": Energy,
    "site": Site,
    "site.heights": Heights,
}


@dataclass(frozen=True, kw_only=True)
class Scenario(SettingsGroup):
    """A network and its solver settings. The defaults are the paper's setting.

    It is immutable, and checks its values. Numbers may be given as text, such as "pi/8".

    Args:
        elements: M, the elements on each surface: 1 to 4096.
        snr_db: The total transmit power over the noise: -30 to 150.
        k_factor_db: The Rician K: -inf is Rayleigh, inf is pure line of sight.
        alpha_los, alpha_nlos: The path-loss exponents of the line of sight and of scattering.
        source_power_share: The source's part of the power, between 0 and 1, or "best".
        iri_fading: "rician" or "rayleigh", for the link between the relays.
        rician_mix: "paper", where scattering decays by its own law, or "normalised", where
            `k_factor_db` is the real K-factor and changes no mean power.
        direct_link_loss_db: The extra loss of a Rayleigh link from S to D; inf blocks it.
        iri_cancellation_db: How much of the interference between the relays the listening relay
            removes by itself: from 0, which is none, to inf, which is all.
        fd_self_interference_db: The echo of the baseline "fd-relay", over the noise; -inf is none.
        seed: Chooses the fading and the solvers' random numbers.
        positions: (x, y) in metres for any of S, D, R1, R2, I1 and I2. This and the rest are
            tables, given as dictionaries.
        pso: Any of particles, iterations, mu, w1 and w2.
        sdp: Any of tolerance and randomizations.
        surface: Any of phase_bits, min_amplitude, csi_error_db and csi_error_scale.
        radio: Even when empty, switches to physical units. Any of carrier_ghz, bandwidth_mhz,
            noise_figure_db, power_dbm, antenna_gain_dbi, element_gain_dbi, line_of_sight,
            spacing_wavelengths and facing_deg.
        energy: Any of amplifier_efficiency, radio_mw and element_mw, for the energy efficiency.
        site: Even when empty, switches to ray tracing, and to physical units. Any of scene,
            reflections, diffraction, heights (a table of z in metres for any of the nodes) and
            materials (a table of standard materials, by the names that the scene uses).
        method: The method to use where none is named. Comparing scenarios ignores it.
        origin: Which positions were given, and which are chosen to suit a site's scene. risgui
            keeps this record itself, so leave it out.

    Raises:
        InputError: A value is out of its range, or a table has an unknown key.

    Examples:
        >>> scenario = Scenario(elements=64, pso={"mu": "pi/4"})
        >>> scenario.replace({"positions.R1.x": 40}).positions.R1
        (40.0, 25.0)
    """

    elements: int = Parameter(
        "Elements M", "Reflecting elements on each surface.", (1, 4096),
        integer=True, logarithmic=True, binary=True, needs=Needs.LAYOUT,
    ).default(32)  # fmt: skip
    snr_db: float = Parameter(
        "Transmit SNR", "Total transmit power over the noise power, p/σ².", (-30, 150), "dB",
        needs=Needs.PLAIN_UNITS,
    ).default(50.0)  # fmt: skip
    k_factor_db: float = Parameter(
        "Rician K", "Line-of-sight against scattered power: -inf is Rayleigh, inf is pure LoS.",
        (-math.inf, math.inf), "dB", travel=(-20, 30), needs=_NEEDS_PATH_LOSS_LAWS,
    ).default(5.0)  # fmt: skip
    alpha_los: float = Parameter(
        "LoS exponent", "Path-loss exponent of the line of sight.", (0, 10), travel=(1.5, 4),
        needs=Needs.LAYOUT | Needs.PLAIN_UNITS,
    ).default(2.3)  # fmt: skip
    alpha_nlos: float = Parameter(
        "NLoS exponent", "Path-loss exponent of scattered paths.", (0, 10), travel=(2, 6),
        needs=Needs.LAYOUT | Needs.PLAIN_UNITS,
    ).default(3.5)  # fmt: skip
    source_power_share: float | str = Parameter(
        "Source share", "The source's part of the total power; the sending relay has the rest.",
        (0, 1), excluded=(0, 1), words=("best",), travel=(0.01, 0.99),
    ).default(0.5)  # fmt: skip
    iri_fading: str = Parameter(
        "IRI fading", "The fading of the direct link between the relays.",
        words=("rician", "rayleigh"), needs=_NEEDS_PATH_LOSS_LAWS,
    ).default("rician")  # fmt: skip
    seed: int = Parameter(
        "Seed", "Chooses the fading and the solvers' random numbers.", (0, 2**63 - 1), integer=True
    ).default(1)
    rician_mix: str = Parameter(
        "Rician mix", "In the paper's model the scattered power decays faster with distance, so a "
        "link has the K-factor K only at 1 m. In the normalised model every link has it, and K "
        "does not change the mean power.",
        words=("paper", "normalised"), needs=_NEEDS_PATH_LOSS_LAWS,
    ).default("paper")  # fmt: skip
    direct_link_loss_db: float = Parameter(
        "S–D blockage", "Extra loss on a Rayleigh link from S to D; inf blocks it.",
        (0, math.inf), "dB", travel=(0, 60), needs=_NEEDS_PATH_LOSS_LAWS,
    ).default(math.inf)  # fmt: skip
    iri_cancellation_db: float = Parameter(
        "IRI cancellation", "How much of the interference between the relays the listening "
        "relay removes by itself; inf removes all of it.",
        (0, math.inf), "dB", travel=(0, 60), is_saved_at_default=False,
    ).default(0.0)  # fmt: skip
    fd_self_interference_db: float = Parameter(
        "Full-duplex echo", "What the baseline with one full-duplex relay hears of its own "
        "transmission, over the noise; -inf is no echo.",
        (-math.inf, 200), "dB", travel=(-20, 40), is_saved_at_default=False,
    ).default(-math.inf)  # fmt: skip
    positions: Positions = field(default_factory=lambda: _PAPER_POSITIONS)
    pso: Pso = field(default_factory=Pso)
    sdp: Sdp = field(default_factory=Sdp)
    surface: Surface = field(default_factory=Surface)
    radio: Radio | None = None
    energy: Energy = field(default_factory=Energy)
    site: Site | None = None
    method: str | None = field(default=None, compare=False)
    origin: LayoutOrigin = field(default=_NO_ORIGIN, compare=False, repr=False)
    _nodes_to_place: tuple[str, ...] = field(default=(), init=False, repr=False)
    """A scenario whose nodes have yet to be placed differs from one that gives their positions."""

    def _check_together(self) -> None:
        if self.method is not None:
            object.__setattr__(self, "method", _METHOD.read("method", self.method))
        dictionaries = {}
        for name in (name for name in TABLES if "." not in name):
            value = getattr(self, name)
            if isinstance(value, TABLES[name]) or (value is None and name in _OPTIONAL):
                continue
            if not isinstance(value, Mapping):
                raise InputError(f"{name} must be a table of settings; got {quote(value)}")
            dictionaries[name] = value
            object.__setattr__(self, name, getattr(Scenario(), name))
        if self.site and not self.radio:
            object.__setattr__(self, "radio", _OPTIONAL["radio"])
        is_new = self.origin is _NO_ORIGIN  # and not a step of `replace`
        if is_new:
            object.__setattr__(self, "origin", self._origin_of_whole_tables())
        if dictionaries:
            vars(self).update(vars(self.replace(dictionaries)))
        elif is_new:
            self._check_reach()
        to_choose = self.origin.keys_to_choose(self.site)
        nodes = tuple(node for node in NODES if f"positions.{node}" in to_choose)
        object.__setattr__(self, "_nodes_to_place", nodes)

    @property
    def total_snr_db(self) -> float:
        """The total power over the noise, in either kind of units."""
        return self.radio.power_dbm - self.radio.noise_dbm if self.radio else self.snr_db

    def get(self, key: str) -> Any:
        """The value of a dotted key. If its table is switched off, this is its default."""
        if key == "method":
            return self.method
        table, name, half = _address(key)
        value = getattr(self._table(table), name)
        return value if half is None else value[half]

    def replace(self, changes: Mapping[str, object] | Iterable[tuple[str, object]]) -> "Scenario":
        """A copy with some keys changed, given dotted or as nested tables.

        Any radio key switches physical units on, and `{"radio": None}` switches them off. The
        same goes for a site. A list of keys with their values is applied in its order.
        """
        scenario = self
        for name, change in changes.items() if isinstance(changes, Mapping) else changes:
            for key, value in _flatten({name: change}):
                scenario = scenario._with(key, value)
        scenario._check_reach()
        return scenario

    def as_dict(self) -> dict[str, Any]:
        """The settings, nested as in a scenario file.

        Positions and heights that have yet to be chosen for a site's scene are left out. So are
        `iri_cancellation_db`, `fd_self_interference_db` and the energy keys at their defaults.
        """
        table = {k: v for k, v in dataclasses.asdict(self).items() if v is not None}
        del table["origin"], table["_nodes_to_place"]
        if self.site and (choices := table["site"].pop("materials")):
            table["site"]["materials"] = dict(choices)
        for key, default in _UNSAVED_DEFAULTS.items():
            group, _, name = key.rpartition(".")
            if self.get(key) == default:
                del (table[group] if group else table)[name]
        table = {name: value for name, value in table.items() if value != {}}
        for key in self.origin.keys_to_choose(self.site):
            group, _, node = key.rpartition(".")
            if group == "positions":
                del table["positions"][node]
            elif group == "site.heights":
                del table["site"]["heights"][node]
        return table

    def _origin_of_whole_tables(self) -> LayoutOrigin:
        """A table that is passed as an object, and not as a dictionary, gives all of its values."""
        origin = LayoutOrigin()
        for node in NODES:
            if self.positions is not _PAPER_POSITIONS:
                origin = origin.with_given(f"positions.{node}")
            if self.site:
                origin = origin.with_given(f"site.heights.{node}")
        return origin

    def _check_reach(self) -> None:
        for node in () if self.site else NODES:
            for axis, metres in zip("xy", self.positions[node], strict=True):
                if abs(metres) > REACH_WITHOUT_SITE_M:
                    raise InputError(
                        f"positions.{node}.{axis} must be a number from -{REACH_WITHOUT_SITE_M} to "
                        f"{REACH_WITHOUT_SITE_M} unless there is a site; got {metres:.12g}"
                    )

    def _table(self, name: str) -> SettingsGroup:
        outer, _, inner = name.rpartition(".")
        return (getattr(self._table(outer), inner) or _OPTIONAL[name]) if name else self

    def _with(self, key: str, value: Any) -> "Scenario":
        whole, word = key.strip().lower(), str(value).lower() if isinstance(value, str) else ""
        if whole in _OPTIONAL and (value is None or word == "off"):
            if whole == "radio" and self.site:
                raise InputError("a site needs physical units; set site=off first")
            return self._with_value(whole, None)._with_value("origin", self.origin.without_site())
        if isinstance(value, LayoutOrigin):
            return self._with_value("origin", value)
        if whole == "method":
            return self._with_value("method", value)
        if whole in TABLES:
            if not isinstance(value, Mapping) and not (whole in _OPTIONAL and word == "on"):
                example = TABLES[whole].prefix + next(iter(TABLES[whole].parameters()))
                raise InputError(f"{whole} is a table; set one of its keys, such as {example}")
            table, _, name = whole.rpartition(".")
            return self._with_field(table, name, self._table(whole))
        table, name, half = _address(key)
        if whole.startswith(_MATERIALS + "."):  # one choice joins the others
            choice = _flatten({whole.removeprefix(_MATERIALS + "."): value})
            value = (*self.get(_MATERIALS), *choice)
        if half is not None:
            pair = getattr(self._table(table), name)
            value = (value, pair[1]) if half == 0 else (pair[0], value)
        changed = self._with_field(table, name, value)
        origin = self.origin.with_given(f"{table}.{name}")
        return changed if origin is self.origin else changed._with_value("origin", origin)

    def _with_field(self, table: str, name: str, value: Any) -> "Scenario":
        while table:
            value = self._table(table)._with_value(name, value)
            table, _, name = table.rpartition(".")
        return self._with_value(name, value)


_ALL_TABLES: list[type[SettingsGroup]] = [Scenario, *TABLES.values()]
PARAMETERS: dict[str, Parameter] = {
    table.prefix + name: parameter
    for table in _ALL_TABLES
    for name, parameter in table.parameters().items()
}
SCALARS: dict[str, Parameter] = {
    f"{key}.{part}" if part else key: parameter.half(part) if part else parameter
    for key, parameter in PARAMETERS.items()
    for part in parameter.parts or ("",)
    if not isinstance(parameter, NameOrFile | MaterialChoices)
}
"""The settings that can be swept. A pair is split into its halves, such as positions.R1.x."""
_UNSAVED_DEFAULTS = {
    table.prefix + name: getattr(table, name)
    for table in _ALL_TABLES
    for name, parameter in table.parameters().items()
    if not parameter.is_saved_at_default
}
_KEYS = {key.lower(): key for key in PARAMETERS | SCALARS}


def canonical_key(key: str) -> str:
    """The declared spelling of a key; an unknown one is an error that suggests the nearest."""
    wanted = str(key).strip().lower().replace("-", "_").replace(" ", "_")
    if wanted in _KEYS:
        return _KEYS[wanted]
    if wanted.startswith(_MATERIALS + "."):
        return _MATERIALS
    last_part = wanted.rpartition(".")[2]
    same_last_part = [known for known in _KEYS if known.rpartition(".")[2] == last_part]
    near = (
        difflib.get_close_matches(wanted[:80], same_last_part, n=1, cutoff=0.7)
        or same_last_part
        or difflib.get_close_matches(wanted[:80], _KEYS, n=1, cutoff=0.7)
        or [
            known
            for known in _KEYS
            if known.rpartition(".")[2].startswith(last_part) and last_part[2:]
        ]
        or difflib.get_close_matches(wanted[:80], _KEYS, n=1, cutoff=0)
    )
    raise InputError(f"unknown key {quote(key)}; did you mean {_KEYS[near[0]]}?")


@lru_cache(maxsize=256)
def _address(key: str) -> tuple[str, str, int | None]:
    """A key's table ("" for the top level), its name there, and its index if it is in a pair."""
    key = canonical_key(key)
    half = None
    if key not in PARAMETERS:
        key, _, part = key.rpartition(".")
        half = PARAMETERS[key].parts.index(part)
    table, _, name = key.rpartition(".")
    return table, name, half


def _flatten(changes: Mapping[str, object], prefix: str = "") -> Iterator[tuple[str, object]]:
    """Each value of nested tables with its dotted key. No key has more than three parts."""
    for name, value in changes.items():
        key = f"{prefix}{name}"
        if isinstance(value, Mapping) and value and key.count(".") < 2:
            yield from _flatten(value, key + ".")
        else:
            yield key, value
