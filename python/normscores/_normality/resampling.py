"""p-values from simulated samples."""

import numpy as np

from .._core import _f_normality
from .._core.arguments import Floats, Integers, generator
from .._core.codes import TEST
from .._core.faults import check
from .._core.simulation import sorted_normals, thin
from .options import Options

_DEPTH_OVER_STEP = 30


def simulated_pvalues(options: Options, statistics: Floats, sizes: Integers) -> Floats:
    """(1 + the simulated samples that fit no better) / (1 + resamples), which is never too small."""
    # Each size has its own stream, so a sample's p-value does not depend on the others in the call.
    seed = int(generator(options.rng).integers(2**63))
    tested, pvalues = ~np.isnan(statistics), np.full(len(statistics), np.nan)
    for size in np.unique(sizes[tested]).tolist():
        same = tested & (sizes == size)
        no_better = _count_no_better(options, size, statistics[same], np.random.default_rng([seed, size]))
        pvalues[same] = (1 + no_better) / (1 + options.resamples)
    return pvalues


def _count_no_better(options: Options, size: int, observed: Floats, rng: "np.random.Generator") -> Integers:
    thinned = thin(options.below + size + options.above, _DEPTH_OVER_STEP, options.below, options.above)
    counts = np.zeros(len(observed), np.int64)
    for draws in sorted_normals(thinned, options.resamples, rng):
        status, simulated = _f_normality.thinned_statistics(TEST[options.test], *thinned, draws)
        check(options.name, status)
        counts += np.sort(simulated).searchsorted(observed, "right")
    return counts
