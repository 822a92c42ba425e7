"""What the reference runs look like."""

from collections.abc import Callable, Sequence

from markupsafe import Markup
from matplotlib.artist import Artist
from matplotlib.ticker import MaxNLocator

from verify.papers.runs import ReferenceRun
from verify.runs.methods.parameters import SCALINGS
from verify.show.html.figures import COLOURS, new_figure, svg

_Lines = Callable[[ReferenceRun], dict[str, list[float]]]


def plots(runs: Sequence[ReferenceRun]) -> list[tuple[str, Markup]]:
    """Captions and pictures."""
    if not runs:
        return []
    return [
        (
            "The gap μ (solid) and the infeasibility φ (dashed), relative to the start. A dashed"
            " line ends where a full step makes φ zero.",
            _convergence(runs),
        ),
        (
            "The step ᾱ that was taken (solid), the step min(1, α̂₁, α̂₂, α̂₃) that the analysis"
            " grants at that iterate (dashed), and its worst case α* (dotted).",
            _steps(runs),
        ),
        (
            "Each link of the analysis: its largest ratio of left side to right side in a run, a"
            " dot for each run. The inequality would fail to the right of 1.",
            _tightness(runs),
        ),
    ]


def _panels(runs: Sequence[ReferenceRun], lines: _Lines, label: str) -> Markup:
    figure = new_figure()
    colours = dict(zip(dict.fromkeys(run.algebra for run in runs), COLOURS, strict=False))
    panels = dict(zip(SCALINGS, figure.subplots(1, 3, sharey=True), strict=True))
    handles: dict[str, Artist] = {}
    for run in runs:
        for style, values in lines(run).items():
            shown = [value or float("nan") for value in values]
            (line,) = panels[run.scaling].semilogy(shown, style, color=colours[run.algebra], lw=1.1)
            handles.setdefault(run.algebra, line)
    for scaling, axes in panels.items():
        axes.set(title=scaling.replace("nt", "NT"), xlabel="iteration")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, nbins=6))
    panels[SCALINGS[0]].set_ylabel(label)
    figure.legend([*handles.values()], [*handles], loc="outside right center", frameon=False)
    return svg(figure)


def _convergence(runs: Sequence[ReferenceRun]) -> Markup:
    def lines(run: ReferenceRun) -> dict[str, list[float]]:
        return {"-": [float(mu / run.mu[0]) for mu in run.mu], "--": list(map(float, run.phi))}

    return _panels(runs, lines, "μ/μ₀ and φ")


def _steps(runs: Sequence[ReferenceRun]) -> Markup:
    def lines(run: ReferenceRun) -> dict[str, list[float]]:
        granted = [min([1, *(hat for hat in q.alpha_hat if hat is not None)]) for q in run.series]
        return {
            "-": [float(q.alpha) for q in run.series],
            "--": list(map(float, granted)),
            ":": [float(run.alpha_star or 0)] * len(run.series),
        }

    return _panels(runs, lines, "step length")


def _tightness(runs: Sequence[ReferenceRun]) -> Markup:
    ratios: dict[str, dict[str, list[float]]] = {}
    for run in runs:
        for name, entry in run.entries.items():
            if entry.tightness is not None and float(entry.tightness) > 1e-12:
                ratios.setdefault(name, {}).setdefault(run.scaling, []).append(
                    float(entry.tightness)
                )
    figure = new_figure(height=0.9 + 0.23 * len(ratios))
    axes = figure.subplots()
    for k, (scaling, colour) in enumerate(zip(SCALINGS, COLOURS, strict=False)):
        dots = [
            (ratio, row + (k - 1) * 0.22)
            for row, found in enumerate(ratios.values())
            for ratio in found.get(scaling, [])
        ]
        across, down = zip(*dots, strict=True)
        axes.scatter(across, down, s=9, color=colour, label=scaling.replace("nt", "NT"))
    axes.axvline(1, color="#444444", lw=0.8)
    axes.set(xscale="log", xlabel="left side / right side", ylim=(len(ratios) - 0.4, -0.6))
    axes.set_yticks(range(len(ratios)), list(ratios))
    axes.grid(axis="y", color="#eeeeee")
    axes.set_axisbelow(True)
    figure.legend(loc="outside right center", frameon=False)
    return svg(figure)
