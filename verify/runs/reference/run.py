"""The reference run: Algorithm IIPM with a start, a stopping rule, earned digits and a ledger."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

from flint import fmpq

from algebras.errors import InputError, UncomputableError
from algebras.numbers import decimal_exponent, decimal_text
from verify.runs.methods.algorithm import IIPM
from verify.runs.methods.footprint import Footprint
from verify.runs.methods.iterate import Iterate, polynomial_start
from verify.runs.methods.ledger.reference_point import (
    LeastNorm,
    ReferencePoint,
    given_start,
    norm_bound_text,
)
from verify.runs.methods.parameters import Options
from verify.runs.methods.sizes import Sizes, digits_of
from verify.runs.methods.step import Step
from verify.runs.methods.stopping import iteration_limit, should_stop
from verify.runs.problem import Problem
from verify.runs.reference.analysis import Analysis
from verify.runs.reference.confirmation import Lockstep, TakeStep, first_bits
from verify.runs.reference.result import Record, Run, Status, summarise
from verify.runs.reference.second_core import can_fork, one_blas_thread
from verify.support.progress import Progress

Watch: TypeAlias = Callable[[Step, Step | None], object]

MAX_CONSTRAINTS = 5_000
MAX_MATRIX_ORDER = 1_000
_RHO_RAISES = (10**4, 10**8, 10**16)
# A default ρ is given up once every optimal pair is shown to exceed a multiple of it. The proof
# lags far behind the truth and the run crawls meanwhile, so only the last ρ waits for a large one.
_OUTGROWN, _OUTGROWN_AT_LAST = fmpq(1, 10), fmpq(2)


def reference_run(
    problem: Problem,
    options: Options | None = None,
    *,
    progress: Progress | None = None,
    watch: Watch | None = None,
    confirm_vectors: bool = False,
    take_step: TakeStep = IIPM.step,
) -> Run:
    """Run the algorithm on a problem in the form (P), whose constraints are independent.

    `watch(step, twin)` sees each confirmed step once, with its twin from the lower precision, and
    ends the run by returning something true. It sees step 0 again if the default ρ is raised.
    `confirm_vectors` extends the confirmation to x, s, y and the direction. Every step, at every
    precision, is taken through `take_step`, so that a caller can keep them.
    """
    options = options or Options()
    footprint = require_within_limits(problem, options)
    hooks = progress or _unreported, watch or (lambda step, twin: False)
    runner = _Runner(problem, options, *hooks, confirm_vectors, take_step, footprint)
    if options.start is not None or options.rho is not None:
        return runner.attempt(options.rho)
    rho, notes = LeastNorm.of(problem).default_rho, []
    run = runner.attempt(rho, rho * _OUTGROWN)
    # Where a row's entries lie far apart, an optimum can be larger by as much.
    spread = digits_of(Sizes(problem).row_spread)
    raises = [*_RHO_RAISES, *[10**spread] * bool(spread)]
    for count, factor in enumerate(raises, 1):
        if run.status != "no-optimum-found":
            break
        notes.append(
            f"ρ was raised from {_power(rho)} to {_power(rho * factor)}: by (3.16), no optimal "
            f"pair has spectral norm below {norm_bound_text(run.norm_bound)}."
        )
        rho, shown = rho * factor, run.norm_bound
        outgrown = _OUTGROWN_AT_LAST if count == len(raises) else _OUTGROWN
        run = runner.attempt(rho, rho * outgrown)
        run = replace(run, norm_bound=max(filter(None, (shown, run.norm_bound))))
    return replace(run, notes=notes + run.notes)


@dataclass(frozen=True)
class _Runner:
    problem: Problem
    options: Options
    progress: Progress
    watch: Watch
    confirm_vectors: bool
    take_step: TakeStep
    footprint: Footprint

    def attempt(self, rho: fmpq | None, largest_optimum: fmpq | None = None) -> Run:
        """One run from ρe or the caller's start, given up if the optimum proves too large."""
        problem, options = self.problem, self.options
        start = given_start(problem, options) if rho is None else polynomial_start(problem, rho)
        self.footprint.require(bits := first_bits(problem, options, start))
        least = LeastNorm.of(problem, bits)
        reference = ReferencePoint(problem, start, least, own_start=rho is None)
        hooks = self.take_step, self.confirm_vectors, self.footprint
        with (
            one_blas_thread(),
            closing(Lockstep(problem, options, start, *hooks)) as walk,
            closing(Analysis(problem, options, reference)) as analysis,
        ):
            return self._walked(walk, analysis, reference, rho, largest_optimum)

    def _walked(
        self,
        walk: Lockstep,
        analysis: Analysis,
        reference: ReferencePoint,
        rho: fmpq | None,
        largest_optimum: fmpq | None,
    ) -> Run:
        problem, options, start = self.problem, self.options, reference.start
        records: list[Record] = []
        norm_bound, status = None, self._status(walk)
        while status is None:
            if self.progress is not _unreported:
                self.progress(*self._position(walk.iterate))
            try:
                step, twin = walk.advance(self.progress)
            except UncomputableError:
                status = "precision-exhausted"
                break
            records.append(Record.of(step, twin, walk.rounding))
            memory = 3 * self.footprint.bytes(walk.method.domain.bits)
            analysis.follow(walk.method, step, options.ledger and can_fork(options, memory))
            if shown := reference.norm_bound(step.iterate):
                norm_bound = max(shown, norm_bound or shown)
            if self.watch(step, twin):
                status = "stopped"
            else:
                too_large = largest_optimum and norm_bound and norm_bound > largest_optimum
                status = self._status(walk, step.solved) or (
                    "no-optimum-found" if too_large else None
                )
        walk.close()
        bound = analysis.finish(walk.method, walk.iterate, records, rho, status == "converged")
        return Run(
            problem=problem,
            options=options,
            status=status,
            rho=rho,
            bits=walk.method.domain.bits,
            last=walk.iterate,
            last_twin=walk.twin,
            steps=records,
            summary=summarise(problem, start, walk.iterate, walk.twin, walk.rounding),
            norm_bound=norm_bound,
            notes=_precision_notes(walk, status),
            ledger=analysis.ledger,
            bound=bound,
            unmet=analysis.unmet,
        )

    def _status(self, walk: Lockstep, solved: bool = False) -> Status | None:
        """How the run ends at the current iterate, if it does."""
        if not solved and not walk.iterate.domain.to_rational(walk.iterate.gap) > 0:
            return "precision-exhausted"  # Rounding alone closed the gap, which meets any ε*.
        if should_stop(self.problem, self.options, walk.iterate, walk.method.constraints):
            return "converged"
        if solved:
            return "converged" if self.options.eps is not None else "precision-exhausted"
        return "iteration-limit" if walk.iterate.k >= self._limit else None

    @cached_property
    def _limit(self) -> int:
        return iteration_limit(self.options, self.problem.algebra.rank, Sizes(self.problem))

    def _position(self, iterate: Iterate) -> tuple[str, float | None]:
        exact, eps = iterate.domain.to_rational, self.options.eps
        gap, first = exact(iterate.gap), exact(iterate.initial_gap)
        if gap <= 0:
            return f"iteration {iterate.k}", None
        goal = decimal_exponent(eps * first) if eps else -0.6 * self.options.target_digits
        done = (decimal_exponent(first) - decimal_exponent(gap)) / max(
            1, decimal_exponent(first) - goal
        )
        return f"iteration {iterate.k}, gap {decimal_text(gap, 2)}", min(1.0, done)


def _unreported(text: str, fraction: float | None) -> None:
    pass


def _precision_notes(walk: Lockstep, status: Status) -> list[str]:
    bits, k = walk.method.domain.bits, walk.iterate.k
    if status == "precision-exhausted":
        if walk.twin is None:
            return [f"{bits} bits do not reach past iterate {k}."]
        return [
            f"The precision was raised {len(walk.raises)} times, and step {k} stays unconfirmed."
        ]
    if walk.raises:
        return [f"The precision was raised to {bits} bits, to confirm step {walk.raises[-1]}."]
    return []


def _power(rho: fmpq) -> str:
    return f"1e{decimal_exponent(rho)}"


def require_within_limits(problem: Problem, options: Options) -> Footprint:
    if len(problem.rows) != len(problem.b):
        raise InputError(f"the problem has {len(problem.rows)} rows, but b has {len(problem.b)}")
    if len(problem.b) > MAX_CONSTRAINTS:
        raise InputError(
            f"the problem has {len(problem.b)} constraints, past the limit of {MAX_CONSTRAINTS}"
        )
    for part in set(problem.algebra.parts):
        if part.rank * getattr(part, "components", 0) > MAX_MATRIX_ORDER:
            raise InputError(f"{part} is past the limit of {MAX_MATRIX_ORDER} real rows a block")
    footprint = Footprint.of(problem, options)
    footprint.require(first_bits(problem, options, polynomial_start(problem, 1)))
    return footprint
