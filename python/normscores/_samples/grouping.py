"""Which positions along an axis share a label."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._core import _f_sample
from .._core.arguments import Codes, Integers
from .._core.faults import check
from .._data.keys import Keys, flat_mask, keys_of
from .._data.labels import Labels
from .._data.objects import objects
from .._data.values import Values


class Grouping(NamedTuple):
    """The groups from the smallest to the largest, so that those of one size make a matrix."""

    sizes: Integers
    positions: Integers  # those of each group in turn, ascending


def group_by(keys: list[Labels]) -> Grouping:
    codes, sizes = _numbered(keys[0].values)
    for key in keys[1:]:
        more, counts = _numbered(key.values)
        pairs = codes.astype(np.int64) * len(counts) + more
        codes, sizes = _numbered(Values(pairs, (codes == 0) | (more == 0)))

    by_size = sizes.argsort(kind="stable")
    ascending = sizes[by_size].astype(np.int64)
    labelled = int(ascending.sum())
    starts = np.full(1 + len(sizes), labelled)  # the positions of code 0 go last
    starts[1 + by_size] = ascending.cumsum() - ascending
    positions = np.empty(len(codes), np.int64)
    if labelled:
        _f_sample.gather_groups(codes, starts, positions)
    return Grouping(ascending, positions[:labelled])


def _numbered(labels: Values) -> tuple[Codes, Codes]:
    """Each label's number, from 1, or 0 if it is missing; and how many labels have each number."""
    keys = keys_of(labels)
    if keys.is_real:  # the hash goes by bits, which differ between the two zeros
        keys = Keys((keys.words.view(np.float64) + 0.0).view(np.int64), False, flat_mask(labels.missing()))
    codes, sizes = np.zeros(len(keys.words), np.intc), np.empty(len(keys.words), np.intc)
    status, count = _f_sample.number_groups(keys.words, keys.mask, codes, sizes) if len(codes) else (0, 0)
    check("groups", status)
    if count < 0:  # the labels defeated the hash
        codes[:] = np.unique(keys.words, return_inverse=True)[1]
        return _numbered(Values(codes, labels.missing()))
    return codes, sizes[:count]


def sorted_labels(keys: list[Labels], grouping: Grouping) -> tuple[Integers, NDArray[Any]]:
    """Which group comes first, second and so on by its labels, and those labels."""
    firsts = grouping.positions[grouping.sizes.cumsum() - grouping.sizes]
    sortable = [keys_of(key.values.part(firsts)) for key in reversed(keys)]
    order = np.lexsort([words.view(np.float64) if is_real else words for words, is_real, _ in sortable])
    columns = [key.at(firsts[order]) for key in keys]
    if len(keys) == 1:
        return order, columns[0]
    # tolist() would turn times in nanoseconds into integers.
    items = [list(column) if column.dtype.kind in "mM" else column.tolist() for column in columns]
    return order, objects(list(zip(*items, strict=True)))
