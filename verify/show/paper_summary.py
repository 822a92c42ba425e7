"""The outcome of a paper's verification in words, for the terminal and the page alike."""

from collections import Counter
from collections.abc import Iterable, Mapping

from flint import fmpq

from algebras.numbers import decimal_text
from verify.papers.results import PaperReport, StatementResult
from verify.papers.runs import FAMILIES

VERDICTS = ("proved", "tested", "refuted", "undecided", "assumed")


def tally(verdicts: Iterable[str]) -> dict[str, int]:
    counts = Counter(verdicts)
    return {verdict: counts[verdict] for verdict in VERDICTS if counts[verdict]}


def outcome(report: PaperReport) -> str:
    counts = tally(result.verdict for result in report.statements)
    twins = [result for result in report.statements if result.statement.twin]
    words = ", ".join(f"{count} {verdict}" for verdict, count in counts.items())
    sentences = [f"{words.replace('refuted', 'refuted as printed')}."]
    if twins:
        refuted = sum(result.twin is not None for result in twins)
        sentences.append(f"False twins refuted: {refuted} of {len(twins)}.")
    if report.as_expected:
        return " ".join([*sentences, "Every verdict is the one that the catalogue expects."])
    surprising = ", ".join(result.id for result in report.statements if result.surprises)
    return " ".join([*sentences, f"NOT as the catalogue expects: {surprising}."])


def runs_sentence(report: PaperReport) -> str:
    counts = [run.iterations for run in report.runs]
    bounds = [run.bound for run in report.runs if run.bound]
    sentence = (
        f"{len(report.runs)} runs, on {', '.join(FAMILIES)} under NT, xs and sx, took"
        f" {min(counts)} to {max(counts)} iterations."
    )
    if not bounds:
        return sentence
    least, most = (decimal_text(fmpq(bound), 1) for bound in (min(bounds), max(bounds)))
    return (
        f"{sentence} The iteration bound allows {least} to {most}, so the count alone tests"
        " little; the ledger checks each link that leads to the bound, at every iterate."
    )


def iterates_sentence(result: StatementResult) -> str:
    """Of the claim that was met most often."""
    points = max((own.points for own in result.iterates.values()), key=_total, default={})
    if not points or any(own.failure for own in result.iterates.values()):
        return ""
    return (
        f"Not vacuous: the hypotheses hold, and so do the conclusions, at {_total(points)} iterates"
        f" of real runs on {', '.join(points)}."
    )


def _total(points: Mapping[str, int]) -> int:
    return sum(points.values())


def tightness(result: StatementResult) -> str:
    """How close the ledger came to failing: the largest left side over its right side."""
    if result.ledger is None:
        return ""
    if not result.ledger.holds:
        return "FAILS"
    return "equal" if result.ledger.tightness is None else decimal_text(result.ledger.tightness, 2)
