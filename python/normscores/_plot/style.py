"""How the points look, and the colour that their line and band take from them."""

from typing import Any


def checked_style(given: dict[str, Any]) -> dict[str, Any]:
    try:
        from matplotlib import cbook, lines
    except ImportError as error:
        raise ImportError(
            "qqplot needs matplotlib (the extra normscores[plot]); run: pip install matplotlib"
        ) from error
    style: dict[str, Any] = {"marker": "o", "markersize": 3, "linestyle": "", "zorder": 3}
    style |= cbook.normalize_kwargs(given, lines.Line2D)
    if style["marker"] is None and not style["linestyle"]:  # matplotlib's default would show nothing
        style["marker"] = "o"
    try:
        lines.Line2D([], [], **style)
    except AttributeError as error:
        raise TypeError(f"marker_style takes the properties of a matplotlib Line2D: {error}") from None
    return style


def draw_points(ax: Any, scores: Any, values: Any, style: dict[str, Any]) -> tuple[Any, Any]:
    """The points and their colour: `color` if it is given, else that of their faces, else of their edges."""
    from matplotlib.markers import MarkerStyle

    face = style.get("markerfacecolor")
    if style.get("color") is None and _shows(face, ax):
        style = style | {"color": face}  # the edges then match, unless they have their own
    (points,) = ax.plot(scores, values, **style)
    filled = MarkerStyle(points.get_marker()).is_filled() and _shows(points.get_markerfacecolor(), ax)
    if style.get("color") is None and not filled and _shows(points.get_markeredgecolor(), ax):
        return points, points.get_markeredgecolor()
    return points, points.get_color()


def _shows(colour: Any, ax: Any) -> bool:
    from matplotlib.colors import is_color_like, same_color, to_rgba

    return is_color_like(colour) and to_rgba(colour)[3] > 0 and not same_color(colour, ax.get_facecolor())
