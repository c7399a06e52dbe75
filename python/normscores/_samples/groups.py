"""Each group of each slice along the axis is a sample."""

import itertools
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._core.arguments import Floats, Integers
from .._data.labels import Labels
from .._data.values import Values
from .axes import Layout
from .batches import Block, Samples, numbered, rows_per_batch
from .grouping import group_by, sorted_labels


class Groups(Samples):
    """The samples come by size, within a size by slice, and within a slice by group."""

    def __init__(self, layout: Layout, keys: list[Labels]) -> None:
        self.layout, self._keys, self._grouping = layout, keys, group_by(keys)
        sizes, positions = self._grouping
        self.count, self.longest = layout.slices * len(sizes), int(sizes.max(initial=0))
        self._matrices = [_joined(list(same)) for _, same in itertools.groupby(layout.matrices(), _dtype_of)]

        # For each size, the positions of its groups as the rows of a matrix.
        distinct, counts = np.unique(sizes, return_counts=True)
        pieces = np.split(positions, (distinct * counts).cumsum())
        self._of_one_size = [piece.reshape(-1, size) for piece, size in zip(pieces, distinct, strict=False)]

    def batches(self) -> Block:
        return numbered(itertools.chain.from_iterable(map(self._rows, self._of_one_size)))

    def _rows(self, positions: Integers) -> Iterator[Values]:
        groups, size = positions.shape
        step = rows_per_batch(1, size)
        slices = max(step // groups, 1)
        for matrix in self._matrices:
            for first, group in itertools.product(range(0, len(matrix.data), slices), range(0, groups, step)):
                yield _gathered(matrix.part(slice(first, first + slices)), positions[group : group + step])

    @cached_property
    def _sorted(self) -> tuple[Integers, NDArray[Any]]:
        return sorted_labels(self._keys, self._grouping)

    def labels(self) -> NDArray[Any]:
        return self._sorted[1]

    def by_sample(self, results: NDArray[Any]) -> Any:
        layout = self.layout
        by_slice = np.empty((layout.slices, len(self._grouping.sizes)), results.dtype)
        done = 0
        for groups in map(len, self._of_one_size):
            found = results[layout.slices * done : layout.slices * (done + groups)]
            by_slice[:, done : done + groups] = found.reshape(layout.slices, groups)
            done += groups
        by_label = by_slice[:, self._sorted[0]].reshape(*layout.extents(layout.outer), done)
        return np.moveaxis(by_label, -1, layout.axes[0]).copy()

    def by_value(self, fill: Callable[[Block, Floats], None]) -> Floats:
        result, rows = self.layout.allocate()
        if len(self._grouping.positions) < self.layout.length:
            result.fill(np.nan)
        for positions in self._of_one_size if result.size else ():
            found = np.empty((len(rows) * len(positions), positions.shape[1]))
            fill(numbered(self._rows(positions)), found)
            rows[:, positions.ravel()] = found.reshape(len(rows), -1)
        return result


def _dtype_of(matrix: Values) -> Any:
    return matrix.data.dtype


def _joined(matrices: list[Values]) -> Values:
    """One contiguous matrix, since `take` would copy any other for every batch."""
    if len(matrices) == 1:
        return matrices[0].rearranged(lambda array: np.require(array, requirements=["C", "A"]))
    data = np.concatenate([matrix.data for matrix in matrices])
    if all(matrix.mask is None for matrix in matrices):
        return Values(data)
    return Values(data, np.concatenate([matrix.missing() for matrix in matrices]))


def _gathered(slices: Values, positions: Integers) -> Values:
    return slices.rearranged(lambda array: array.take(positions, axis=1).reshape(-1, positions.shape[1]))
