"""The weights, and the two tests of normality."""

import pickle
import tracemalloc
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import normscores as ns

ROYSTON = [48.4, 49.0, 59.5, 59.6, 60.7, 88.8, 98.2, 109.4, 169.1, 227.1]
SMALL = np.array([3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 30])
both = pytest.mark.parametrize("test", [ns.shapiro_wilk, ns.shapiro_francia])


def normal(*shape):
    return np.random.default_rng(shape).normal(size=shape)


def test_roystons_example():
    statistic, pvalue = result = ns.shapiro_wilk(ROYSTON)
    assert statistic == pytest.approx(0.8078, abs=1e-4)
    assert (round(ns.shapiro_wilk(ROYSTON, method="royston").pvalue, 3), result.n) == (0.018, 10)
    copy = pickle.loads(pickle.dumps(result))
    assert (copy.statistic, copy.pvalue, copy.n) == (statistic, pvalue, 10)


@pytest.mark.parametrize("n", [5, 12, 333])
def test_the_statistics_are_squared_correlations(n):
    x, means = normal(n), ns.normal_scores(n)
    for test, weights in (
        (ns.shapiro_wilk, np.linalg.solve(ns.covariance(n), means)),
        (ns.shapiro_francia, means),
    ):
        assert test(x).statistic == pytest.approx(np.corrcoef(np.sort(x), weights)[0, 1] ** 2, abs=1e-12)


def roystons_weights(n):
    c = stats.norm.ppf((np.arange(1, n + 1) - 3 / 8) / (n + 1 / 4))
    c /= np.linalg.norm(c)
    powers = n ** -(np.arange(1, 6) / 2)
    top = c[-2:] + np.array(
        [
            [0.042981, -0.293762, -1.752461, 5.682633, -3.582633],
            [0.221157, -0.147981, -2.071190, 4.434685, -2.706056],
        ]
    ).dot(powers)
    middle = c[2:-2] / np.linalg.norm(c[2:-2]) * np.sqrt(1 - 2 * top @ top)
    return np.r_[-top[::-1], middle, top]


@pytest.mark.parametrize("n", [6, 11, 12, 50, 500, 2000])
def test_scipy_differs_by_no_more_than_its_weights_do(n):
    """W is the squared cosine of an angle, which moves by at most the angle between the two weights."""
    x = normal(20, n) ** np.repeat([1, 3], 10)[:, None]
    ours, theirs = ns.shapiro_wilk(x, axis=1), stats.shapiro(x, axis=1)
    between = np.arccos(ns.shapiro_weights(n) @ roystons_weights(n))
    assert between < 0.02
    assert np.abs(np.arccos(ours.statistic**0.5) - np.arccos(theirs.statistic**0.5)).max() < between + 1e-6


def test_simulation_matches_the_exact_law_of_three():
    x = normal(3, 50)
    assert_allclose(
        ns.shapiro_wilk(x, n_resamples=99_999, rng=1).pvalue, ns.shapiro_wilk(x).pvalue, atol=0.006
    )


@both
def test_simulation_repeats_is_never_zero_and_needs_no_warning(test):
    assert test(ROYSTON, n_resamples=999, rng=5) == test(ROYSTON, n_resamples=999, rng=5)
    x = normal(6000) ** 2
    tracemalloc.start()
    assert test(x, n_resamples=999, rng=1).pvalue == 1 / 1000
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 999 * x.nbytes / 10


@both
@pytest.mark.parametrize(
    "x",
    [
        SMALL + 1e12,
        SMALL + 10**12,
        SMALL + 2**62,
        SMALL * 1e200,
        SMALL * 1e-200,
        SMALL * 5e-324,
        (SMALL - 15) * 1.1e307,
        (SMALL - 15) * 2**59,
        -SMALL.astype(np.int8) * 4,
        SMALL.astype(np.uint64) + 2**63 - 4,
        SMALL.astype(">f2"),
        SMALL.astype(np.longdouble),
        SMALL.astype(">M8[s]"),
        [int(value) + 10**400 for value in SMALL],
        [Decimal(3), *SMALL[1:], None],
        pd.Series([*SMALL, None], dtype="Int64"),
        pd.Series(pd.to_datetime(SMALL, unit="D", utc=True), dtype=object),
        np.ma.masked_equal([*SMALL, 99], 99),
    ],
)
def test_location_scale_and_type_do_not_matter(test, x):
    assert test(x).statistic == pytest.approx(test(SMALL / 1).statistic, abs=1e-12)


@both
@given(x=st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=5, max_size=30, unique=True))
def test_results_lie_in_the_unit_interval(test, x):
    assert all(0 <= value <= 1 for value in test(x))


def test_the_extremes():
    for x in ([1, 1, 2], [0.1, 7.3, 7.3], [1e12, 1e12, 1e12 + 1]):
        statistic, pvalue = ns.shapiro_wilk(x)
        assert statistic == pytest.approx(0.75)
        assert 0 <= pvalue < 1e-15
    for n in (3, 4, 11, 12):
        assert ns.shapiro_wilk(ns.shapiro_weights(n)) == pytest.approx((1, 1), abs=1e-14)
        assert 0 <= ns.shapiro_wilk(np.arange(n) == 0).pvalue < 0.002
    assert ns.shapiro_francia(ns.normal_scores(9)) == (1, 1)


@both
@pytest.mark.parametrize(
    ("column", "cause"),
    [
        ([2.5] * 10, "constant"),
        ([np.inf, *range(9)], "infinite"),
        ([-np.inf] * 10, "infinite"),
        ([1, 2] + [np.nan] * 8, "too short"),
        ([np.nan] * 10, "too short"),
    ],
)
def test_a_bad_slice_is_nan_and_leaves_the_others_alone(test, column, cause):
    with pytest.warns(RuntimeWarning, match=f"1 of 2 samples.*{cause}") as caught:
        result = test(np.c_[column, ROYSTON])
    assert (len(caught), caught[0].filename) == (1, __file__)
    assert_allclose(result, np.c_[[np.nan] * 2, test(ROYSTON)], rtol=1e-13)


@pytest.mark.parametrize(
    ("test", "x"), [(ns.shapiro_wilk, []), (ns.shapiro_wilk, np.array(1)), (ns.shapiro_francia, range(4))]
)
def test_too_short(test, x):
    with pytest.warns(RuntimeWarning, match="too short"):
        assert np.isnan(test(x)).all()


@both
def test_axes_and_missing_values(test):
    x = normal(3, 40, 4)
    x[0, :7, 1] = x[2, 5, 3] = np.nan
    before = x.copy()
    result = test(x, axis=1)
    for i, j in np.ndindex(3, 4):
        sample = x[i, :, j][np.isfinite(x[i, :, j])]
        assert (result.statistic[i, j], result.pvalue[i, j]) == pytest.approx(test(sample), rel=1e-12)
        assert result.n[i, j] == len(sample)
    assert_array_equal(np.isnan(test(x, axis=1, nan_policy="propagate").pvalue), result.n < 40)
    assert test(x, axis=None).n == 3 * 40 * 4 - 8
    assert test(np.empty((9, 0))).pvalue.shape == (0,)
    assert_array_equal(x, before)
    with pytest.raises(ValueError, match="missing"):
        test(x, nan_policy="raise")


@pytest.mark.parametrize("policy", ["omit", "propagate"])
def test_missing_values_in_some_chunks_of_many(policy):
    x = normal(9000, 12)
    x[[5, 2800, 8999], 3] = x[2801, :4] = np.nan
    result = ns.shapiro_wilk(x, axis=1, nan_policy=policy)
    for i in (0, 5, 2800, 2801, 2802, 6000, 8999):
        assert_array_equal(np.transpose(result)[i], ns.shapiro_wilk(x[i], nan_policy=policy))
        assert result.n[i] == np.isfinite(x[i]).sum()


@both
@pytest.mark.parametrize("dtype", ["f8", "f4", "i8", "m8[s]", object])
def test_a_samples_bits_do_not_depend_on_the_others(test, dtype):
    x = np.ma.array((1000 * normal(200, 90)).astype(int).astype(dtype), mask=np.tri(200, 90, -110, bool))
    together = test(x)
    assert together.n.tolist() == list(range(110, 200))
    assert_array_equal(np.transpose(together), [test(column.compressed()) for column in x.T])


@both
@pytest.mark.parametrize("dtype", [object, np.longdouble])
def test_bad_slices_of_types_wider_than_double(test, dtype):
    x = np.array([[2**70] * 5, [np.inf, 1, 2, 3, 2**70], [1, 2, 3, 4, 2**70]], dtype)
    with pytest.warns(RuntimeWarning) as caught:
        assert np.isnan(test(x, axis=1).pvalue).tolist() == [True, True, False]
    assert [str(warning.message).split()[-1] for warning in caught] == ["value", "constant"]


def test_a_frame_of_mixed_columns():
    frame = pd.DataFrame({"a": SMALL, "b": pd.array([*ROYSTON, None, None]), "c": SMALL > 3})
    expected = [ns.shapiro_wilk(x) for x in (SMALL / 1, ROYSTON, (SMALL > 3) / 1)]
    assert_allclose(np.transpose(ns.shapiro_wilk(frame)), expected, rtol=1e-12)


@pytest.mark.parametrize(("value", "error"), [(0, ValueError), (9.5, TypeError), (True, TypeError)])
def test_bad_n_resamples(value, error):
    with pytest.raises(error, match="n_resamples"):
        ns.shapiro_wilk(ROYSTON, n_resamples=value)
