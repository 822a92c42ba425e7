"""Options that mean the same in every command."""

from pathlib import Path
from typing import Annotated

import typer

Json = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
Seed = Annotated[int, typer.Option(metavar="N", help="Seed of the random choices.")]
Workers = Annotated[
    int | None, typer.Option(metavar="N", min=1, help="Local processes.  [default: all cores]")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
]
Html = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Also write a self-contained report page.")
]
Checkpoint = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        help="Resume from this file, and keep it.  [default: one in the user's cache]",
    ),
]
Bits = Annotated[
    int | None, typer.Option(metavar="B", help="A fixed precision, with no digits confirmed.")
]


def like(text: str) -> typer.models.OptionInfo:
    return typer.Option(metavar="SOLVER", help=f"{text}: cvxopt, clarabel, sdpa or FILE.json.")


def number(text: str) -> typer.models.OptionInfo:
    """Numbers stay text until they are read exactly."""
    return typer.Option(metavar="NUMBER", help=text)


def file_digits(text: str) -> typer.models.OptionInfo:
    """Within what a trajectory may state."""
    return typer.Option(metavar="D", min=1, max=20_000, help=text)


Sigma = Annotated[str, number("Centring parameter.")]
Beta = Annotated[str, number("Least decrease of the gap; above sigma.")]
Certificate = Annotated[
    Path | None,
    typer.Option(metavar="OUT.json", help="Write the proofs out in full, for `symcone replay`."),
]
