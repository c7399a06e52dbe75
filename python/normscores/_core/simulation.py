"""The one simulation: sorted normal samples, drawn at so few ranks that their cost hardly grows with n."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from . import _f_normality
from .arguments import Floats, Integers

_AT_ONCE = 2**16  # values, or one sample if that is more
_LEAST_STEPS = 100  # across the observed part of a censored sample


class Thinned(NamedTuple):
    """Ascending ranks of a sample of n, and how many observed ranks each stands for in a sum."""

    n: int
    ranks: Integers
    counts: Floats


def thin(n: int, depth_over_step: int, below: int = 0, above: int = 0, keep: Iterable[int] = ()) -> Thinned:
    """Every rank near an end of the sample and fewer further in, from the first observed to the last."""
    widest = (n - below - above) // max(_LEAST_STEPS, 3 * depth_over_step) if below or above else n

    def step(depth: int) -> int:
        return max(1, min(depth // depth_over_step, widest))

    def depths(outside: int, other_side: int) -> Integers:
        """From one end of what is observed towards the median, which is itself kept only in a whole run."""
        depth, deepest = outside + 1, min((n + (step(n // 2) == 1)) // 2, n - other_side)
        found: list[int] = []
        while depth <= deepest:
            stride = step(depth)
            until = (stride + 1) * depth_over_step if stride < widest else deepest + 1
            found += range(depth, min(until, deepest + 1), stride)
            depth = found[-1] + stride
        return np.array(found, np.int64)

    ends = np.array([below + 1, *keep, n - above], np.int64)
    ranks = np.unique(np.concatenate([depths(below, above), ends, n + 1 - depths(above, below)]))
    gaps = np.diff(ranks, prepend=below, append=n + 1 - above)
    return Thinned(n, ranks, (gaps[1:] + gaps[:-1]) / 2)


def sorted_normals(thinned: Thinned, count: int, rng: "np.random.Generator") -> Iterator[Floats]:
    """`count` samples, a batch of rows at a time, with a column for each of the ranks."""
    n, ranks, _ = thinned
    batch = max(1, _AT_ONCE // len(ranks))
    steps = np.diff(ranks, prepend=0, append=n + 1).astype(float)
    for done in range(0, count, batch):
        rows = min(batch, count - done)
        if len(ranks) == n:
            draws = rng.standard_normal((rows, n))
            draws.sort()
            yield draws
        else:
            yield _f_normality.order_statistics(rng.standard_gamma(steps, (rows, len(steps))))
