"""Columns of polars and Arrow, through narwhals. This module is imported only when one arrives."""

import itertools
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np

from .keys import number_distinct
from .libraries import belongs
from .objects import objects
from .values import DATES, DURATIONS, TIMES_OF_DAY, ZONED_DATES, Coded, Values

_WIDER_THAN_NUMPY = (nw.Int128, nw.UInt128, nw.Decimal)


def simplify(column: Any, name: str) -> Any:
    """`Values`, a `Coded` column, or a plainer container of the same entries."""
    if belongs(column, "pyarrow", "Array", "ChunkedArray"):
        from .from_arrow import decoded

        column = decoded(column, name)
        if not belongs(column, "pyarrow", "ChunkedArray"):
            return column
    elif hasattr(column.dtype, "ext_storage"):
        return simplify(column.ext.storage(), name)
    elif column.dtype.is_nested():
        return _polars_rows(column)
    series = nw.from_native(column, series_only=True)
    dtype = series.dtype
    mask = series.is_null().to_numpy() if series.null_count() else None
    if dtype == nw.Enum:
        codes = column.to_physical().fill_null(0).to_numpy()
        return Coded(list(column.dtype.categories), codes, series.is_null().to_numpy(), ordered=True)
    if dtype in (nw.String, nw.Categorical):
        return _polars_text(column)
    if dtype == nw.Boolean or (dtype.is_numeric() and dtype not in _WIDER_THAN_NUMPY):
        # With a null in it, a column would reach NumPy as floats or objects.
        filled = series if mask is None else series.fill_null(False if dtype == nw.Boolean else 0)
        return Values(filled.to_numpy(), mask)
    if dtype == nw.Time:
        return Values(series.cast(nw.Int64).fill_null(0).to_numpy().view("m8[ns]"), mask, TIMES_OF_DAY)
    if dtype.is_temporal():
        scale = (
            DURATIONS if dtype == nw.Duration else ZONED_DATES if getattr(dtype, "time_zone", None) else DATES
        )
        return Values(series.to_numpy(), mask, scale)
    return np.ma.MaskedArray(objects(series.to_list()), np.ma.nomask if mask is None else mask)


def _polars_text(column: Any) -> Coded:
    """Numbering the hashes, and then checking them, is several times as quick as polars' own encodings."""
    text, mask = column.cast(str), column.is_null().to_numpy()
    for seed in itertools.count():
        codes, sizes = number_distinct(Values(text.hash(seed).to_numpy(), mask))
        members = np.zeros(1 + len(sizes), np.int64)
        members[codes] = np.arange(len(codes))
        labels = text.gather(members) if len(text) else text
        if labels.gather(codes).eq_missing(text).all():
            break
    return Coded(labels.to_list(), codes, mask, ordered=False)


def _polars_rows(column: Any) -> list[Any]:
    """As Series where Python's objects could lose nanoseconds, or the order of categories."""
    leaf = column.dtype
    while hasattr(leaf, "inner") or hasattr(leaf, "ext_storage"):
        leaf = leaf.inner if hasattr(leaf, "inner") else leaf.ext_storage()
    return list(column if leaf.is_temporal() or hasattr(leaf, "categories") else column.to_list())
