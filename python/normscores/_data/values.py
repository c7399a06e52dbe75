"""What every container becomes: an array of values, a mask, and the scale that they lie on."""

from collections.abc import Callable, Hashable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Mask = NDArray[np.bool_]

NUMBERS = "numbers"
DATES = "times"
ZONED_DATES = "times with a time zone"
TIMES_OF_DAY = "times of day"
DURATIONS = "durations"
MONTHS = "durations in months or years"

RANKABLE = "real numbers, booleans or times"
EXACT_IN_FLOAT = 2**53
_REFUSED = {"U": "text", "S": "text", "T": "text", "c": "complex numbers"}


class Values(NamedTuple):
    """An entry is missing where the mask is true, and also where it is NaN or NaT.

    Only values on one scale can be compared. The scale is one of the names above, the labels of an
    ordered categorical whose codes `data` holds, or None if there are no values to tell by.
    An array of objects holds exact numbers; for times these count attoseconds, or months.
    """

    data: NDArray[Any]
    mask: Mask | None = None
    scale: Hashable = NUMBERS

    def missing(self) -> Mask:
        found = np.isnan(self.data) if self.data.dtype.kind in "fmM" else np.zeros(self.data.shape, bool)
        return found if self.mask is None else found | self.mask

    def rearranged(self, move: Callable[[NDArray[Any]], NDArray[Any]]) -> "Values":
        return Values(move(self.data), None if self.mask is None else move(self.mask), self.scale)

    def part(self, index: Any) -> "Values":
        return self.rearranged(lambda array: array[index])

    def reshaped(self, shape: tuple[int, ...]) -> "Values":
        return self.rearranged(lambda array: array.reshape(shape))


class Coded(NamedTuple):
    """A categorical column: a container of labels, and the position among them of each entry."""

    labels: Any
    codes: NDArray[Any]
    mask: Mask
    ordered: bool


def refusal(name: str, found: str) -> TypeError:
    return TypeError(f"{name} must hold {RANKABLE}, not {found}")


def scale_of(dtype: np.dtype[Any], name: str) -> str:
    """The scale of any dtype but object."""
    if dtype.kind in "biuf":
        return NUMBERS
    if dtype.kind == "M":
        return DATES
    if dtype.kind == "m":
        return MONTHS if np.datetime_data(dtype)[0] in "YM" else DURATIONS
    raise refusal(name, f"{_REFUSED.get(dtype.kind, 'records')} (dtype {dtype})")
