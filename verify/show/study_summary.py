"""What a study found, in the words and cells that the terminal and the page share."""

from collections.abc import Callable, Sequence

from flint import fmpq

from algebras.numbers import decimal_text
from verify.runs.formats.scanner import exact_text
from verify.runs.study.growth import Growth, Row
from verify.runs.study.measuring import STATEMENTS
from verify.runs.study.plan import Series
from verify.runs.study.result import Study

MISSING = "–"
_EXAMPLES = 3


def label(scaling: str) -> str:
    return scaling.replace("nt", "NT")


def described(series: Series) -> str:
    return (
        f"{series.family}, {series.start} start, {label(series.scaling)}, "
        f"γ = {exact_text(series.gamma)}, ε* = {exact_text(series.eps)}"
    )


def scope(study: Study) -> str:
    plan, options = study.plan, study.plan.options
    ranks = ", ".join(f"{family} at rank {_span(own)}" for family, own in plan.ranks.items())
    work = _counted(plan.repeats, "trial" if plan.adversarial else "planted problem")
    precision = _counted(options.digits, "confirmed digit")
    if options.bits:
        precision = f"{options.bits} bits, with no digit confirmed"
    return (
        f"{_counted(plan.runs, 'run')}: {ranks}; {work} a rank; "
        f"σ = {exact_text(options.sigma)}, β = {exact_text(options.beta)}, seed {plan.seed}; "
        f"{precision}."
    )


def conclusions(study: Study) -> list[str]:
    """Whether the paper's statements held, what is missing, and the slowest run."""
    verb = (
        "Unconfirmed, and perhaps rounding: against" if study.plan.options.bits else "CONTRADICTS"
    )
    sentences = [
        f"{verb} {', '.join(row.measured.broken)}: {_place(row)}."
        for row in study.contradictions[:_EXAMPLES]
    ]
    if (more := len(study.contradictions) - _EXAMPLES) > 0:
        sentences.append(f"The table of runs has {more} more such rows.")
    if not study.contradictions:
        sentences.append(f"No run contradicts {', '.join(STATEMENTS[:-1])} or {STATEMENTS[-1]}.")
    if study.unfinished:
        first = study.unfinished[0]
        sentences.append(
            f"{len(study.unfinished)} of {_counted(len(study.rows), 'measurement')} did not reach "
            f"ε*, and their series have no fit. The first ended with {first.measured.status}: "
            f"{_place(first)}."
        )
    slowest = max(study.rows, key=lambda row: row.measured.iterations)
    sentences.append(
        f"The longest run took {_counted(slowest.measured.iterations, 'iteration')}, against a "
        f"bound of {rough(slowest, 'iteration_bound')}, or {rough(slowest, 'improved_bound')} as "
        f"improved: {_place(slowest)}."
    )
    return sentences


def iterations(growth: Growth) -> str:
    """The mean at the lowest rank and at the highest."""
    ends = dict.fromkeys((growth.rows[0].rank, growth.rows[-1].rank))
    return "–".join(f"{round(growth.mean_iterations(rank), 1):g}" for rank in ends)


def extremes(rows: Sequence[Row]) -> list[str]:
    """The smallest ᾱ, the largest κ_G and the largest t²/⟨s, x⟩."""

    def extreme(choose: Callable[[list[fmpq]], fmpq], field: str) -> str:
        stepped = [row for row in rows if row.value(field) is not None]
        values = [row.value(field) for row in stepped]
        return rough(stepped[values.index(choose(values))], field) if values else MISSING

    return [extreme(min, "min_alpha"), extreme(max, "max_kappa"), extreme(max, "max_t2")]


def rough(row: Row, field: str) -> str:
    """Three digits, or fewer where the run earned fewer."""
    figures = getattr(row.measured, field).partition("e")[0].replace(".", "").lstrip("0")
    return decimal_text(row.value(field), min(3, len(figures)))


def _place(row: Row) -> str:
    return f"{described(row.series)}, rank {row.rank}"


def _span(ranks: Sequence[int]) -> str:
    return " to ".join(map(str, dict.fromkeys((ranks[0], ranks[-1]))))


def _counted(count: int | None, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"
