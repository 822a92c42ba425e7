"""The outcome of `symcone certify` as text: the interval, then the given solution's worth."""

from collections.abc import Iterator

from algebras.numbers import decimal_exponent
from verify.runs.audit.solutions.objectives import Objective
from verify.runs.certification.judgement import Judgement
from verify.runs.certification.result import Certification
from verify.runs.formats.scanner import exact_text
from verify.show.terminal.layout import paragraph, table
from verify.show.terminal.solution import diagnosis_texts, heading

_LONGEST_EXACT = 60
_SHOWN_DIGITS = 20
_DIMACS = (
    "primal residual",
    "primal cone",
    "dual residual",
    "dual cone",
    "gap of the objectives",
    "complementarity",
)


def certification_text(result: Certification) -> str:
    reduction = result.reduction
    sections = ["\n".join(map(paragraph, [heading(reduction.problem), *reduction.notes]))]
    sections += diagnosis_texts(result.diagnosis) if result.diagnosis else [_interval(result)]
    if result.reason:
        sections.append(paragraph(result.reason))
    if result.judgement:
        sections += _judgement(result.judgement)
    sections += map(paragraph, result.notes)
    if result.written:
        sections.append(paragraph(f"Wrote {result.written}; `symcone audit` checks it again."))
    return "\n\n".join(sections)


def _interval(result: Certification) -> str:
    bracket = result.bracket
    lines = [bracket.text(result.figures)]
    if (lower := bracket.lower) is None or (upper := bracket.upper) is None:
        return lines[0]
    if lower == upper:
        exact = exact_text(lower)
        shown = exact if len(exact) <= _LONGEST_EXACT else "a long fraction, which --json has"
        lines.append(f"The two objectives are equal, so the optimum is exactly {shown}.")
    elif lower <= 0 <= upper:
        lines.append("The interval holds zero, so it settles no significant digit.")
    elif (digits := decimal_exponent(min(abs(lower), abs(upper)) / (upper - lower))) > 0:
        lines.append(f"That settles {_count(digits)}.")
    return "\n".join([lines[0], *map(paragraph, lines[1:])])


def _judgement(judgement: Judgement) -> Iterator[str]:
    objectives = [*judgement.stated, *judgement.computed]
    if judgement.fault:
        yield paragraph(f"The given answer is no solution of this problem: {judgement.fault}.")
    else:
        count = _count(judgement.right_digits) if judgement.right_digits else "no digit"
        yield paragraph(f"The solver's objective has {count} proved right.")
    yield table(["", "value", "off by", "right digits"], list(map(_row, objectives)), "<<<>")
    rows = [
        [f"err{k}", name, text]
        for k, (name, text) in enumerate(zip(_DIMACS, judgement.dimacs, strict=True), 1)
        if text is not None
    ]
    if rows:
        yield table(["DIMACS", "error", "value"], rows)


def _row(objective: Objective) -> list[str]:
    least, most = objective.error_texts()
    error = f"≤ {most}" if most else "unknown" if least == "0" else f"≥ {least}"
    value = objective.text(_SHOWN_DIGITS)
    return [objective.name, value, "0" if most == "0" else error, str(objective.right_digits)]


def _count(digits: int) -> str:
    return f"{digits} digit{'s' * (digits > 1)}"
