from pathlib import Path
from typing import Annotated

import typer

from verify.cli import options, output
from verify.show.terminal.layout import paragraph
from verify.support.status import ExitStatus


def command(
    source: Annotated[
        Path, typer.Argument(metavar="FILE", help="SDPA, CBF, MPS, SeDuMi or JSON; gzip too.")
    ],
    destination: Annotated[
        Path,
        typer.Argument(metavar="OUT", help=".dat-s, .dat, .cbf, .mat or .json; add .gz to pack."),
    ],
    to: Annotated[
        str | None,
        typer.Option(
            metavar="FORMAT", help="sdpa, sdpa-dense, cbf, sedumi or json.  [default: by OUT]"
        ),
    ] = None,
    as_json: options.Json = False,
) -> ExitStatus:
    """Write a problem in another format, exactly, in the form (P).

    \b
    Example:
      symcone convert afiro.mps afiro.cbf
    """
    from verify.runs.formats.writing import convert

    result = convert(source, destination, to)
    if as_json:
        output.show_json(result.to_json())
        return ExitStatus.OK
    cone, count = result.problem.algebra, len(result.problem.b)
    print(f"Wrote {destination}: rank {cone.rank}, dimension {cone.dim}, m = {count}.")
    for note in result.notes:
        print(paragraph(note))
    return ExitStatus.OK
