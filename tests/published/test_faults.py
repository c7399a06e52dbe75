"""The published routines' fault codes, as exceptions and warnings."""

import pickle

import numpy as np
import pytest

import normscores as ns

PUBLISHED = [ns.nscor1, ns.nscor2, ns.sumsq, ns.v11, ns.covmat]


@pytest.mark.parametrize("function", PUBLISHED)
@pytest.mark.parametrize("n", [0, -1, -3, 10 - 2**32, -(10**30)])
def test_fault_1(function, n):
    with pytest.raises(ns.FaultError, match=f"not {n} ") as caught:
        function(n)
    assert (caught.value.routine, caught.value.ifault) == (function.__name__, 1)


@pytest.mark.parametrize("function", [ns.nscor1, ns.nscor2, ns.sumsq, ns.covmat])
def test_one_is_too_small(function):
    with pytest.raises(ns.FaultError, match="at least 2"):
        function(1)


@pytest.mark.parametrize(
    ("call", "routine"),
    [
        (ns.nscor1, "nscor1"),
        (ns.nscor2, "nscor2"),
        (ns.covmat, "nscor1"),
        (lambda n: ns.normal_scores(n, "nscor2"), "nscor2"),
    ],
)
def test_fault_2_warns_at_the_callers_line_from_2001(call, routine):
    call(2000)
    with pytest.warns(ns.AccuracyWarning) as caught:
        assert np.isfinite(call(2001)).all()
    (warning,) = caught
    assert (warning.message.routine, warning.message.ifault, warning.filename) == (routine, 2, __file__)


@pytest.mark.parametrize(
    "fault", [ns.FaultError("text", "nscor1", 3), ns.AccuracyWarning("text", "nscor2", 2)]
)
def test_faults_pickle(fault):
    copy = pickle.loads(pickle.dumps(fault))
    assert (type(copy), str(copy), copy.routine, copy.ifault) == (
        type(fault),
        "text",
        fault.routine,
        fault.ifault,
    )


def test_fault_classes():
    assert issubclass(ns.FaultError, ValueError)
    assert issubclass(ns.AccuracyWarning, UserWarning)


@pytest.mark.parametrize("p", [0, 1, -0.5, 2, np.inf])
def test_ppnd_fault(p):
    with pytest.raises(ns.FaultError, match="between 0 and 1") as caught:
        ns.auxiliary.ppnd(p)
    assert caught.value.ifault == 1


def test_largest_32_bit_arguments():
    import math

    assert ns.auxiliary.alnfac(2**31 - 1) == pytest.approx(math.lgamma(2**31), rel=1e-14)
    assert ns.v11(2**31 - 1) == pytest.approx(ns.variance(1, 2**31 - 1), abs=0.008)
