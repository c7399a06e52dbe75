"""The way out: a result in the container that the data came in."""

import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._core.arguments import Floats
from .libraries import belongs
from .values import Values


def name_of(x: Any) -> str | None:
    """The name of a column, or of a data frame's only column."""
    is_frame = len(getattr(x, "shape", ())) == 2 and hasattr(type(x), "columns")
    names = (
        (x.column_names if hasattr(type(x), "column_names") else x.columns)
        if is_frame
        else [getattr(x, "name", None)]
    )
    name = names[0] if len(names) == 1 else None
    # The name of a Dask array is a hash.
    return None if name is None or belongs(x, "dask.array", "Array") else str(name) or None


def restore(x: Any, result: Floats, parts: Sequence[Values], same_type: bool) -> Any:
    """pandas objects and masked arrays always come back; the others only with `same_type`."""
    if type(x) is np.ndarray:
        return result
    if belongs(x, "pandas", "DataFrame"):
        return sys.modules["pandas"].DataFrame(result, index=x.index, columns=x.columns, copy=False)
    if belongs(x, "pandas", "Series"):
        return sys.modules["pandas"].Series(result, index=x.index, name=x.name, copy=False)
    if np.ma.isMaskedArray(x):
        return np.ma.MaskedArray(result, mask=np.ma.getmaskarray(x).copy())
    if not same_type:
        return result
    # xarray's attributes and encoding give the units and packing of the data, which scores do not share.
    if belongs(x, "xarray", "DataArray"):
        return sys.modules["xarray"].DataArray(result, x.coords, x.dims, x.name)
    if belongs(x, "xarray", "Variable"):
        return sys.modules["xarray"].Variable(x.dims, result)
    if belongs(x, "polars", "DataFrame"):
        return type(x)([_polars_column(*each) for each in zip(x.columns, result.T, parts, strict=False)])
    if belongs(x, "pyarrow", "Table", "RecordBatch"):
        columns = [_arrow_column(*each) for each in zip(result.T, parts, strict=False)]
        return type(x).from_arrays(columns, names=x.column_names)
    if result.ndim == 1 and belongs(x, "polars", "Series"):
        return _polars_column(x.name, result, parts[0])
    if result.ndim == 1 and belongs(x, "pyarrow", "Array"):
        return _arrow_column(result, parts[0])
    if result.ndim == 1 and belongs(x, "pyarrow", "ChunkedArray"):
        return sys.modules["pyarrow"].chunked_array([_arrow_column(result, parts[0])])
    return result


def _polars_column(name: str, scores: Floats, given: Values) -> Any:
    column = sys.modules["polars"].Series(name, scores)
    return column if given.mask is None else column.scatter(np.flatnonzero(given.mask), None)


def _arrow_column(scores: Floats, given: Values) -> Any:
    return sys.modules["pyarrow"].array(scores, mask=given.mask)
