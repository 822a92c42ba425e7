"""The outcome of `symcone iipm` as text: the problem, the run, then the solution or certificate."""

from collections.abc import Iterator
from itertools import groupby

from flint import fmpq

from algebras.numbers import decimal_text, rational
from verify.runs.formats.conic.model import Group, grouped
from verify.runs.formats.scanner import exact_text
from verify.runs.problem import Problem
from verify.runs.reference.like.result import LikeRun
from verify.runs.reference.outcomes.certificates import Evidence
from verify.runs.reference.outcomes.diagnosis import Diagnosis
from verify.runs.reference.outcomes.solution import Solution
from verify.show.terminal.layout import paragraph
from verify.show.terminal.like_run import like_run_text
from verify.show.terminal.run import run_text
from verify.support.text import printable

_MOST_ENTRIES = 12
_LONGEST_EXACT = 50


def solution_text(solution: Solution) -> str:
    sections = ["\n".join(map(paragraph, [heading(solution.problem), *solution.reduction.notes]))]
    if solution.diagnosis:
        sections += diagnosis_texts(solution.diagnosis)
    elif solution.run:
        run = solution.run
        sections.append(like_run_text(run) if isinstance(run, LikeRun) else run_text(run))
        if solution.bracket:
            sections.append(solution.bracket.text())
        if numerals := solution.numerals():
            entries = _entries(numerals[:1])
            sections.append("\n".join(["The last iterate, in the problem's own terms:", *entries]))
    if files := ", ".join(solution.destinations):
        done = "Wrote" if solution.run else "No run was needed, so nothing was written to"
        sections.append(paragraph(f"{done} {files}."))
    return "\n\n".join(sections)


def heading(problem: Problem) -> str:
    cone = problem.algebra
    runs = [(part.name, len(list(equal))) for part, equal in groupby(cone.parts)]
    names = [name if count == 1 else f"{count}×{name}" for name, count in runs]
    shown = " + ".join(names if len(names) <= 8 else [*names[:7], "…"])
    title = printable(problem.name) or "Problem"
    return f"{title}: {shown}; rank {cone.rank}, dimension {cone.dim}, m = {len(problem.b)}."


def diagnosis_texts(diagnosis: Diagnosis) -> Iterator[str]:
    side, other = diagnosis.rays[0]
    ray = other.ray or []
    if side.own:
        yield paragraph(f"Infeasible: {side.title} has no feasible point.")
        if any(other.model.slacks(ray, ray=True)) or other.model.primal_side.groups[0].algebra:
            reason = "With these multipliers, its constraints add up to one that no point meets"
        else:
            reason = "In this combination of rows, the unknowns cancel but the constants do not"
        yield _vector(f"{reason}. Checked exactly:", other, ray)
    elif other.point is not None:
        yield paragraph(f"Unbounded: {other.side.title} has no finite optimum.")
        yield _vector("A feasible point, checked exactly:", other, other.point)
        yield _vector("A ray from it on which the objective improves, checked exactly:", other, ray)
    else:
        yield paragraph(
            f"Infeasible or unbounded: {side.title} has no feasible point, and no exactly "
            f"feasible point of {other.side.title} was found."
        )
        yield _vector("A ray on which the objective improves, checked exactly:", other, ray)
    if side.own and len(diagnosis.rays) > 1:
        yield paragraph(f"Also infeasible: {other.side.title}. --json has its certificate too.")
    elif side.own and other.side.own and other.point is not None:
        yield paragraph(f"Unbounded along this ray: {other.side.title}. --json has a point of it.")


def _vector(title: str, evidence: Evidence, values: list[fmpq]) -> str:
    long = any(len(exact_text(value)) > _LONGEST_EXACT for value in values)
    if long and values is evidence.ray:
        largest = max(map(abs, values))
        values = [value / largest for value in values]
    groups = [
        (group, [decimal_text(v, 20) if long else exact_text(v) for v in own])
        for group, own in grouped(evidence.side.groups, values)
    ]
    rounded = ["  These are rounded; --json has the exact numbers."] * long
    return "\n".join([paragraph(title), *_entries(groups), *rounded])


def _entries(groups: list[tuple[Group, list[str]]]) -> list[str]:
    """The first entries that are not zero, one a line."""
    shown = [(g, k, text) for g, texts in groups for k, text in enumerate(texts) if rational(text)]
    names = [
        group.entry(k) if group.labels else f"{group.name}[{group.entry(k).strip('()')}]"
        for group, k, _ in shown[:_MOST_ENTRIES]
    ]
    width = max(map(len, names), default=0)
    lines = [f"  {name:{width}} = {text}" for name, (*_, text) in zip(names, shown, strict=False)]
    if len(shown) > _MOST_ENTRIES:
        lines.append(f"  … and {len(shown) - _MOST_ENTRIES} more; --json has them all.")
    elif len(shown) < sum(group.size for group, _ in groups):
        zeros = {text for _, texts in groups for text in texts if not rational(text)}
        # A numeral such as 0e-5 is zero only to that place, which the largest entry sets.
        places = [int(text.partition("e")[2]) for text in zeros if "e" in text]
        claim = f"0 ± 1e{max(places)}" if places else "zero"
        lines.append(f"  {'The other entries are' if shown else 'Every entry is'} {claim}.")
    return lines
