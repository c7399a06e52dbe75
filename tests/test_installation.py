"""Other builds can use an installation, by the recipes in the docs, and it can be removed."""

import sys

import pytest

from native import FORTRAN, Installation, run
from reference import ROOT, blocks

pytestmark = pytest.mark.native
PAGE = ROOT / "docs" / "fortran-and-c.md"


@pytest.mark.skipif(sys.platform != "linux", reason="needs a static C library")
def test_every_package_links_statically_from_c(installed):
    installed.assert_static_c_links()


@pytest.mark.packaging
def test_the_fpm_recipe(installed, tmp_path):
    (tmp_path / "app").mkdir()
    (tmp_path / "app" / "main.f90").write_text(blocks(PAGE, "fortran")[0])
    (tmp_path / "fpm.toml").write_text(blocks(PAGE, "toml")[0])
    (command,) = (block for block in blocks(PAGE, "sh") if block.startswith("fpm"))
    output = run("sh", "-c", command, cwd=tmp_path, env=installed.variables | {"FPM_FC": FORTRAN})
    assert output.splitlines()[-2].split()[:2] == ["1.4500", "0.3250"]


def test_uninstall_leaves_nothing(tmp_path):
    Installation(tmp_path).install("--buildtype=debug")
    assert list(tmp_path.glob("prefix/include/*/*.mod"))
    run("ninja", "-C", tmp_path / "build", "uninstall")
    assert not list(tmp_path.glob("prefix/**/*"))
