"""The normal Q-Q plot."""

from typing import TYPE_CHECKING, Any

import numpy as np

from .._core.arguments import Floats, Integers, option, real
from .._data.floats import finite, numbers_in
from .._data.restore import name_of
from .._exact import normal_scores
from .band import MAX_SIMULTANEOUS, half_widths

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DRAWN_IN_FULL = 10_000
_CELLS = 4000  # along each axis: finer than a screen or a printed page
_Y_LABEL = "Ordered values"
_MARK = "_normscores_sample"  # on a sample's points: its name as typed, and what its band is


def qqplot(
    x: Any,
    *,
    ax: "Axes | None" = None,
    band: str | None = "pointwise",
    confidence: float = 0.95,
    **marker_style: Any,
) -> "Axes":
    """Plot a sample against its exact normal scores, with the least-squares line. Needs matplotlib.

    Beyond 10,000 values, a point is left out when it lies within 1/4000 of the plot's width and
    height of one that is drawn.

    Parameters
    ----------
    x : array_like
        One sample of at least two finite numbers. Missing values are left out.
    ax : matplotlib.axes.Axes, optional
        Where to draw. By default a new figure. Several samples may share one.
    band : {"pointwise", "simultaneous", None}
        A band about the line that holds each point of a normal sample, or all of them at once.
    confidence : float
        The probability with which it does so; for a simultaneous band, at most 0.9999.
    **marker_style
        Properties of the points, such as `color`, `marker` and `label`, as for `Axes.plot`.
        The line and the band take their colour. The label is by default the name of `x`.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> ax = ns.qqplot(np.random.default_rng(1).normal(size=100), band="simultaneous", label="control")
    >>> ax.get_xlabel()
    'Normal scores'
    """
    confidence = real("confidence", confidence)
    if not 0 < confidence < 1:
        raise ValueError(f"confidence must lie strictly between 0 and 1, as 0.95 does, not at {confidence}")
    if band is not None:
        option("band", band, ("pointwise", "simultaneous", None))
    if band == "simultaneous" and confidence > MAX_SIMULTANEOUS:
        raise ValueError(
            f"confidence must be at most {MAX_SIMULTANEOUS} for a simultaneous band, not {confidence}"
        )
    values = np.sort(finite(numbers_in(x, "x", complete=False), "x"))
    if len(values) < 2:
        raise ValueError(f"x must have at least 2 values that are not missing, not {len(values)}")
    style = _checked_style(marker_style)
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="constrained")[1]
    elif not hasattr(ax, "fill_between"):
        raise TypeError(f"ax must be one matplotlib Axes or None, not {type(ax).__name__}")

    scores = normal_scores(len(values))
    mean = (values / len(values)).sum()
    slope = (scores / (scores @ scores)) @ (values - mean)
    shown = _distinguishable(scores, values)
    line = mean + slope * scores[shown]

    label = style.pop("label", None)
    (points,) = ax.plot(scores[shown], values[shown], **style)
    colour = points.get_color()
    ax.plot(scores[shown], line, color=colour, linewidth=1, linestyle="-", marker="")
    if band is not None:
        margin = slope * half_widths(len(values), shown + 1, band, confidence)
        ax.fill_between(scores[shown], line - margin, line + margin, color=colour, alpha=0.2, linewidth=0)
    _label(ax, points, name_of(x), label, band and f"{100 * confidence:.10g}% {band} band")
    return ax


def _checked_style(given: dict[str, Any]) -> dict[str, Any]:
    try:
        from matplotlib import cbook, lines
    except ImportError as error:
        raise ImportError(
            "qqplot needs matplotlib (the extra normscores[plot]); run: pip install matplotlib"
        ) from error
    style: dict[str, Any] = {"marker": "o", "markersize": 3, "linestyle": "", "zorder": 3}
    style |= cbook.normalize_kwargs(given, lines.Line2D)
    try:
        lines.Line2D([], [], **style)
    except AttributeError as error:
        raise TypeError(f"marker_style takes the properties of a matplotlib Line2D: {error}") from None
    return style


def _distinguishable(scores: Floats, values: Floats) -> Integers:
    """Both ends, and the first point in each cell of a fine grid."""
    if len(values) <= _DRAWN_IN_FULL:
        return np.arange(len(values))
    firsts = [axis.searchsorted(np.linspace(axis[0], axis[-1], _CELLS + 1)) for axis in (scores, values)]
    return np.unique(np.concatenate(firsts))


def _label(ax: "Axes", points: Any, name: str | None, label: object, band: str | None) -> None:
    """Names the axes, unless the caller has, and lists each sample once in the legend."""
    count = 1 + sum(hasattr(line, _MARK) for line in ax.lines)
    typed = str(label) if label is not None else name or ("sample" if count == 1 else f"sample {count}")
    setattr(points, _MARK, (typed, band))
    points.set_label(typed.replace("$", r"\$"))  # for a legend that the caller makes later
    ax.set_xlabel(ax.get_xlabel() or "Normal scores")
    if not ax.get_ylabel() or ax.get_ylabel().startswith(_Y_LABEL):
        text = f"{_Y_LABEL} of {name}" if name and count == 1 else _Y_LABEL
        _as_typed(ax.set_ylabel(""), text)

    samples = {line: getattr(line, _MARK) for line in ax.lines if hasattr(line, _MARK)}
    entries = {line: text for line, (text, _) in samples.items() if text != "_nolegend_"}
    others = {
        handle: text
        for handle, text in zip(*ax.get_legend_handles_labels(), strict=True)
        if handle not in samples
    }
    bands = "\n".join(dict.fromkeys(kind for _, kind in samples.values() if kind))
    # matplotlib would drop a name that starts with an underscore, so the names go in afterwards.
    labels = [*["sample"] * len(entries), *others.values()]
    legend = ax.legend([*entries, *others], labels, loc="upper left", frameon=False, alignment="left")
    _as_typed(legend.get_title(), bands)
    legend.set_title(bands)
    for artist, text in zip(legend.get_texts(), entries.values(), strict=False):
        _as_typed(artist, text)


def _as_typed(artist: Any, text: str) -> None:
    artist.set(text=text, parse_math="$" not in text, usetex=False)
