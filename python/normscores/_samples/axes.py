"""Observed data as the slices that lie along an axis."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple, SupportsIndex

import numpy as np
from numpy.lib.array_utils import normalize_axis_index

from .._core.arguments import Floats, integer, option, show
from .._data.compare import stack
from .._data.libraries import belongs
from .._data.reading import columns_of, read, unwrap
from .._data.values import Values

Axis = SupportsIndex | str | tuple[SupportsIndex | str, ...] | None
_FRAME_AXES = {"index": 0, "rows": 0, "columns": 1}


class Layout(NamedTuple):
    """`x`, read, and the axes along which a slice lies."""

    source: Any  # `x`, unwrapped
    shape: tuple[int, ...]
    axes: tuple[int, ...]  # ascending, so that the values of a slice keep their order of appearance
    outer: tuple[int, ...]  # the other axes
    parts: list[Values]  # the columns of a data frame, or else all of `x`
    arrays: list[Values]  # each of one dtype, with whole slices in it

    def extents(self, axes: tuple[int, ...]) -> tuple[int, ...]:
        return tuple([self.shape[k] for k in axes])

    @property
    def length(self) -> int:
        """Of a slice, missing entries included."""
        return math.prod(self.extents(self.axes))

    @property
    def slices(self) -> int:
        return math.prod(self.extents(self.outer))

    def matrices(self) -> Iterator[Values]:
        """The arrays with a row for each slice. One that cannot be viewed so is copied."""
        order, length = self.outer + self.axes, self.length
        for values in self.arrays if 0 not in self.shape else ():
            yield values.rearranged(lambda array: array.transpose(order).reshape(-1, length))

    def allocate(self) -> tuple[Floats, Floats]:
        """An array of the shape of `x` in which each slice is contiguous, and its slices as rows."""
        strides, stride = [0] * len(self.shape), 8
        for k in reversed(self.outer + self.axes):
            strides[k] = stride
            stride *= self.shape[k]
        result = np.ndarray(self.shape, np.float64, strides=strides) if stride else np.empty(self.shape)
        return result, result.transpose(self.outer + self.axes).reshape(self.slices, self.length)


def lay_out(x: Any, axis: Axis, by_order: bool) -> Layout:
    source = unwrap(x)
    if columns := columns_of(source, by_order=by_order):
        return _lay_out_columns(source, columns, *_split_axes(x, axis, 2))
    values = read(source, by_order=by_order)
    if not values.data.ndim and (isinstance(x, np.generic) or not hasattr(x, "__array__")):
        # pandas' transform and agg try one element at a time, and rely on this error.
        raise TypeError(f"x must be an array or a column of values, not the single value {x!r:.60}")
    return Layout(source, values.data.shape, *_split_axes(x, axis, values.data.ndim), [values], [values])


def _lay_out_columns(
    source: Any, columns: list[tuple[str, Values]], axes: tuple[int, ...], outer: tuple[int, ...]
) -> Layout:
    """Columns are brought to one type only if a slice runs across them."""
    parts = [values for _, values in columns]
    shape = len(parts[0].data), len(parts)
    if 1 in axes:
        arrays = [stack(columns, 1)]
    elif axes:
        arrays = [part.reshaped((len(part.data), 1)) for part in parts]
    else:  # each value is a sample, so all that matters is whether it is there
        arrays = [Values(np.zeros(shape), np.column_stack([part.missing() for part in parts]))]
    return Layout(source, shape, axes, outer, parts, arrays)


def _split_axes(x: Any, axis: Axis, ndim: int) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """Those that `axis` names, and the others."""
    if axis is None:
        return tuple(range(ndim)), ()
    named = [_axis_index(x, one, ndim) for one in (axis if isinstance(axis, tuple) else (axis,))]
    if len(set(named)) < len(named):
        raise ValueError(f"axis must not name an axis twice, as {axis} does")
    return tuple(sorted(named)) if ndim else (), tuple([k for k in range(ndim) if k not in named])


def _axis_index(x: Any, axis: SupportsIndex | str, ndim: int) -> int:
    if isinstance(axis, str):
        if belongs(x, "xarray", "DataArray", "Variable"):
            return int(x.dims.index(option("axis", axis, x.dims)))
        if belongs(x, "pandas", "Series") or hasattr(x, "columns"):
            axis = _FRAME_AXES[option("axis", axis, _FRAME_AXES)]
    index = integer("axis", axis)  # type: ignore[arg-type]
    if abs(index) > 2**30:
        raise np.exceptions.AxisError(f"axis {show(index)} is out of bounds for array of dimension {ndim}")
    return normalize_axis_index(index, max(ndim, 1))
