"""Score kinds and tie rules."""

import itertools
import math
import tracemalloc
from collections import Counter
from fractions import Fraction

import mpmath
import numpy as np
import pyarrow.compute as pc
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as hnp
from scipy import special, stats

import normscores as ns
from reference import KINDS, relative_error, table

TIES = ["average", "min", "max", "ordinal", "random", "midrank"]
ALPHA = {"blom": 3 / 8, "tukey": 1 / 3, "van_der_waerden": 0, "hazen": 1 / 2}

awkward = st.sampled_from(
    [0.0, -0.0, 1.0, 1 + 2**-52, 1 + 2**-51, -1.0, 5e-324, np.inf, -np.inf, np.nan, -np.nan]
)
values = awkward | st.floats() | st.integers(-3, 3).map(float)
arrays = hnp.arrays(float, hnp.array_shapes(max_dims=3, max_side=6), elements=values, fill=st.nothing())


def score_of_rank(kind, r, n):
    if kind == "rank":
        return r
    if kind == "normal":
        return ns.expected_value(r, n)
    if kind == "savage":
        return special.digamma(n + 1) - special.digamma(n + 1 - r)
    return special.ndtri((r - ALPHA[kind]) / (n + 1 - 2 * ALPHA[kind]))


def plain_definition(x, kind, ties):
    present = [value for value in x if value == value]
    n = len(present)
    for place, value in enumerate(x):
        if value != value:
            yield np.nan
            continue
        below = sum(other < value for other in present)
        shared = [score_of_rank(kind, below + k + 1, n) for k in range(present.count(value))]
        earlier = sum(other == value for other in x[:place])
        yield {"average": np.mean(shared), "min": shared[0], "max": shared[-1], "ordinal": shared[earlier]}[
            ties
        ]


@given(st.lists(values, max_size=25), st.sampled_from(KINDS), st.sampled_from(TIES[:4]))
def test_the_plain_definition(x, kind, ties):
    expected = list(plain_definition(x, kind, ties))
    np.testing.assert_allclose(ns.rank_scores(x, kind, ties), expected, rtol=1e-13, atol=1e-14)


@given(arrays, st.sampled_from(TIES[:4]), st.sampled_from(["omit", "propagate"]), st.data())
def test_ranks_are_scipys(x, ties, policy, data):
    axis = data.draw(st.none() | st.integers(-x.ndim, x.ndim - 1))
    expected = stats.rankdata(x, ties, axis=axis, nan_policy=policy).reshape(x.shape)
    result = ns.rank_scores(x, "rank", ties, axis=axis, nan_policy=policy)
    np.testing.assert_array_equal(result, expected)
    assert result.flags.owndata


@given(hnp.arrays(np.int64, st.integers(1, 60)) | hnp.arrays(np.uint64, st.integers(1, 60)))
def test_64_bit_integers_over_their_whole_range(x):
    np.testing.assert_array_equal(ns.rank_scores(x, "rank"), stats.rankdata(x))


@pytest.mark.parametrize("ties", TIES[:4])
def test_long_runs_that_differ_only_in_their_last_bits(ties):
    x = 1 + np.random.default_rng(1).integers(0, 3000, 50_000) * 2.0**-52
    x[:2] = -1e300, 1e300
    np.testing.assert_array_equal(ns.rank_scores(x, "rank", ties), stats.rankdata(x, ties))


@pytest.mark.parametrize("axis", [0, 1])
def test_each_slice_has_its_own_n(axis):
    rng = np.random.default_rng(2)
    x = rng.normal(size=(300, 400))
    x[rng.random(x.shape) < 0.3] = np.nan
    x[7] = x[:, 9] = np.nan
    for sample, scores in zip(
        *(np.moveaxis(a, axis, -1) for a in (x, ns.rank_scores(x, axis=axis))), strict=True
    ):
        n = np.isfinite(sample).sum()
        assert np.array_equal(np.isnan(scores), np.isnan(sample))
        assert np.array_equal(scores[np.argsort(sample)[:n]], ns.normal_scores(n) if n else [])


def test_nags_example():
    np.testing.assert_allclose(
        ns.rank_scores([2, 0, 2, 2, 0], "savage"), [1.45, 0.325, 1.45, 1.45, 0.325], rtol=1e-15
    )


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "normal"])
@given(x=st.lists(st.integers(0, 90), min_size=1, max_size=150))
def test_midrank_is_the_hand_written_recipe(kind, x):
    expected = score_of_rank(kind, stats.rankdata(x), len(x))
    np.testing.assert_allclose(ns.rank_scores(x, kind, "midrank"), expected, rtol=1e-12, atol=1e-15)


@pytest.mark.skipif(not hasattr(pc, "rank_normal"), reason="this pyarrow has no rank_normal")
def test_hazen_scores_at_midranks_are_arrows():
    x = np.random.default_rng(0).poisson(9, 999)
    np.testing.assert_allclose(
        ns.rank_scores(x, "hazen", "midrank"), pc.rank_normal(x), rtol=1e-13, atol=1e-15
    )


def test_rankit_has_two_meanings():
    with pytest.raises(ValueError, match=r"'normal'.*'hazen'"):
        ns.rank_scores([1], "rankit")
    with pytest.raises(ValueError, match=r"'exact'.*'hazen'"):
        ns.normal_scores(3, "Rankit")


def test_normal_scores_half_way_between_ranks():
    for row in table("half_ranks"):
        x, below = np.arange(int(row["n"])), int(float(row["r"]))
        x[below] = x[below - 1]
        score = ns.rank_scores(x, ties="midrank")[below]
        assert relative_error(score, row["mean"]) < 1e-14, row
        assert ns.rank_scores(-x, ties="midrank")[below] == -score


def test_savage_scores_to_a_few_ulp():
    n = 10**7
    x = np.arange(n)
    tied = [0, 1000, n // 2, n - 70, n - 2]
    x[np.add(tied, 1)] = tied
    scores = ns.rank_scores(x, "savage", "midrank")
    with mpmath.workdps(40):
        for k in [*tied, 2, 3, 99, n // 3, n - 5000, n - 3]:
            exact = mpmath.digamma(n + 1) - mpmath.digamma(n - k - (0.5 if k in tied else 0))
            assert relative_error(scores[k], str(exact)) < 2 * 2**-52


def test_large_groups_average_accurately():
    n, ones = 10**6, 499_999
    x = np.arange(n) >= n - ones
    exact = Fraction(math.fsum(ns.normal_scores(n)[n - ones :])) / ones
    assert relative_error(ns.rank_scores(x)[-1], exact) < 1e-15


@pytest.mark.parametrize("n", [1, 2, 3, 1000, 1001])
@pytest.mark.parametrize("ties", ["average", "midrank"])
def test_constant_data_scores_zero(n, ties):
    assert ns.rank_scores(np.full(n, 4.2), ties=ties).tobytes() == np.zeros(n).tobytes()


def test_random_ties_repeat_with_rng_and_only_permute_ties():
    x = np.arange(300) % 3
    first = ns.rank_scores(x, "rank", "random", rng=7)
    assert np.array_equal(first, ns.rank_scores(x, "rank", "random", rng=np.random.default_rng(7)))
    assert not np.array_equal(first, ns.rank_scores(x, "rank", "random", rng=8))
    assert not np.array_equal(ns.rank_scores(x, "rank", "random"), ns.rank_scores(x, "rank", "random"))
    assert sorted(first) == list(range(1, 301))
    assert np.array_equal((first - 1) // 100, x)


def test_other_tie_rules_leave_the_generator_alone():
    rng = np.random.default_rng(3)
    ns.rank_scores([1, 1], rng=rng)
    assert rng.random() == np.random.default_rng(3).random()


@pytest.mark.parametrize("across", ["slices", "seeds"])
def test_every_random_order_is_equally_likely(across):
    if across == "slices":
        orders = ns.rank_scores(np.zeros((60_000, 5)), "rank", "random", axis=1, rng=1)
    else:
        orders = [ns.rank_scores(np.zeros(5), "rank", "random", rng=seed) for seed in range(3000)]
    seen = Counter(map(tuple, orders))
    assert stats.chisquare([seen[order] for order in itertools.permutations(range(1, 6))]).pvalue > 0.001


@pytest.mark.parametrize(
    ("shape", "axis"), [((10**6,), 0), ((2000, 500), 0), ((2000, 500), 1), ((100, 100, 100), 1)]
)
def test_numpy_work_arrays_stay_within_the_input(shape, axis):
    x = np.random.default_rng(4).normal(size=shape)
    tracemalloc.start()
    result = ns.rank_scores(x, axis=axis)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak - result.nbytes < 1.1 * x.nbytes


def assert_bits_of_the_sort(x, kind, ties, **options):
    """Rows of distinct, shuffled values among them send every row through the sort."""
    untied = np.ma.array(np.random.default_rng(0).permutation(x.shape[1]).astype(x.dtype))
    sorted_anyway = ns.rank_scores(np.ma.vstack([untied, x]), kind, ties, axis=1, **options)[1:]
    assert (
        np.asarray(ns.rank_scores(x, kind, ties, axis=1, **options)).tobytes() == sorted_anyway.data.tobytes()
    )


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("ties", [rule for rule in TIES if rule != "random"])
@pytest.mark.parametrize("policy", ["omit", "propagate"])
def test_few_or_ordered_values_get_the_bits_of_the_sort(kind, ties, policy):
    rng = np.random.default_rng(5)
    few = rng.choice([0.0, -0.0, 1.5, -2, np.inf, 5e-324, np.nan, -np.nan], (6, 999))
    few[1], few[2], few[3, :998] = np.nan, rng.poisson(30, 999), 7
    extremes = rng.choice([-(2**63), 2**63 - 1, 0, 2**32], (3, 200))
    masked = np.ma.array(extremes, mask=rng.random(extremes.shape) < [[0], [0.3], [1]])
    gaps = np.where(rng.random((4, 300)) < 0.01, np.nan, np.arange(300) // [[1], [1], [2], [300]])
    for x in (few, np.sort(few), extremes, np.sort(extremes), masked, gaps):
        assert_bits_of_the_sort(x, kind, ties, nan_policy=policy)


@pytest.mark.parametrize("kind", KINDS)
def test_a_long_ascent_gets_the_bits_of_the_sort(kind):
    assert_bits_of_the_sort(np.r_[np.nan, np.arange(70_001), np.nan][None], kind, "average")


@pytest.mark.parametrize("distinct", [1, 64, 65, 257, 5000, 16_384, 16_385])
@pytest.mark.parametrize("step", [1, 0.1, 2**32, 2**45])
def test_both_sides_of_each_growth_of_the_hash_table(distinct, step):
    x = np.random.default_rng(distinct).permutation(np.arange(70_000) % distinct) * step
    np.testing.assert_array_equal(ns.rank_scores(x, "rank"), stats.rankdata(x))


def test_batches_with_and_without_a_shortcut_in_one_call():
    x = np.random.default_rng(6).normal(size=(1000, 400))
    x[200:700] = x[200:700].round()
    x[900:].sort()
    np.testing.assert_array_equal(ns.rank_scores(x, "rank", axis=1), stats.rankdata(x, axis=1))


@pytest.mark.parametrize("kind", ["normal", "blom"])
@pytest.mark.parametrize("distinct", [2, 39, 40])
def test_a_long_sample_of_few_values_needs_no_table(kind, distinct):
    """Up to 39 values of 80,000 follow the curve. Counts, an ascent and a sort must all agree."""
    rng = np.random.default_rng(distinct)
    x = np.r_[0, distinct - 1, np.arange(79_998) % max(distinct - 2, 1) + 1].astype(float)
    shuffled, table = rng.permutation(x), ns.normal_scores(len(x), "exact" if kind == "normal" else kind)
    for ties in ("average", "min", "max", "midrank"):
        counted = ns.rank_scores(shuffled, kind, ties)
        beside_another = ns.rank_scores([rng.normal(size=len(x)), shuffled], kind, ties, axis=1)[1]
        assert np.array_equal(counted, beside_another)
        assert np.array_equal(np.sort(counted), ns.rank_scores(np.sort(x), kind, ties))
    means = [math.fsum(part) / len(part) for part in np.split(table, np.flatnonzero(np.diff(np.sort(x))) + 1)]
    np.testing.assert_allclose(np.unique(ns.rank_scores(shuffled, kind)), means, rtol=3e-15, atol=1e-18)
