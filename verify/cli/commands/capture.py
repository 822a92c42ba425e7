"""`symcone capture`."""

from pathlib import Path
from typing import Annotated

import typer

from verify.cli import options, output
from verify.support.status import ExitStatus


def command(
    solver: Annotated[str, typer.Argument(metavar="SOLVER", help="cvxopt, clarabel or sdpa.")],
    file: Annotated[str, typer.Argument(metavar="FILE", help="A problem, as `iipm` takes it.")],
    out: Annotated[
        Path, typer.Option("-o", "--output", metavar="OUT.jsonl", help="Where the iterates go.")
    ],
    as_json: options.Json = False,
) -> ExitStatus:
    """Run another solver, and save its iterates for `audit`.

    \b
    Example:
      symcone capture cvxopt truss1.dat-s -o cvxopt.jsonl
      symcone audit cvxopt.jsonl --like cvxopt
    """
    from verify.runs.capture.run import capture_iterates
    from verify.runs.reference.solve import load_problem
    from verify.show.terminal.capture import capture_text
    from verify.support.files import require_separate

    require_separate([out], [file])
    with output.progress() as progress:
        capture = capture_iterates(solver, load_problem(file), out, progress=progress)
    if as_json:
        output.show_json(capture.to_json())
    else:
        print(capture_text(capture))
    return capture.exit_status
