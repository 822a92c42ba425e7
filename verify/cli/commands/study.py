"""`symcone study`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from verify.cli import output
from verify.cli.options import Beta, Bits, Checkpoint, Html, Json, Scheduler, Seed, Sigma, Workers
from verify.support.status import ExitStatus

_Axis = list[str] | None


def _axis(text: str) -> typer.models.OptionInfo:
    return typer.Option(metavar="LIST", help=text)


def _count(text: str) -> typer.models.OptionInfo:
    return typer.Option(metavar="N", help=text)


def command(
    family: Annotated[
        _Axis, _axis("lp, socp, sdp, complex, quaternion, albert.  [default: lp,socp,sdp]")
    ] = None,
    rank: Annotated[_Axis, _axis("[default: 2,4,8,16,32,64; lower for matrices]")] = None,
    start: Annotated[_Axis, _axis("[default: infeasible,feasible]")] = None,
    scaling: Annotated[_Axis, _axis("[default: nt,xs,sx]")] = None,
    gamma: Annotated[_Axis, _axis("Widths of the neighbourhood.  [default: 0.5,0.9]")] = None,
    eps: Annotated[_Axis, _axis("Falls of the gap.  [default: 1e-2,1e-4,1e-6,1e-8]")] = None,
    instances: Annotated[int | None, _count("Problems for each rank.  [default: 2]")] = None,
    adversarial: Annotated[
        bool, typer.Option("--adversarial", help="Search the problem data for the slowest run.")
    ] = False,
    units: Annotated[int | None, _count("Trials for each rank searched.  [default: 200]")] = None,
    save: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="For the problems found.  [default: .]")
    ] = None,
    sigma: Sigma = "1/10",
    beta: Beta = "9/10",
    digits: Annotated[
        int | None, typer.Option(metavar="D", help="Confirmed digits.  [default: 6]")
    ] = None,
    bits: Bits = None,
    max_iterations: Annotated[int | None, _count("Iteration limit.  [default: 2000]")] = None,
    seed: Seed = 0,
    workers: Workers = None,
    scheduler: Scheduler = None,
    checkpoint: Checkpoint = None,
    csv: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write a row for each run and eps.")
    ] = None,
    html: Html = None,
    as_json: Json = False,
) -> ExitStatus:
    """Measure how the iterations grow with the rank (Theorem 3.11).

    Runs every combination of the comma-separated lists, in about two minutes of
    CPU time by default. With --adversarial the defaults are lp, rank 16, the
    infeasible start, nt, gamma 0.9 and eps 1e-8. The same command resumes a
    study that was interrupted or killed.

    \b
    Examples:
      symcone study --csv study.csv --html study.html
      symcone study --family lp --rank 4,16,64 --scaling nt --instances 5
      symcone study --adversarial --rank 8 --save found
    """
    from algebras import InputError, SymconeError
    from verify.runs.study.running import run_study
    from verify.show.terminal.study import study_text
    from verify.support.cache import cache_folder

    if save and not adversarial:
        raise InputError("--save keeps the problems that --adversarial finds; a sweep finds none")
    folder = save or Path() if adversarial else None
    _require_destinations([csv, html], checkpoint, folder)
    place = checkpoint or cache_folder()
    try:
        with output.progress() as update:
            study = run_study(
                family=family,
                rank=rank,
                start=start,
                scaling=scaling,
                gamma=gamma,
                eps=eps,
                instances=instances,
                adversarial=adversarial,
                units=units,
                sigma=sigma,
                beta=beta,
                digits=digits,
                bits=bits,
                max_iterations=max_iterations,
                seed=seed,
                workers=workers,
                scheduler=scheduler,
                checkpoint=place,
                progress=update,
            )
    except KeyboardInterrupt:
        onward = f"; the same command resumes from {place}" if place else ""
        raise SymconeError(f"interrupted{onward}") from None
    saved = study.save_problems(folder) if folder else []
    if csv:
        study.write_csv(csv)
    if html:
        study.write_html(html)
    if as_json:
        output.show_json(study.to_json())
    else:
        print(study_text(study, saved))
    return study.exit_status


def _require_destinations(
    files: list[Path | None], checkpoint: Path | None, folder: Path | None
) -> None:
    from algebras import InputError
    from verify.support.files import require_separate, require_writable

    require_separate(filter(None, files), filter(None, (checkpoint, folder)))
    if folder is None:
        return
    if os.path.lexists(folder) and not folder.is_dir():
        raise InputError(f"cannot save problems in {folder}: it is not a folder")
    require_writable(folder / "worst.json" if folder.is_dir() else folder)
