"""The Arrow types that narwhals does not see through. It is imported only when Arrow data arrive."""

import sys
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .from_pandas import simplify as simplify_pandas
from .values import Coded


def decoded(column: Any, name: str) -> Any:
    """A chunked array of a plain type; or else `Values`, a `Coded` column or a list of the same entries."""
    try:
        return _decoded(pa.chunked_array([column]) if isinstance(column, pa.Array) else column, name)
    except pa.ArrowNotImplementedError as error:
        raise TypeError(
            f"pyarrow cannot decode {name}, of type {column.type}; cast it to a plain one"
        ) from error


def _decoded(column: Any, name: str) -> Any:
    kind = column.type
    if isinstance(kind, pa.BaseExtensionType):
        if kind.extension_name == "pandas.period" and "pandas" in sys.modules:
            return simplify_pandas(column.to_pandas())
        if not _lost_in_python(kind):
            return column.to_pylist()
        return _decoded(pa.chunked_array([chunk.storage for chunk in column.chunks], kind.storage_type), name)
    if pa.types.is_run_end_encoded(kind):
        return _decoded(pc.run_end_decode(column), name)
    if pa.types.is_dictionary(kind):
        return _from_dictionary(column, name)
    if kind.num_fields:
        return _rows(column, name)
    if (plain := _plain_type(kind)) != kind:
        column = column.cast(plain)
    return _coded_text(column) if column.type in (pa.string(), pa.large_string()) else column


def _plain_type(kind: Any) -> Any:
    if pa.types.is_time(kind):
        return pa.time64("ns")
    plainer = {
        pa.string_view(): pa.large_string(),
        pa.binary_view(): pa.large_binary(),
        pa.date64(): pa.timestamp("ms"),
        pa.float16(): pa.float32(),
    }
    return next((plain for given, plain in plainer.items() if kind == given), kind)


def _leaves(kind: Any) -> Iterator[Any]:
    if isinstance(kind, pa.BaseExtensionType):
        yield from _leaves(kind.storage_type)
    elif pa.types.is_dictionary(kind) and not kind.ordered:
        yield from _leaves(kind.value_type)
    elif kind.num_fields:
        for k in range(kind.num_fields):
            yield from _leaves(kind.field(k).type)
    else:
        yield kind


def _lost_in_python(kind: Any) -> bool:
    """Whether Python's objects could lose the nanoseconds or the order of the categories in it."""
    return any(getattr(leaf, "unit", "") == "ns" or pa.types.is_dictionary(leaf) for leaf in _leaves(kind))


def _rows(column: Any, name: str) -> list[Any]:
    if pa.types.is_struct(column.type) or not _lost_in_python(column.type):
        return list(column.to_pylist())
    if pa.types.is_union(column.type):
        raise TypeError(
            f"{name} is a union, whose times or categories cannot be read exactly; pick one member"
        )
    return [row.values for row in column]


def _coded_text(column: Any) -> Coded:
    coded = column.dictionary_encode().combine_chunks()
    mask = coded.is_null().to_numpy(zero_copy_only=False)
    return Coded(coded.dictionary.to_pylist(), coded.indices.fill_null(0).to_numpy(), mask, ordered=False)


def _from_dictionary(column: Any, name: str) -> Any:
    plain = _plain_type(column.type.value_type)
    dictionaries = [chunk.dictionary.cast(plain) for chunk in column.chunks]
    if pa.types.is_floating(plain):  # Arrow tells -0.0 from 0.0; adding zero merges them
        dictionaries = [pc.add(labels, pa.scalar(0.0, plain)) for labels in dictionaries]
    pieces = [labels.take(chunk.indices) for labels, chunk in zip(dictionaries, column.chunks, strict=True)]
    entries = pa.chunked_array(pieces, plain)
    if not column.type.ordered or not len(column):
        return _decoded(entries, name)

    # Each chunk has its own dictionary. The longest gives the order, if the others agree with it.
    mask = entries.is_null(nan_is_null=True).to_numpy()
    searchable = not plain.num_fields and not isinstance(plain, pa.BaseExtensionType)
    if not searchable and all(labels.equals(dictionaries[0]) for labels in dictionaries):
        codes = np.concatenate([chunk.indices.fill_null(0).to_numpy() for chunk in column.chunks])
        return Coded(dictionaries[0], codes, mask, ordered=True)
    dictionaries = [labels.unique() for labels in dictionaries]  # a label that repeats keeps its first place
    longest = max(dictionaries, key=len)
    for labels in dictionaries:
        places = pc.index_in(labels, longest)
        if places.null_count or (np.diff(places.to_numpy()) <= 0).any():
            raise ValueError(
                f"the chunks of {name} order its categories differently; give them one dictionary"
            )
    return Coded(longest, pc.index_in(entries, longest).fill_null(0).to_numpy(), mask, ordered=True)
