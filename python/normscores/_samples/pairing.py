"""Reads `groups`, and checks that it has one label for each position along the axis of `x`."""

from typing import Any

from .._core.arguments import how_many
from .._core.codes import MAX_SCORES
from .._data.labels import Labels, read_labels
from .._data.libraries import belongs
from .._data.reading import unwrap
from .axes import Layout


def paired_labels(groups: Any, x: Any, layout: Layout) -> list[Labels]:
    if isinstance(groups, str):
        raise TypeError(f"groups must be the labels, not a column's name; write groups=frame[{groups!r:.60}]")
    if belongs(groups, "polars", "Expr"):
        raise TypeError(f"groups must be the labels, not an expression; write groups=frame.select({groups})")
    if len(layout.axes) != 1:
        raise ValueError(f"groups labels the positions along one axis, but axis names {len(layout.axes)}")
    (axis,) = layout.axes
    source = unwrap(groups, "groups")
    _check_dimensions(x, axis, groups)
    _check_indexes(_index(x, layout.source, axis), _index(groups, source, 0))
    keys = read_labels(source)
    count = len(keys[0].values.data)
    if count != layout.length:
        advice = ""
        if isinstance(groups, list | tuple) and count < 10:
            advice = '; for several keys write groups=frame[["a", "b"]]'
        raise ValueError(
            f"groups has {count:,} labels, but x has {layout.length:,} along axis {axis}{advice}"
        )
    how_many("groups", keys[0].values.data, MAX_SCORES)
    return keys


def _index(given: Any, source: Any, axis: int) -> Any:
    if belongs(given, "xarray", "DataArray"):
        return given.indexes.get(given.dims[axis]) if given.ndim else None
    return source.axes[axis] if belongs(source, "pandas", "Series", "DataFrame") else None


def _check_indexes(of_x: Any, of_groups: Any) -> None:
    if of_x is not None and of_groups is not None and not of_x.equals(of_groups):
        raise ValueError(
            "the indexes of groups and x differ, so they are not paired by position; align them with "
            "reindex, or pass groups.to_numpy() if they do match by position"
        )


def _check_dimensions(x: Any, axis: int, groups: Any) -> None:
    named = belongs(x, "xarray", "DataArray", "Variable") and belongs(
        groups, "xarray", "DataArray", "Variable"
    )
    if named and groups.dims[:1] != (x.dims[axis],):
        raise ValueError(f"groups lies along {groups.dims}, but axis is {x.dims[axis]!r}; name its dimension")
