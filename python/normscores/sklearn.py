"""A normal-score transform for scikit-learn, which can be fitted, applied to new data and undone."""

from collections.abc import Callable, Iterator
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ._core import _f_sample
from ._core.arguments import Floats, integer, option, score_kind
from ._core.codes import MAX_MOMENT, SCORES, TIES
from ._core.faults import check
from ._data.objects import is_missing
from ._data.weights import row_weights
from ._rank_scores import rank_scores

try:
    from sklearn.base import BaseEstimator, OneToOneFeatureMixin, TransformerMixin
    from sklearn.utils.validation import check_array, check_is_fitted, validate_data
except ImportError as error:
    raise ImportError(
        "normscores.sklearn needs scikit-learn 1.6 or later (the extra normscores[sklearn]); "
        'run: pip install "scikit-learn>=1.6"'
    ) from error

__all__ = ["NormalScoreTransformer"]

_Weights = NDArray[Any]
_AS_FLOATS = {"dtype": np.float64, "ensure_all_finite": "allow-nan"}
_NOT_A_TIME = -(2.0**63)  # what NaT becomes as a float


class NormalScoreTransformer(OneToOneFeatureMixin, TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Map each column to the scores of its ranks in the training data, interpolating between them.

    A tied value owns the scores from its first position's to its last's, and the inverse is flat over them.

    Parameters
    ----------
    scores : {"normal", "rank", "blom", "tukey", "van_der_waerden", "hazen", "savage"}
        The kind of score, as for `rank_scores`.
    tails : {"clip", "linear"}
        Beyond the training range, hold the end score, or carry on with the column's overall slope.
    max_knots : int or None
        A column with more distinct values is thinned to at most this many, evenly in score. The
        default moves no normal score by more than 0.005. None keeps all.
    ties : {"average", "midrank"}
        Tied values get the mean of their positions' scores, or the score at their mean rank.

    Attributes
    ----------
    knots_, knot_scores_ : list of ndarray
        For each column, the values kept and their scores: float64 and strictly increasing.
    n_features_in_, feature_names_in_
        As for any scikit-learn estimator.

    Examples
    --------
    >>> transformer = NormalScoreTransformer().fit([[1], [2], [10]])
    >>> transformer.transform([[2], [6], [99]]).ravel().round(3)
    array([0.   , 0.423, 0.846])
    """

    # What a transformer from 0.2 lacks. Without ranges each knot owns just its score, as it did there.
    ties = "average"
    _ranges: list[Floats | None] | None = None

    # With metadata routing, weights that are meant for another step must not be an error here.
    __metadata_request__fit = {"sample_weight": False}  # noqa: RUF012

    def __init__(
        self,
        scores: str = "normal",
        tails: str = "clip",
        max_knots: int | None = 10_000,
        ties: str = "average",
    ) -> None:
        self.scores = scores
        self.tails = tails
        self.max_knots = max_knots
        self.ties = ties

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    def fit(self, X: Any, y: object = None, sample_weight: Any = None) -> Self:
        """Keep each column's distinct values and their scores. NaN is left out.

        Whole weights count as repeated rows, and zero drops a row. Any others need ``scores="hazen"`` and
        ``ties="midrank"``: a value then scores the normal quantile of the share of the weight that lies
        below its middle.
        """
        kind = score_kind("scores", self.scores, SCORES)
        ties = option("ties", self.ties, ("average", "midrank"))
        self._extends()
        most = None if self.max_knots is None else integer("max_knots", self.max_knots, 2)
        # Bad weights must be refused before validate_data resets what an earlier fit found.
        weights = None if sample_weight is None else _checked_weights(sample_weight, X, kind, ties)
        columns = _columns(X, lambda X: validate_data(self, X, **_AS_FLOATS))
        fitted = [_thinned(*_knots(column, weights, kind, ties), most) for column in columns]
        self.knots_, self.knot_scores_, self._ranges = map(list, zip(*fitted, strict=True))
        return self

    def transform(self, X: Any) -> Floats:
        """The score of each value. NaN passes through."""
        check_is_fitted(self)
        columns = _columns(X, lambda X: validate_data(self, X, reset=False, **_AS_FLOATS))
        for column, (knots, low, scores, high) in zip(columns, self._maps(), strict=True):
            _f_sample.map_through(knots, knots, low, scores, high, self._extends(), column)
        return columns.T

    def inverse_transform(self, X: Any) -> Floats:
        """The value of each score. NaN passes through."""
        check_is_fitted(self)
        # Scores often come back without their column names, so only those that have names are checked.
        if hasattr(X, "columns") and hasattr(self, "feature_names_in_"):
            validate_data(self, X, reset=False, skip_check_array=True)
        columns = _columns(X, lambda X: check_array(X, input_name="X", estimator=self, **_AS_FLOATS))
        if len(columns) != self.n_features_in_:
            raise ValueError(f"X has {len(columns)} features, but {self.n_features_in_} were fitted")
        for column, (knots, low, _, high) in zip(columns, self._maps(), strict=True):
            _f_sample.map_through(low, high, knots, knots, knots, self._extends(), column)
        return columns.T

    def _extends(self) -> bool:
        return option("tails", self.tails, ("clip", "linear")) == "linear"

    def _maps(self) -> Iterator[tuple[Floats, Floats, Floats, Floats]]:
        """Each column's knots, and the bottoms of their ranges, their scores and the tops."""
        all_ranges = self._ranges or [None] * len(self.knots_)
        for knots, scores, ranges in zip(self.knots_, self.knot_scores_, all_ranges, strict=True):
            low, high = (scores, scores) if ranges is None else ranges
            yield knots, low, scores, high


def _columns(X: Any, validate: Callable[[Any], Floats]) -> Floats:
    """A copy of X, with a row for each column, and NaN for whatever is missing."""
    if np.ma.isMaskedArray(X):
        X = np.where(
            np.ma.getmaskarray(X), np.array("NaT", X.dtype) if X.dtype.kind in "mM" else np.nan, X.data
        )
    columns = np.array(validate(X).T, order="C")
    suspects = columns == _NOT_A_TIME
    if suspects.any():
        given = np.asarray(X).T[suspects]
        columns[suspects] = np.where(list(map(is_missing, given)), np.nan, _NOT_A_TIME)
    return columns


def _checked_weights(given: Any, X: Any, kind: str, ties: str) -> _Weights:
    """Integers if they count as repeated rows; otherwise floats, none of them above 1."""
    weights = row_weights(given, X.shape[0] if hasattr(X, "shape") else len(np.asarray(X)), "sample_weight")
    whole = (weights == np.floor(weights)).all()
    if whole and weights.max() <= MAX_MOMENT and weights.sum() <= MAX_MOMENT:
        return weights.astype(np.int64)
    if (kind, ties) != ("hazen", "midrank"):
        fault = f"adds up to more than {MAX_MOMENT:,}" if whole else "is not all whole numbers"
        raise ValueError(
            f"sample_weight {fault}, so it cannot count repeated rows; such weights need "
            'scores="hazen", ties="midrank", the one choice that does not depend on their scale'
        )
    return np.asarray(weights / weights.max())


def _knots(
    column: Floats, weights: _Weights | None, kind: str, ties: str
) -> tuple[Floats, Floats, Floats | None]:
    """The distinct values, their scores, and the two ends of their ranges if any has one."""
    if weights is None:
        column.sort()
        values = column[: column.searchsorted(np.nan)]
    else:
        kept = np.flatnonzero((weights > 0) & ~np.isnan(column))
        order = kept[column[kept].argsort()]
        values, weights = column[order], weights[order]
    is_first = np.ones(len(values), bool)
    is_first[1:] = values[1:] != values[:-1]
    if not len(values) or (weights is None and is_first.all()):
        return values, rank_scores(values, kind), None

    firsts = np.flatnonzero(is_first)
    rows = np.diff(firsts, append=len(values))
    totals = rows if weights is None else np.add.reduceat(weights, firsts)
    found = np.empty((3, len(firsts)))
    if totals.dtype.kind == "f":
        _f_sample.weighted_knots(totals, rows, found)
    else:
        check("fit", _f_sample.counted_knots(totals, len(values), SCORES[kind], TIES[ties], found))
    return values[firsts], found[1], found[::2]


def _thinned(
    knots: Floats, scores: Floats, ranges: Floats | None, most: int | None
) -> tuple[Floats, Floats, Floats | None]:
    kept = np.ones(len(knots), bool)
    if most is not None and len(knots) > most:
        # Both neighbours of each level are kept, so whatever is dropped lies between knots of one cell.
        above = scores.searchsorted(np.linspace(scores[0], scores[-1], most // 2 + 1)[1:-1])
        kept[1:-1] = False
        kept[above] = kept[above - 1] = True
    return knots[kept], scores[kept], None if ranges is None else ranges.compress(kept, axis=1)
