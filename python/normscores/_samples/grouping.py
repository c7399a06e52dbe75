"""Which positions along an axis share a label."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._core import _f_sample
from .._core.arguments import Integers
from .._data.keys import keys_of, number_distinct
from .._data.values import Values, objects


class Grouping(NamedTuple):
    """The groups from the smallest to the largest, so that those of one size make a matrix."""

    sizes: Integers
    places: Integers  # of each position, once they are gathered so; those without a label go last


def group_by(keys: list[Values]) -> Grouping:
    codes, sizes = number_distinct(keys[0])
    for key in keys[1:]:
        more, counts = number_distinct(key)
        pairs = codes.astype(np.int64) * len(counts) + more
        codes, sizes = number_distinct(Values(pairs, (codes == 0) | (more == 0)))

    used = np.flatnonzero(sizes)
    # NumPy's stable sort is a radix sort for narrow integers.
    by_size = used[sizes[used].astype(np.min_scalar_type(sizes.max(initial=0))).argsort(kind="stable")]
    ascending = sizes[by_size].astype(np.int64)
    starts = np.full(1 + len(sizes), ascending.sum(), np.intc)
    starts[1 + by_size] = ascending.cumsum() - ascending
    places = np.empty(len(codes), np.int64)
    if len(codes):
        _f_sample.place_in_groups(codes, starts, places)
    return Grouping(ascending, places)


def sorted_labels(keys: list[Values], grouping: Grouping) -> tuple[Integers, NDArray[Any]]:
    """Which group comes first, second and so on by its labels, and those labels."""
    is_first = np.zeros(len(grouping.places), bool)
    is_first[grouping.sizes.cumsum() - grouping.sizes] = True
    firsts = np.flatnonzero(is_first[grouping.places])
    firsts = firsts[grouping.places[firsts].argsort()]
    sortable = [keys_of(key.part(firsts)) for key in reversed(keys)]
    order = np.lexsort([words.view(np.float64) if is_real else words for words, is_real, _ in sortable])
    columns = [key.at(firsts[order]) for key in keys]
    if len(keys) == 1:
        return order, columns[0]
    # tolist() would turn times in nanoseconds into integers.
    items = [list(column) if column.dtype.kind in "mM" else column.tolist() for column in columns]
    return order, objects(list(zip(*items, strict=True)))
