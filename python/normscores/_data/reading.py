"""The one way in: any container becomes `Values`, with its missing entries, order and precision intact."""

import array
import importlib
import itertools
import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import from_pandas
from .compare import stack
from .libraries import belongs
from .objects import objects, read_objects
from .units import check_one_unit
from .values import EXACT_IN_FLOAT, Coded, Values, refusal, scale_of

_ARRAY_PROTOCOLS = ("__array__", "__array_interface__", "__array_struct__")
_BUFFERS = (memoryview, bytearray, array.array)
_ARROW_PROTOCOLS = ("__arrow_c_stream__", "__arrow_c_array__")
_NUMBERS = (int, float, np.number, np.bool_)
_MAX_DIMENSIONS = 64  # NumPy's


def unwrap(x: Any, name: str = "x") -> Any:
    """The container in memory behind a wrapper or a lazy collection."""
    if isinstance(x, np.ndarray | list) or belongs(x, "pandas", "Series", "DataFrame"):
        return x
    if belongs(x, "xarray", "Dataset"):
        raise TypeError(f"{name} must be one array, not a Dataset; pick a variable, or use Dataset.map")
    if belongs(x, "xarray", "DataArray", "Variable"):
        return unwrap(x.data, name)
    if belongs(x, "narwhals", "Series", "DataFrame", "LazyFrame"):
        return unwrap(x.to_native(), name)
    if belongs(x, "polars", "LazyFrame"):
        raise TypeError(f"{name} is a LazyFrame, whose rows have no fixed order; call its collect() first")
    if belongs(x, "pint", "Quantity"):
        return unwrap(x.magnitude, name)
    if hasattr(type(x), "__dask_graph__") and x.__dask_graph__() is not None:
        return unwrap(x.compute(), name)
    if hasattr(type(x), "toarray"):
        raise TypeError(f"{name} is sparse, and its zeros would not stay zeros; call its toarray() first")
    foreign = type(x).__module__.partition(".")[0] not in ("polars", "pyarrow") or not hasattr(x, "__len__")
    if foreign and any(hasattr(type(x), method) for method in _ARROW_PROTOCOLS):
        return _through_arrow(x, name)
    if hasattr(type(x), "to_pyarrow"):  # as ibis has; on the way to NumPy, a null would make integers floats
        return x.to_pyarrow()
    return x


def _through_arrow(x: Any, name: str) -> Any:
    try:
        pyarrow = importlib.import_module("pyarrow")
    except ImportError as error:
        raise ImportError(
            f"{name} holds Arrow data, which needs pyarrow; run: pip install pyarrow"
        ) from error
    column = pyarrow.chunked_array(x if hasattr(x, _ARROW_PROTOCOLS[0]) else [pyarrow.array(x)])
    return pyarrow.Table.from_struct_array(column) if pyarrow.types.is_struct(column.type) else column


def named_columns(x: Any) -> list[tuple[str, Any]] | None:
    """The columns of a data frame, or None for anything else."""
    if belongs(x, "pandas", "DataFrame"):
        columns = x.items()
    elif belongs(x, "polars", "DataFrame"):
        columns = zip(x.columns, x.iter_columns(), strict=True)
    elif belongs(x, "pyarrow", "Table", "RecordBatch"):
        columns = zip(x.column_names, x.columns, strict=True)  # which may repeat a name, unlike narwhals
    else:
        return None
    return [(f"column {label!r}", column) for label, column in columns]


def columns_of(x: Any, *, by_order: bool) -> list[tuple[str, Values]] | None:
    """Those columns, read; None for anything that is best read whole."""
    if belongs(x, "pandas", "DataFrame"):
        dtypes = set(x.dtypes)
        if len(dtypes) <= 1 and all(isinstance(d, np.dtype) and d.kind in "biufmM" for d in dtypes):
            return None
    named = named_columns(x)
    if named is None:
        return None
    result = [(name, read(column, name, by_order=by_order)) for name, column in named]
    for name, values in result:
        if values.data.ndim != 1:
            raise refusal(name, "lists")
    return result


def simplified(x: Any, name: str) -> Any:
    """A column of pandas, polars or Arrow as `Values`, a `Coded` column or a plain container."""
    if from_pandas.is_extension(x):
        x = from_pandas.simplify(x)
    if belongs(x, "polars", "Series") or belongs(x, "pyarrow", "Array", "ChunkedArray"):
        from . import from_narwhals

        return from_narwhals.simplify(x, name)
    return x


def read(x: Any, name: str = "x", *, by_order: bool = False) -> Values:
    """`x` as one array. With `by_order` an ordered categorical gives its order, and otherwise its labels."""
    if isinstance(x, np.ndarray):
        return _read_array(x, name)
    x = simplified(unwrap(x, name), name)
    if isinstance(x, Values):
        return x
    if isinstance(x, Coded):
        return _read_categories(x, name, by_order)
    if (columns := columns_of(x, by_order=by_order)) is not None:
        return stack(columns, axis=1) if columns else Values(np.empty(x.shape))
    if belongs(x, "pandas", "DataFrame"):
        return _read_array(x.to_numpy(), name)
    if _is_array(type(x)) or hasattr(x, "__array_interface__"):
        return _read_array(np.asanyarray(x), name)
    return _read_nested(x, name, by_order)


def _read_array(x: Any, name: str) -> Values:
    mask = getattr(x, "mask", None)
    if not (isinstance(mask, np.ndarray) and mask.dtype == bool and mask.shape == x.shape):
        mask = None
    data = np.asarray(x)
    if data.dtype.kind == "O":
        return read_objects(data, mask, name)
    return Values(data, mask, scale_of(data.dtype, name))


def _read_categories(column: Coded, name: str, by_order: bool) -> Values:
    if column.mask.all():
        return Values(np.full(column.mask.shape, np.nan), column.mask, None)
    in_order = by_order and column.ordered
    try:
        labels = read(column.labels, name)
    except TypeError:
        if not in_order:
            raise
    else:
        # Labels that rise already give the order, and can also be compared with other columns.
        gaps = labels.missing()
        rising = labels.data[~gaps]
        if not in_order or (rising[:-1] < rising[1:]).all():
            return Values(labels.data[column.codes], column.mask | gaps[column.codes], labels.scale)
    names = column.labels.to_pylist() if hasattr(column.labels, "to_pylist") else column.labels
    return Values(column.codes, column.mask, tuple(names))


def _is_array(kind: type) -> bool:
    if issubclass(kind, np.generic) or kind is type(np.ma.masked):
        return False
    return issubclass(kind, _BUFFERS) or any(
        hasattr(kind, method) for method in _ARRAY_PROTOCOLS + _ARROW_PROTOCOLS
    )


def _is_sequence(kind: type) -> bool:
    if issubclass(kind, str | bytes | Mapping | np.generic | np.ndarray) or _is_array(kind):
        return False
    return hasattr(kind, "__len__") and hasattr(kind, "__getitem__")


def _read_nested(x: Any, name: str, by_order: bool) -> Values:
    """A scalar, or sequences to any depth of scalars or of other containers."""
    items: list[Any] = [x]
    shape: tuple[int, ...] = ()
    kinds = {type(x)}
    ragged = f"the rows of {name} differ in length; pad the short ones with NaN or None"
    while kinds and all(map(_is_sequence, kinds)):
        if len(shape) == _MAX_DIMENSIONS:
            raise ValueError(f"{name} is nested more than {_MAX_DIMENSIONS} deep")
        try:
            lengths = set(map(len, items))
        except TypeError:  # scalars of a type that also serves for arrays
            raise refusal(name, f"objects of type {type(items[0]).__name__}") from None
        if len(lengths) > 1:
            raise ValueError(ragged)
        shape += (lengths.pop(),)
        items = list(itertools.chain.from_iterable(items))
        kinds = set(map(type, items))

    if any(_is_array(kind) or _is_sequence(kind) for kind in kinds):
        check_one_unit(items, name)
        labels = (f"{name}{list(index)}" for index in np.ndindex(shape))
        parts = [
            (label, read(item, label, by_order=by_order)) for label, item in zip(labels, items, strict=True)
        ]
        if len({part.data.shape for _, part in parts}) > 1:
            raise ValueError(ragged)
        return stack(parts, axis=0).reshaped(shape + parts[0][1].data.shape)

    if np.timedelta64 not in kinds and all(issubclass(kind, _NUMBERS) for kind in kinds):
        data = np.array(items)
        # To put integers beside floats, NumPy may have rounded them.
        rounded = data.dtype.kind == "f" and any(issubclass(kind, numbers.Integral) for kind in kinds)
        if not (rounded and (np.isfinite(data) & (np.abs(data) >= np.float64(EXACT_IN_FLOAT))).any()):
            return _read_array(data.reshape(shape), name)
    elif kinds <= {np.datetime64, np.timedelta64} and len({item.dtype for item in items}) == 1:
        return _read_array(np.array(items).reshape(shape), name)
    return read_objects(objects(items).reshape(shape), None, name)
