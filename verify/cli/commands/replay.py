"""`symcone replay`."""

from pathlib import Path
from typing import Annotated

import typer

from verify.cli import output
from verify.cli.options import Json
from verify.support.status import ExitStatus

_CHECKER = "Write the checker out, as one program that needs only Python."


def command(
    certificate: Annotated[
        Path | None,
        typer.Argument(metavar="CERTIFICATE", help="From check or paper --certificate."),
    ] = None,
    checker: Annotated[Path | None, typer.Option(metavar="OUT.py", help=_CHECKER)] = None,
    as_json: Json = False,
) -> ExitStatus:
    """Check a certificate, with no search and no outside program.

    Exits with 0 if it is accepted, 1 if a step does not follow, and 3 if some
    step rests on z3 or FLINT.

    \b
    Examples:
      symcone paper --certificate paper.json && symcone replay paper.json
      symcone replay --checker checker.py && python checker.py paper.json
    """
    from algebras import InputError
    from verify.lemmas.checking.replaying import replay
    from verify.lemmas.kernel.standalone import checker_source
    from verify.support.files import require_separate, write_text

    if not (certificate or checker):
        raise InputError("give a certificate to check, or --checker OUT.py")
    if checker:
        require_separate([checker], filter(None, [certificate]))
    result = replay(certificate) if certificate else None
    if checker:
        write_text(checker, checker_source())
    if as_json:
        written = {"checker": str(checker)} if checker else {}
        output.show_json((result.to_json() if result else {}) | written)
    else:
        print(*filter(None, [result, checker and f"wrote {checker}"]), sep="\n")
    return result.exit_status if result else ExitStatus.OK
