"""The page of `symcone paper` and `symcone check`: verdicts, with the evidence for each."""

from dataclasses import dataclass, field
from pathlib import Path

from markupsafe import Markup

from verify.lemmas.checking.result import CheckReport, Result
from verify.lemmas.hunt.trial import margin_text
from verify.lemmas.kernel.sources import SOURCES
from verify.lemmas.witness.witness import Witness
from verify.papers.results import PaperReport, StatementResult
from verify.show import paper_summary as summary
from verify.show.html.mathml import typeset
from verify.show.html.page import render
from verify.show.html.support_graph import support_graph
from verify.support.files import write_text


@dataclass(frozen=True)
class _Entry:
    """A statement of a paper, or one claim of a file."""

    id: str
    verdict: str
    results: tuple[Result, ...]
    title: str = ""
    words: str = ""
    erratum: str | None = None
    notes: list[str] = field(default_factory=list)
    twin: Witness | None = None

    def cell(self, algebra: str) -> tuple[str, str]:
        """The class and the text of this entry's place in the grid."""
        failed = any(algebra in _failures(result) for result in self.results)
        trials = [result.trial for result in self.results if result.trial]
        count = sum(part.valid for t in trials for part in t.coverage if part.algebra == algebra)
        if failed:
            return "refuted", "✗"
        if self.verdict == "proved" and all(
            r.algebra is None or r.algebra.name == algebra for r in self.results
        ):
            return "proved", "✓"
        if any(result.survey and algebra in result.survey.survived for result in self.results):
            return "tested", str(count or "·")
        return ("tested", str(count)) if count else ("", "")


def write_report(report: PaperReport | CheckReport, path: str | Path) -> None:
    """Write one page that needs no other file."""
    write_text(
        path, _paper_page(report) if isinstance(report, PaperReport) else _check_page(report)
    )


def _paper_page(report: PaperReport) -> str:
    from verify.show.html.run_plots import plots

    entries = {result.id: _statement_entry(result) for result in report.statements}
    parts = {
        heading: [entries[statement.id] for statement in part if statement.id in entries]
        for heading, part in report.paper.parts.items()
    }
    runs = summary.runs_sentence(report) if report.runs else ""
    graphs = [
        (own.statement.main, support_graph(report.support(own), own.id, SOURCES, entries))
        for own in report.main_results
    ]
    outcome = summary.outcome(report)
    return _page(report.paper.title, outcome, parts, runs, plots(report.runs), graphs)


def _check_page(report: CheckReport) -> str:
    entries = [_Entry(result.name, result.verdict.value, (result,)) for result in report.results]
    return _page("Claims", "", {"": entries}, "", [], [])


def _statement_entry(result: StatementResult) -> _Entry:
    statement, notes = result.statement, list(result.surprises)
    if statement.remainder:
        notes.append(statement.remainder)
    if result.ledger:
        notes.append(
            f"Ledger: {result.ledger.checks} checks on {result.ledger.runs} runs; largest left"
            f" side/right side: {summary.tightness(result)}."
        )
    notes += filter(None, [summary.iterates_sentence(result)])
    details = statement.title, statement.words, statement.erratum, notes, result.twin
    return _Entry(result.id, result.verdict, result.claims, *details)


def _page(
    title: str,
    outcome: str,
    parts: dict[str, list[_Entry]],
    runs: str,
    plots: list[tuple[str, Markup]],
    graphs: list[tuple[str, Markup]],
) -> str:
    entries = [entry for part in parts.values() for entry in part]
    results = [result for entry in entries for result in entry.results]
    owner = {result.name: entry.id for entry in entries for result in entry.results}
    cites = {
        entry.id: sorted(
            {owner.get(name, name) for r in entry.results if r.proof for name in r.proof.lemmas}
            - {entry.id}
        )
        for entry in entries
    }
    used = {fact for result in results if result.proof for fact in result.proof.facts}
    tested = [part.algebra for r in results if r.trial for part in r.trial.coverage]
    smallest = [result.witness.algebra.name for result in results if result.witness]
    named = [result.algebra.name for result in results if result.algebra]
    return render(
        "verdicts.html",
        title=title,
        outcome=outcome,
        tally=summary.tally(entry.verdict for entry in entries),
        parts={heading: part for heading, part in parts.items() if part},
        entries=entries,
        algebras=list(dict.fromkeys([*tested, *smallest, *named])),
        cites=cites,
        cited_by={name: [user for user in cites if name in cites[user]] for name in cites},
        facts=[fact for fact in SOURCES.values() if fact.id in used],
        runs=runs,
        plots=plots,
        graphs=graphs,
        typeset=typeset,
        margin_text=margin_text,
    )


def _failures(result: Result) -> set[str]:
    found = set(result.survey.failed) if result.survey else set()
    return found | {result.witness.algebra.name} if result.witness else found
