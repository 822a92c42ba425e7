"""A reference run that is written down as it goes, made exact, or resumed."""

from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from pathlib import Path

from flint import fmpq

from algebras import InputError
from algebras.domains.rationals import QQ
from algebras.numbers import decimal_text, rational
from verify.runs.methods.algorithm import IIPM
from verify.runs.methods.iterate import Iterate, polynomial_start
from verify.runs.methods.ledger.reference_point import given_start
from verify.runs.methods.parameters import Options
from verify.runs.methods.step import Step
from verify.runs.problem import Problem
from verify.runs.reference.recording.checkpoint import Checkpoint
from verify.runs.reference.recording.recorders import ExactRecorder, Recall, RoundedRecorder
from verify.runs.reference.result import Run
from verify.runs.reference.run import Watch, reference_run
from verify.runs.trajectories.bracket import Bracket
from verify.runs.trajectories.documents import end_document, header_document
from verify.runs.trajectories.lines import digest
from verify.runs.trajectories.reading import Trajectory
from verify.runs.trajectories.records import Header
from verify.runs.trajectories.stream import Stream, require_fitting_name
from verify.support.progress import Progress

_OPENING = b'{"type":"header"'


@dataclass(frozen=True)
class Recorded:
    """`run` is the ideal run. An exact one has its digits, and ends in `bracket`."""

    run: Run
    bracket: Bracket | None


def recorded_run(
    problem: Problem,
    options: Options | None = None,
    output: str | Path | None = None,
    *,
    exact: bool = False,
    resume: bool = False,
    progress: Progress | None = None,
    watch: Watch | None = None,
) -> Recorded:
    """`reference_run`, with its trajectory streamed to `output`.

    Until the run ends, OUTPUT.checkpoint holds its work for `resume`. If `output` exists, it is
    left alone until then, and the lines go to OUTPUT.partial.
    """
    options = options or Options()
    header = _header(problem, options, exact=exact)
    if resume and output is None:
        raise InputError("--resume needs the file to resume: give it with -o")
    if output is not None:
        require_fitting_name(output)
    if output is None and not exact:
        return Recorded(reference_run(problem, options, progress=progress, watch=watch), None)
    with ExitStack() as stack:
        stream = None if output is None else stack.enter_context(closing(Stream(output)))
        checkpoint = None
        if stream and not stream.is_device:
            if resume:
                _require_same_run(stream, header)
            run_name = digest(header_document(header))
            checkpoint = Checkpoint(stream.beside("checkpoint"), run_name, resume=resume)
            stack.callback(checkpoint.close)
        recall = checkpoint.recall if checkpoint else lambda question, compute: compute()
        scribe = _Scribe(header, options, stream, recall, watch)
        run = reference_run(
            problem,
            options,
            progress=progress,
            watch=scribe,
            confirm_vectors=True,
            take_step=checkpoint.take_step if checkpoint else IIPM.step,
        )
        bracket = scribe.finish(run)
        if stream:
            stream.write(end_document(run.status, run.last.k, bracket))
            stream.finish()
        if checkpoint:
            checkpoint.discard()
    return Recorded(run, bracket)


class _Scribe:
    """The run's watch. Each time that the run starts, with a larger ρ too, so does the file."""

    def __init__(
        self,
        header: Header,
        options: Options,
        stream: Stream | None,
        recall: Recall,
        watch: Watch | None,
    ) -> None:
        self._header, self._options, self._stream = header, options, stream
        self._recall, self._watch = recall, watch

    def __call__(self, step: Step, twin: Step | None) -> object:
        if step.iterate.k == 0:
            self._begin(step.iterate)
        self._recorder.add(step, twin)
        return self._watch and self._watch(step, twin)

    def finish(self, run: Run) -> Bracket | None:
        if run.last.k == 0:
            self._begin(run.last)
        return self._recorder.finish(run)

    def _begin(self, first: Iterate) -> None:
        header, options = self._header, self._options
        if options.start is not None:
            start = given_start(header.problem, options)
        else:
            header = replace(header, rho=options.rho or _default_rho(first))
            start = polynomial_start(header.problem, header.rho)
        self._recorder: ExactRecorder | RoundedRecorder
        if header.exact:
            self._recorder = ExactRecorder(header, self._stream, options, start, self._recall)
        else:
            assert self._stream is not None
            self._recorder = RoundedRecorder(header, self._stream)


def _default_rho(first: Iterate) -> fmpq:
    """It is a power of ten, which the working precision may have rounded."""
    return rational(decimal_text(first.x.to(QQ).coords[0], 10))


def _header(problem: Problem, options: Options, *, exact: bool) -> Header:
    scaling, steps = options.scaling_name, options.step_lengths
    if exact and options.bits is not None:
        raise InputError("--exact keeps to --digits, so it cannot be combined with --bits")
    if exact and (scaling == "custom" or steps != "equal"):
        raise InputError("--exact needs the nt, xs or sx scaling, and equal step lengths")
    return Header(
        problem=problem,
        exact=exact,
        digits=options.target_digits,
        bits=options.bits,
        scaling=scaling,
        sigma=options.sigma,
        beta=options.beta,
        gamma=options.gamma,
        step_lengths=steps if isinstance(steps, str) else "custom",
        rho=options.rho,
        eps=options.eps,
    )


def _require_same_run(stream: Stream, header: Header) -> None:
    path = stream.partial if stream.partial.exists() else stream.target
    if not path.exists():
        return
    with path.open("rb") as file:
        first = file.readline()
    if not first.endswith(b"\n") and _OPENING.startswith(first[: len(_OPENING)]):
        return  # The run was killed within its first line.
    found = Trajectory(path).header
    for name, value in vars(header).items():
        if getattr(found, name) != value and not (name == "rho" and value is None):
            raise InputError(f"cannot resume {path}: its run differs from this one in '{name}'")
