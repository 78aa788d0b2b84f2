"""One look for all figures: legible in grey and to colour-blind readers, with editable text."""

import io
import re
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

STYLE: dict[Any, Any] = {
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Arial"],
    "font.size": 8.5,
    "text.parse_math": False,  # a dollar sign in a user's text is a dollar sign
    "text.usetex": False,
    "svg.fonttype": "none",
    "axes.linewidth": 0.7,
    "axes.formatter.useoffset": False,
    "lines.linewidth": 1.1,
    "lines.markersize": 4,
    "legend.frameon": False,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.top": True,
    "ytick.right": True,
}

# Okabe and Ito's colours, without the yellow.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "osD^vP<X"
_DASHES = ("-", "--", "-.", ":")

_WIDTH_IN = 6.9
_LEFT_IN, _RIGHT_IN, _TOP_IN, _BOTTOM_IN = 0.75, 0.15, 0.1, 0.45


def colour(series: int) -> str:
    return _COLOURS[series % len(_COLOURS)]


def marker(series: int) -> str:
    return _MARKERS[series % len(_MARKERS)]


def dashes(series: int) -> str:
    return _DASHES[series % len(_DASHES)]


def panels(*heights_in: float, left_in: float = _LEFT_IN) -> tuple[Figure, list[Axes]]:
    """Panels above each other on one x axis. Margins are fixed: fitting them doubles the time."""
    height_in = sum(heights_in) + _TOP_IN + _BOTTOM_IN
    figure = Figure(figsize=(_WIDTH_IN, height_in))
    layout = {
        "left": left_in / _WIDTH_IN,
        "right": 1 - _RIGHT_IN / _WIDTH_IN,
        "top": 1 - _TOP_IN / height_in,
        "bottom": _BOTTOM_IN / height_in,
        "hspace": 0.07,
        "height_ratios": heights_in,
    }
    axes = figure.subplots(len(heights_in), sharex=True, squeeze=False, gridspec_kw=layout)
    for panel in axes[:, 0]:
        panel.yaxis.set_label_coords(-(left_in - 0.2) / (_WIDTH_IN - left_in - _RIGHT_IN), 0.5)
    return figure, list(axes[:, 0])


def as_svg(figure: Figure, name: str) -> str:
    """The same figure gives the same text, and its ids differ from those of other figures."""
    text = io.StringIO()
    with matplotlib.rc_context({"svg.hashsalt": name}):
        nothing = dict.fromkeys(("Date", "Creator", "Format", "Type"))
        figure.savefig(text, format="svg", metadata=nothing)
    return text.getvalue()


def inline(svg: str) -> str:
    """Without the XML preamble, the fixed size, and the group names that all figures share."""
    box = re.search(r'<svg [^>]*(viewBox="[^"]*")[^>]*>', svg)
    assert box is not None
    return f'<svg role="img" {box[1]}>' + re.sub(r'<g id="[^"]*"', "<g", svg[box.end() :])
