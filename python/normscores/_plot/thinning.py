"""So few ranks of a sample that their number hardly grows with n."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._core import _f_normality
from .._core.arguments import Floats, Integers
from .._core.faults import check


class Thinned(NamedTuple):
    """Ascending ranks of a sample of n, and how many observed ranks each stands for in a sum."""

    n: int
    ranks: Integers
    counts: Floats


def thin(n: int, depth_over_step: int, below: int = 0, above: int = 0, keep: ArrayLike = ()) -> Thinned:
    """Every rank near an end of the sample and fewer further in, from the first observed to the last."""
    arguments = n, depth_over_step, below, above, np.array(keep, np.int64)
    status, _, _, needed = _f_normality.thin(*arguments, 1)
    check("qqplot", status)
    status, ranks, counts, _ = _f_normality.thin(*arguments, needed)
    check("qqplot", status)
    return Thinned(n, ranks, counts)
