"""Scores for observed data."""

from typing import Any

import numpy as np

from ._core import _f_sample
from ._core.arguments import Floats, Integers, Seed, flag, generator, option
from ._core.codes import MAX_SCORES, SCORES, TIES
from ._core.faults import check
from ._data.restore import restore
from ._data.values import Values
from ._samples import Axis, Block, cut

_NO_MASK = np.empty(0, np.int8)


def rank_scores(
    x: Any,
    scores: str = "normal",
    ties: str = "average",
    *,
    axis: Axis = 0,
    nan_policy: str = "omit",
    rng: Seed = None,
    same_type: bool = False,
) -> Any:
    """Replace each value by the score of its rank.

    Parameters
    ----------
    x : array_like, or an object of pandas, polars, Arrow, xarray or Dask
        Real numbers, booleans, times or ordered categories. It is never changed.
    scores : {"normal", "rank", "blom", "tukey", "van_der_waerden", "savage"}
        "normal" gives the exact means of the normal order statistics, and "savage" those of the
        exponential ones.
    ties : {"average", "min", "max", "ordinal", "random", "midrank"}
        What equal values get: the mean, the lowest or the highest of their positions' scores;
        those scores in order of appearance, or in a random order; or the score at their mean rank.
    axis : int, str, tuple or None
        The axis or axes along which each sample lies, by number or by xarray's name for it.
        None makes one sample of all of `x`.
    nan_policy : {"omit", "raise", "propagate"}
        NaN, NaT, None, nulls, masked entries and pandas' NA are missing. They stay missing and do
        not count in n; or raise ValueError; or turn their whole sample into NaN.
    rng : Generator, int or None
        The source of randomness for ``ties="random"``, as for `numpy.random.default_rng`.
    same_type : bool
        Also give back polars, Arrow and xarray objects, with their names, coordinates and nulls.

    Returns
    -------
    ndarray, or the type of `x`
        float64 scores in the shape of `x`. A masked array keeps its mask, and a pandas Series or
        DataFrame its labels.

    Examples
    --------
    >>> ns.rank_scores([3.2, np.nan, -1.0, 7.5])
    array([ 0.        ,         nan, -0.84628438,  0.84628438])
    >>> ns.rank_scores([2, 0, 2, 2, 0], "savage")
    array([1.45 , 0.325, 1.45 , 1.45 , 0.325])
    """
    kind = SCORES[option("scores", scores, SCORES)]
    rule = TIES[option("ties", ties, TIES)]
    same_type = flag("same_type", same_type)
    samples = cut(x, axis, nan_policy, by_order=True)
    if samples.longest > MAX_SCORES:
        raise ValueError(f"a sample of x may have at most {MAX_SCORES:,} values, not {samples.longest:,}")
    seed = 0
    if ties == "random":
        seed = int(generator(rng).integers(2**63))
    elif rng is not None:
        generator(rng)  # unused, but a bad one is still an error

    def fill(block: Block, rows: Floats) -> None:
        # Until it is scored, each row of the result holds its sample's order.
        orders = rows.view(np.int64)
        for where, batch in block:
            _find_orders(batch, orders[where])
        del batch  # it may keep a copy of x alive
        if nan_policy == "propagate":
            orders[orders[:, -1] == 0] = 0
        check("rank_scores", _f_sample.score(rows, kind, rule, seed))

    return restore(x, samples.by_value(fill), samples.layout.parts, same_type)


def _find_orders(chunk: Values, orders: Integers) -> None:
    values, is_real, mask = _sortable(chunk)
    dropped = np.empty(len(values), np.intc)
    _f_sample.pack(values, is_real, _NO_MASK if mask is None else mask.ravel().view(np.int8), orders, dropped)
    orders.sort(axis=1)
    _f_sample.settle(values, is_real, orders, dropped)


def _sortable(chunk: Values) -> tuple[Integers, bool, Any]:
    """int64 values in the chunk's order, or the bits of float64 ones; which of the two; and the mask."""
    data, mask, _ = chunk
    kind, size = data.dtype.kind, data.dtype.itemsize
    if kind == "O" or size > 8:
        mask = chunk.missing()
        codes = np.zeros(data.shape, np.int64)
        codes[~mask] = np.unique(data[~mask], return_inverse=True)[1]
        return codes, False, mask
    if kind == "f":
        return np.require(data, np.float64, ["C", "A"]).view(np.int64), True, mask
    if kind == "u" and size == 8:
        return np.bitwise_xor(data, np.uint64(2**63), order="C").view(np.int64), False, mask
    return np.require(data, np.int64, ["C", "A"]), False, chunk.missing() if kind in "mM" else mask
