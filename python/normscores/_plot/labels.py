"""The axis labels and the legend. A label or a legend that the caller made is left alone."""

import re
from typing import Any, NamedTuple

_SAMPLE = "_normscores_sample"  # on a sample's points: its `Sample`
_OURS = "_normscores_legend"  # on a legend that was made here
_TEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_TEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
_PLACES = (
    "lower right",
    "upper left",
    "lower center",
    "upper center",
    "center right",
    "upper right",
    "lower left",
)


class Sample(NamedTuple):
    name: str  # as typed
    band: str | None
    y_label: str  # as it was set here, or would have been

    def entry(self, with_band: bool) -> str:
        return f"{self.name} ({self.band})" if with_band and self.band else self.name


def _samples(ax: Any) -> dict[Any, Sample]:
    return {line: getattr(line, _SAMPLE) for line in ax.lines if hasattr(line, _SAMPLE)}


def _escaped(text: str, like: Any) -> str:
    """What draws as `text` under the settings of that artist, which are then left as they are."""
    if like.get_usetex():
        return re.sub(r"[\\~^<>|#$%&_{}]", lambda found: _TEX.get(found[0], "\\" + found[0]), text)
    is_plain = text.count("$") % 2 == 1 and r"\$" not in text  # one dollar sign starts no formula
    return text.replace("$", r"\$") if like.get_parse_math() and not is_plain else text


def name_sample(
    ax: Any, points: Any, name: str | None, label: object, band: str | None, detrend: bool
) -> None:
    """Labels the points, and each axis unless the caller has."""
    earlier = _samples(ax).values()
    y_label = "Ordered values" + (f" of {name}" if name and not earlier else "") + ", less the line" * detrend
    y_label = _escaped(y_label, ax.yaxis.label)
    if ax.get_ylabel() in ["", *(sample.y_label for sample in earlier)]:
        ax.yaxis.set_label_text(y_label)
    if not ax.get_xlabel():
        ax.xaxis.set_label_text("Normal scores")

    typed = (
        str(label) if label is not None else name or (f"sample {len(earlier) + 1}" if earlier else "sample")
    )
    setattr(points, _SAMPLE, Sample(typed, band, y_label))
    points.set_label(typed if typed == "_nolegend_" else _escaped(typed, ax.yaxis.label))


def name_in_legend(ax: Any, place: str) -> None:
    """The band is the legend's title, or with several kinds a part of each sample's entry."""
    from matplotlib.legend import Legend

    legends = [child for child in ax.get_children() if isinstance(child, Legend)]
    theirs = [legend for legend in legends if not hasattr(legend, _OURS)]
    for legend in {*legends} - {*theirs}:
        legend.remove()
    samples = _samples(ax)
    bands = list(dict.fromkeys(sample.band for sample in samples.values() if sample.band))
    named = {
        line: sample.entry(len(bands) > 1) for line, sample in samples.items() if sample.name != "_nolegend_"
    }
    labelled = zip(*ax.get_legend_handles_labels(), strict=True)
    others = [] if theirs else [pair for pair in labelled if pair[0] not in samples]
    if not named and not others:
        return

    # matplotlib would drop a name that starts with an underscore, so the names go in afterwards.
    entries = (
        [*named, *(handle for handle, _ in others)],
        ["entry"] * len(named) + [text for _, text in others],
    )
    options: dict[str, Any] = {"loc": place, "frameon": False, "alignment": "left"}
    legend = ax.add_artist(Legend(ax, *entries, **options)) if theirs else ax.legend(*entries, **options)
    setattr(legend, _OURS, True)
    for artist, text in zip(legend.get_texts(), named.values(), strict=False):
        artist.set_parse_math(False)
        artist.set_text(_escaped(text, artist))
    legend.set_title(_escaped(bands[0], legend.get_title()) if len(bands) == 1 else "")
    if theirs:
        _move_clear(legend, theirs, place)


def _move_clear(legend: Any, theirs: list[Any], preferred: str) -> None:
    legend.axes.get_ylim()  # this updates the limits, on which the "best" place of theirs depends
    taken = [other.get_window_extent() for other in theirs]

    def overlaps(place: str) -> int:
        legend.set_loc(place)
        return int(legend.get_window_extent().count_overlaps(taken))

    legend.set_loc(min((preferred, *_PLACES), key=overlaps))
