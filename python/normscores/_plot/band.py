"""How far the points of a normal sample stray from the fitted line of its Q-Q plot, in units of the slope."""

import math
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from .._core import _f_normality
from .._core.arguments import Floats, Integers
from .._core.faults import check
from .._core.simulation import sorted_normals, thin
from .._exact import expected_value

MAX_SIMULTANEOUS = 0.9999  # beyond it the simulation would take minutes
_OVERSHOOT = (
    0.5826  # Siegmund's constant: a sampled Brownian maximum falls short by this many steps' deviations
)


def _deviations(n: int, wanted: Integers) -> Floats:
    _, ranks, counts = thin(n, 2000)
    deviations = np.empty(len(ranks))
    check("qqplot", _f_normality.residual_deviations(ranks, counts, n, deviations))
    return np.asarray(np.interp(wanted, ranks, deviations))


@lru_cache(maxsize=64)
def _largest_residual(n: int, confidence: float) -> float:
    """That quantile of a sample's largest standardised residual, from a simulation with a fixed seed."""
    _, ranks, counts = thinned = thin(n, 16)
    means, deviations = expected_value(ranks, n), _deviations(n, ranks)
    fit = np.c_[counts / n, counts * means / (counts @ means**2)]
    # The largest residual among the ranks that were skipped is a little larger than those beside them.
    skipped = _OVERSHOOT * np.gradient(means, ranks) / deviations * (np.sqrt(counts) - 1)
    replicates = max(10_000, 2_000_000 // len(ranks), math.ceil(50 / (1 - confidence)))
    largest = []
    for draws in sorted_normals(thinned, replicates, np.random.default_rng(n)):
        mean, slope = (draws @ fit).T[:, :, None]
        largest.append((np.abs((draws - mean) / slope - means) / deviations + skipped).max(axis=1))
    return float(np.quantile(np.concatenate(largest), confidence))


def half_widths(n: int, ranks: Integers, band: str, confidence: float) -> Floats:
    if n == 2:  # the line passes through both
        return np.zeros(len(ranks))
    if band == "pointwise":
        return -NormalDist().inv_cdf((1 - confidence) / 2) * _deviations(n, ranks)
    return _largest_residual(n, confidence) * _deviations(n, ranks)
