"""The Q-Q plot."""

import io
import sys

import matplotlib
import numpy as np
import pandas as pd
import polars as pl
import pytest
from matplotlib import pyplot
from matplotlib.colors import to_rgb
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import normscores as ns
from normscores._plot import band as _band


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def test_points_line_and_labels():
    given = pyplot.subplots()[1]
    ax = ns.qqplot(pd.Series([4, None, 1, 9, 2], dtype="Int64", name="mass"), ax=given)
    points, line = ax.lines
    scores = ns.normal_scores(4)
    assert (ax, ax.get_xlabel(), ax.get_ylabel()) == (given, "Normal scores", "Ordered values of mass")
    assert_array_equal(points.get_data(), [scores, [1, 2, 4, 9]])
    assert_allclose(line.get_ydata(), np.polyval(np.polyfit(scores, [1, 2, 4, 9], 1), scores))


def half_widths(n, **options):
    """As drawn for a sample whose line is 10 + 2 m, in units of that slope."""
    scores = ns.normal_scores(n)
    outline = ns.qqplot(10 + 2 * scores, **options).collections[0].get_paths()[0].vertices
    upper = outline[outline[:, 1] >= 10 + 2 * outline[:, 0] - 1e-12]
    upper = upper[upper[:, 0].argsort()]
    return (np.interp(scores, *upper.T) - 10) / 2 - scores


def residuals(n, samples):
    x, scores = np.sort(np.random.default_rng(0).normal(size=(samples, n))), ns.normal_scores(n)
    return np.abs((x - x.mean(axis=1, keepdims=True)) / (x @ scores / (scores @ scores))[:, None] - scores)


@pytest.mark.parametrize("n", [2, 3, 30, 301])
def test_the_pointwise_band_is_that_of_the_residuals(n):
    design = np.c_[np.ones(n), ns.normal_scores(n)]
    remove = np.eye(n) - design @ np.linalg.pinv(design)
    variances = np.diag(remove @ ns.covariance(n) @ remove)
    assert_allclose(half_widths(n, confidence=0.9) ** 2, stats.norm.ppf(0.95) ** 2 * variances, atol=1e-13)


def test_the_band_between_thinned_ranks():
    n = 9001
    scores, widths = ns.normal_scores(n), half_widths(n)
    for rank in (1, 2500, 3333, 4501):
        weights = (np.arange(1, n + 1) == rank) - 1 / n - scores[rank - 1] * scores / (scores @ scores)
        assert widths[rank - 1] == pytest.approx(
            1.959964 * ns.linear_moments(weights).variance ** 0.5, rel=1e-6
        )


@pytest.mark.parametrize("confidence", [0.8, 0.95])
def test_each_point_is_outside_as_often_as_stated(confidence):
    outside = (residuals(101, 40_000) > half_widths(101, confidence=confidence)).mean(axis=0)
    assert_allclose(outside, 1 - confidence, rtol=0.15)


@pytest.mark.parametrize(("n", "confidence"), [(3, 0.95), (10, 0.5), (101, 0.95), (2000, 0.8)])
def test_the_simultaneous_band_holds_whole_samples(n, confidence):
    widths = half_widths(n, band="simultaneous", confidence=confidence)
    held = (residuals(n, 10_000) <= widths).all(axis=1).mean()
    assert held == pytest.approx(confidence, abs=4 * np.sqrt(2 * confidence * (1 - confidence) / 10_000))
    _band._largest_residual.cache_clear()
    assert_array_equal(half_widths(n, band="simultaneous", confidence=confidence), widths)


def test_no_band():
    ax = ns.qqplot([1, 2, 4], band=None)
    assert (len(ax.collections), ax.get_legend().get_title().get_text()) == (0, "")


def legend_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


@pytest.mark.parametrize("name", ["cost $ (% of $)", r"$\alpha$", "_private", r"a \$ b", "50%"])
@pytest.mark.parametrize("as_label", [False, True])
def test_text_is_drawn_as_typed(name, as_label):
    ax = ns.qqplot([1, 2, 4], label=name) if as_label else ns.qqplot(pl.Series(name, [1, 2, 4]))
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(picture := io.StringIO(), format="svg")
    assert picture.getvalue().count(f"{name}</text>") == (1 if as_label else 2)
    if not name.startswith("_"):
        ax.legend()
        ax.figure.canvas.draw()


def test_samples_share_an_axes():
    ax = pyplot.subplots()[1]
    ax.axhline(3, label="limit")
    for k, x in enumerate([pd.Series([1, 2, 4], name="a"), pd.DataFrame({"b": [1, 3, 4]}), [0, 5, 6]]):
        ns.qqplot(x, ax=ax, **({"c": "black", "ms": 9} if k == 1 else {}))
    assert (legend_of(ax), ax.get_ylabel()) == (["a", "b", "sample 3", "limit"], "Ordered values")
    assert ax.get_legend().get_title().get_text() == "95% pointwise band"
    points, lines = ax.lines[1::2], ax.lines[2::2]
    colours = [to_rgb(line.get_color()) for line in points]
    assert (len(set(colours)), colours[1], points[1].get_markersize()) == (3, (0, 0, 0), 9)
    assert [to_rgb(line.get_color()) for line in lines] == colours
    assert [tuple(band.get_facecolor()[0, :3]) for band in ax.collections] == colours


def test_the_callers_axis_labels_stay():
    ax = pyplot.subplots(subplot_kw={"ylabel": "kg"})[1]
    assert ns.qqplot(pd.Series([1, 2, 4], name="a"), ax=ax).get_ylabel() == "kg"


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"band": True}, ValueError, "'pointwise', 'simultaneous', None"),
        ({"confidence": 95}, ValueError, "between 0 and 1"),
        ({"confidence": "high"}, TypeError, "confidence"),
        ({"confidence": 0.99999, "band": "simultaneous"}, ValueError, "at most 0.9999"),
        ({"colour": "red"}, TypeError, "colour"),
        ({"color": "rouge"}, ValueError, "rouge"),
    ],
)
def test_bad_options_open_no_figure(options, error, message):
    with pytest.raises(error, match=message):
        ns.qqplot([1, 2, 4], **options)
    assert not pyplot.get_fignums()


def test_a_million_points_are_thinned_without_losing_any_from_view():
    x = np.sort(np.random.default_rng(0).standard_t(3, 10**6))
    scores = ns.normal_scores(10**6)
    shown_scores, shown = ns.qqplot(x).lines[0].get_data()
    assert len(shown) < 10_000
    nearest = shown_scores.searchsorted(scores, "right") - 1
    assert np.abs(scores - shown_scores[nearest]).max() <= np.ptp(scores) / 4000
    assert np.abs(x - shown[nearest]).max() <= np.ptp(x) / 4000


@pytest.mark.parametrize("x", [[3, 3, 3], [1e200, 2e200, 5e200], np.zeros(20_000), [[1], [2]], [True, False]])
def test_awkward_samples_draw(x):
    ax = ns.qqplot(x)
    ax.figure.canvas.draw()
    assert np.isfinite(ax.lines[1].get_ydata()).all()


@pytest.mark.parametrize(
    ("x", "error", "message"),
    [
        ([], ValueError, "at least 2"),
        ([1, np.nan], ValueError, "at least 2"),
        ([1, 2, np.inf], ValueError, "infinite"),
        (np.eye(3), ValueError, "one sample"),
        (["a", "b"], TypeError, "text"),
        (np.arange(3).astype("M8[D]"), TypeError, "times"),
    ],
)
def test_bad_input_opens_no_figure(x, error, message):
    with pytest.raises(error, match=message):
        ns.qqplot(x)
    assert not pyplot.get_fignums()


def test_a_figure_is_not_an_axes():
    with pytest.raises(TypeError, match="ax must be"):
        ns.qqplot([1, 2, 3], ax=pyplot.figure())


def test_without_matplotlib(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        ns.qqplot([1, 2, 3])
