"""Leaving out the points of a long curve that make no visible difference on screen.

Qt takes about as long to draw a short piece of an antialiased line as a long one.
"""

import numpy as np

from risgui.model.arrays import BoolArray, ComplexArray

_LEVEL_PIXELS = 0.25
"""Points whose heights differ by less than this lie on one horizontal line, to the eye."""
_PIECE_PIXELS = 1.8
"""The usual width of a line. Corners that are closer together than this merge in it."""


def visible_corners(pixels: ComplexArray) -> BoolArray:
    """Which points of a curve to draw. `pixels` is (n,), finite, as x + jy, with n of 2 or more.

    The curve through those points passes every other point within a quarter of a pixel if x only
    grows, and otherwise within a line's width.

    >>> visible_corners(np.array([0, 10, 20, 30, 40 + 5j])).tolist()
    [True, False, False, True, True]
    """
    steps, is_kept = pixels[1:] - pixels[:-1], np.ones(pixels.size, bool)
    if steps.real.min() >= 0:
        levels = np.floor(pixels.imag / _LEVEL_PIXELS)
        changes = levels[1:] != levels[:-1]
        is_kept[1:-1] = changes[:-1] | changes[1:]
    else:
        lengths = np.abs(steps)
        pieces = np.floor((lengths.cumsum() - lengths) / _PIECE_PIXELS)  # where each step starts
        is_kept[1:-1] = (pieces[1:] != pieces[:-1]) | (lengths[1:] > _PIECE_PIXELS)
    return is_kept
