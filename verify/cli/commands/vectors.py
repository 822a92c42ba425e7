"""`symcone vectors`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from verify.cli import options, output
from verify.show.terminal.layout import table
from verify.support.status import ExitStatus


def command(
    destination: Annotated[
        Path | None,
        typer.Option(
            "-o", "--output", metavar="FILE", help="The JSON file.  [default: standard output]"
        ),
    ] = None,
    algebra: Annotated[
        list[str] | None,
        typer.Option(metavar="A", help="Repeatable.  [default: one of each family, and a sum]"),
    ] = None,
    kernel: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="Repeatable: product, inverse-product, inverse, sqrt, eigenvalues, nt-point, "
            "boundary-step, newton-nt, newton-xs, newton-sx.  [default: all]",
        ),
    ] = None,
    count: Annotated[int, typer.Option(metavar="N", help="Cases of each kind of difficulty.")] = 1,
    seed: options.Seed = 0,
    as_json: options.Json = False,
) -> ExitStatus:
    """Write test vectors for the kernels of a conic solver.

    \b
    Example:
      symcone vectors --algebra S4 --algebra E6 --count 5 -o vectors.json
    """
    from verify.runs.audit.vectors.kernels import KERNELS
    from verify.runs.audit.vectors.suite import ALGEBRAS, kernel_vectors
    from verify.support.files import require_writable, write_text

    if destination is not None:
        require_writable(destination)
    with output.progress() as progress:
        vectors = kernel_vectors(
            algebra or ALGEBRAS, kernel or list(KERNELS), count=count, seed=seed, progress=progress
        )
    document = vectors.to_json()
    if destination is not None:
        write_text(destination, json.dumps(document) + "\n")
    if as_json or destination is None:
        output.show_json(document)
        return ExitStatus.OK
    rows = []
    for name in document["kernels"]:
        own = [case for case in vectors.cases if case.kernel == name]
        exact, worst = sum(bool(case.exact) for case in own), max(case.condition for case in own)
        rows.append([name, str(len(own)), str(exact), f"{worst:.0e}"])
    print(table(["kernel", "cases", "exact", "largest condition"], rows, "<>>>"))
    print(f"\nWrote {len(vectors.cases)} cases to {destination}.")
    return ExitStatus.OK
