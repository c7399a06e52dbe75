"""Arrays with units: those of pint, and the subclasses of ndarray in astropy and its like."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from .libraries import belongs
from .objects import is_missing


def check_one_unit(items: Iterable[Any], name: str) -> None:
    """Only magnitudes are read, so containers that are read side by side must share their unit."""
    units = sorted(set(_units(items)))
    if len(units) > 1:
        first, second = (f"the unit {unit}" if unit else "no unit" for unit in units[:2])
        raise TypeError(f"{name} mixes {first} and {second}; convert its items to one unit, or to one array")


def _units(items: Iterable[Any]) -> Iterator[str]:
    for item in items:
        array = item.data if belongs(item, "xarray", "DataArray", "Variable") else item
        if isinstance(item, list | tuple):
            yield from _units(item)
        elif isinstance(array, np.ndarray) or belongs(array, "pint", "Quantity"):
            unit = getattr(array, "unit", getattr(array, "units", None))
            if array is not np.ma.masked:
                yield "" if unit is None else str(unit)
        elif not is_missing(item):
            yield ""
