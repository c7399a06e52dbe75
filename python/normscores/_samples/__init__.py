"""Cuts observed data into samples, and hands them out in batches: the one path of the scores and the tests."""

from typing import Any

from .._core.arguments import option
from .axes import Axis, lay_out
from .batches import Block, Samples
from .slices import Slices

__all__ = ["Axis", "Block", "Samples", "cut"]


def cut(x: Any, axis: Axis, nan_policy: str, *, by_order: bool = False) -> Samples:
    """The samples of `x`. With `by_order` an ordered categorical gives its order, and otherwise its labels."""
    option("nan_policy", nan_policy, ("omit", "raise", "propagate"))
    samples = Slices(lay_out(x, axis, by_order))
    if nan_policy == "raise" and any(batch.missing().any() for _, batch in samples.batches()):
        raise ValueError('x contains NaN or other missing values; nan_policy="omit" leaves them out')
    return samples
