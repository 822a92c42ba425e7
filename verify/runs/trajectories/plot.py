"""The convergence of a run, at a glance."""

import math
from typing import BinaryIO

from flint import fmpq
from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from algebras.numbers import nearest_float
from verify.runs.trajectories.like_files import LikeRecord, LikeTrajectory
from verify.runs.trajectories.linear import logarithm
from verify.runs.trajectories.reading import Trajectory
from verify.runs.trajectories.records import CONDITIONS, Header, Record

_COLOURS = ("#c7d4e2", "#f0b775", "#8fc79a", "#d9919b")
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def save_plot(trajectory: Trajectory | LikeTrajectory, stream: BinaryIO, kind: str) -> None:
    """With no date and no random names, so that the same run gives the same bytes."""
    with rc_context({"svg.hashsalt": "symcone"}):
        figure = convergence_figure(trajectory)
        figure.savefig(stream, format=kind, dpi=150, metadata=_UNDATED.get(kind))


def convergence_figure(trajectory: Trajectory | LikeTrajectory) -> Figure:
    """What falls, above; below, the step lengths and centrality."""
    header, is_papers = trajectory.header, isinstance(trajectory, Trajectory)
    falling: dict[str, list[float]] = {}
    steps: dict[str, dict[int, float]] = {f"ᾱ: {own}": {} for own in CONDITIONS if is_papers}
    centrality = []
    for record in trajectory.records():
        values, step = _shown(record)
        for label, value in values.items():
            falling.setdefault(label, []).append(logarithm(value) if value > 0 else math.nan)
        if step is not None:
            steps.setdefault(step[0], {})[record.point.k] = nearest_float(step[1])
        centrality.append(math.nan if record.centrality is None else float(record.centrality))
    figure = Figure(figsize=(8, 6), layout="constrained")
    above, below = figure.subplots(2, sharex=True, height_ratios=(3, 2))
    for (label, series), style in zip(falling.items(), ("o-", "s-", "x--"), strict=False):
        above.plot(series, style, markersize=3, label=label)
    above.set_title(f"{header.scaling} scaling, rank {header.problem.algebra.rank}")
    above.set_ylabel("μ, and φ until it is zero" if is_papers else " and ".join(falling))
    above.yaxis.set_major_locator(MaxNLocator(integer=True))
    above.yaxis.set_major_formatter(FuncFormatter(lambda power, _: f"$10^{{{power:g}}}$"))
    for (label, lengths), colour in zip(steps.items(), _COLOURS, strict=False):
        if lengths:
            below.bar(list(lengths), list(lengths.values()), color=colour, label=label)
    below.plot(centrality, "k.-", label="centrality")
    if isinstance(header, Header):
        below.axhline(float(header.gamma), color="grey", linestyle=":", label="γ")
    below.set_xlabel("iterate")
    below.xaxis.set_major_locator(MaxNLocator(integer=True))
    for axes in (above, below):
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return figure


def _shown(record: Record | LikeRecord) -> tuple[dict[str, fmpq], tuple[str, fmpq] | None]:
    """The values that fall, and the step's length, each with its label."""
    if isinstance(record, Record):
        values, move = {"μ": record.mu, "$φ_p$": record.phi_p, "$φ_d$": record.phi_d}, record.move
        return values, (f"ᾱ: {move.condition}", move.alpha) if move else None
    values = {"μ": record.mu} | ({"κ/τ": record.kappa_over_tau} if record.kappa_over_tau else {})
    step = record.move
    return values, ("min($α_p$, $α_d$)", min(step.alpha_p, step.alpha_d)) if step else None
