"""The weights of the rows of a sample."""

import numbers
from typing import Any

import numpy as np

from .._core.arguments import Floats
from .floats import finite, numbers_in


def row_weights(given: Any, rows: int, name: str) -> Floats:
    """One for each row: finite, not negative, and not all zero."""
    if isinstance(given, numbers.Real):
        given = np.full(rows, given)
    weights = finite(numbers_in(given, name, complete=True), name)
    if len(weights) != rows:
        raise ValueError(f"{name} has {len(weights):,} values, but X has {rows:,} rows")
    if (weights < 0).any():
        raise ValueError(f"{name} must not be negative, but entry {weights.argmin()} is {weights.min()}")
    if not weights.any():
        raise ValueError(f"{name} is zero in every row, which leaves nothing to fit")
    return weights
