"""The exact covariance matrix."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import normscores as ns
from reference import absolute_error, table


def test_against_the_table():
    for n, rows in itertools.groupby(table("covariances"), key=lambda row: int(row["n"])):
        if n <= 2000:  # the rows for 20,000 need 3.2 GB; benchmarks/accuracy.py checks them
            v = ns.covariance(n)
            for row in rows:
                assert absolute_error(v[int(row["i"]) - 1, int(row["j"]) - 1], row["covariance"]) < 1e-14, row


def assert_identities(n):
    v, means = ns.covariance(n), ns.normal_scores(n)
    assert np.array_equal(v, v.T)
    assert np.array_equal(v, v[::-1, ::-1])
    assert np.abs(v.sum(axis=1) - 1).max() < 1e-14
    assert np.abs(np.diag(v) - ns.variance(np.arange(1, n + 1), n)).max() < 1e-14
    assert np.trace(v) + ns.sum_of_squares(n) == pytest.approx(n, rel=1e-14)
    assert v[-1, -1] - v[-1, -2] + means[-1] * (means[-1] - means[-2]) == pytest.approx(1, abs=1e-14)
    assert (np.diag(np.linalg.cholesky(v)) > 0).all()


@pytest.mark.parametrize("n", [*range(2, 45), 2001])
def test_identities_while_the_corners_part(n):
    assert_identities(n)


@given(st.integers(45, 800))
def test_identities(n):
    assert_identities(n)


@pytest.mark.parametrize("n", [3, 20, 21, 40, 150, 800])
def test_every_entry_by_the_recurrence_in_n(n):
    """An observation left out lies below two ranks, between them or above them."""
    product, smaller = (
        ns.covariance(m) + np.outer(ns.normal_scores(m), ns.normal_scores(m)) for m in (n, n - 1)
    )
    i, j = np.triu_indices(n - 1)
    mixture = (i + 1) * product[i + 1, j + 1] + (j - i) * product[i, j + 1] + (n - 1 - j) * product[i, j]
    np.testing.assert_allclose(mixture / n, smaller[i, j], rtol=2e-15, atol=2e-15)
