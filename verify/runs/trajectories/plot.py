"""The convergence of a run, at a glance."""

import math
from typing import BinaryIO

from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from algebras.numbers import nearest_float
from verify.runs.trajectories.linear import logarithm
from verify.runs.trajectories.reading import Trajectory
from verify.runs.trajectories.records import CONDITIONS

_COLOURS = ("#c7d4e2", "#f0b775", "#8fc79a", "#d9919b")
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def save_plot(trajectory: Trajectory, stream: BinaryIO, kind: str) -> None:
    """With no date and no random names, so that the same run gives the same bytes."""
    with rc_context({"svg.hashsalt": "symcone"}):
        figure = convergence_figure(trajectory)
        figure.savefig(stream, format=kind, dpi=150, metadata=_UNDATED.get(kind))


def convergence_figure(trajectory: Trajectory) -> Figure:
    """μ and the infeasibilities above; below, the step lengths by their cause, and centrality."""
    header = trajectory.header
    falling: dict[str, list[float]] = {"μ": [], "$φ_p$": [], "$φ_d$": []}
    steps: dict[str, dict[int, float]] = {condition: {} for condition in CONDITIONS}
    centrality = []
    for k, record in enumerate(trajectory.records()):
        values = record.mu, record.phi_p, record.phi_d
        for series, value in zip(falling.values(), values, strict=True):
            series.append(logarithm(value) if value > 0 else math.nan)
        if record.move is not None:
            steps[record.move.condition][k] = nearest_float(record.move.alpha)
        centrality.append(math.nan if record.centrality is None else float(record.centrality))
    figure = Figure(figsize=(8, 6), layout="constrained")
    above, below = figure.subplots(2, sharex=True, height_ratios=(3, 2))
    for (label, series), style in zip(falling.items(), ("o-", "s-", "x--"), strict=True):
        above.plot(series, style, markersize=3, label=label)
    above.set_title(f"{header.scaling} scaling, rank {header.problem.algebra.rank}")
    above.set_ylabel("μ, and φ until it is zero")
    above.yaxis.set_major_locator(MaxNLocator(integer=True))
    above.yaxis.set_major_formatter(FuncFormatter(lambda power, _: f"$10^{{{power:g}}}$"))
    for (condition, lengths), colour in zip(steps.items(), _COLOURS, strict=True):
        if lengths:
            below.bar(list(lengths), list(lengths.values()), color=colour, label=f"ᾱ: {condition}")
    below.plot(centrality, "k.-", label="centrality")
    below.axhline(float(header.gamma), color="grey", linestyle=":", label="γ")
    below.set_xlabel("iterate")
    below.xaxis.set_major_locator(MaxNLocator(integer=True))
    for axes in (above, below):
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return figure
