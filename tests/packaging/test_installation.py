"""Other builds can use an installation, by the recipes in the docs, and it can be removed."""

import sys

import pytest

from native import FORTRAN, run
from once import locked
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
    assert "1.746 0.091" in output


def test_uninstall_leaves_nothing(installed, tmp_path):
    """It removes what was last installed, which is here a second copy."""
    prefix = tmp_path / (installed.folder / "prefix").relative_to("/")
    with locked(installed.folder.name):
        run("meson", "install", "-C", installed.folder / "build", "--no-rebuild", "--destdir", tmp_path)
        assert list(prefix.glob("include/*/*.mod"))
        run("ninja", "-C", installed.folder / "build", "uninstall")
    assert not list(prefix.glob("**/*"))
