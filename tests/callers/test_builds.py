"""Other ways to build: the published bits survive them all."""

import platform
import re
import shutil
import sys

import pytest

from native import CALLERS, assert_listing_outputs, assert_module_works, converse, run
from once import locked
from reference import ROOT

pytestmark = pytest.mark.native
NATIVE = "-march=native" if platform.machine() == "x86_64" else ""


def test_release(installed):
    assert_listing_outputs(installed)
    assert_module_works(installed)


def test_meson_test_needs_no_python_package(installed):
    with locked(installed.folder.name):
        report = run("meson", "test", "-C", installed.folder / "build", "--verbose")
    assert re.search(r"^Ok: +7\b", report, re.M)
    assert sorted(re.findall(r"\b(\d+) correct", report)) == ["57", "714", "767", "767"]


@pytest.mark.builds
@pytest.mark.parametrize(
    ("buildtype", "flags"),
    [("debug", ""), ("release", f"-O3 {NATIVE}"), ("plain", f"-Ofast {NATIVE} -ftree-loop-vectorize -flto")],
)
def test_other_flags(build, buildtype, flags):
    installation = build(buildtype, f"--buildtype={buildtype}", variables={"FFLAGS": flags})
    assert_listing_outputs(installation)
    assert_module_works(installation)
    if sys.platform == "linux":  # where the compiler makes temporary arrays depends on its flags
        installation.assert_allocations_may_fail(64 if "-flto" in flags else 48)  # inlining joins frames


@pytest.mark.builds
def test_as_a_meson_subproject(tmp_path):
    vendored = tmp_path / "subprojects" / "normscores"
    shutil.copytree(ROOT / "fortran", vendored / "fortran")
    for name in ("meson.build", "meson.options"):
        shutil.copy(ROOT / name, vendored)
    for name in ("modern.f90", "header.c", "nag_examples.f90", "wilk.F"):
        shutil.copy(CALLERS / name, tmp_path)
    (tmp_path / "meson.build").write_text("""
project('user', 'fortran', 'c')
subproject('normscores')
math = meson.get_compiler('c').find_library('m', required: false)
executable('modern', 'modern.f90', dependencies: dependency('normscores'))
executable('header', 'header.c', dependencies: [dependency('normscores'), math])
executable('wilk', 'wilk.F', fortran_args: ['-DT1=REAL', '-DT2=REAL*8'],
           dependencies: [dependency('normscores-ppnd1-single'), dependency('normscores-f77')])
executable('nag', 'nag_examples.f90', dependencies: dependency('normscores-nag'))
""")
    run("meson", "setup", "build", cwd=tmp_path)
    run("meson", "compile", "-C", "build", cwd=tmp_path)
    assert run(tmp_path / "build" / "modern") == run(tmp_path / "build" / "header") == "all correct\n"
    assert run(tmp_path / "build" / "wilk").split()[0] == "25"
    assert converse([tmp_path / "build" / "nag"], "g01dbf 0 2")[0][1].tolist() == [-0.5641896, 0.5641896]
