"""`symcone search`."""

from typing import TYPE_CHECKING, Annotated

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
from verify.cli.options import Checkpoint, Json, Scheduler, Seed, Workers
from verify.support.status import ExitStatus

if TYPE_CHECKING:
    from verify.lemmas.checking.long_search import SearchReport

_UNITS = "Stop after this many units of work.  [default: 300 a claim; 48 to maximize]"


def command(
    claims: Claims,
    algebra: AlgebraName = None,
    time: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Stop after about this long.")
    ] = None,
    units: Annotated[int | None, typer.Option(metavar="N", help=_UNITS)] = None,
    maximize: Annotated[
        str | None, typer.Option(metavar="TERM", help="Maximize this under the hypotheses.")
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    checkpoint: Checkpoint = None,
    digits: Digits = 50,
    seed: Seed = 0,
    only: Only = None,
    strict: Strict = False,
    witness: WitnessFiles = None,
    as_json: Json = False,
) -> ExitStatus:
    """Hunt at length for a counterexample, or for the best constant.

    Ctrl-C reports the best so far. The same command resumes a search that was
    interrupted or killed.

    \b
    Examples:
      symcone search "x, y in K => inner(Q(x, x^2)(y), y^2) >= 0" --time 300
      symcone search "inner(x, y) >= 0 => norm(x*y) <= norm(x + y)^2" \\
          --maximize "norm(x*y)/norm(x + y)^2"
    """
    from verify.lemmas.checking.long_search import long_search
    from verify.lemmas.checking.witness_files import require_destinations
    from verify.support.cache import cache_folder

    require_destinations(witness or [], [claims, checkpoint])
    with output.progress() as update:
        report = long_search(
            claims,
            algebra,
            digits,
            seed,
            time=time,
            units=units,
            maximize=maximize,
            workers=workers,
            scheduler=scheduler,
            checkpoint=checkpoint or cache_folder(),
            only=only or (),
            strict=strict,
            progress=update,
        )
    show_report(report, witness or [], as_json, _closing(report))
    return report.exit_status


def _closing(report: "SearchReport") -> str:
    resumed = f" (resumed at {report.resumed_at})" if report.resumed_at else ""
    done = f"{report.units} unit{'s' * (report.units != 1)}{resumed}"
    if not report.interrupted:
        return f"Finished {done}; --units {report.units} replays them."
    onward = f" The same command resumes from {report.checkpoint}" if report.checkpoint else ""
    cause = f": {report.cause}" if report.cause else ""
    return f"Interrupted after {done}{cause}.{onward}"
