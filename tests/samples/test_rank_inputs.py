"""What rank_scores accepts, refuses and returns."""

import datetime
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import normscores as ns

NAN = np.nan
BIG = 2**53
DAYS = ["2020-03-01", None, "1960-01-01", "2021-01-01"]


def ranks(x, **options):
    return ns.rank_scores(x, "rank", **options)


@pytest.mark.parametrize("code", [*"bBhHiIlLqQefdg", "M8[s]", "M8[ns]", "m8[D]"])
@pytest.mark.parametrize("swapped", [False, True])
def test_every_dtype_strided_and_read_only(code, swapped):
    dtype = np.dtype(code).newbyteorder() if swapped else np.dtype(code)
    x = np.array([100, 0, 1, 0, 7, 0, 1, 0]).astype(dtype)
    before = x.tobytes()
    x.flags.writeable = False
    assert_array_equal(ranks(x[::2]), [4, 1.5, 3, 1.5])
    assert_array_equal(ranks(x[::-1]), [2.5, 5.5, 2.5, 7, 2.5, 5.5, 2.5, 8])
    assert x.tobytes() == before


def test_unaligned_input():
    x = np.frombuffer(b"\0" + np.array([2.0, 3, 1]).tobytes(), offset=1)
    assert_array_equal(ranks(x), [2, 3, 1])


@pytest.mark.parametrize(
    "x",
    [
        [2, NAN, 1, 3],
        (2, None, 1, 3),
        [2, pd.NA, 1, 3],
        [0.0, NAN, -np.inf, np.inf],
        [BIG + 1, NAN, BIG, BIG + 2],
        [np.int64(BIG + 1), NAN, float(BIG), BIG + 2],
        [2**63, None, -1, 10**400],
        [Fraction(1, 3), Decimal("NaN"), 0.3, Decimal("0.4")],
        [2, np.ma.masked, 1, 3],
        [np.True_, None, False, 2**70],
        [datetime.date(2020, 1, 2), None, datetime.date(2020, 1, 1), datetime.date(2021, 1, 1)],
        np.array([1 + np.finfo(np.longdouble).eps, NAN, 1, 2], np.longdouble),
        np.array(DAYS, "M8[D]"),
        np.array(DAYS, ">M8[s]"),
        np.array([0, "NaT", -5, 5], "m8[s]"),
        np.ma.array([0, 99, -(2**63), 2**63 - 1], mask=[0, 1, 0, 0]),
        np.ma.array([2, "text", 1, 3], mask=[0, 1, 0, 0], dtype=object),
        pd.array([BIG + 1, None, BIG, BIG + 2], "Int64"),
        pd.Series([2**63 + 1, None, 2**63, 2**63 + 2], dtype="UInt64"),
        pd.Series([2, None, 1, 3], dtype="Float32"),
        pd.Series([2, pd.NA, 1, 3], dtype=object),
        pd.Series([2, NAN, 1, 3], dtype="category"),
        pd.Series([2, NAN, 1, 3], dtype="Sparse[float]"),
        pd.Series(pd.to_datetime(DAYS)),
        pd.Series(pd.to_datetime(DAYS, utc=True)),
        pd.Series(pd.to_datetime(DAYS, utc=True), dtype="category"),
        pd.Series(pd.to_datetime(DAYS), dtype=object),
        pd.Series(pd.PeriodIndex(DAYS, freq="D")),
        pd.Index([2, NAN, 1, 3]),
    ],
)
def test_order_and_missing_values_of_every_kind(x):
    assert_array_equal(np.asarray(ranks(x)), [2, NAN, 1, 3])
    assert np.isnan(np.asarray(ranks(x, nan_policy="propagate"))).all()
    with pytest.raises(ValueError, match="missing"):
        ranks(x, nan_policy="raise")


def test_booleans_and_signed_zeros():
    assert_array_equal(ranks([True, False, True]), [2.5, 1, 2.5])
    assert_array_equal(ranks(pd.Series([True, None, False], dtype="boolean")), [2, NAN, 1])
    assert_array_equal(ranks([0.0, -0.0, 0.0], ties="ordinal"), [1, 2, 3])


@pytest.mark.parametrize("shape", [(0,), (0, 3), (3, 0), (2, 0, 2)])
@pytest.mark.parametrize("axis", [0, -1, None])
def test_empty_input(shape, axis):
    assert ns.rank_scores(np.empty(shape), axis=axis, nan_policy="raise").shape == shape


def test_single_values_and_all_missing_slices():
    assert ns.rank_scores(np.array(5.0)) == 0
    assert_array_equal(ns.rank_scores([5], "savage"), [1])
    assert_array_equal(ranks([[NAN, 1], [NAN, NAN]]), [[NAN, 1], [NAN, NAN]])
    assert_array_equal(ranks([None, None]), [NAN, NAN])
    assert ranks(pd.DataFrame()).empty


def test_a_masked_array_keeps_its_own_copy_of_the_mask():
    x = np.ma.array([[3.0, 1, NAN], [9, 8, 7]], mask=[[0, 0, 0], [0, 1, 0]])
    result = ranks(x, axis=1)
    assert_array_equal(result.data, [[2, 1, NAN], [2, NAN, 1]])
    assert_array_equal(result.mask, x.mask)
    assert not np.shares_memory(result.mask, x.mask)
    assert_array_equal(ranks(list(x), axis=1), result.data)


def test_a_series_keeps_its_labels():
    x = pd.Series([5, 3], index=["b", "a"], name="height")
    pd.testing.assert_series_equal(ranks(x), pd.Series([2.0, 1.0], index=x.index, name="height"))


@pytest.mark.parametrize("axis", [0, 1, "index", "columns"])
@pytest.mark.parametrize("dtypes", [float, {"a": "Int64", "b": "float32", "c": "int8"}])
def test_a_frame_ranks_as_pandas_does(axis, dtypes):
    x = pd.DataFrame({"a": [3, NAN, 1], "b": [0.5, 2, NAN], "c": [3, 1, 1]}, index=[9, 9, 4]).astype(dtypes)
    x.columns = ["a", "b", "a"]
    pd.testing.assert_frame_equal(ranks(x, axis=axis), x.astype(float).rank(axis=axis))


def test_mixed_columns_keep_large_integers_distinct():
    x = pd.DataFrame({"whole": [BIG + 1, BIG], "real": [float(BIG), 0.5]})
    assert_array_equal(ranks(x), [[2, 2], [1, 1]])
    assert_array_equal(ranks(x, axis=1), [[2, 1], [2, 1]])
    assert_array_equal(ranks(x, axis=None), [[4, 2.5], [2.5, 1]])


def test_times_rank_beside_numbers_but_not_against_them():
    x = pd.DataFrame({"when": pd.to_datetime(["2021", "2020"]), "size": [1, 2]})
    assert_array_equal(ranks(x), [[2, 1], [1, 2]])
    with pytest.raises(TypeError, match=r"'when'.*'size'"):
        ranks(x, axis=1)


@pytest.mark.parametrize(
    ("x", "cause"),
    [
        (["1", "2"], "text"),
        ([1, "2", None], "text"),
        ("12", "text"),
        (np.array([b"1"]), "text"),
        (np.array(["1"], np.dtypes.StringDType()), "text"),
        ([1, 2j], "complex"),
        ([None, 2j], "complex"),
        ({1, 2}, "set"),
        (np.zeros(2, "f8,f8"), "records"),
        ([1, datetime.date(2020, 1, 1)], "times and numbers"),
        (pd.Series(["a"], dtype="category"), "text"),
        (pd.DataFrame({"size": [1], "name": ["a"]}), "column 'name'.*text"),
        (pd.DataFrame({"z": [1j]}), "column 'z'.*complex"),
    ],
)
def test_unordered_input_names_the_cause(x, cause):
    with pytest.raises(TypeError, match=cause):
        ns.rank_scores(x)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"scores": "gauss"}, ValueError, "'rank', 'normal', 'blom', 'tukey', 'van_der_waerden', 'savage'"),
        ({"ties": "dense"}, ValueError, "'average', 'min', 'max', 'ordinal', 'random', 'midrank'"),
        ({"nan_policy": None}, ValueError, "'omit', 'raise', 'propagate'"),
        ({"axis": 1}, np.exceptions.AxisError, "axis 1"),
        ({"axis": 2**70}, np.exceptions.AxisError, "out of bounds"),
        ({"axis": 0.0}, TypeError, "axis"),
        ({"rng": "seed"}, TypeError, "rng"),
    ],
)
def test_bad_options(options, error, message):
    with pytest.raises(error, match=message):
        ns.rank_scores([1, 2], **options)


def test_only_numpy_is_imported():
    program = "import sys, normscores; normscores.rank_scores([1, None]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert not {"pandas", "scipy", "matplotlib", "narwhals", "sklearn"} & set(loaded)
