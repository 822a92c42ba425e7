"""The verification of a paper, for the terminal."""

from textwrap import indent

from verify.lemmas.checking.result import Result
from verify.lemmas.hunt.trial import margin_text
from verify.lemmas.sample.ladder import STANDARD
from verify.papers.results import PaperReport, StatementResult
from verify.show import paper_summary as summary
from verify.show.terminal.layout import paragraph, table

_KEY = (
    ("proved", "by an exact argument, for every Euclidean Jordan algebra"),
    ("tested", "no violation found, and no proof of the whole statement"),
    ("refuted", "false as printed, with an exact witness; see the errata"),
    ("samples", "valid random points, at {digits} digits, on {algebras}"),
    ("margin", "the least slack among them, relative to the terms; 0 is equality"),
    ("twin", "the algebra in which a false variant of the statement was refuted"),
    ("ledger", "the largest left side/right side along the reference runs"),
)


def paper_text(report: PaperReport, *, in_full: bool) -> str:
    if in_full:
        sections = [_in_full(result) for result in report.statements]
    else:
        sections = [_table(report), _key(report), _errata(report)]
    runs = [paragraph(summary.runs_sentence(report))] if report.runs else []
    surprises = [
        paragraph(f"{result.id}: {surprise}", hanging="  ")
        for result in report.statements
        for surprise in result.surprises
    ]
    closing = [paragraph(summary.outcome(report))]
    if not in_full:
        closing.append("`symcone paper ID` shows a statement with its proof or witness.")
    parts = [
        paragraph(report.paper.title),
        *sections,
        *runs,
        "\n".join(surprises),
        "\n".join(closing),
    ]
    return "\n\n".join(filter(None, parts))


def _table(report: PaperReport) -> str:
    rows = [
        [
            result.id,
            result.verdict + "*" * bool(result.statement.erratum),
            str(result.samples or ""),
            margin_text(result.margin) or "",
            result.twin.algebra.name if result.twin else "MISSED" * bool(result.statement.twin),
            summary.tightness(result),
        ]
        for result in report.statements
    ]
    header = ["statement", "verdict", "samples", "margin", "twin", "ledger"]
    lines = table(header, rows, "  >>").splitlines()
    openers = {part[0].id: heading for heading, part in report.paper.parts.items() if part}
    shown = lines[:2]
    for result, line in zip(report.statements, lines[2:], strict=True):
        shown += [f"\n{openers[result.id]}", line] if result.id in openers else [line]
    return "\n".join(shown)


def _key(report: PaperReport) -> str:
    facts = {"digits": report.digits, "algebras": ", ".join(STANDARD)}
    return "\n".join(paragraph(text.format(**facts), f"{word:9}") for word, text in _KEY)


def _errata(report: PaperReport) -> str:
    entries = [
        paragraph(f"{result.id}: {result.statement.erratum}", "  ", "    ")
        for result in report.statements
        if result.statement.erratum
    ]
    return "\n".join(["* Errata", *entries]) if entries else ""


def _in_full(result: StatementResult) -> str:
    statement = result.statement
    lines = [f"{result.id}: {result.verdict}", paragraph(statement.words, "  ")]
    notes = {"Erratum": statement.erratum, "Not proved here": statement.remainder}
    lines += [paragraph(f"{label}: {note}", "  ") for label, note in notes.items() if note]
    for claim in result.claims:
        lines += ["", indent(_claim(claim), "  ")]
    if result.ledger:
        along = f"{result.ledger.checks} checks on {result.ledger.runs} runs"
        lines += ["", f"  Ledger: {along}, left side/right side {summary.tightness(result)}"]
    if result.twin:
        twin = f"False twin, refuted in {result.twin.algebra}: {result.twin.claim}"
        lines += ["", paragraph(twin, "  ", "    ")]
    return "\n".join(lines)


def _claim(result: Result) -> str:
    def wrapped(text: str, first: str = "  ") -> str:
        return "\n".join(line[2:] for line in paragraph(text, f"  {first}").splitlines())

    lines = [
        wrapped(f"{result.name}: {result.verdict}, {result.reason}", ""),
        wrapped(str(result.claim)),
    ]
    if result.witness:
        lines.append(indent(result.witness.text(), "  "))
    elif result.proof and result.proof.complete:
        steps = enumerate(result.proof.steps, 1)
        lines += [wrapped(f"{step.statement}  [{step.method}]", f"  {k}. ") for k, step in steps]
        lines.append(wrapped(f"Rests on: {', '.join(result.proof.facts) or 'arithmetic'}"))
    return "\n".join(lines)
