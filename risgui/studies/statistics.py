"""Means and their confidence, over the draws that have a value."""

from typing import NamedTuple

import numpy as np

from risgui.model.arrays import FloatArray, IntArray


class Estimate(NamedTuple):
    """A mean with its confidence. Both are NaN where there are too few draws."""

    draws: IntArray
    mean: FloatArray
    ci95: FloatArray
    """Half the width of the 95% confidence interval, from Student's t."""


def mean_of(samples: FloatArray) -> FloatArray:
    """The mean over the last axis. NaN marks a draw without a value, which is left out."""
    with np.errstate(invalid="ignore"):
        return np.asarray(np.nansum(samples, axis=-1) / np.isfinite(samples).sum(axis=-1))


def estimate(samples: FloatArray) -> Estimate:
    """As `mean_of`, with the count and the confidence."""
    from scipy.special import stdtrit

    samples = np.ascontiguousarray(samples)
    draws, mean = np.isfinite(samples).sum(axis=-1), mean_of(samples)
    with np.errstate(invalid="ignore", divide="ignore"):
        variance = np.nansum((samples - mean[..., None]) ** 2, axis=-1) / (draws - 1)
        ci95 = stdtrit(np.maximum(draws - 1, 1), 0.975) * np.sqrt(variance / draws)
    return Estimate(draws, mean, np.where(draws > 1, ci95, np.nan))
