"""`symcone export`."""

from pathlib import Path
from typing import Annotated

import typer

from verify.cli import options, output
from verify.support.status import ExitStatus


def command(
    trajectory: Annotated[
        Path, typer.Argument(metavar="TRAJECTORY", help="A trajectory from `iipm -o`.")
    ],
    destinations: Annotated[
        list[Path],
        typer.Argument(
            metavar="OUT",
            help="Arrays (.npz, .mat), scalars (.csv) or a plot (.png, .svg, .pdf).",
        ),
    ],
    layout: Annotated[
        str, typer.Option(metavar="svec|full", help="How arrays hold a matrix.")
    ] = "svec",
    as_json: options.Json = False,
) -> ExitStatus:
    """Write a trajectory as float64 arrays, a table or a plot.

    \b
    Example:
      symcone export run.jsonl run.mat run.csv run.png
    """
    from verify.runs.trajectories.export import export_trajectory, require_exportable

    for destination in destinations:
        require_exportable(destination)
    for destination in destinations:
        complete = export_trajectory(trajectory, destination, layout)
    if as_json:
        output.show_json({"written": list(map(str, destinations)), "complete": complete})
        return ExitStatus.OK
    if not complete:
        print(f"{trajectory} is incomplete; these are its iterates so far.")
    print("\n".join(f"Wrote {destination}." for destination in destinations))
    return ExitStatus.OK
