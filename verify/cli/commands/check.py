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
from verify.cli.options import Certificate, Html, Json, Seed
from verify.support.status import ExitStatus

_PROBE = "Also drop each hypothesis, make the claim strict, and try the converse."
_EFFORT = "Work to spend on finding each proof, as a multiple of the default."
_NO_AUTO = "Check written proofs as they stand, and search for nothing."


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
    effort: Annotated[float, typer.Option(metavar="N", help=_EFFORT)] = 1,
    no_auto: Annotated[bool, typer.Option("--no-auto", help=_NO_AUTO)] = False,
    proofs: Annotated[
        Path | None, typer.Option(metavar="OUT.claims", help="Save the proofs, as written ones.")
    ] = None,
    certificate: Certificate = None,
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
    from verify.lemmas.checking.proof_files import write_certificate, write_proofs
    from verify.lemmas.checking.witness_files import require_destinations

    require_destinations(witness or [], [claims, at], html, proofs, certificate)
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
            auto=not no_auto,
            effort=effort,
            progress=update,
        )
    if html:
        from verify.show.html.verdict_page import write_report

        write_report(report, html)
    notes = [write_proofs(report.results, proofs)] if proofs else []
    notes += [write_certificate(report.results, certificate)] if certificate else []
    show_report(report, witness or [], as_json, "; ".join(notes))
    return report.exit_status
