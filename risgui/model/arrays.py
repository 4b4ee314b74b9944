"""Array types, and the conversions between power, decibels and rate."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

FloatArray: TypeAlias = NDArray[np.float64]
ComplexArray: TypeAlias = NDArray[np.complex128]
IntArray: TypeAlias = NDArray[np.int64]
BoolArray: TypeAlias = NDArray[np.bool_]


def power(amplitude: ComplexArray) -> FloatArray:
    """Squared magnitude."""
    return amplitude.real**2 + amplitude.imag**2


def decibels(ratio: ArrayLike) -> FloatArray:
    """10 log10 of a power ratio; zero gives -inf."""
    with np.errstate(divide="ignore"):
        return 10 * np.log10(np.asarray(ratio, dtype=np.float64))


def capacity(sinr: ArrayLike) -> FloatArray:
    """C(x) = log2(1 + x), in bit/s/Hz.

    >>> float(capacity(3))
    2.0
    """
    return np.asarray(np.log1p(sinr) / np.log(2), dtype=np.float64)
