"""The CMake package."""

import shutil

import pytest

import normscores as ns
from native import CALLERS, EDITIONS, FORTRAN, converse, run
from reference import ROOT, blocks

pytestmark = [pytest.mark.native, pytest.mark.packaging]
PAGE = ROOT / "docs" / "fortran-and-c.md"


@pytest.fixture
def moved(installed, tmp_path):
    return shutil.copytree(installed.folder / "prefix", tmp_path / "some where" / "usr", symlinks=True)


def configure(folder, prefix, *lines):
    (folder / "CMakeLists.txt").write_text("\n".join(lines))
    shutil.rmtree(folder / "build", ignore_errors=True)
    options = "-GNinja", f"-DCMAKE_PREFIX_PATH={prefix}"
    return run("cmake", *options, "-S", folder, "-B", folder / "build", env={"FC": FORTRAN})


def found(folder, prefix, request, *names, before=""):
    """Whether a quiet search finds the package, and these components of it."""
    variables = ["normscores_FOUND", *(f"normscores_{name}_FOUND" for name in names)]
    lines = ["cmake_minimum_required(VERSION 3.21)", "project(user NONE)", before]
    lines += [f"find_package(normscores {request} QUIET)"]
    lines += [f'message(STATUS "=${{{variable}}}")' for variable in variables]
    output = configure(folder, prefix, *lines).splitlines()
    return [line[4:] in ("1", "TRUE") for line in output if line.startswith("-- =")]


@pytest.mark.parametrize(
    ("setting", "static"),
    [
        ("", False),
        ("set(normscores_USE_STATIC_LIBS ON)", True),
        ("set(CMAKE_FIND_LIBRARY_SUFFIXES .a)", True),
    ],
)
def test_every_target_of_a_moved_installation(installed, moved, tmp_path, setting, static):
    assert all(str(installed.folder) not in path.read_text() for path in moved.glob("lib/cmake/*/*"))
    (tmp_path / "example.f90").write_text(blocks(PAGE, "fortran")[0])
    recipe = blocks(PAGE, "cmake")[0].replace("find_package", f"enable_language(C)\n{setting}\nfind_package")
    lines = [recipe, "find_package(normscores 0.1 REQUIRED COMPONENTS nag f77-single)"]
    sources = {"normscores": "header.c", "nag": "nag_examples.f90"}
    sources |= {package.removeprefix("normscores-"): "legacy.F" for package in EDITIONS}
    for name, source in sources.items():
        lines += [
            f"add_executable({name} {CALLERS / source})",
            f"target_link_libraries({name} normscores::{name} m)",
            f"target_compile_options({name} PRIVATE {' '.join(EDITIONS.get(f'normscores-{name}', []))})",
        ]
    lines += [
        f"add_executable(mixed {CALLERS / 'wilk.F'})",
        "target_link_libraries(mixed normscores::ppnd1-single normscores::f77)",
        "target_compile_options(mixed PRIVATE -DT1=REAL -DT2=REAL*8)",
    ]
    configure(tmp_path, moved, *lines)
    build = tmp_path / "build"
    run("cmake", "--build", build)
    if static:
        shutil.rmtree(moved)
    assert run(build / "example").split()[2:] == ["1.746", "0.091"]
    assert run(build / "normscores") == "all correct\n"
    assert converse([build / "nag"], "g01dhf 0 3 R A 7 5 6")[0][1].tolist() == [3, 1, 2]
    assert run(build / "mixed").split()[0] == "25"
    for name in ("f77", "f77-single", "statlib"):
        assert converse([build / name], "nscor2 10 5 0")[0][1][0] == pytest.approx(1.538776, abs=1e-6)


def test_versions_are_judged_as_by_cmakes_own_file(moved, tmp_path):
    theirs, now = shutil.copytree(moved, tmp_path / "theirs", symlinks=True), ns.__version__
    (tmp_path / "write.cmake").write_text(f"""
include(CMakePackageConfigHelpers)
set(CMAKE_SIZEOF_VOID_P 8)
write_basic_package_version_file("{theirs}/lib/cmake/normscores/normscores-config-version.cmake"
                                 VERSION {now} COMPATIBILITY AnyNewerVersion)""")
    run("cmake", "-P", tmp_path / "write.cmake")
    requests = ["", "0.1", "99", f"{now} EXACT", "0.1 EXACT", "0.1...<0.2", "0.1...0.2", "98...99"]
    requests += [f"0.1...{now}", f"0.1...<{now}", f"{now}...<99"]
    cases = [(request, "") for request in requests] + [
        ("", f"set(CMAKE_SIZEOF_VOID_P {size})") for size in (4, 8)
    ]
    ours, expected = (
        [found(tmp_path, prefix, request, before=before)[0] for request, before in cases]
        for prefix in (moved, theirs)
    )
    assert ours == expected
    assert sum(ours) == 6


def test_an_old_cmake_is_told_so(moved, tmp_path):
    with pytest.raises(AssertionError, match=r"needs CMake 3\.21 or later, and this is 3\.20\.5"):
        configure(
            tmp_path,
            moved,
            "project(a NONE)",
            "set(CMAKE_VERSION 3.20.5)",
            "find_package(normscores REQUIRED)",
        )


def test_components(moved, tmp_path):
    assert found(tmp_path, moved, "COMPONENTS ppnd1 ppnd1-single nscor1 v11") == [True]
    assert found(tmp_path, moved, "COMPONENTS nag", "nag", "f77") == [True, True, True]
    assert found(tmp_path, moved, "COMPONENTS bogus") == [False]
    assert found(tmp_path, moved, "OPTIONAL_COMPONENTS bogus", "bogus") == [True, False]
    for library in moved.glob("lib/libnormscores-nag*"):
        library.unlink()
    assert found(tmp_path, moved, "", "nag", "f77") == [True, False, True]
    assert found(tmp_path, moved, "COMPONENTS nag") == [False]
    for library in moved.glob("lib/libnormscores.*"):
        library.unlink()
    assert found(tmp_path, moved, "") == [False]


@pytest.mark.parametrize("link", ["to the libraries", "from the libraries"])
def test_a_library_folder_that_is_a_link(moved, tmp_path, link):
    if link == "to the libraries":
        (moved.parent / "lib").symlink_to("usr/lib")
    else:
        (moved / "lib").rename(tmp_path / "elsewhere")
        (moved / "lib").symlink_to(tmp_path / "elsewhere")
    (tmp_path / "example.f90").write_text(blocks(PAGE, "fortran")[0])
    configure(tmp_path, moved.parent if link == "to the libraries" else moved, blocks(PAGE, "cmake")[0])
    run("cmake", "--build", tmp_path / "build")
    assert run(tmp_path / "build" / "example").split()[2:] == ["1.746", "0.091"]
