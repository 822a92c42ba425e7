"""`symcone audit`."""

from pathlib import Path
from typing import Annotated

import typer

from verify.cli import options, output
from verify.support.status import ExitStatus


def command(
    trajectory: Annotated[
        Path,
        typer.Argument(
            metavar="TRAJECTORY",
            help="From `iipm -o` or `certify -o`, or your iterates: .jsonl, .npz or .mat.",
        ),
    ],
    problem: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="The problem that your iterates belong to."),
    ] = None,
    digits: Annotated[
        int | None,
        options.file_digits("Digits that your iterates are good to.  [default: as written]"),
    ] = None,
    like: Annotated[str | None, options.like("Each step must be this solver's")] = None,
    method: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="Excuse the steps that nothing explains; the run must make progress.",
        ),
    ] = None,
    as_json: options.Json = False,
) -> ExitStatus:
    """Check a trajectory from the file alone, and explain each step.

    \b
    Examples:
      symcone audit run.jsonl
      symcone audit mine.npz --problem truss1.dat-s
      symcone audit cvxopt.jsonl --like cvxopt
    """
    from verify.runs.audit.run import audit_trajectory
    from verify.show.terminal.audit import audit_text

    given = None
    if problem is not None:
        from verify.runs.reference.solve import load_problem

        given = load_problem(problem)
    with output.progress() as progress:
        audit = audit_trajectory(
            trajectory, given, digits=digits, method=method, like=like, progress=progress
        )
    if as_json:
        output.show_json(audit.to_json())
    else:
        print(audit_text(audit))
    return audit.exit_status
