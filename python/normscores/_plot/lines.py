"""The line of a Q-Q plot, and the band about it."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from .._core import _f_normality
from .._core.arguments import Floats, Integers, real
from .._core.codes import LINE
from .._core.faults import check

_FITTED = ("least_squares", "quartiles")


class Design(NamedTuple):
    """All that a band depends on."""

    line: str  # one of those that are fitted, or "given"
    n: int
    below: int
    above: int


def checked_line(line: Any) -> tuple[str, tuple[float, float] | None]:
    """Its kind, and the mean and standard deviation of one that is given."""
    wrong = f"line must be 'least_squares', 'quartiles' or a pair (mean, std), not {line!r:.60}"
    if isinstance(line, str):
        if line not in _FITTED:
            raise ValueError(wrong)
        return line, None
    try:
        mean, std = line
    except (TypeError, ValueError):
        raise TypeError(wrong) from None
    mean, std = real("the mean in line", mean, finite=True), real("the std in line", std, finite=True)
    if std <= 0:
        raise ValueError(f"the std in line must be positive, not {std}")
    return "given", (mean, std)


def line_at(
    design: Design, scores: Floats, values: Floats, given: tuple[float, float] | None
) -> tuple[Floats, float]:
    """Its height at each score, and its slope."""
    if given is not None:
        return given[0] + given[1] * scores, given[1]
    if design.line == "quartiles":
        _check_quartiles(design, values)
    return _f_normality.fit_line(LINE[design.line], design.n, design.below, scores, values)


def _check_quartiles(design: Design, values: Floats) -> None:
    lower, upper = (design.n - 1) // 4 - design.below, math.ceil(0.75 * (design.n - 1)) - design.below
    if lower < 0 or upper >= len(values):
        side = "lower" if lower < 0 else "upper"
        raise ValueError(f'the {side} quartile of x is censored; use line="least_squares", or give the line')
    if values[lower] == values[upper]:
        raise ValueError(
            f'both quartiles of x are {values[lower]}, so their line is flat; use line="least_squares"'
        )


def half_widths(design: Design, ranks: Integers, band: str, confidence: float) -> Floats:
    """In units of the slope."""
    return np.asarray(np.sqrt(np.interp(ranks, *_squared_widths(design, band, confidence))))


@lru_cache(maxsize=32)
def _squared_widths(design: Design, band: str, confidence: float) -> tuple[Integers, Floats]:
    arguments = LINE[design.line], *design[1:], band == "simultaneous", confidence
    status, ranks, widths, count = _f_normality.half_widths(*arguments)
    check("qqplot", status)
    return ranks[:count].copy(), widths[:count] ** 2
