"""How often the tests reject, and the bands hold, simulated samples. Arguments name the tables to print."""

from timing import heading, row  # isort: skip

import itertools
import sys
from collections.abc import Iterator
from multiprocessing import Pool
from pathlib import Path

import numpy as np
from scipy import special

import normscores as ns
from normscores._core import _f_normality, codes
from normscores._normality.options import checked_options
from normscores._normality.resampling import simulated_pvalues
from normscores._plot import band as _band

sys.path.append(str(Path(__file__).resolve().parent.parent / "reference_data"))
from simulate_null import misfits

SEED = 1992  # not that of the fit
TESTS = {"W": ns.shapiro_wilk, "W'": ns.shapiro_francia}
LEVELS = np.array([0.99, 0.5, 0.05, 0.01, 0.001, 0.0001])


def batches(n: int, samples: int) -> Iterator[np.ndarray]:
    rng, step = np.random.default_rng([SEED, n]), max(1, 2**22 // n)
    for done in range(0, samples, step):
        yield rng.standard_normal((min(step, samples - done), n))


def level_row(n: int) -> list[str]:
    """Whole samples through the public functions; beyond 10^6, the fit's own thinned simulation."""
    if n > 10**6:
        samples = 10**6
        found = misfits(n, samples, np.random.default_rng([SEED, n]))
        pvalues = [
            _f_normality.pvalues(code, 0, n, one)
            for code, one in zip(codes.TEST.values(), found, strict=True)
        ]
    else:
        samples = int(float(f"{min(10**7, 10**10 / n):.1g}"))
        sorted_batches = map(np.sort, batches(n, samples))
        pvalues = np.hstack([[test(x, axis=1).pvalue for test in TESTS.values()] for x in sorted_batches])
    # A level that fewer than 100 samples should reach is left out.
    rates = [[np.mean(p <= level) / level for p in pvalues] for level in LEVELS if level * samples >= 100]
    cells = [", ".join(f"{rate:.2f}" for rate in pair) for pair in rates]
    return [f"{n:,}", f"{samples:,}", *cells, *[""] * (len(LEVELS) - len(cells))]


def levels() -> None:
    heading("n", "Samples", *(f"{level:g}" for level in LEVELS))
    with Pool(2) as pool:
        for cells in pool.imap(
            level_row, (5, 12, 21, 37, 150, 777, 5001, 20_000, 123_457, 3 * 10**7, 7 * 10**8)
        ):
            row(*cells)


def censored() -> None:
    """Rejections by W, over the level, of whole samples cut to a window, with 99,999 resamples."""
    levels = (0.5, 0.05, 0.01)
    heading("n", "Censored", "Samples", *(f"{level:g}" for level in levels))
    for n, shares in itertools.product((200, 6000, 10**5), ((0, 0), (0.3, 0), (0, 0.95), (0.45, 0.45))):
        below, above = (round(share * n) for share in shares)
        samples, options = min(10**5, 2 * 10**9 // n), {"censored": (below, above), "axis": 1}
        windows = (np.sort(x)[:, below : n - above] for x in batches(n, samples))
        statistics = np.hstack([ns.shapiro_wilk(x, n_resamples=1, **options).statistic for x in windows])
        test = checked_options("wilk", "exact", "ignore", (below, above), 99_999, SEED, None)
        pvalues = simulated_pvalues(test, statistics, np.full(samples, n - below - above))
        rates = (f"{np.mean(pvalues <= level) / level:.2f}" for level in levels)
        row(f"{n:,}", f"({below}, {above})", f"{samples:,}", *rates)


def rounding() -> None:
    """Rejections by W at 5%. The alternatives have variance 1 before they are rounded."""
    heading(
        "n",
        "Step",
        "Normal, ties ignored",
        "Normal",
        "Gamma(10)",
        "The same, not rounded",
        "t(5)",
        "The same, not rounded",
    )
    rng = np.random.default_rng(SEED)
    for n, step in [(20, 0.5), (100, 0.1), (100, 0.5), (100, 1), (1000, 0.5), (10**5, 0.5), (10**5, 1)]:
        shape = (min(50_000, 10**8 // n), n)
        offsets = rng.random((shape[0], 1))

        def rate(
            x: np.ndarray, ties: str = "average", step: float = step, offsets: np.ndarray = offsets
        ) -> str:
            x = np.round(x / step + offsets) if step else x
            return f"{100 * np.mean(ns.shapiro_wilk(x, axis=1, ties=ties).pvalue <= 0.05):.1f}%"

        x = rng.standard_normal(shape)
        cells = [rate(x, "ignore"), rate(x)]
        for x in (rng.gamma(10, 10**-0.5, shape), rng.standard_t(5, shape) * 0.6**0.5):
            cells += [rate(x), rate(x, step=0)]
        row(f"{n:,}", f"{step:g}", *cells)


def coarse_rounding() -> None:
    """Rejections at 5%, with ties averaged, of 1000 normal samples drawn as their bins' counts."""
    steps, rng = (0.25, 0.5, 1, 2), np.random.default_rng(SEED)
    heading("n", *(f"Step {step:g}" for step in steps))
    for power in range(3, 9):
        n = 10**power
        totals, cells = np.r_[0, ns.shapiro_weights(n).cumsum()], []
        for step in steps:
            found = []
            for offset in rng.random(1000):
                counts = rng.multinomial(n, np.diff(special.ndtr((np.arange(-40, 41) - offset) * step)))
                x, counts = np.flatnonzero(counts), counts[counts > 0]
                x, a = x - x @ counts / n, np.diff(totals[np.r_[0, counts.cumsum()]]) / counts
                found.append((x - a * (x * a @ counts) / (a * a @ counts)) ** 2 @ counts / (x * x @ counts))
            cells.append(
                f"{100 * np.mean(_f_normality.pvalues(codes.TEST['wilk'], 0, n, found) <= 0.05):.0f}%"
            )
        row(f"10^{power}", *cells)


def bands() -> None:
    heading(
        "n",
        "Samples",
        "Points outside the 95% pointwise band",
        "By rank",
        "Samples inside the 95% simultaneous band",
    )
    for n in (5, 10, 30, 101, 1000, 10**4, 10**6):
        samples, ranks, scores = min(10**5, 4 * 10**9 // n), np.arange(1, n + 1), ns.normal_scores(n)
        pointwise, simultaneous = (
            _band.half_widths(n, ranks, band, 0.95) for band in ("pointwise", "simultaneous")
        )
        outside, held = np.zeros(n), 0
        for x in map(np.sort, batches(n, samples)):
            slope = x @ scores / (scores @ scores)
            residuals = np.abs((x - x.mean(axis=1, keepdims=True)) / slope[:, None] - scores)
            outside += (residuals > pointwise).sum(axis=0) * 100 / samples
            held += (residuals <= simultaneous).all(axis=1).sum()
        spread = f"{outside.min():.1f} to {outside.max():.1f}%"
        row(f"{n:,}", f"{samples:,}", f"{outside.mean():.1f}%", spread, f"{100 * held / samples:.1f}%")


if __name__ == "__main__":
    for table in (levels, censored, rounding, coarse_rounding, bands):
        if table.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            table()
