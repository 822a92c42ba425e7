"""Plots as inline SVG, the same bytes on every run."""

import io

import matplotlib
from markupsafe import Markup
from matplotlib.figure import Figure

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#444444")


def new_figure(width: float = 9, height: float = 3.2) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


def svg(figure: Figure) -> Markup:
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
    stream = io.StringIO()
    with matplotlib.rc_context({"svg.hashsalt": "symcone"}):
        figure.savefig(
            stream, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type"))
        )
    text = stream.getvalue()
    return Markup(text[text.index("<svg") :])
