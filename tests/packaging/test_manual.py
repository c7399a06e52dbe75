"""Every example in the README, the docs and the docstrings."""

import doctest
import importlib
import pkgutil
import re

import numpy as np
import pytest
from matplotlib import pyplot

import normscores as ns
from native import run
from reference import ROOT, blocks

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), ROOT / "reference_data" / "README.md"]


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    pyplot.close("all")


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name
)
def test_python_examples(page):
    names = {}
    for block in blocks(page, "python"):
        if block.startswith(">>>"):
            test = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), 0)
            assert doctest.DocTestRunner().run(test, clear_globs=False).failed == 0
            names = test.globs
        else:
            exec(block, names)


def test_docstring_examples():
    attempted = 0
    for module in pkgutil.walk_packages(ns.__path__, "normscores."):
        if "._f_" not in module.name:
            results = doctest.testmod(importlib.import_module(module.name), extraglobs={"np": np, "ns": ns})
            assert results.failed == 0
            attempted += results.attempted
    assert attempted >= len(ns.__all__)


@pytest.mark.native
@pytest.mark.parametrize(
    ("source", "suffix", "compiler"),
    [(block, "f90", None) for page in PAGES for block in blocks(page, "fortran")]
    + [(block, "c", "cc") for page in PAGES for block in blocks(page, "c")],
    ids=lambda value: str(value)[:7],
)
def test_compiled_examples_print_what_their_comment_says(installed, tmp_path, source, suffix, compiler):
    path = tmp_path / f"example.{suffix}"
    path.write_text(source)
    expected = re.search(r"(?:!|//) ([-\d. ]+)$", source, re.M)[1]
    assert run(*installed.compile("normscores", path, compiler=compiler)).split() == expected.split()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^):#]*)#?([^):]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]
