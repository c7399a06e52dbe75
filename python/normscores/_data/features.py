"""The columns of the transformer's input, as float64 in the units that it was fitted in."""

from fractions import Fraction
from typing import Any

import numpy as np
from sklearn.utils.validation import check_array

from .._core.arguments import Floats
from .accept import by_label, measured
from .compare import evenly_spaced, tick
from .floats import finite
from .reading import column_labels, read, read_columns
from .values import MEASURES, MONTHS, NUMBERS, Values

Measure = tuple[Any, str | None, bool]
"""A column's scale, its unit, and whether it was float32. It is pickled, so it holds only plain values."""


def names_of(source: Any) -> list[str] | None:
    names = column_labels(source)
    return names if names and all(type(name) is str for name in names) else None


def read_features(source: Any, estimator: Any) -> list[tuple[str, Values]]:
    columns = read_columns(source, by_label)
    whole = Values(np.broadcast_to(0.0, source.shape)) if columns is not None else read(source, "X", by_label)
    # These are scikit-learn's rules on shapes, and its words.
    check_array(np.broadcast_to(0.0, whole.data.shape), ensure_all_finite=False, estimator=estimator)
    if columns is None:
        labels = names_of(source) or range(whole.data.shape[1])
        columns = [(f"column {label!r}", whole.part(np.s_[:, k])) for k, label in enumerate(labels)]
    return [(name, _as_measure(name, values)) for name, values in columns]


def _as_measure(name: str, values: Values) -> Values:
    """Like scikit-learn, it takes numerals and other objects that make a float."""
    if values.scale not in MEASURES and values.labels is None:  # alone, it may be free of the others' kinds
        values = read(np.ma.MaskedArray(values.data, values.missing()), name, by_label)
    if values.scale in MEASURES or "times" in str(values.scale) or "durations" in str(values.scale):
        return measured(values, name)
    present, data = np.flatnonzero(~values.missing()), np.full(len(values.data), np.nan)
    try:
        options = {"ensure_2d": False, "ensure_all_finite": False, "ensure_min_samples": 0}
        data[present] = check_array(values.at(present), dtype=np.float64, **options)
    except (TypeError, ValueError) as error:
        raise type(error)(f"{name} must hold numbers or times: {error}") from None
    return Values(data)


def is_single(values: Values) -> bool:
    return values.data.dtype.type is np.float32


def measure_of(values: Values) -> Measure:
    if values.scale in (NUMBERS, None):
        return values.scale, None if values.unit is None else str(values.unit), is_single(values)
    if values.data.dtype.kind == "O":
        return values.scale, "m8[M]" if values.scale == MONTHS else "m8[us]", False
    return values.scale, values.data.dtype.str, False


def as_floats(name: str, values: Values, fitted: Measure) -> Floats:
    """A copy, with NaN for what is missing. Plain numbers count in the fitted unit."""
    is_plain = values.scale == NUMBERS and values.unit is None
    (scale, unit, _), missing = fitted, values.mask if is_plain else values.missing()
    if is_plain or scale is None or np.all(missing):
        scale, unit, _ = measure_of(values)
    if values.scale != scale:
        raise TypeError(f"{name} holds {values.scale}, but it was fitted to {scale}")
    data = values.data.copy()
    if missing is not None:
        data[missing] = np.zeros((), data.dtype)
    if scale not in (NUMBERS, None):
        data = _in_ticks(data, np.dtype(unit))
    elif unit is not None and str(values.unit) != unit:
        try:
            data = read((data.astype(np.float64) * values.unit).to(unit)).data
        except (TypeError, ValueError, AttributeError) as error:
            raise TypeError(f"{name} is in {values.unit}, but it was fitted in {unit}; convert it") from error
    result = finite(data, name)
    if missing is not None:
        result[missing] = np.nan
    return result


def _in_ticks(times: Any, unit: np.dtype[Any]) -> Any:
    """Whole ticks come out as they would from that unit itself."""
    if times.dtype == unit:
        return times.astype(np.int64)
    if unit.kind == "M" and np.datetime_data(unit)[0] in "YM":  # these ticks differ in length
        days = _in_ticks(times, np.dtype("M8[D]"))
        start = np.floor(days).astype(np.int64).astype("M8[D]").astype(unit).astype(np.int64)
        first, last = (evenly_spaced(ticks.astype(unit)).astype(np.int64) for ticks in (start, start + 1))
        return start + (days - first) / (last - first)
    if times.dtype.kind == "O":
        return times / tick(unit)
    times = evenly_spaced(times)
    ratio, counts = Fraction(tick(times.dtype), tick(unit)), times.astype(np.int64)
    if ratio.denominator >= 2**63:
        return counts * float(ratio)
    whole, rest = np.divmod(counts, ratio.denominator)
    return (whole + rest / ratio.denominator) * float(ratio.numerator)
