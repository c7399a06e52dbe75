"""pandas' own column types: nullable, categorical, time-zone aware, periods, Arrow-backed and so on."""

import sys
from typing import Any

import numpy as np

from .libraries import belongs
from .values import DATES, ZONED_DATES, Coded, Values


def is_extension(x: Any) -> bool:
    return belongs(getattr(x, "dtype", None), "pandas.api.extensions", "ExtensionDtype")


def period_starts(periods: Any) -> tuple[Any, np.dtype[Any]]:
    """A period counts as its start. These are periods whose ordinals are the ticks of that NumPy type."""
    unit = periods.freq.rule_code if periods.freq.rule_code in ("ms", "us", "ns") else "s"
    return periods.asfreq(unit, "start"), np.dtype(f"M8[{unit}]")


def simplify(x: Any) -> Any:
    """`Values`, a `Coded` column, or a plainer container of the same entries."""
    array = sys.modules["pandas"].array(x, copy=False)
    if getattr(array.dtype, "storage", None) == "pyarrow":
        return array.__arrow_array__()
    mask = np.asarray(array.isna())
    if belongs(array, "pandas", "Categorical"):
        return Coded(array.categories, array.codes, mask, bool(array.ordered))
    if belongs(array.dtype, "pandas", "PeriodDtype"):
        starts, dtype = period_starts(array)
        return Values(starts.asi8.view(dtype), mask, DATES)
    if belongs(array.dtype, "pandas", "DatetimeTZDtype"):
        return Values(np.asarray(array.tz_convert(None)), mask, ZONED_DATES)
    plain = getattr(array.dtype, "numpy_dtype", None)
    if plain is not None and plain.kind in "biuf":
        return Values(array.to_numpy(dtype=plain, na_value=plain.type(0)), mask)
    return np.ma.MaskedArray(np.asarray(array.astype(object)), mask)
