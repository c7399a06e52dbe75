"""The papers' accuracy claims, and the true figures that docs/published.md gives where they fail.

The yardstick is the exact routines, which share no code with the published ones and are
themselves held to high-precision tables.
"""

import re

import numpy as np
import pytest

import normscores as ns


def error(routine, n):
    return np.abs(routine(n) + ns.normal_scores(n)[: n // 2]).max()


def v11_error(sizes):
    return np.abs([ns.v11(n) for n in sizes] - ns.variance(1, sizes)).max()


def sumsq_error(n):
    return ns.sum_of_squares(n) - ns.sumsq(n).approx


def test_nscor1_has_seven_places():
    assert max(error(ns.nscor1, n) for n in [*range(2, 60), 100, 500, 1000, 2000]) < 8e-10


@pytest.mark.slow
def test_nscor2_is_within_1e_4():
    assert max(error(ns.nscor2, n) for n in range(2, 2001)) < 9e-5


def test_v11_misses_six_places_narrowly():
    assert v11_error(range(1, 94)) < 5e-7
    assert 1e-6 < v11_error(range(94, 501)) < 1.1e-6


def test_v11_has_five_places_only_to_about_2000():
    assert v11_error(range(501, 2166)) < 1e-5 < v11_error([2166])
    assert v11_error([10**6]) == pytest.approx(1.7e-3, rel=0.05)


@pytest.mark.parametrize(
    ("first", "last", "bound"),
    [(2, 27, 7e-9), (28, 50, 1.2e-8), (51, 100, 9e-6), (101, 200, 9e-4), (201, 300, 4.5e-3)],
)
def test_sumsq_error(first, last, bound):
    assert max(abs(sumsq_error(n)) for n in range(first, last + 1)) < bound


def test_sumsq_misses_its_claim_at_50():
    assert abs(sumsq_error(50)) > 2e-9


def test_sumsq_bounds_hold_only_from_154():
    failing = [n for n in range(28, 600) if not ns.sumsq(n).lower <= sumsq_error(n) <= ns.sumsq(n).upper]
    assert failing == list(range(28, 154))
    for n in (1000, 10**6, 2**31 - 1):
        assert ns.sumsq(n).lower <= sumsq_error(n) <= ns.sumsq(n).upper


def test_covmat_has_about_four_places():
    assert max(np.abs(ns.covmat(n) - ns.covariance(n)).max() for n in [*range(2, 51), 200]) < 2.2e-4


@pytest.mark.parametrize(
    ("routine", "n"),
    [(ns.nscor1, n) for n in (2001, 3000, 5000, 7000, 10**4, 20_000, 10**5)]
    + [(ns.nscor2, n) for n in (2001, 4000, 10**4, 10**5, 10**6, 3 * 10**6)],
)
@pytest.mark.slow
def test_warnings_bound_the_error(routine, n):
    with pytest.warns(ns.AccuracyWarning, match="normal_scores") as caught:
        actual = error(routine, n)
    message = str(caught[0].message)
    assert actual <= float(re.search(r"up to ([\d.e-]+)", message)[1]) < 300 * actual
    assert ("useless" in message) == (actual > 4e-3)
