"""Complex amplitude gains of every link, for one fading draw or many."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from risgui.model.arrays import ComplexArray, power
from risgui.model.errors import InputError

# A link's place in this table keys its random stream: add new links at the end.
LINKS: dict[str, tuple[str, str]] = {
    "h_si1": ("S", "I1"),
    "h_si2": ("S", "I2"),
    "h_i1r1": ("R1", "I1"),
    "h_i2r1": ("R1", "I2"),
    "h_r2i1": ("R2", "I1"),
    "h_r2i2": ("R2", "I2"),
    "h_i1d": ("D", "I1"),
    "h_i2d": ("D", "I2"),
    "h_sr1": ("S", "R1"),
    "h_r2d": ("R2", "D"),
    "h_r2r1": ("R2", "R1"),
    "h_sr2": ("S", "R2"),
    "h_r1d": ("R1", "D"),
}
SURFACE_LINKS = tuple(name for name, ends in LINKS.items() if ends[1].startswith("I"))
DIRECT_LINKS = tuple(name for name in LINKS if name not in SURFACE_LINKS)
SLOT2_LINKS = ("h_sr2", "h_r1d")
MAX_ELEMENTS = 4096
MAX_GAIN = 1e12
_NAMES = {frozenset(ends): name for name, ends in LINKS.items()}


@dataclass(frozen=True, eq=False)
class Draw:
    """One fading draw. Surface links have shape (M,), direct links (1,)."""

    gains: Mapping[str, ComplexArray]
    mean_power: Mapping[str, float]

    def direct(self, a: str, b: str) -> complex:
        """The gain between two radios; 0 where there is no link, as between S and D."""
        name = _NAMES.get(frozenset((a, b)))
        return complex(self.gains[name][0]) if name else 0j

    def reflected(self, a: str, b: str) -> ComplexArray:
        """The (2M,) gains from `a` to `b` through each element at phase 0, I1's first."""
        return self._to_surfaces[a] * self._to_surfaces[b]

    @cached_property
    def _to_surfaces(self) -> dict[str, ComplexArray]:
        return {
            node: np.concatenate([self.gains[_NAMES[frozenset((node, s))]] for s in ("I1", "I2")])
            for node in ("S", "D", "R1", "R2")
        }

    @property
    def slots(self) -> int:
        """2, or 1 where the direct links of slot 2 are not known."""
        return 2 if SLOT2_LINKS[0] in self.gains else 1


class Channels:
    """Validated draws of all links, from arrays named as in the paper.

    Surface links are (M,) or (draws, M); direct links are scalars or (draws,). The direct links
    give the number of draws, which settles a transposed array. Other names are ignored.
    """

    def __init__(self, arrays: Mapping[str, ArrayLike], name: str = "channels") -> None:
        self.name = name
        optional = () if any(link in arrays for link in SLOT2_LINKS) else SLOT2_LINKS
        wanted = [link for link in LINKS if link not in optional]
        if missing := [link for link in wanted if link not in arrays]:
            raise InputError(
                f"missing {', '.join(missing)}; save each link as a variable, not in a struct"
            )
        given = {link: _numbers(link, arrays[link]) for link in wanted}
        self.draws: int = given["h_sr1"].size
        self.gains = {link: _by_draw(link, array, self.draws) for link, array in given.items()}
        self.elements: int = self.gains["h_si1"].shape[1]
        for link in SURFACE_LINKS:
            if self.gains[link].shape[1] != self.elements:
                raise InputError(
                    f"{link} has {self.gains[link].shape[1]} elements but h_si1 has "
                    f"{self.elements}; give every surface link the same M"
                )
        if self.elements > MAX_ELEMENTS:
            raise InputError(f"h_si1 has {self.elements} elements; M can be {MAX_ELEMENTS} at most")

    def draw(self, index: int) -> Draw:
        """One draw, counted from 0."""
        if not 0 <= index < self.draws:
            raise InputError(f"{self.name} has no draw {index}; choose 0 to {self.draws - 1}")
        return Draw({link: gain[index] for link, gain in self.gains.items()}, self._mean_power)

    @cached_property
    def _mean_power(self) -> dict[str, float]:
        return {link: float(power(gain).mean()) for link, gain in self.gains.items()}


def _numbers(link: str, value: ArrayLike) -> ComplexArray:
    try:
        array = np.asarray(value)
    except ValueError:
        raise InputError(f"{link} has rows of unequal length; make it a plain array") from None
    if array.dtype.kind not in "iufc":
        raise InputError(f"{link} does not hold numbers; save it as a real or complex array")
    if array.size == 0:
        raise InputError(f"{link} is empty; it needs at least one value")
    if not np.isfinite(array).all():
        raise InputError(f"{link} holds a NaN or an infinity; every gain must be finite")
    with np.errstate(over="ignore"):
        gains = np.asarray(array, dtype=np.complex128).squeeze()
        if np.abs(gains).max() > MAX_GAIN:
            raise InputError(f"{link} holds a gain above {MAX_GAIN:g}; use linear amplitudes")
    return gains


def _by_draw(link: str, array: ComplexArray, draws: int) -> ComplexArray:
    """The array as (draws, M) for a surface link, or (draws, 1) for a direct one."""
    shape = " x ".join(map(str, array.shape)) or "one value"
    if link in DIRECT_LINKS and array.ndim > 1:
        raise InputError(f"{link} is {shape}; a direct link needs one value for each draw")
    if array.ndim <= 1 and (array.size == draws or (draws == 1 and link in SURFACE_LINKS)):
        return array.reshape(draws, -1)
    if array.ndim == 2 and draws in array.shape:
        return np.ascontiguousarray(array if array.shape[0] == draws else array.T)
    need = f"{draws} x M" if link in SURFACE_LINKS else f"{draws} value(s)"
    raise InputError(f"{link} is {shape}, but h_sr1 has {draws} draw(s); it needs {need}")
