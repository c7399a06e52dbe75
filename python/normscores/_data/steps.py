"""The step that values were rounded to, in the units that they are held in."""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from .compare import tick
from .scalars import exact, is_missing
from .values import DURATIONS, MONTHS, NUMBERS, Values


class Step(NamedTuple):
    scale: str
    size: Fraction  # for times in attoseconds, or months

    def in_units_of(self, values: Values) -> Fraction:
        if values.scale is None:
            return self.size
        is_time = values.data.dtype.kind in "mM"
        needed = values.scale if values.scale in (NUMBERS, MONTHS) else DURATIONS
        if is_time and np.datetime_data(values.data.dtype)[0] in ("Y", "M"):
            needed = MONTHS
        if self.scale != needed:
            example = {NUMBERS: "0.1", DURATIONS: 'np.timedelta64(1, "h")', MONTHS: 'np.timedelta64(1, "M")'}
            raise TypeError(f"x holds {values.scale}, so resolution must be a step such as {example[needed]}")
        return self.size / tick(values.data.dtype) if is_time else self.size


def checked_step(resolution: Any, censored: int) -> Step | None:
    if resolution is None:
        return None
    if censored:
        raise ValueError("resolution needs the mean and variance of a whole sample, which censored hides")
    if isinstance(resolution, np.ndarray) and resolution.ndim == 0:
        resolution = resolution[()]
    wrong = f"resolution must be a positive number or duration, not {resolution!r:.60}"
    scale, size = (NUMBERS, 0) if is_missing(resolution) else exact(resolution)
    if isinstance(resolution, bool | np.bool_) or scale not in (NUMBERS, DURATIONS, MONTHS):
        raise TypeError(wrong)
    if not 0 < size < np.inf:
        raise ValueError(wrong)
    return Step(scale, Fraction(size))
