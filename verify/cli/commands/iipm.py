from pathlib import Path
from typing import Annotated

import typer

from verify.cli import options, output
from verify.support.status import ExitStatus

_OF_THE_PAPER = ("scaling", "sigma", "beta", "gamma", "step_lengths")


def command(
    context: typer.Context,
    file: Annotated[
        str,
        typer.Argument(
            metavar="FILE",
            help="SDPA, CBF, MPS, SeDuMi or JSON, gzip too; or a built-in problem such as "
            "theta-c5, lmin-albert or planted:S3+E4.",
        ),
    ],
    like: Annotated[str | None, options.like("Run the predictor-corrector of this solver")] = None,
    scaling: Annotated[str, typer.Option(metavar="nt|xs|sx", help="The choice of p.")] = "nt",
    sigma: options.Sigma = "1/10",
    beta: options.Beta = "9/10",
    gamma: Annotated[str, options.number("Width of the neighbourhood.")] = "9/10",
    rho: Annotated[
        str | None,
        options.number("Start at x = s = rho*e.  [default: from the data, raised if need be]"),
    ] = None,
    eps: Annotated[
        str | None,
        options.number(
            "Stop when the gap has fallen by this factor.  "
            "[default: when gap and residuals are below 10^(-0.6*digits)]"
        ),
    ] = None,
    digits: Annotated[
        int | None, typer.Option(metavar="D", help="Confirmed digits.  [default: 50]")
    ] = None,
    bits: options.Bits = None,
    backend: Annotated[str, typer.Option(metavar="flint|mpmath", help="The arithmetic.")] = "flint",
    max_iterations: Annotated[
        int | None,
        typer.Option(metavar="N", help="Iteration limit.  [default: 400 + 4*(digits + rank)]"),
    ] = None,
    step_lengths: Annotated[
        str, typer.Option(metavar="equal|separate", help="Step 4's primal and dual lengths.")
    ] = "equal",
    start: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Your own start: x, s and y, or a solution file."),
    ] = None,
    no_ledger: Annotated[
        bool, typer.Option("--no-ledger", help="Skip checking the paper's inequalities.")
    ] = False,
    exact: Annotated[
        bool, typer.Option("--exact", help="Rational iterates, and exact bounds on the optimum.")
    ] = False,
    out: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="OUT.jsonl", help="Write the trajectory."),
    ] = None,
    resume: Annotated[
        bool, typer.Option("--resume", help="Go on with the interrupted run in OUT.jsonl.")
    ] = False,
    export: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Also write .npz, .mat, .csv, .png, .svg or .pdf."),
    ] = None,
    layout: Annotated[
        str, typer.Option(metavar="svec|full", help="How exports lay out matrices.")
    ] = "svec",
    as_json: options.Json = False,
) -> ExitStatus:
    """Run the paper's algorithm, or a solver's, at high precision.

    \b
    Examples:
      symcone iipm theta-c5
      symcone iipm truss1.dat-s --scaling xs --digits 80 -o truss1.jsonl
      symcone iipm truss1.dat-s --like cvxopt
    """
    from algebras import InputError
    from verify.runs.methods.parameters import Options
    from verify.runs.reference.solve import solve
    from verify.show.terminal.solution import solution_text

    for name in _OF_THE_PAPER if like is not None else ():
        if getattr(context.get_parameter_source(name), "name", "") == "COMMANDLINE":
            option = "--" + name.replace("_", "-")
            raise InputError(f"{option} is for the paper's algorithm; with --like, edit a preset")
    chosen = Options(
        scaling=scaling.lower(),
        sigma=sigma,
        beta=beta,
        gamma=gamma,
        step_lengths=step_lengths,
        rho=rho,
        eps=eps,
        digits=digits,
        bits=bits,
        backend=backend,
        max_iterations=max_iterations,
        ledger=not no_ledger,
    )
    with output.progress() as update:
        solution = solve(
            file,
            chosen,
            start_file=start,
            output=out,
            exact=exact,
            resume=resume,
            exports=export or (),
            layout=layout,
            like=like,
            progress=update,
        )
    if as_json:
        output.show_json(solution.to_json())
    else:
        print(solution_text(solution))
    return solution.exit_status
