"""The pictures of a study."""

import statistics
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from algebras.numbers import nearest_float
from verify.runs.study.families import FAMILIES
from verify.runs.study.fitting import logarithm
from verify.runs.study.growth import Growth, Row
from verify.runs.study.plan import Series
from verify.runs.study.result import Study
from verify.show.html.figures import COLOURS, new_figure, svg
from verify.show.study_summary import label

_COLOUR = dict(zip(FAMILIES, COLOURS, strict=False))
_GREY = "#777777"
_BOUNDS: dict[str, tuple[str, dict[str, Any]]] = {
    "iteration_bound": ("Theorem 3.11", {"color": _GREY}),
    "improved_bound": ("improved bound", {"color": "black", "ls": ":"}),
}
_INGREDIENTS = {
    "smallest ᾱ": ("min_alpha", "alpha_star"),
    "largest $κ_G$": ("max_kappa", "kappa_bound"),
    r"largest $t^2/\langle s, x\rangle$": ("max_t2", "omega"),
}


def plots(study: Study) -> list[tuple[str, Markup]]:
    """Captions and pictures, of the headline series."""
    shown = [
        (
            "Iterations against rank: the mean, and a bar from the least to the most. The grey"
            " lines are not the bounds: they show the slopes of r² and r^2.5.",
            _against_rank(study),
        )
    ]
    caption = (
        "The same iterations under the two bounds, as means over the same problems from the"
        f" {study.plan.starts[0]} start: that of Theorem 3.11, and the improved one."
    )
    shown.append((caption, _bounds(study)))
    if fitted := [growth for growth in study.headline if growth.in_rank["iterations"]]:
        caption = (
            "The fitted power of r in the iterations, with its 95% interval. A grey mark is the"
            " power in the paper's bound."
        )
        shown.append((caption, _exponents(study, fitted)))
    caption = (
        "What the bound is made of, over the steps of each run. Grey is what the paper allows from"
        f" the {study.plan.starts[0]} start: α* from below, κ and ω from above."
    )
    shown.append((caption, _ingredients(study)))
    if study.plan.adversarial:
        caption = "The slowest run so far as each search went on, labelled with its rank."
        shown.append((caption, _records(study)))
    if len(study.plan.eps) > 1:
        caption = "Iterations against ln(1/ε*), at the highest rank. The bound is linear in it."
        shown.append((caption, _against_eps(study)))
    return shown


def _against_rank(study: Study) -> Markup:
    figure, panels = _panels(study)
    rows = [row for growth in study.headline for row in growth.rows]
    low, high = min(row.rank for row in rows), max(row.rank for row in rows)
    level = max(1, statistics.fmean(row.measured.iterations for row in rows if row.rank == low))
    for growth in study.headline:
        _draw(panels[growth.series.scaling][0], growth.rows, _rank, "iterations")
    for (axes,) in panels.values():
        for power, name in ((2, "$r^2$"), (2.5, "$r^{2.5}$")):
            top = level * (high / low) ** power
            axes.plot([low, high], [level, top], color=_GREY, lw=0.9)
            if high > low:
                axes.annotate(name, (high, top), (3, -3), textcoords="offset points", color=_GREY)
        _rank_axis(axes, study)
    figure.axes[0].set_ylabel("iterations")
    return _with_legend(figure)


def _bounds(study: Study) -> Markup:
    figure, panels = _panels(study, 3.8)
    for growth in study.headline:
        if growth.series.start == study.plan.starts[0]:
            (axes,) = panels[growth.series.scaling]
            _draw(axes, growth.rows, _rank, "iterations")
            for field, (name, style) in _BOUNDS.items():
                limits = _gathered(growth.rows, _rank, field)
                means = list(map(statistics.fmean, limits.values()))
                axes.plot(list(limits), means, marker=".", lw=0.9, ms=3, label=name, **style)
    for (axes,) in panels.values():
        _rank_axis(axes, study)
    figure.axes[0].set_ylabel("iterations")
    return _with_legend(figure)


def _exponents(study: Study, fitted: Sequence[Growth]) -> Markup:
    figure, panels = _panels(study, 1.1 + 0.25 * len(study.plan.ranks) * len(study.plan.starts))
    lines = list(dict.fromkeys(_name(growth.series) for growth in fitted))
    for growth in fitted:
        series, fit = growth.series, growth.in_rank["iterations"]
        assert fit is not None
        (axes,), line = panels[series.scaling], lines.index(_name(series))
        axes.errorbar(fit.exponent, line, xerr=fit.error, **{**_style(series), "ls": ""})
        axes.plot(series.paper_exponent, line, "|", color=_GREY, ms=11, mew=2)
    for (axes,) in panels.values():
        axes.axvline(0, color="#dddddd", lw=0.8, zorder=0)
        axes.set(xlabel="power of r", ylim=(len(lines) - 0.4, -0.6))
        axes.set_yticks(range(len(lines)), lines)
    return svg(figure)


def _ingredients(study: Study) -> Markup:
    figure, panels = _panels(study, 6.6, len(_INGREDIENTS))
    for growth in study.headline:
        series = growth.series
        for axes, (own, allowed) in zip(panels[series.scaling], _INGREDIENTS.values(), strict=True):
            _draw(axes, growth.rows, _rank, own)
            if series.start == study.plan.starts[0]:
                limits = _gathered(growth.rows, _rank, allowed)
                means = list(map(statistics.fmean, limits.values()))
                axes.plot(list(limits), means, ".-", color=_GREY, lw=0.9, ms=3)
    for column in panels.values():
        for axes in column:
            _rank_axis(axes, study)
            axes.label_outer()
    for axes, name in zip(panels[study.plan.scalings[0]], _INGREDIENTS, strict=True):
        axes.set_ylabel(name)
    return _with_legend(figure)


def _against_eps(study: Study) -> Markup:
    figure, panels = _panels(study)
    lines = defaultdict(list)
    for row in study.rows:
        series = row.series
        if (
            series.gamma == study.plan.main_gamma
            and row.rank == study.plan.ranks[series.family][-1]
        ):
            lines[series.scaling, _name(series)].append(row)
    for (scaling, _), rows in lines.items():
        _draw(panels[scaling][0], rows, lambda row: -logarithm(row.series.eps), "iterations")
    for (axes,) in panels.values():
        axes.set(xlabel="ln(1/ε*)", xlim=(0, None), ylim=(0, None))
    figure.axes[0].set_ylabel("iterations")
    return _with_legend(figure)


def _records(study: Study) -> Markup:
    figure, panels = _panels(study)
    headline = {growth.series for growth in study.headline}
    for finding in study.findings:
        if (series := finding.row.series) in headline:
            (axes,), end = panels[series.scaling], (study.plan.repeats, finding.records[-1][1])
            trials, counts = zip(*finding.records, end, strict=True)
            axes.step(trials, counts, where="post", **{**_style(series), "marker": ""})
            axes.annotate(str(finding.row.rank), end, (3, -3), textcoords="offset points")
    for (axes,) in panels.values():
        axes.set(xlabel="trial", ylim=(0, None))
    figure.axes[0].set_ylabel("iterations")
    return _with_legend(figure)


def _panels(
    study: Study, height: float = 3.2, rows: int = 1
) -> tuple[Figure, dict[str, list[Axes]]]:
    """A column of panels for each scaling."""
    scalings = study.plan.scalings
    figure = new_figure(min(9, 4.5 + 2 * len(scalings)), height)
    grid = figure.subplots(rows, len(scalings), sharex=True, sharey="row", squeeze=False)
    for scaling, axes in zip(scalings, grid[0], strict=True):
        axes.set_title(label(scaling))
    return figure, dict(zip(scalings, map(list, grid.T), strict=True))


def _draw(axes: Axes, rows: Sequence[Row], across: Callable[[Row], float], field: str) -> None:
    if found := _gathered(rows, across, field):
        means = list(map(statistics.fmean, found.values()))
        axes.plot(list(found), means, **_style(rows[0].series))
        least, most = list(map(min, found.values())), list(map(max, found.values()))
        axes.vlines(list(found), least, most, color=_COLOUR[rows[0].series.family], lw=0.8)


def _gathered(
    rows: Iterable[Row], across: Callable[[Row], float], field: str
) -> dict[float, list[float]]:
    found = defaultdict(list)
    for row in rows:
        if row.measured.status == "converged" and (value := row.value(field)):
            found[across(row)].append(nearest_float(value))
    return found


def _rank(row: Row) -> int:
    return row.rank


def _rank_axis(axes: Axes, study: Study) -> None:
    ranks = sorted(set().union(*study.plan.ranks.values()))
    axes.set(xscale="log", xlabel="rank r")
    if any(len(line.get_xydata()) for line in axes.lines):  # type: ignore[arg-type]
        axes.set_yscale("log")
    ticks = ranks[:: 1 + len(ranks) // 10]
    axes.set_xticks(ticks, list(map(str, ticks)))
    axes.xaxis.set_minor_locator(NullLocator())


def _name(series: Series) -> str:
    return f"{series.family}, {series.start}"


def _style(series: Series) -> dict[str, Any]:
    colour, feasible = _COLOUR[series.family], series.start == "feasible"
    marks = {"marker": "o", "ms": 3.5, "mfc": "white" if feasible else colour}
    return {
        "color": colour,
        "ls": "--" if feasible else "-",
        "lw": 1.1,
        **marks,
        "label": _name(series),
    }


def _with_legend(figure: Figure) -> Markup:
    lines = {str(line.get_label()): line for axes in figure.axes for line in axes.lines}
    if named := {name: line for name, line in lines.items() if not name.startswith("_")}:
        figure.legend([*named.values()], [*named], loc="outside right center", frameon=False)
    return svg(figure)
