"""The axis labels and the legend. They are the caller's, so they are only filled in or added to."""

import re
from typing import Any, NamedTuple

_SAMPLE = "_normscores_sample"  # on a sample's points: its `Sample`
_TITLE = "_normscores_title"  # on a legend: the title that was given to it here
_OURS = "_normscores_legend"  # on a legend: whether it began here
_TEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_TEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
_SPACINGS = ("borderpad", "labelspacing", "handlelength", "handleheight", "handletextpad", "borderaxespad")
_LEGEND_OPTIONS = (*_SPACINGS, "columnspacing", "numpoints", "scatterpoints", "shadow", "prop")


class Sample(NamedTuple):
    name: str  # as typed
    band: str | None
    y_label: str  # as it was set here, or would have been

    def entry(self, with_band: bool) -> str:
        return f"{self.name} ({self.band})" if with_band and self.band else self.name


class _Entry(NamedTuple):
    handle: Any
    text: str
    like: Any = None  # the text that showed it in the legend before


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


def add_to_legend(ax: Any, points: Any, place: str) -> None:
    """The band is the legend's title, or with several kinds a part of each sample's entry."""
    old, samples = ax.get_legend(), _samples(ax)
    bands = list(dict.fromkeys(sample.band for sample in samples.values() if sample.band))
    entries = _entries(ax, points, samples)
    # matplotlib would drop a name that starts with an underscore, so the names go in afterwards.
    handles, blanks = [entry.handle for entry in entries], ["entry"] * len(entries)
    if old is None:
        legend = ax.legend(handles, blanks, loc=place, frameon=False, alignment="left")
    else:
        legend = _remade(ax, old, handles, blanks)
    setattr(legend, _OURS, old is None or getattr(old, _OURS, False))

    for artist, (handle, text, like) in zip(legend.get_texts(), entries, strict=True):
        if like is not None:
            _copy_text(like, artist)
        if handle in samples:
            text = samples[handle].entry(with_band=len(bands) > 1)
            artist.set_parse_math(False)
        artist.set_text(_escaped(text, artist) if handle in samples else text)

    title = "" if old is None else old.get_title().get_text()
    if title in ("", getattr(old, _TITLE, "")):
        title = _escaped(bands[0], legend.get_title()) if len(bands) == 1 else ""
        setattr(legend, _TITLE, title)
    legend.set_title(title)


def _entries(ax: Any, points: Any, samples: dict[Any, Sample]) -> list[_Entry]:
    """Those of the legend so far, with the new sample after any others."""
    old = ax.get_legend()
    labelled = list(zip(*ax.get_legend_handles_labels(), strict=True))
    unlisted = [line for line, sample in samples.items() if sample.name != "_nolegend_"]
    entries = []
    for proxy, text in zip(old.legend_handles, old.get_texts(), strict=False) if old else ():
        shown = text.get_text()
        mine = [
            line for line in unlisted if line is not points and shown in _forms(line, samples[line], text)
        ]
        # The proxy of an error bar, say, is only a part of it.
        whole = [handle for handle, label in labelled if label == shown and isinstance(handle, tuple)]
        entries.append(_Entry([*mine, *whole, proxy][0], shown, text))
        unlisted = [line for line in unlisted if line not in mine[:1]]

    if old is not None and not getattr(old, _OURS, False):  # the caller has chosen what to leave out
        unlisted, labelled = [line for line in unlisted if line is points], []
    listed = {entry.text for entry in entries}
    after = max((k + 1 for k, entry in enumerate(entries) if entry.handle in samples), default=len(entries))
    entries[after:after] = [_Entry(line, "") for line in unlisted]
    return entries + [_Entry(*pair) for pair in labelled if pair[0] not in samples and pair[1] not in listed]


def _forms(points: Any, sample: Sample, text: Any) -> list[str]:
    """How a legend may show a sample."""
    return [points.get_label(), *(_escaped(sample.entry(with_band), text) for with_band in (False, True))]


def _remade(ax: Any, old: Any, handles: list[Any], labels: list[str]) -> Any:
    """matplotlib cannot add to a legend, and has no public way to read a few of its settings."""
    from matplotlib.transforms import IdentityTransform

    options = {name: getattr(old, name) for name in _LEGEND_OPTIONS}
    options |= {
        name: getattr(old, f"_{name}") for name in ("loc", "ncols", "mode") if hasattr(old, f"_{name}")
    }
    legend = ax.legend(handles, labels, markerscale=1, alignment=old.get_alignment(), **options)
    legend.set_bbox_to_anchor(old.get_bbox_to_anchor(), IdentityTransform())
    legend.set(visible=old.get_visible(), zorder=old.get_zorder(), in_layout=old.get_in_layout())
    legend.set_draggable(old.get_draggable())
    legend.get_frame().update_from(old.get_frame())
    legend.get_frame().set_boxstyle(old.get_frame().get_boxstyle())
    _copy_text(old.get_title(), legend.get_title())
    return legend


def _copy_text(source: Any, target: Any) -> None:
    target.set(
        color=source.get_color(),
        fontproperties=source.get_fontproperties(),
        usetex=source.get_usetex(),
        parse_math=source.get_parse_math(),
    )
