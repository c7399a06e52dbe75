"""NumPy's arrays, with any mask and unit, and whatever gives one."""

from typing import Any

import numpy as np

from ..scalars import scale_of
from ..values import Values
from .python import read_objects


def read(x: Any) -> Values:
    if type(x) is np.ndarray and x.dtype.kind in "biuf":
        return Values(x)
    array = np.asanyarray(x)
    data, mask = np.asarray(array), getattr(array, "mask", None)
    if not (isinstance(mask, np.ndarray) and mask.dtype == bool and mask.shape == data.shape):
        mask = None
    if data.dtype.kind in "OUST":
        return read_objects(data.astype(object, copy=False), mask)._replace(entries=data.__getitem__)
    return Values(data, mask, scale_of(data.dtype), getattr(array, "unit", getattr(array, "units", None)))
