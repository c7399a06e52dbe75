"""The lines of a Q-Q plot. Each is linear in the sorted sample."""

from typing import Any, NamedTuple

import numpy as np

from .._core.arguments import Floats, Integers, real
from .thinning import Thinned

_FITTED = ("least_squares", "quartiles")


class Design(NamedTuple):
    """All that a band depends on."""

    line: str  # one of those that are fitted, or "given"
    n: int
    below: int
    above: int

    def quartile_ranks(self) -> Floats:
        """As for the default quantiles of NumPy and R."""
        return np.array([1 + (self.n - 1) * share for share in (0.25, 0.75)])

    def anchors(self) -> Integers:
        """The ranks that the line is pinned to."""
        ranks = self.quartile_ranks() if self.line == "quartiles" else np.empty(0)
        return np.concatenate([np.floor(ranks), np.ceil(ranks)]).astype(np.int64)


class Fit(NamedTuple):
    """The line's height at the score `centre`, and its slope, as two rows of weights on the sorted values."""

    centre: float
    weights: Floats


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


def check_quartiles(design: Design, values: Floats) -> None:
    places = design.anchors() - design.below - 1
    if places.min() < 0 or places.max() >= len(values):
        side = "lower" if places.min() < 0 else "upper"
        raise ValueError(f'the {side} quartile of x is censored; use line="least_squares", or give the line')
    if values[places.min()] == values[places.max()]:
        raise ValueError(
            f'both quartiles of x are {values[places[0]]}, so their line is flat; use line="least_squares"'
        )


def fit_of(design: Design, thinned: Thinned, scores: Floats) -> Fit:
    """On these ranks, whose scores are given. They must include the anchors."""
    _, ranks, counts = thinned
    weights = np.zeros((2, len(ranks)))
    if design.line == "given":
        return Fit(0.0, weights)
    if design.line == "least_squares":
        np.divide(counts, design.n - design.below - design.above, out=weights[0])
        centre = float(weights[0] @ scores)
        centred = scores - centre
        np.multiply(counts, centred, out=weights[1])
    else:
        centre, centred, fractions = 0.0, scores, design.quartile_ranks() % 1
        places, shares = ranks.searchsorted(design.anchors()), np.r_[1 - fractions, fractions]
        np.add.at(weights[0], places, shares / 2)
        np.add.at(weights[1], places, shares * [-1, 1, -1, 1])
    weights[1] /= weights[1] @ centred
    return Fit(centre, weights)
