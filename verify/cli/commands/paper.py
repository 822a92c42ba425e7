"""`symcone paper`."""

from pathlib import Path
from typing import Annotated

import typer

from verify.cli import output
from verify.cli.options import Certificate, Html, Json, Seed, Workers
from verify.support.status import ExitStatus


def command(
    ids: Annotated[
        list[str] | None,
        typer.Argument(metavar="[ID]...", help="Statements to show in full."),
    ] = None,
    html: Html = None,
    certificate: Certificate = None,
    verbose: Annotated[
        bool, typer.Option("--verbose", help="Also show the evidence for every statement.")
    ] = False,
    thorough: Annotated[
        bool, typer.Option("--thorough", help="Sample more, search every claim, make more runs.")
    ] = False,
    paper: Annotated[
        str, typer.Option(metavar="FOLDER", help="Your .claims files, or an installed paper.")
    ] = "rangarajan-2004",
    digits: Annotated[int, typer.Option(metavar="D", help="Precision of the tests.")] = 50,
    seed: Seed = 0,
    workers: Workers = None,
    as_json: Json = False,
) -> ExitStatus:
    """Verify the paper, statement by statement.

    Exits with 0 when each statement gets the verdict that the catalogue
    expects; a printed form that is known to be false is expected to be refuted.

    \b
    Examples:
      symcone paper --html report.html
      symcone paper lemma-3.5 lemma-3.6
      symcone paper --paper my-paper/
    """
    from verify.papers.folders import claims_files
    from verify.papers.verification import verify_paper
    from verify.show.terminal.paper import paper_text
    from verify.support.files import require_separate

    require_separate(filter(None, [html, certificate]), claims_files(Path(paper)))
    with output.progress() as progress:
        report = verify_paper(
            ids or (),
            paper=paper,
            digits=digits,
            seed=seed,
            thorough=thorough,
            workers=workers,
            progress=progress,
        )
    if html:
        from verify.show.html.verdict_page import write_report

        write_report(report, html)
    if certificate:
        from verify.lemmas.checking.proof_files import write_certificate

        write_certificate([r for own in report.statements for r in own.claims], certificate)
    if as_json:
        output.show_json(report.to_json())
    else:
        print(paper_text(report, in_full=bool(ids), verbose=verbose))
    return report.exit_status
