"""The labels of groups: anything that can be ranked, and text."""

import itertools
import sys
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._core.arguments import Integers
from .libraries import belongs
from .objects import is_missing, objects
from .reading import named_columns, read, simplified
from .values import DATES, DURATIONS, NUMBERS, RANKABLE, Coded, Values

_TEXT = (str, bytes)


class Labels(NamedTuple):
    """One key: the column as it was given, and values that compare as its entries do."""

    column: Any
    values: Values

    def at(self, positions: Integers) -> NDArray[Any]:
        """Entries that are not missing, in NumPy's type for them if it has one."""
        column, found = self.column, self.values.data[positions]
        if hasattr(column, "isna"):  # a Series, an Index or an array of pandas
            return np.asarray(sys.modules["pandas"].array(column, copy=False).take(positions))
        if isinstance(column, np.ndarray):
            return np.asarray(column)[positions]
        if isinstance(column, list | tuple) and found.dtype.kind == "f":  # integers beside None became floats
            return np.array([column[position] for position in positions.tolist()])
        if found.dtype.kind != "O" and self.values.scale in (NUMBERS, DATES, DURATIONS):
            return found
        if found.dtype in ("M8[ns]", "m8[ns]") and (found.view(np.int64) % 1000).any():
            return found  # Python's times would lose the nanoseconds
        if belongs(column, "polars", "Series"):
            return objects(column.gather(positions).to_list())
        items = [column[position] for position in positions.tolist()]
        return objects([item.as_py() if hasattr(item, "as_py") else item for item in items])


def read_labels(groups: Any) -> list[Labels]:
    """A key for each column of `groups`, which must be unwrapped."""
    if not _is_column_or_frame(groups):
        raise TypeError(f"groups must be a column of labels, or a data frame of several, not {groups!r:.60}")
    try:
        keys = [Labels(column, _comparable(column, name)) for name, column in _key_columns(groups)]
    except TypeError as error:
        raise TypeError(str(error).replace(RANKABLE, f"text, categories, {RANKABLE}")) from None
    if not keys:
        raise ValueError("groups must have at least one column")
    if any(key.values.data.ndim != 1 for key in keys):
        raise TypeError(f"groups must have one label for each position, not {keys[0].values.data.shape}")
    return keys


def _is_column_or_frame(groups: Any) -> bool:
    if isinstance(groups, list | tuple):
        return not groups or not getattr(groups[0], "shape", ())
    return hasattr(groups, "__array__") or (isinstance(groups, Sequence) and not isinstance(groups, _TEXT))


def _key_columns(groups: Any) -> list[tuple[str, Any]]:
    columns = named_columns(groups)
    if columns is not None:
        return [(f"{name} of groups", column) for name, column in columns]
    if belongs(groups, "pandas", "MultiIndex"):
        return [("groups", groups.get_level_values(level)) for level in range(groups.nlevels)]
    if isinstance(groups, np.ndarray) and groups.ndim == 2:
        return [("groups", column) for column in groups.T]
    if isinstance(groups, list | tuple) and groups and isinstance(groups[0], list | tuple):
        if not all(isinstance(row, list | tuple) and len(row) == len(groups[0]) for row in groups):
            raise ValueError("the rows of groups must each have a label for every key; pad them with None")
        return [("groups", column) for column in zip(*groups, strict=True)]
    return [("groups", groups)]


def _comparable(column: Any, name: str) -> Values:
    column = simplified(column, name)
    if isinstance(column, Coded) and not column.ordered and not column.mask.all():
        try:
            labels = _comparable(column.labels, name)
        except TypeError:  # such as intervals, which then keep the order that they have
            return read(column._replace(ordered=True), name, by_order=True)
        return Values(labels.data[column.codes], column.mask | labels.missing()[column.codes], labels.scale)
    items = _as_list(column)
    if items is not None and any(issubclass(kind, _TEXT) for kind in set(map(type, items))):
        return _text_codes(items, name)
    return read(column, name, by_order=True)


def _as_list(column: Any) -> Any:
    """The entries of a column that may hold text, with None where it is masked."""
    if getattr(getattr(column, "dtype", None), "kind", "") in ("O", "U", "S", "T"):
        return np.asanyarray(column).tolist() if column.ndim == 1 else None
    plain = isinstance(column, Coded | Values) or hasattr(column, "dtype") or not hasattr(column, "__len__")
    return None if plain else column


def _text_codes(items: Any, name: str) -> Values:
    """Each entry's place among the distinct texts, which are in Python's order."""
    numbers: dict[Any, int] = defaultdict(itertools.count().__next__)
    try:
        codes = np.fromiter(map(numbers.__getitem__, items), np.int64, len(items))
        ascending = sorted(label for label in numbers if isinstance(label, _TEXT) or not is_missing(label))
    except TypeError:
        raise TypeError(f"{name} mixes text with other labels, which cannot be compared with it") from None
    places = np.full(len(numbers), -1)
    places[[numbers[label] for label in ascending]] = np.arange(len(ascending))
    found = places[codes]
    return Values(found, found < 0, "text")
