"""`symcone check`."""

from pathlib import Path
from typing import Annotated

import typer

from verify.cli import output
from verify.cli.claim_options import (
    AlgebraName,
    Claims,
    Digits,
    Only,
    Strict,
    WitnessFiles,
    show_report,
)
from verify.cli.options import Html, Json, Seed
from verify.support.status import ExitStatus

_PROBE = "Also drop each hypothesis, make the claim strict, and try the converse."


def command(
    claims: Claims,
    algebra: AlgebraName = None,
    digits: Digits = 50,
    seed: Seed = 0,
    probe: Annotated[bool, typer.Option("--probe", help=_PROBE)] = False,
    at: Annotated[
        Path | None, typer.Option(metavar="POINT.json", help="Evaluate at this point instead.")
    ] = None,
    only: Only = None,
    strict: Strict = False,
    witness: WitnessFiles = None,
    html: Html = None,
    as_json: Json = False,
) -> ExitStatus:
    """Prove, test or refute a claim, in seconds.

    \b
    Examples:
      symcone check "x^2*(x*y) == x*(x^2*y)"
      symcone check "x, s in K => x*s in K" --witness w.json --witness w.tex
      symcone check "x in int K, x*s in K => s in K" --probe
    """
    from verify.lemmas.checking.check import check
    from verify.lemmas.checking.witness_files import require_destinations

    require_destinations(witness or [], [claims, at], html)
    with output.progress() as update:
        report = check(
            claims,
            algebra,
            digits,
            seed,
            probe=probe,
            at=at,
            only=only or (),
            strict=strict,
            progress=update,
        )
    if html:
        from verify.show.html.verdict_page import write_report

        write_report(report, html)
    show_report(report, witness or [], as_json)
    return report.exit_status
