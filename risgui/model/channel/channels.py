"""Many draws of all links, checked: what a channel file holds."""

import copy
from collections.abc import Mapping
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from risgui.model.arrays import ComplexArray, power
from risgui.model.channel.links import (
    DIRECT_LINKS,
    LINKS,
    MAX_ELEMENTS,
    SLOT2_LINKS,
    SURFACE_LINKS,
    Draw,
)
from risgui.model.errors import InputError

MAX_GAIN = 1e12


class Channels:
    """Validated draws of all links, from arrays named as in the paper.

    Args:
        arrays: Complex amplitude gains by link. The surface links h_si1, h_si2, h_i1r1, h_i2r1,
            h_r2i1, h_r2i2, h_i1d and h_i2d are (M,) or (draws, M). The direct links h_sr1, h_r2d
            and h_r2r1, and for slot 2 h_sr2 and h_r1d, are scalars or (draws,). They give the
            number of draws, which settles a transposed array. Other names are ignored.
        name: What messages and results call these channels.

    Attributes:
        draws: How many fading draws there are.
        elements: M.
        gains: By link, (draws, M) for a surface link and (draws, 1) for a direct one.

    Raises:
        InputError: A link is missing, has another shape, or holds no finite numbers.
    """

    def __init__(self, arrays: Mapping[str, ArrayLike], name: str = "channels") -> None:
        self.name, self._first = name, 0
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
        if not 0 <= index - self._first < self.draws:
            raise InputError(f"{self.name} has no draw {index}; choose 0 to {self.draws - 1}")
        return Draw(
            {link: gain[index - self._first] for link, gain in self.gains.items()}, self._mean_power
        )

    def only(self, index: int) -> "Channels":
        """One draw alone, under its own number and with the mean powers of all."""
        draw, part = self.draw(index), copy.copy(self)
        part.gains = {link: gain[None] for link, gain in draw.gains.items()}
        part.draws, part._first = 1, index
        return part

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
