"""The manual's recipe for a grouped Dask frame, on a cluster of two local processes."""

import doctest
import subprocess
import sys
import textwrap

from reference import ROOT, blocks

PROGRAM = """
import numpy as np, pandas as pd, normscores as ns
from distributed import Client

if __name__ == "__main__":
    rng = np.random.default_rng(0)
    trial = pd.DataFrame({{"site": rng.integers(0, 50, 5000).astype(str), "dose": rng.poisson(40, 5000)}})
    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
{recipe}
        found = scored.compute().sort_index()["score"]
        assert len(set(client.run(lambda: __import__("os").getpid()).values())) == 2
    print(found.equals(trial.groupby("site")["dose"].transform(ns.rank_scores)))
"""


def test_the_grouped_recipe(tmp_path):
    (block,) = (block for block in blocks(ROOT / "docs" / "observed-data.md", "python") if "shuffle" in block)
    recipe = "".join(example.source for example in doctest.DocTestParser().get_examples(block))
    (tmp_path / "recipe.py").write_text(PROGRAM.format(recipe=textwrap.indent(recipe, " " * 8)))
    output = subprocess.check_output([sys.executable, "recipe.py"], cwd=tmp_path, text=True, timeout=300)
    assert output == "True\n"
