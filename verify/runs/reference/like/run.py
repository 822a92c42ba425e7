"""A preset's run, with the reference run's stopping rule."""

from contextlib import ExitStack, closing
from pathlib import Path

from flint import fmpq

from algebras.domains.rationals import QQ
from algebras.errors import InputError, UncomputableError
from algebras.numbers import decimal_text
from verify.runs.methods.iterate import Iterate, polynomial_start
from verify.runs.methods.ledger.reference_point import own_iterate
from verify.runs.methods.mehrotra.method import CorrectedStep
from verify.runs.methods.mehrotra.preset import Preset
from verify.runs.methods.parameters import Options, Parameters
from verify.runs.methods.stopping import measure, should_stop
from verify.runs.problem import Problem
from verify.runs.reference.like.confirmation import Pair
from verify.runs.reference.like.recorder import Recorder
from verify.runs.reference.like.result import LikeRun, Scalars
from verify.runs.reference.result import summarise
from verify.runs.reference.run import require_within_limits
from verify.runs.trajectories.like_files import LikeHeader
from verify.runs.trajectories.stream import Stream, require_fitting_name
from verify.support.progress import Progress

_SHORTEST_STEP = fmpq(1, 10**6)
_MOST_GROWTH = 10**30


def like_run(
    problem: Problem,
    preset: Preset,
    options: Options,
    output: str | Path | None = None,
    progress: Progress | None = None,
) -> LikeRun:
    """On a problem in the form (P), whose constraints are independent."""
    require_within_limits(problem, options)
    _require_no_choice_of_the_papers(options)
    progress, digits = progress or (lambda text, fraction: None), options.target_digits
    with ExitStack() as stack:
        stream = None
        if output is not None:
            require_fitting_name(output)
            stream = stack.enter_context(closing(Stream(output)))
        pair = Pair(problem, preset, options, _given(problem, options))
        header = LikeHeader(problem, digits, options.bits, preset.to_json(), options.eps)
        recorder = Recorder(header, stream) if stream else None
        start, steps = pair.state.iterate.to(QQ), []
        ending = _ending(pair, options, None)
        while ending is None:
            now = pair.state.iterate
            progress(
                f"iteration {now.k}, μ {decimal_text(now.domain.to_rational(now.mu), 2)}", None
            )
            try:
                step, twin = pair.advance(progress)
            except UncomputableError:
                ending = (
                    "precision-exhausted",
                    f"{pair.bits} bits do not reach past iterate {now.k}.",
                )
                break
            steps.append(Scalars.of(step, twin, digits))
            if recorder:
                recorder.add(step, twin)
            ending = _ending(pair, options, step)
        status, note = ending
        if recorder:
            recorder.finish(pair.state, pair.twin, status)
    last, last_twin = pair.state.iterate, pair.twin.iterate if pair.twin else None
    bits = last.domain.bits
    summary = summarise(problem, start, last, last_twin, fmpq(1, 2) ** bits)
    notes = [note] if note else []
    return LikeRun(problem, options, preset, status, bits, last, last_twin, steps, summary, notes)


def _ending(pair: Pair, options: Options, step: CorrectedStep | None) -> tuple[str, str] | None:
    """The status and a note, if the run ends at the iterate that `step` has led to."""
    method, now = pair.method, pair.state.iterate
    exact = now.domain.to_rational
    if not exact(now.gap) > 0:
        return "precision-exhausted", "Rounding has closed the gap."
    if should_stop(method.problem, options, now, method.constraints):
        return "converged", ""
    if now.k >= options.iteration_limit:
        return "iteration-limit", ""
    if step is None:
        return None
    if exact(now.gap) > exact(now.initial_gap) * _MOST_GROWTH:
        return "no-optimum-found", "The iterates grow without bound."
    if max(exact(step.alpha_p), exact(step.alpha_d)) < _SHORTEST_STEP:
        return "stalled", "The steps have become shorter than 1e-6."
    if step.drops_dual_residual and options.eps is None:
        found = measure(method.problem, now, method.constraints)
        if found.relative_gap < found.dual_residual:
            return "stalled", "The preset has stopped reducing the dual residual."
    return None


def _given(problem: Problem, options: Options) -> Iterate | None:
    if options.start is None:
        return None if options.rho is None else polynomial_start(problem, options.rho)
    start = own_iterate(problem, options)
    for name, point in (("x", start.x), ("s", start.s)):
        if not point.in_cone(interior=True):
            raise InputError(f"the start's {name} is not in the interior of the cone")
    return start


def _require_no_choice_of_the_papers(options: Options) -> None:
    for name, default in vars(Parameters()).items():
        if getattr(options, name) != default:
            raise InputError(f"{name} belongs to the paper's algorithm; a preset has its own rules")
