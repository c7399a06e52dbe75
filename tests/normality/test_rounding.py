"""Tests of normality on rounded values."""

import datetime
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import normscores as ns

both = pytest.mark.parametrize("test", [ns.shapiro_wilk, ns.shapiro_francia])
WHOLE = np.round(3 * np.random.default_rng(0).normal(size=40)).astype(int)


def unrounded(x, step):
    values, counts = np.unique(x, return_counts=True)
    mean, variance = np.mean(x), np.var(x, ddof=1)
    deviation = np.sqrt(max(variance - step**2 / 12, variance / 4))
    parts = []
    for value, count in zip(values, counts, strict=True):
        ends = (value + np.array([-step, step]) / 2 - mean) / deviation
        parts.append(stats.truncnorm.ppf((np.arange(count) + 0.5) / count, *ends, mean, deviation))
    return np.concatenate(parts)


@both
@pytest.mark.parametrize(
    ("x", "step"),
    [
        (WHOLE, 1),
        (WHOLE / 10, 0.1),
        (WHOLE // 4, 1),
        ([0] * 50 + [1], 1),
        ([0] * 3000 + [1, 1, 1, -1], 1),
        ([0] * 9000 + [1] * 50 + [9, 9, 9, -12, -12], 1),
        ([0] * 999 + [1e6], 1),
    ],
    ids=["whole", "decimal", "coarse", "two values", "floored variance", "underflow", "outlier"],
)
def test_the_statistic_is_that_of_the_unrounded_values(test, x, step):
    assert test(x, resolution=step) == pytest.approx(test(unrounded(x, step)), rel=1e-7)


@both
@pytest.mark.parametrize(("n", "step"), [(5, 0.5), (20, 0.1), (20, 1), (100, 0.5), (1000, 1), (20_000, 2)])
@pytest.mark.slow
def test_rounded_normal_data_are_rejected_no_more_often_than_the_level(test, n, step):
    rng, samples = np.random.default_rng(n), min(40_000, 4 * 10**6 // n)
    x = np.round(rng.normal(size=(samples, n)) / step + rng.random((samples, 1)))
    x = x[np.ptp(x, axis=1) > 0]
    assert np.mean(test(x, axis=1, resolution=1).pvalue <= 0.05) < 0.05 + 3 * (0.05 * 0.95 / samples) ** 0.5


def test_the_counts_matter():
    x = np.random.default_rng(1).integers(1, 6, (2000, 100))
    assert np.mean(ns.shapiro_wilk(x, axis=1, resolution=1).pvalue <= 0.05) > 0.95


@pytest.mark.parametrize(
    ("x", "step"),
    [
        (WHOLE + 2**62, 1),
        (WHOLE * 0.25 + 1e15, 0.25),
        (WHOLE * 1e307, 1e307),
        (WHOLE * 5e-324, 5e-324),
        ((WHOLE + np.arange(40)) * 0.1 - np.arange(40) * 0.1, 0.1),
        (np.ma.masked_equal([*WHOLE, 99], 99), np.array(1)),
        (WHOLE.astype(np.longdouble) / 8, Fraction(1, 8)),
        ([Decimal(int(value)) / 100 + 10**20 for value in WHOLE], Decimal("0.01")),
        ((WHOLE * 3600).astype("M8[s]"), np.timedelta64(1, "h")),
        (WHOLE.astype("M8[M]"), np.timedelta64(1, "M")),
        (pd.Series(pd.to_timedelta(WHOLE, "D")), pd.Timedelta(days=1)),
        ([datetime.date.fromordinal(7 * int(value) + 999) for value in WHOLE], datetime.timedelta(7)),
    ],
)
def test_location_scale_and_type_do_not_matter(x, step):
    expected = ns.shapiro_wilk(unrounded(WHOLE, 1))
    assert ns.shapiro_wilk(x, resolution=step) == pytest.approx(expected, rel=1e-9)
    grouped = ns.shapiro_wilk(x, resolution=step, groups=[0] * len(x))
    assert_allclose(np.ravel(grouped), expected, rtol=1e-9)


def test_a_step_far_below_the_gaps_changes_nothing():
    x = np.random.default_rng(2).normal(size=30)
    for step in (1e-13, 1e-300):
        assert ns.shapiro_wilk(x, resolution=step) == pytest.approx(ns.shapiro_wilk(x), rel=1e-10)


@both
@pytest.mark.parametrize(
    ("column", "options", "cause"),
    [
        (np.r_[WHOLE[1:], 0.4], {"resolution": 1}, "closer than half of resolution"),
        (WHOLE * 1e-12, {"resolution": 1}, "closer than half of resolution"),
        (np.ones(40), {"resolution": 1}, "constant"),
        (np.r_[WHOLE[1:], np.inf], {"resolution": 1}, "infinite"),
        ([0] * 39 + [1e6], {"ties": "average"}, "two distinct values"),
        (WHOLE > 0, {"ties": "average", "censored": (1, 0), "n_resamples": 9}, "two distinct values"),
    ],
)
def test_a_sample_that_cannot_be_tested_is_nan_with_the_cause(test, column, options, cause):
    with pytest.warns(RuntimeWarning, match=f"1 of 2 samples.*{cause}"):
        result = test(np.c_[column, WHOLE], **options)
    assert np.isnan(result).tolist() == [[True, False]] * 2


@both
@pytest.mark.parametrize(
    ("x", "options", "error", "message"),
    [
        (WHOLE, {"resolution": 0}, ValueError, "positive"),
        (WHOLE, {"resolution": -1}, ValueError, "positive"),
        (WHOLE, {"resolution": np.nan}, ValueError, "positive"),
        (WHOLE, {"resolution": np.inf}, ValueError, "positive"),
        (WHOLE, {"resolution": "0.1"}, TypeError, "resolution must be"),
        (WHOLE, {"resolution": True}, TypeError, "resolution must be"),
        (WHOLE, {"resolution": [1, 1]}, TypeError, "resolution must be"),
        (WHOLE, {"resolution": np.timedelta64(1, "s")}, TypeError, "holds numbers"),
        (WHOLE.astype("M8[D]"), {"resolution": 1}, TypeError, "timedelta64"),
        (WHOLE, {"resolution": 1, "ties": "average"}, ValueError, "leave ties out"),
        (WHOLE, {"resolution": 1, "censored": (0, 1)}, ValueError, "censored"),
    ],
)
def test_bad_options(test, x, options, error, message):
    with pytest.raises(error, match=message):
        test(x, **options)
