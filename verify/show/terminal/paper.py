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
    ("refuted", "false as printed, with an exact witness"),
    ("*", "it has an erratum"),
    ("samples", "valid random points, or real iterates, at {digits} digits, on {algebras}"),
    ("margin", "the least slack among them, relative to the terms; 0 is equality"),
    ("twin", "the algebra in which a false variant of the statement was refuted"),
    ("ledger", "the largest left side/right side along the reference runs"),
)
_SHORT_TABLE = 20


def paper_text(report: PaperReport, *, in_full: bool, verbose: bool = False) -> str:
    """The outcome and the errata come first. A long table waits for `verbose`."""
    surprises = [
        paragraph(f"{result.id}: {surprise}", hanging="  ")
        for result in report.statements
        for surprise in result.surprises
    ]
    warnings = [
        paragraph(line if place else f"warning: {claim.name}: {line}", "  " * bool(place), "    ")
        for result in report.statements
        for claim in result.claims
        for warning in claim.warnings
        for place, line in enumerate(warning.splitlines())
    ]
    parts = [
        "\n".join(warnings),
        paragraph(report.paper.title),
        paragraph(summary.outcome(report)),
        "\n".join(surprises),
    ]
    runs = paragraph(summary.runs_sentence(report)) if report.runs else ""
    hint = "`symcone paper ID` shows a statement with its proof or witness"
    if in_full:
        parts += [*map(_in_full, report.statements), runs]
    elif verbose or len(report.statements) <= _SHORT_TABLE:
        parts += [*_errata(report), _table(report), _key(report), runs, f"{hint}."]
    else:
        parts += [
            *_errata(report),
            _unproved(report),
            f"{hint},\nand --verbose the evidence for each.",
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


def _errata(report: PaperReport) -> list[str]:
    groups: dict[str, list[str]] = {"Errata: false as printed": [], "Errata: slips and remarks": []}
    false, slips = groups.values()
    for result in report.statements:
        if result.statement.erratum:
            entry = paragraph(f"{result.id}: {result.statement.erratum}", "  ", "    ")
            (false if result.verdict == "refuted" else slips).append(entry)
    return ["\n".join([heading, *entries]) for heading, entries in groups.items() if entries]


def _unproved(report: PaperReport) -> str:
    """Those that are neither proved, nor refuted and named among the errata."""
    ids: dict[str, list[str]] = {}
    for result in report.statements:
        if result.verdict != "proved" and not (result.witness and result.statement.erratum):
            ids.setdefault(result.verdict.title(), []).append(result.id)
    return "\n".join(paragraph(f"{v}: {', '.join(own)}", hanging="  ") for v, own in ids.items())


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
    if sentence := summary.iterates_sentence(result):
        lines += ["", paragraph(sentence, "  ")]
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
        *(wrapped(f"also assumes {condition}") for condition in result.also_assumes),
    ]
    if result.witness:
        lines.append(indent(result.witness.text(), "  "))
    elif result.proof and result.proof.complete:
        steps = enumerate(result.proof.steps, 1)
        lines += [wrapped(step.summary, f"  {k}. ") for k, step in steps]
        lines.append(wrapped(f"Rests on: {', '.join(result.proof.facts) or 'arithmetic'}"))
    return "\n".join(lines)
