"""From a file, a name or a problem to an honest outcome."""

import os
import re
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeAlias

from algebras import InputError
from algebras.families.hermitian import Hermitian
from verify.runs.examples import NAMED, named_problem, planted
from verify.runs.formats.arrays import Imported, is_cvxpy
from verify.runs.formats.conic.model import Model
from verify.runs.formats.conic.reduction import Reduction, reduce
from verify.runs.formats.conic.standard_form import least_rows
from verify.runs.formats.reading import read_model
from verify.runs.methods.mehrotra.preset import Like, load_preset
from verify.runs.methods.parameters import Options
from verify.runs.methods.sizes import Sizes
from verify.runs.methods.stopping import is_accurate
from verify.runs.problem import Problem
from verify.runs.reference.like.result import LikeRun
from verify.runs.reference.outcomes.solution import Solution
from verify.runs.reference.outcomes.watchdog import Watchdog
from verify.runs.reference.result import Run
from verify.runs.reference.run import MAX_CONSTRAINTS, MAX_MATRIX_ORDER, reference_run
from verify.runs.solution_files.start import read_start
from verify.support.files import require_separate
from verify.support.progress import Progress

Source: TypeAlias = str | Path | Problem | Model | Imported

MAX_UNREDUCED_ROWS = 4 * MAX_CONSTRAINTS

_PLANTED = re.compile(r"planted:([^:]+)(?::([0-9]{1,18}))?")
# A limit below this was set to see a few steps, and reaching it says nothing of the problem.
_TELLING_ITERATIONS = 100
_TELLING_DIGITS = 10


def solve(
    source: Source,
    options: Options | None = None,
    *,
    start_file: str | Path | None = None,
    output: str | Path | None = None,
    exact: bool = False,
    resume: bool = False,
    exports: Sequence[str | Path] = (),
    layout: str = "svec",
    like: Like | None = None,
    progress: Progress | None = None,
    **settings: Any,
) -> Solution:
    """Reduce the problem to (P), make the reference run, and look for certificates if it fails.

    `source` is a path, a built-in name or a problem. `settings` are fields of `Options`, as in
    `solve("theta-c5", digits=30)`. `output` gets the trajectory, `exports` other forms of it.
    With `like`, the method is a predictor–corrector under that preset.
    """
    options = replace(options or Options(), **settings)
    destinations = tuple(map(str, [*([output] if output else []), *exports]))
    _check_destinations(destinations, [source, start_file, like], exports, layout)
    preset = None if like is None else load_preset(like)
    if preset and (exact or resume):
        raise InputError("--exact and --resume are for the paper's algorithm, and not for --like")
    reduction = load_reduction(source)
    if start_file is not None:
        start = read_start(start_file, reduction, options.gamma)
        options = replace(options, start=start.point)
        reduction = replace(reduction, notes=reduction.notes + start.notes)

    watchdog = Watchdog(reduction, progress)
    if reduction.contradiction or reduction.standard.has_ray:
        watchdog.look_thoroughly()
        return Solution(reduction, None, watchdog.diagnosis, destinations=destinations)

    hooks: dict[str, Any] = {"progress": progress, "watch": watchdog}
    run: Run | LikeRun
    if destinations or exact or resume or preset:
        from verify.runs.reference.like.run import like_run
        from verify.runs.reference.recording.run import recorded_run
        from verify.runs.trajectories.export import export_trajectory

        with ExitStack() as stack:
            if exports and not output and not resume:
                output = Path(stack.enter_context(TemporaryDirectory())) / "run.jsonl"
            if preset:
                run, bracket = like_run(reduction.problem, preset, options, output, progress), None
            else:
                recorded = recorded_run(
                    reduction.problem, options, output, exact=exact, resume=resume, **hooks
                )
                run, bracket = recorded.run, recorded.bracket
            for destination in exports:
                assert output
                export_trajectory(output, destination, layout)
    else:
        run, bracket = reference_run(reduction.problem, options, **hooks), None

    cut_short = run.status == "iteration-limit" and options.iteration_limit < _TELLING_ITERATIONS
    if (run.status != "converged" and not cut_short) or _stopped_above_the_data(run):
        watchdog.look_thoroughly()
    return Solution(reduction, run, watchdog.diagnosis, bracket, destinations)


def _stopped_above_the_data(run: Run | LikeRun) -> bool:
    """ε* is relative to the start, beside which small data can hide that it is infeasible."""
    if run.status != "converged" or run.options.eps is None or Sizes(run.problem).is_ordinary:
        return False
    return not is_accurate(run.problem, run.last, _TELLING_DIGITS)


def load_problem(source: Source) -> Problem:
    """The problem in the form (P), with A surjective: ready to run."""
    return load_reduction(source).runnable()


def load_reduction(source: Source) -> Reduction:
    if is_cvxpy(source):
        from verify.runs.formats.cvxpy_problems import Compiled, oriented

        return reduce(oriented(Compiled(source).model))
    if isinstance(source, Imported):
        return source.reduction
    if isinstance(source, Problem | Model):
        return reduce(source)
    if not isinstance(source, str | Path):
        raise InputError(
            f"expected a path, a built-in name or a problem, not {type(source).__name__}"
        )
    if not os.path.lexists(name := str(source)):
        if name in NAMED:
            return reduce(named_problem(name))
        if match := _PLANTED.fullmatch(name):
            return reduce(planted(match[1], int(match[2] or 0)).problem)
        if re.fullmatch(r"[\w-]+", name):
            raise InputError(f"{name} is no file, nor one of the built-in {', '.join(NAMED)}")
    model = read_model(source)
    _refuse_oversized(model, name)
    return reduce(model)


def _refuse_oversized(model: Model, name: str) -> None:
    """A few bytes can declare what takes gigabytes to reduce, only for the run to refuse it."""
    if (rows := least_rows(model)) > MAX_UNREDUCED_ROWS:
        raise InputError(
            f"{name} has {rows} constraints, past the limit of {MAX_CONSTRAINTS} "
            f"({MAX_UNREDUCED_ROWS} with dependent ones)"
        )
    for cone in (*model.variables, *model.constraints):
        if isinstance(part := cone.squares_of, Hermitian) and part.rank > MAX_MATRIX_ORDER:
            raise InputError(f"{name}: {part} is past the limit of {MAX_MATRIX_ORDER} rows a block")


def _check_destinations(
    destinations: Sequence[str], inputs: list[Any], exports: Sequence[str | Path], layout: str
) -> None:
    if layout not in ("svec", "full"):
        raise InputError(f"the layout must be svec or full, not {layout[:40]!r}")
    require_separate(destinations, [path for path in inputs if isinstance(path, str | Path)])
    for export in exports:
        from verify.runs.trajectories.export import require_exportable

        require_exportable(export)
