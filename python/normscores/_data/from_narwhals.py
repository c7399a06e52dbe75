"""Columns of polars and Arrow, through narwhals. This module is imported only when one arrives."""

import itertools
import sys
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np

from .from_pandas import simplify as simplify_pandas
from .keys import number_distinct
from .libraries import belongs
from .objects import objects
from .values import DATES, DURATIONS, TIMES_OF_DAY, ZONED_DATES, Coded, Values

_WIDER_THAN_NUMPY = (nw.Int128, nw.UInt128, nw.Decimal)


def simplify(column: Any, name: str) -> Any:
    """`Values`, a `Coded` column, or a plainer container of the same entries."""
    if belongs(column, "pyarrow", "Array", "ChunkedArray"):
        column = _plain_arrow(column, name)
        if not belongs(column, "pyarrow", "ChunkedArray"):
            return column
    series = nw.from_native(column, series_only=True)
    dtype = series.dtype
    mask = series.is_null().to_numpy() if series.null_count() else None
    if dtype == nw.Enum:
        codes = column.to_physical().fill_null(0).to_numpy()
        return Coded(list(column.dtype.categories), codes, series.is_null().to_numpy(), ordered=True)
    if dtype in (nw.String, nw.Categorical):
        return _arrow_text(column) if belongs(column, "pyarrow", "ChunkedArray") else _polars_text(column)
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
    items = series.to_list()
    if dtype.is_nested():
        return items
    return np.ma.MaskedArray(objects(items), np.ma.nomask if mask is None else mask)


def _arrow_text(column: Any) -> Coded:
    coded = column.dictionary_encode().combine_chunks()
    mask = coded.is_null().to_numpy(zero_copy_only=False)
    return Coded(coded.dictionary.to_pylist(), coded.indices.fill_null(0).to_numpy(), mask, ordered=False)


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


def _plain_arrow(column: Any, name: str) -> Any:
    """Undoes the encodings that narwhals does not see through."""
    import pyarrow as pa
    import pyarrow.compute as pc

    column = pa.chunked_array([column]) if isinstance(column, pa.Array) else column
    kind = column.type
    if isinstance(kind, pa.BaseExtensionType):
        if kind.extension_name == "pandas.period" and "pandas" in sys.modules:
            return simplify_pandas(column.to_pandas())
        return column.to_pylist()
    if pa.types.is_run_end_encoded(kind):
        return _plain_arrow(pc.run_end_decode(column), name)
    if pa.types.is_dictionary(kind):
        decoded = pa.chunked_array([chunk.dictionary_decode() for chunk in column.chunks], kind.value_type)
        return (
            _ordered(column, decoded, name) if kind.ordered and len(column) else _plain_arrow(decoded, name)
        )
    if pa.types.is_string_view(kind):
        return column.cast(pa.large_string())
    if pa.types.is_time(kind):
        return column.cast(pa.time64("ns"))
    if pa.types.is_date64(kind):
        return column.cast(pa.timestamp("ms"))
    return column.cast(pa.float32()) if pa.types.is_float16(kind) else column


def _ordered(column: Any, decoded: Any, name: str) -> Coded:
    """Each chunk has its own dictionary. The longest gives the order, if the others agree with it."""
    import pyarrow.compute as pc

    labels = max((chunk.dictionary for chunk in column.chunks), key=len)
    if all(chunk.dictionary.equals(labels) for chunk in column.chunks):
        codes = np.concatenate([chunk.indices.fill_null(0).to_numpy() for chunk in column.chunks])
    else:
        for chunk in column.chunks:
            places = pc.index_in(chunk.dictionary, labels)
            if places.null_count or (np.diff(places.to_numpy()) <= 0).any():
                raise ValueError(
                    f"the chunks of {name} order its categories differently; give them one dictionary"
                )
        codes = pc.index_in(decoded, labels).fill_null(0).to_numpy()
    return Coded(labels, codes, decoded.is_null().to_numpy(), ordered=True)
