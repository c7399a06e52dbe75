"""How far the points of a normal sample stray from the line of its Q-Q plot, in units of the slope."""

import math
from functools import lru_cache

import numpy as np

from .._core import _f_normality
from .._core.arguments import Floats, Integers
from .._core.faults import check
from .._exact import expected_value
from .lines import Design, fit_of
from .thinning import Thinned, thin

MAX_SIMULATED = 0.9999  # a confidence beyond it would take minutes
# With no more left by censoring, the normal quantile can hold a point more of the residuals than it should.
_FEW_OBSERVED = {"least_squares": 7, "quartiles": 25, "given": 0}
_OVERSHOOT = 0.5826  # Siegmund's: a sampled Brownian maximum falls short by this many steps' deviations


def half_widths(design: Design, ranks: Integers, band: str, confidence: float) -> Floats:
    from statistics import NormalDist  # slow to import, and only plots need it

    observed = design.n - design.below - design.above
    if design.line != "given" and observed == 2:  # the line passes through both
        return np.zeros(len(ranks))
    few = observed < design.n and observed <= _FEW_OBSERVED[design.line] and confidence <= MAX_SIMULATED
    if band == "simultaneous" or few:
        multiple = _simulated_multiple(design, band, confidence)
    else:
        multiple = -NormalDist().inv_cdf((1 - confidence) / 2)
    return multiple * _deviations(design, ranks)


def _thinned(design: Design, depth_over_step: int, distance_over_step: int) -> Thinned:
    """Beside an anchor the residuals shrink to nothing, so the ranks close up there as at the ends."""
    _, n, below, above = design
    beside = np.empty(0, np.int64)
    if design.line == "quartiles":
        distances = thin(n // 2, distance_over_step).ranks
        distances = distances[distances <= n // 4]
        beside = np.add.outer(design.anchors(), np.r_[-distances, 0, distances]).ravel()
        beside = beside[(beside > below) & (beside <= n - above)]
    return thin(n, depth_over_step, below, above, beside)


@lru_cache(maxsize=1)
def _variances(design: Design) -> tuple[Integers, Floats]:
    thinned = _thinned(design, 2000, 4)
    centre, weights = fit_of(design, thinned, expected_value(thinned.ranks, design.n))
    variances = np.empty(len(thinned.ranks))
    check("qqplot", _f_normality.residual_variances(thinned.ranks, design.n, centre, weights, variances))
    return thinned.ranks, variances


def _deviations(design: Design, ranks: Integers) -> Floats:
    return np.asarray(np.sqrt(np.interp(ranks, *_variances(design))))


@lru_cache(maxsize=64)
def _simulated_multiple(design: Design, band: str, confidence: float) -> float:
    """That quantile of the standardised residuals, or of each sample's largest. The seed is fixed."""
    _, ranks, counts = thinned = _thinned(design, 16, 2)
    scores, deviations = expected_value(ranks, design.n), _deviations(design, ranks)
    centre, weights = fit_of(design, thinned, scores)
    # The largest residual among the ranks that were skipped is a little larger than those beside them.
    skipped = _OVERSHOOT * np.gradient(scores, ranks) / deviations * (np.sqrt(counts) - 1)
    replicates = max(10_000, 2_000_000 // len(ranks), math.ceil(50 / (1 - confidence)))
    found = np.empty((replicates, 1 if band == "simultaneous" else len(ranks)))
    terms = scores - centre, weights, 1 / deviations, skipped
    check("qqplot", _f_normality.strays(design.n, ranks, *terms, design.n, found))
    return float(np.quantile(found, confidence))
