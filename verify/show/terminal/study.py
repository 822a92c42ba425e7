"""A study, as the terminal shows it."""

from collections.abc import Sequence
from pathlib import Path
from shlex import quote

from verify.runs.formats.scanner import exact_text
from verify.runs.study.growth import Growth
from verify.runs.study.result import Study
from verify.show import study_summary as summary
from verify.show.terminal.layout import paragraph, table

_EXTREMES = ("min ᾱ", "max κ_G", "max t²")


def study_text(study: Study, saved: Sequence[Path]) -> str:
    plan = study.plan
    resumed = f" {study.reused} came from the checkpoint." if study.reused else ""
    parts = [paragraph(summary.scope(study) + resumed)]
    if plan.adversarial:
        parts += [_slowest(growth) for growth in study.growth]
    else:
        parts += [_legend(study), *(_exponents(study, start) for start in plan.starts)]
    parts.append("\n".join(map(paragraph, summary.conclusions(study))))
    if saved:
        finding, path = max(
            zip(study.findings, saved, strict=True),
            key=lambda pair: pair[0].row.measured.iterations,
        )
        parts.append(
            paragraph("Each problem is saved as an exact file. To repeat the longest run:")
            + f"\n  symcone iipm {quote(str(path))} {finding.iipm_options}"
        )
    return "\n\n".join(parts)


def _legend(study: Study) -> str:
    plan = study.plan
    return paragraph(
        f"At γ = {exact_text(plan.main_gamma)} and ε* = {exact_text(plan.eps[-1])}: the mean "
        "iterations at the lowest and the highest rank, the power of r fitted to them with its 95% "
        "interval, and the power in the paper's bound. t² is over ⟨s, x⟩."
    )


def _exponents(study: Study, start: str) -> str:
    rows = [
        [
            growth.series.family,
            summary.label(growth.series.scaling),
            summary.iterations(growth),
            str(growth.in_rank["iterations"] or summary.MISSING),
            f"{growth.series.paper_exponent:g}",
            *summary.extremes(growth.rows),
        ]
        for growth in study.headline
        if growth.series.start == start
    ]
    header = [start, "p", "iterations", "exponent", "paper", *_EXTREMES]
    return table(header, rows, "<<>>>>>>")


def _slowest(growth: Growth) -> str:
    rows = [
        [
            *map(str, (row.rank, row.measured.constraints, row.measured.iterations)),
            summary.rough(row, "iteration_bound"),
            summary.rough(row, "improved_bound"),
            *summary.extremes([row]),
        ]
        for row in growth.rows
    ]
    lines = [
        paragraph(f"The slowest found: {summary.described(growth.series)}"),
        table(["rank", "rows", "iterations", "bound", "improved", *_EXTREMES], rows, ">" * 8),
    ]
    if fit := growth.in_rank["iterations"]:
        lines.append(f"Fitted power of r: {fit}; the paper's is {growth.series.paper_exponent:g}.")
    return "\n".join(lines)
