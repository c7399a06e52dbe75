"""The NAG-compatible routines. Printed figures are from the examples in NAG's manual."""

import subprocess

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special

import normscores as ns
from native import CALLERS, FORTRAN, converse, run
from reference import ROOT, absolute_error, blocks, table

pytestmark = pytest.mark.native
KINDS = {"R": "rank", "N": "normal", "B": "blom", "T": "tukey", "V": "van_der_waerden", "S": "savage"}
TIES = {"A": "average", "L": "min", "H": "max", "I": "ordinal"}


@pytest.fixture(scope="module")
def program(installed):
    return installed.compile(
        "normscores-nag", "-ffpe-trap=invalid", "-ffpe-summary=none", CALLERS / "nag_examples.f90"
    )


def results(program, line):
    ((ifail, values),) = converse(program, line)
    assert ifail == 0
    return values


def test_g01dhf_example(program):
    assert_allclose(results(program, "g01dhf 0 5 Savage Average 2 0 2 2 0"), [1.45, 0.325, 1.45, 1.45, 0.325])


@pytest.mark.parametrize("static", [False, True])
def test_as_externals(installed, static):
    output = run(*installed.compile("normscores-nag", CALLERS / "nag_external.f", static=static))
    assert list(map(float, output.split())) == [0, 1.45, 0.325, 1.45, 1.45, 0.325, -0.8463, 0, 0.8463]


def test_g01daf_example(program):
    printed = [-1.736, -1.248, -0.948, -0.715, -0.516, -0.335, -0.165]
    assert results(program, "g01daf 0 15 0.001 22")[1:].round(3).tolist() == [
        *printed,
        0,
        *np.negative(printed[::-1]),
    ]


def test_g01dcf_example_to_a_unit_in_the_last_place(program):
    printed = [0.4159, 0.2085, 0.2796, 0.1394, 0.1889, 0.2462, 0.1025, 0.1397, 0.1834, 0.2462, 0.0774]
    printed += [0.1060, 0.1397, 0.1889, 0.2796, 0.0563, 0.0774, 0.1025, 0.1394, 0.2085, 0.4159]
    scores = results(program, "g01daf 0 6 0.0001 9")[1:]
    inputs = scores[-1], scores[-2], scores @ scores
    packed = results(program, f"g01dcf 0 6 {' '.join(map(str, inputs))}")
    assert_allclose(packed.round(4), printed, rtol=0, atol=1.01e-4)
    assert_array_equal(packed, ns.covmat(6, None, *inputs)[np.tril_indices(6)])


@pytest.mark.filterwarnings("ignore::normscores.AccuracyWarning")
@pytest.mark.parametrize("n", [1, 2, 9, 10, 3000])
def test_g01dbf_is_nscor2_without_fault_2(program, n):
    assert results(program, f"g01dbf -1 {n}").tobytes() == ns.normal_scores(n, "nscor2").tobytes()


@pytest.mark.parametrize("n", [2, 11, 257, 2000])
def test_errest_bounds_the_error(program, n):
    errest, *scores = results(program, f"g01daf 1 {n} 1e-14 {3 * n // 2}")
    rows = [row for row in table("moments") if int(row["n"]) == n]
    assert max(absolute_error(scores[int(row["r"]) - 1], row["mean"]) for row in rows) <= errest < 1e-14


def test_samples_of_one(program):
    assert results(program, "g01daf 0 1 1e-300 1").tolist() == [0, 0]
    assert results(program, "g01dcf 0 1 0 0 0").tolist() == [1]
    assert results(program, "g01dhf 0 1 N A 5").tolist() == [0]


def test_g01dhf_letters_in_either_case_and_nan(program):
    x = [3, np.nan, -0.0, 3, 0, np.inf, 3, -1]
    for case in (str.upper, str.lower):
        for letter, kind in KINDS.items():
            lines = (f"g01dhf 0 8 {case(letter)}xyz {case(rule)}xyz {' '.join(map(str, x))}" for rule in TIES)
            for ties, (_, scores) in zip(TIES.values(), converse(program, *lines), strict=True):
                assert_array_equal(scores, ns.rank_scores(x, kind, ties))


@pytest.mark.parametrize(("ties", "distinct"), [("R", 1), ("N", 6)])
def test_random_ties(program, ties, distinct):
    """The caller itself fails if RANDOM_NUMBER was disturbed."""
    orders = [tuple(r) for _ in range(2) for _, r in converse(program, *[f"g01dhf 0 30 R {ties} 30*1"] * 3)]
    assert len(set(orders)) == distinct
    assert all(sorted(order) == list(range(1, 31)) != list(order) for order in orders)


@pytest.mark.parametrize("mode", [0, -1, 1])
@pytest.mark.parametrize(
    ("routine", "arguments", "code"),
    [
        ("g01daf", "0 1e-3 9", 1),
        ("g01daf", "6 0 9", 2),
        ("g01daf", "6 NaN 9", 2),
        ("g01daf", "6 1e-20 9", 3),
        ("g01daf", "6 1e-3 8", 4),
        ("g01dbf", "0", 1),
        ("g01dcf", "-1 0 0 0", 1),
        ("g01dcf", "1000000000 0 0 0", -999),
        ("g01dhf", "0 R A", 1),
        ("g01dhf", "1 X A 1", 1),
        ("g01dhf", "1 R X 1", 1),
    ],
)
def test_ifail_modes(program, routine, arguments, code, mode):
    result = subprocess.run(program, input=f"{routine} {mode} {arguments}\n", capture_output=True, text=True)
    assert (result.returncode != 0) == (mode == 0)
    assert result.stdout.split()[:1] == ([] if mode == 0 else [str(code)])
    assert result.stderr == "" if mode == 1 else f"{routine.upper()}: IFAIL = {code}." in result.stderr


def test_an_unreachable_etol_still_returns_the_scores(program):
    ((ifail, values),) = converse(program, "g01daf 1 6 1e-20 9")
    assert (ifail, values[1:].tolist()) == (3, ns.normal_scores(6).tolist())


def test_long_names(installed):
    names = ["normal_scores_exact", "normal_scores_approx", "normal_scores_var", "ranks_and_scores"]
    source = (CALLERS / "nag_examples.f90").read_text()
    source = source.replace("only: nag_wp, g01daf, g01dbf, g01dcf, g01dhf", "only: nag_wp\nuse nag_library")
    for short, name in zip(("g01daf", "g01dbf", "g01dcf", "g01dhf"), names, strict=True):
        source = source.replace(f"call {short}(", f"call nagf_stat_{name}(")
    (installed.scratch / "long.f90").write_text(source)
    lines = "g01daf 0 2 1e-9 3", "g01dbf 0 2", "g01dcf 0 1 0 0 0", "g01dhf 0 2 R A 7 5"
    answers = converse(installed.compile("normscores-nag", installed.scratch / "long.f90"), *lines)
    assert [values[-1] for _, values in answers] == pytest.approx([np.pi**-0.5, np.pi**-0.5, 1, 1])


STAND_IN = """
module nag_library
   interface
      subroutine g01dbf(n, pp, ifail)
         double precision pp(n)
      end
      integer function other()
      end
   end interface
end
"""


@pytest.mark.parametrize("shared", [False, True])
def test_beside_a_library_with_other_nag_routines(installed, tmp_path, shared):
    """The stand-in's own G01DBF gives 42s, so the output shows which library was used."""
    sources = {
        "module": STAND_IN,
        "g01dbf": "subroutine g01dbf(n, pp, ifail); double precision pp(n); pp = 42; end",
        "other": "integer function other(); other = 7; end",
        "main": "use nag_library; real(8) p(2); call g01dbf(2, p, i); print '(i2, f8.4)', other(), p(2); end",
    }
    for name, source in sources.items():
        (tmp_path / f"{name}.f90").write_text(f"{source}\n")
    (nag := tmp_path / "nag").mkdir()
    run(FORTRAN, "-c", "-fPIC", *(f"../{name}.f90" for name in ("module", "g01dbf", "other")), cwd=nag)
    run(
        *((FORTRAN, "-shared", "-o", "libnag.so") if shared else ("ar", "rc", "libnag.a")),
        "g01dbf.o",
        "other.o",
        cwd=nag,
    )
    variables = installed.variables | {"NAG_MODULES": str(nag), "LIBRARY_PATH": str(nag)}
    variables["LD_LIBRARY_PATH"] += f":{nag}"
    (command,) = (block.strip() for block in blocks(ROOT / "docs" / "legacy.md", "sh") if "-lnag" in block)
    command = command.replace("gfortran", FORTRAN)
    wrong = command.replace(" -lnag", "").replace("main.f90", "main.f90 -lnag")
    for line, expected in ((command, "0.5642"), (wrong, "42.0000")):
        assert run("sh", "-c", f"{line} && ./a.out", cwd=tmp_path, env=variables).split() == ["7", expected]


def test_g01dbf_differs_from_an_accurate_inversion_by_what_the_manual_says(program):
    """AS 177's tail areas from the fourth rank on. NAG inverts them accurately, and we by AS 111."""
    n, rank = 2000, np.arange(4, 1001)
    q = (rank - 0.468488) / (n + 0.259784)
    power = q ** (0.414093 - 0.283833 / (rank - 0.106136))
    areas = q + power * (0.215159 - 0.115049 * power) / n
    epsilon, gamma, exponent, first, second = np.array(
        [
            [0.419885, 0.450536, 0.456936],
            [0.474798, 0.469051, 0.208597],
            [0.282765, 0.304856, 0.407708],
            [0.112063, 0.121770, 0.239299],
            [0.080122, 0.111348, -0.211867],
        ]
    )
    q = (np.arange(1, 4) - epsilon) / (n + gamma)
    areas = np.r_[q + q**exponent * (first + second * q**exponent) / n, areas]
    difference = np.abs(results(program, f"g01dbf 0 {n}")[:1000] - special.ndtri(areas)).max()
    assert difference == pytest.approx(1.2e-7, abs=0.5e-8)
