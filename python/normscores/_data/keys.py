"""Observed values as 64-bit words, for the routines that only compare them."""

from typing import NamedTuple

import numpy as np

from .._core.arguments import Bytes, Integers
from .values import Mask, Values

_NO_MASK = np.empty(0, np.int8)


class Keys(NamedTuple):
    words: Integers  # in the order of the values, or else the bits of float64 ones
    is_real: bool  # which of the two; a NaN is missing
    mask: Bytes  # flat, and empty if nothing is masked


def keys_of(values: Values) -> Keys:
    data, mask, _ = values
    kind, size = data.dtype.kind, data.dtype.itemsize
    if kind == "O" or size > 8:
        mask = values.missing()
        codes = np.zeros(data.shape, np.int64)
        codes[~mask] = np.unique(data[~mask], return_inverse=True)[1]
        return Keys(codes, False, flat_mask(mask))
    if kind == "f":
        return Keys(np.require(data, np.float64, ["C", "A"]).view(np.int64), True, flat_mask(mask))
    if kind == "u" and size == 8:
        return Keys(np.bitwise_xor(data, np.uint64(2**63), order="C").view(np.int64), False, flat_mask(mask))
    if kind in "mM":
        mask = values.missing()
    return Keys(np.require(data, np.int64, ["C", "A"]), False, flat_mask(mask))


def flat_mask(mask: Mask | None) -> Bytes:
    return _NO_MASK if mask is None else mask.ravel().view(np.int8)
