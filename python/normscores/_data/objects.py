"""Python objects as values that compare exactly."""

import datetime
import decimal
import numbers
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .compare import exact_scalar, tick
from .from_pandas import period_starts
from .libraries import belongs
from .values import (
    DATES,
    DURATIONS,
    EXACT_IN_FLOAT,
    NUMBERS,
    TIMES_OF_DAY,
    ZONED_DATES,
    Mask,
    Values,
    refusal,
    scale_of,
)

_NUMBERS = (numbers.Real, decimal.Decimal)
_TIMES = (datetime.date, datetime.time, datetime.timedelta)
_MICROSECOND = 10**12  # in attoseconds
_EPOCH = datetime.datetime(1970, 1, 1)


def objects(items: list[Any]) -> NDArray[Any]:
    """A vector of the items, even if they are sequences."""
    return np.fromiter(items, object, len(items))


def is_missing(item: Any) -> bool:
    pandas = sys.modules.get("pandas")
    if item is None or item is np.ma.masked or (pandas is not None and item is pandas.NA):
        return True
    if isinstance(item, decimal.Decimal):
        return item.is_nan()
    return isinstance(item, (numbers.Real, datetime.date, np.datetime64)) and bool(item != item)


def _attoseconds(span: datetime.timedelta) -> int:
    return span // datetime.timedelta(microseconds=1) * _MICROSECOND


def _time(item: Any, name: str) -> tuple[str, int]:
    if isinstance(item, datetime.timedelta):
        return DURATIONS, exact_scalar(item.asm8) if hasattr(item, "asm8") else _attoseconds(item)
    if isinstance(item, datetime.time):
        if item.tzinfo is not None:
            raise refusal(name, "times of day with a time zone")
        return TIMES_OF_DAY, _attoseconds(datetime.datetime.combine(_EPOCH, item) - _EPOCH)
    if not isinstance(item, datetime.datetime):
        return DATES, _attoseconds(item - _EPOCH.date())
    scale, epoch = (
        (DATES, _EPOCH) if item.utcoffset() is None else (ZONED_DATES, _EPOCH.replace(tzinfo=datetime.UTC))
    )
    # pandas' scalars have nanoseconds, and asm8 keeps them.
    return scale, exact_scalar(item.asm8) if hasattr(item, "asm8") else _attoseconds(item - epoch)


def exact(item: Any, name: str) -> tuple[str, Any]:
    """Its scale, and where it lies on it."""
    if isinstance(item, str | bytes):
        raise refusal(name, "text")
    if isinstance(item, np.generic):
        return scale_of(item.dtype, name), exact_scalar(item)
    if isinstance(item, _NUMBERS):
        return NUMBERS, item
    if isinstance(item, _TIMES):
        return _time(item, name)
    if belongs(item, "pandas", "Period"):
        start, dtype = period_starts(item)
        return DATES, start.ordinal * tick(dtype)
    raise refusal(
        name, "complex numbers" if isinstance(item, complex) else f"objects of type {type(item).__name__}"
    )


def read_objects(data: NDArray[Any], mask: Mask | None, name: str) -> Values:
    """Large integers, fractions and times of any unit all stay exact."""
    missing = np.fromiter(map(is_missing, data.flat), bool, data.size).reshape(data.shape)
    if mask is not None:
        missing |= mask
    items, scales = data[~missing].tolist(), {NUMBERS}
    if not items:
        return Values(np.full(data.shape, np.nan), missing, None)
    if not set(map(type, items)) <= {bool, int, float}:
        found, items = zip(*(exact(item, name) for item in items), strict=True)
        scales = set(found)
    if len(scales) > 1:
        first, second, *_ = sorted(scales, reverse=True)
        raise TypeError(f"{name} mixes {first} and {second}, which cannot be compared")
    scale = scales.pop()
    plain = scale == NUMBERS and all(
        isinstance(item, float) or (isinstance(item, int) and abs(item) <= EXACT_IN_FLOAT) for item in items
    )
    result = np.zeros(data.shape, float if plain else object)
    result[~missing] = np.array(items, result.dtype)
    return Values(result, missing, scale)
