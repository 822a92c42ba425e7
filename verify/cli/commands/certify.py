"""`symcone certify`."""

from pathlib import Path
from typing import Annotated

import typer

from verify.cli import options, output
from verify.support.status import ExitStatus


def command(
    problem: Annotated[
        str,
        typer.Argument(metavar="PROBLEM", help="Any file or built-in name that `iipm` takes."),
    ],
    solution: Annotated[
        Path | None,
        typer.Argument(
            metavar="[SOLUTION]",
            help="A solver's answer: from CSDP or SDPA, or JSON, .npz or .mat.",
        ),
    ] = None,
    digits: Annotated[
        int | None,
        typer.Option(
            metavar="D",
            help="Narrow the interval to D digits.  [default: 30, or two more than SOLUTION has]",
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            "-o", "--output", metavar="OUT.json", help="Save the feasible points, for `audit`."
        ),
    ] = None,
    as_json: options.Json = False,
) -> ExitStatus:
    """Bound the optimum rigorously, and count a solver's right digits.

    \b
    Examples:
      symcone certify truss1.dat-s truss1.sol
      symcone certify theta-c5 --digits 50 -o theta.json
    """
    from verify.runs.certification.certify import certify
    from verify.show.terminal.certification import certification_text

    with output.progress() as update:
        result = certify(problem, solution, digits=digits, output=out, progress=update)
    if as_json:
        output.show_json(result.to_json())
    else:
        print(certification_text(result))
        if out and not result.written:
            print(f"\nThere is no bound to save, so nothing was written to {out}.")
    return result.exit_status
