"""The C interface, and the symbols that the libraries export."""

import ctypes
import platform
import re
import sys

import numpy as np
import pytest
from scipy import stats

import normscores as ns
from native import CALLERS, run
from reference import ROOT

pytestmark = pytest.mark.native
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="reads ELF libraries")
DECLARED = set(re.findall(r"(normscores_\w+)\(", (ROOT / "fortran/capi/normscores.h").read_text()))


@pytest.mark.parametrize("caller", ["header.c", "no_memory.c"])
def test_the_caller_uses_every_function(caller):
    assert set(re.findall(r"(normscores_\w+)\(", (CALLERS / caller).read_text())) == DECLARED


@pytest.mark.parametrize("static", [False, True])
@pytest.mark.parametrize("language", [("cc", "-std=c99"), ("c++", "-std=c++11", "-xc++")])
def test_c_and_cpp(installed, language, static):
    compiler, *flags = language
    arguments = [*flags, "-Wall", "-Wextra", "-Werror", "-pedantic", CALLERS / "header.c", "-xnone"]
    assert (
        run(*installed.compile("normscores", *arguments, compiler=compiler, static=static)) == "all correct\n"
    )


@pytest.mark.skipif(platform.machine() != "x86_64", reason="other systems allow no stack this small")
def test_every_entry_runs_in_a_small_thread(installed):
    """In 48 kB, which leaves a 64 kB thread room for the caller's own frames."""
    program = installed.compile(
        "normscores", "-DSTACK_BYTES=49152", "-pthread", CALLERS / "header.c", compiler="cc"
    )
    assert run(*program) == "all correct\n"


@linux_only
def test_nothing_traps(installed):
    """Neither a NaN, which must give its status, nor any sound argument."""
    program = installed.compile("normscores", "-DTRAP", CALLERS / "header.c", compiler="cc")
    assert run(*program) == "all correct\n"
    program = installed.compile("normscores", "-ffpe-trap=invalid,zero,overflow", CALLERS / "modern.f90")
    assert run(*program) == "all correct\n"


@linux_only
def test_every_allocation_may_fail(installed):
    installed.assert_allocations_may_fail()


@linux_only
@pytest.mark.builds
def test_clean_under_address_sanitizer(sanitized):
    program = sanitized.compile(
        "normscores", "-fsanitize=address,undefined", CALLERS / "header.c", compiler="cc"
    )
    assert run(*program, env={"UBSAN_OPTIONS": "halt_on_error=1"}) == "all correct\n"


@pytest.fixture
def library(installed):
    return ctypes.CDLL(str(installed.libraries / "libnormscores.so"))


def exported(installed, name):
    symbols = run("nm", "-D", "--defined-only", installed.libraries / f"lib{name}.so").split()[2::3]
    return {symbol for symbol in symbols if not symbol.startswith(("__normscores", "__nag_library"))}


@linux_only
def test_only_the_package_asked_for_adds_unprefixed_names(installed):
    as177 = {"nscor1_", "init_", "alnfac_", "nscor2_", "correc_", "alnorm_", "ppnd_"}
    assert exported(installed, "normscores") == DECLARED
    assert exported(installed, "normscores-statlib") == as177
    assert exported(installed, "normscores-f77") == as177 | {"sumsq_", "v11_", "covmat_"}
    assert exported(installed, "normscores-f77-single") == exported(installed, "normscores-f77")
    assert exported(installed, "normscores-nscor1") == {"nscor1_", "init_", "alnfac_"}
    assert exported(installed, "normscores-v11") == {"v11_"}
    assert (
        exported(installed, "normscores-ppnd1") == exported(installed, "normscores-ppnd1-single") == {"ppnd_"}
    )
    assert exported(installed, "normscores-nag") == {"g01daf_", "g01dbf_", "g01dcf_", "g01dhf_"}
    assert (installed.libraries / "libnormscores.so.0").exists()


@linux_only
def test_the_shared_library_exports_no_internal_name(installed):
    """Besides the public names and their procedures for other kinds, only what our other libraries call."""

    def procedures(option, library):
        return set(re.findall(r"__normscores_(?!any_)\w+?_MOD_(\w+)", run("nm", "-D", option, library)))

    public = set(re.findall(r"\w+", (ROOT / "fortran" / "normscores.f90").read_text())) | {"message_length"}
    needed = [procedures("--undefined-only", path) for path in installed.libraries.glob("libnormscores-*.so")]
    assert procedures("--defined-only", installed.libraries / "libnormscores.so") <= public.union(*needed)


@linux_only
def test_the_version_is_the_packages(library):
    version = library.normscores_version
    version.restype = ctypes.c_char_p
    assert version().decode() == ns.__version__


@linux_only
def test_python_and_c_share_one_simulation(library):
    function = library.normscores_shapiro_wilk_simulated
    vector, long = np.ctypeslib.ndpointer(float), ctypes.c_int64
    function.argtypes = [long, vector, ctypes.c_int, long, long, long, long, vector, vector]
    x, result = np.sort(np.random.default_rng(0).normal(size=500))[:400], np.empty(2)
    assert function(400, x, 0, 0, 100, 999, np.random.default_rng(5).integers(2**63), result, result[1:]) == 0
    assert tuple(result) == ns.shapiro_wilk(x, censored=(0, 100), n_resamples=999, rng=5)


@linux_only
def test_no_vector_maths_functions_whose_bits_vary_by_processor(installed):
    assert "_ZGV" not in run("nm", "-D", installed.libraries / "libnormscores.so")


RISING = np.arange(100_000.0)


@linux_only
@pytest.mark.parametrize(
    "x",
    [
        np.random.default_rng(0).normal(size=100_000),
        RISING[::-1].copy(),
        np.minimum(RISING, RISING[::-1]),
        RISING % 3,
        2 ** (RISING * 7919 % 2000 - 1000),
        np.append(1 + RISING[::-1] * 2**-52, [-np.inf, np.inf]),
    ],
    ids=["random", "reversed", "organ pipe", "three values", "every exponent", "last bits"],
)
def test_the_librarys_own_sort(library, x):
    vector, values = np.ctypeslib.ndpointer(float), x * np.where(np.arange(len(x)) % 5, 1, -1)
    library.normscores_sort.argtypes, expected = [ctypes.c_int64, vector], np.sort(values)
    assert library.normscores_sort(x.size, values) == 0
    assert np.array_equal(values, expected)

    function = library.normscores_rank_scores
    function.argtypes = [ctypes.c_int64, vector, ctypes.c_int, ctypes.c_int, ctypes.c_int64, vector]
    ranks = np.empty_like(x)
    assert function(x.size, x, 0, 3, 0, ranks) == 0
    assert np.array_equal(ranks, stats.rankdata(x, "ordinal"))
