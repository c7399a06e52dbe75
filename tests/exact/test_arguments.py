"""Bad sizes and ranks, and what every result promises."""

import pickle

import numpy as np
import pytest

import normscores as ns

LIMITS = {
    ns.nscor1: 10**6,
    ns.nscor2: 10**9,
    ns.sumsq: 2**31 - 1,
    ns.v11: 2**31 - 1,
    ns.covmat: 20_000,
    ns.normal_scores: 10**9,
    ns.covariance: 20_000,
    ns.sum_of_squares: 10**15,
    ns.shapiro_weights: 10**9,
}


class Ten:
    def __index__(self):
        return 10


@pytest.mark.parametrize("function", LIMITS)
@pytest.mark.parametrize("n", [10.5, 10.0, "10", None, True, np.True_, np.float64(10), [10], 10j])
def test_a_size_must_be_an_integer(function, n):
    with pytest.raises(TypeError, match="n must be an integer"):
        function(n)


@pytest.mark.parametrize("function", LIMITS)
@pytest.mark.parametrize("n", [np.int8(10), np.uint64(10), np.array(10), Ten()])
def test_anything_with_index_is_a_size(function, n):
    assert np.array_equal(function(n), function(10))


@pytest.mark.parametrize("function", LIMITS)
def test_large_sizes_do_not_wrap(function):
    for n in (LIMITS[function] + 1, 2**64 + 10, 10**5000):
        with pytest.raises(ValueError, match=f"at most {LIMITS[function]:,}"):
            function(n)


@pytest.mark.parametrize("function", [ns.normal_scores, ns.covariance, ns.sum_of_squares, ns.shapiro_weights])
def test_exact_routines_refuse_empty_samples(function):
    with pytest.raises(ValueError, match=r"n must be at least \d, not 0"):
        function(0)


@pytest.mark.parametrize("function", LIMITS)
def test_results_pickle_and_belong_to_the_caller(function):
    result = function(10)
    assert np.array_equal(pickle.loads(pickle.dumps(result)), result)
    if isinstance(result, np.ndarray):
        assert (result.dtype, result.flags.owndata) == (np.float64, True)
        result[...] = 99
        assert (function(10) != 99).all()


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: ns.auxiliary.alnfac(2.5), TypeError, "j must"),
        (lambda: ns.auxiliary.alnfac(2**32 + 3), ValueError, "j must"),
        (lambda: ns.auxiliary.correc(2**32 + 1, 4), ValueError, "i must"),
        (lambda: ns.auxiliary.correc(1, 0), ValueError, "n must"),
        (lambda: ns.auxiliary.alnorm("1", True), TypeError, "x must"),
        (lambda: ns.auxiliary.alnorm(1, "no"), TypeError, "upper must"),
        (lambda: ns.auxiliary.ppnd(np.nan), ValueError, "p must"),
        (lambda: ns.covmat(5, ex1=np.inf), ValueError, "ex1 must"),
        (lambda: ns.covmat(5, v11=1j), TypeError, "v11 must"),
        (lambda: ns.normal_scores(5, "Blom"), ValueError, "one of 'exact', 'nscor1'"),
        (lambda: ns.normal_scores(10**6 + 1, "nscor1"), ValueError, "exact"),
    ],
)
def test_other_arguments(call, error, message):
    with pytest.raises(error, match=message):
        call()


@pytest.mark.parametrize("function", [ns.expected_value, ns.variance])
@pytest.mark.parametrize(
    ("r", "n", "error", "message"),
    [
        (0, 5, ValueError, "r must be at least 1, not 0"),
        ([1, 6], 5, ValueError, "r must be at most n = 5, not 6"),
        (np.full((200_000, 1), 5), np.ones(200_000, int), ValueError, "r must be at most n = 1, not 5"),
        ([[1, 2], [3, 1]], [[2], [2]], ValueError, "r must be at most n = 2, not 3"),
        (1, np.array([5, 0]), ValueError, "n must be at least 1"),
        (1, 10**15 + 1, ValueError, "n must be at most"),
        (1, [5, 2**64 + 5], ValueError, "n must be at most"),
        (1, np.array([2**64 - 1], np.uint64), ValueError, "n must be at most"),
        (1.0, 5, TypeError, "r must"),
        (np.array([1.5]), 5, TypeError, "r must"),
        ([2, True], 5, TypeError, "r must"),
        (1, "5", TypeError, "n must"),
        (None, 5, TypeError, "r must"),
        (np.ma.array([1, 2], mask=[0, 1]), 5, ValueError, "masked"),
        ([1, 2], [3, 4, 5], ValueError, "broadcast"),
    ],
)
def test_bad_ranks_and_sizes(function, r, n, error, message):
    with pytest.raises(error, match=message):
        function(r, n)
