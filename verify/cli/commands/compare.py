"""`symcone compare`."""

from pathlib import Path
from typing import Annotated

import typer

from verify.cli import options, output
from verify.support.status import ExitStatus


def command(
    reference: Annotated[
        Path, typer.Argument(metavar="REFERENCE", help="A trajectory from `iipm -o`.")
    ],
    other: Annotated[
        Path, typer.Argument(metavar="OTHER", help="Your iterates: .jsonl, .npz or .mat.")
    ],
    digits: Annotated[
        int | None,
        options.file_digits("Digits that must agree.  [default: half of those written]"),
    ] = None,
    like: Annotated[str | None, options.like("Compare with this solver's run")] = None,
    as_json: options.Json = False,
) -> ExitStatus:
    """Find the first iterate that departs from the reference, and why.

    \b
    Example:
      symcone iipm truss1.dat-s --rho 100 -o reference.jsonl
      symcone compare reference.jsonl mine.npz
    """
    from verify.runs.audit.comparison.compare import compare_trajectories
    from verify.show.terminal.comparison import compare_text

    with output.progress() as progress:
        comparison = compare_trajectories(
            reference, other, digits=digits, like=like, progress=progress
        )
    if as_json:
        output.show_json(comparison.to_json())
    else:
        print(compare_text(comparison))
    return comparison.exit_status
