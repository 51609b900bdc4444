"""Draws the library's description of a chart with matplotlib."""

from typing import Any

import numpy

from ._optional import optional_module

# Okabe and Ito's colours and three of Tol's, as in the program's plots.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#882255", "#999933", "#332288")
_MARKERS = "os^DvP"
_KEY_COLOUR = "#777777"
_RATIO_HEIGHT = 0.3  # of the main panel's
_STYLES: dict[str, dict[str, Any]] = {
    "exact": {"linewidth": 1.5},
    "simulated": {"linestyle": "none", "markersize": 4.5, "markerfacecolor": "none"},
    "without_interval": {"linestyle": "none", "markersize": 3},
    "asymptote": {"linestyle": "--", "linewidth": 0.8},
    "claimed": {"linestyle": ":", "linewidth": 1.3},
    "claim_markers": {"linestyle": "none", "marker": "x", "markersize": 4.5},
}


def _as_text(text: str) -> str:
    """Between two dollar signs matplotlib would read mathematics."""
    return text.replace("$", r"\$")


def _style(series: str, marker: str) -> dict[str, Any]:
    return _STYLES[series] | ({"marker": marker} if series in ("simulated", "without_interval") else {})


def _set_axis(ax: Any, name: str, axis: dict[str, Any]) -> None:
    ax.set(**{f"{name}label": _as_text(axis["label"])})
    if axis["is_logarithmic"]:
        ax.set(**{f"{name}scale": "log"})
    if axis["range"]:
        ax.set(**{f"{name}lim": axis["range"]})


def _draw_panel(ax: Any, panel: dict[str, Any]) -> list[tuple[Any, str]]:
    """Returns a line and a label for each curve that has any dots."""
    entries = []
    for index, curve in enumerate(panel["curves"]):
        colour = _COLOURS[index % len(_COLOURS)]
        lines = []
        for series in (series for series in _STYLES if curve[series]):
            x, y, low, high = numpy.array(curve[series], dtype=float).T
            lines += ax.plot(x, y, color=colour, **_style(series, _MARKERS[index % len(_MARKERS)]))
            if series == "simulated":
                ax.vlines(x, low, high, color=colour, linewidth=1)
        if lines:
            entries.append((lines[0], _as_text(curve["label"])))
    _set_axis(ax, "y", panel["y"])
    ax.grid(color="#dddddd")
    ax.set_axisbelow(True)
    return entries


def _meanings(chart: dict[str, Any]) -> list[tuple[Any, str]]:
    line = optional_module("matplotlib.lines", "plot()").Line2D
    words = {"exact": "exact", "simulated": chart["interval_meaning"], "without_interval": "simulated, no interval",
             "asymptote": "one pole", "claimed": "claimed"}
    return [(line([], [], color=_KEY_COLOUR, **_style(series, "o")), meaning) for series, meaning in words.items()
            if any(curve[series] for curve in chart["panels"][0]["curves"])]


def draw(chart: dict[str, Any], ax: Any) -> Any:
    """Draws into `ax`, or into a new figure if that is None. A panel of ratios takes the lower part of its room."""
    if ax is None:
        ax = optional_module("matplotlib.pyplot", "plot()").figure(constrained_layout=True).add_subplot()
    main, *ratios = chart["panels"]
    entries = _draw_panel(ax, main) + _meanings(chart)
    ax.set_title(_as_text(chart["title"]))
    if chart["has_key"]:
        legend = ax.legend([line for line, _ in entries], ["label"] * len(entries), fontsize="small")
        for text, (_, label) in zip(legend.get_texts(), entries):
            text.set_text(label)  # given directly, a label that starts with an underscore would be dropped
    lowest = ax
    if ratios:
        if not hasattr(ax, "get_subplotspec") or ax.get_subplotspec() is None:
            raise ValueError("ratio=True needs an Axes that is a subplot, or none.")
        rows = ax.get_subplotspec().subgridspec(2, 1, height_ratios=[1, _RATIO_HEIGHT])
        ax.set_subplotspec(rows[0])
        ax.tick_params(labelbottom=False)
        lowest = ax.figure.add_subplot(rows[1], sharex=ax)
        lowest.axhline(1, color=_KEY_COLOUR, linewidth=0.8)
        _draw_panel(lowest, ratios[0])
        lowest.ticklabel_format(axis="y", useOffset=False)
    _set_axis(lowest, "x", chart["x"])
    return ax
