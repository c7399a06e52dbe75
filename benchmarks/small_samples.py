"""The cost of small calls and of few distinct values, as ratios to peers, and the plot in docs/costs.png."""

from timing import best, duration, heading, medians, row  # isort: skip

import subprocess
from functools import partial

import bottleneck
import numpy as np
from matplotlib.figure import Figure
from scipy import stats

import normscores as ns
from c_programs import HERE, c_program
from speed import blom, compare


def from_c() -> None:
    with c_program("small_samples") as program:
        sizes, *times = np.loadtxt(subprocess.check_output([program], text=True).splitlines()).T
    ratios = times[0] / times[1]
    for k in (0, 90, 990, -1, ratios.argmax()):
        work = f"`normscores_normal_scores`, n = {sizes[k]:.0f}" + ", the worst" * bool(k == ratios.argmax())
        row(work, duration(times[0][k]), "`normscores_nscor2`", f"{ratios[k]:.2f}")

    figure = Figure(figsize=(6.4, 3.6), layout="constrained")
    ax = figure.subplots()
    for seconds, label in zip(times, ("Exact", "NSCOR2", "Blom's formula"), strict=True):
        ax.loglog(sizes, 1e6 * seconds, label=label, linewidth=1)
    ax.set(xlabel="Sample size n", ylabel="Microseconds for all the scores, from C")
    ax.grid(alpha=0.3, which="both")
    ax.legend(frameon=False)
    figure.savefig(HERE.parent / "docs" / "costs.png", dpi=100)


def from_python() -> None:
    rng = np.random.default_rng(0)
    sizes, x = np.arange(2, 10_002), rng.normal(size=30)
    largest = partial(ns.expected_value, sizes, sizes)
    compare("`expected_value(n, n)` for 10,000 n", largest, "Blom's by `ndtri`", partial(blom, sizes, sizes))
    one = partial(ns.expected_value, 3, 50)
    compare("`expected_value` of one rank", one, "`norm.ppf`", partial(stats.norm.ppf, 0.05))
    ours, theirs = best(partial(ns.rank_scores, x), lambda: blom(bottleneck.rankdata(x), len(x)))
    row("`rank_scores` of 30 floats", duration(ours), "bottleneck, then `ndtri`", f"{ours / theirs:.2g}")
    for name, many in [
        ("30 distinct values", rng.integers(0, 30, 10**6) / 2),
        ("float32 Poisson(0.4) counts", rng.poisson(0.4, 10**6).astype(np.float32)),
    ]:
        ours, theirs = medians(partial(ns.rank_scores, many), partial(bottleneck.rankdata, many))
        row(f"`rank_scores` of 10^6, {name}", duration(ours), "bottleneck", f"{ours / theirs:.2g}")


if __name__ == "__main__":
    heading("Work", "Time", "Peer", "Our time over the peer's")
    from_c()
    from_python()
