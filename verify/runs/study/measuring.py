"""One reference run, reduced to the quantities that Theorem 3.11 is about."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import NamedTuple

from flint import fmpq

from algebras import Element, FlintReals
from algebras.numbers import decimal_exponent, decimal_text
from verify.runs.formats.scanner import exact_text
from verify.runs.methods.constraints import Constraints
from verify.runs.methods.frame import Frame, Layout
from verify.runs.methods.iterate import polynomial_start
from verify.runs.methods.ledger.bound import (
    SHOWN_DIGITS,
    Bound,
    Improved,
    bound_text,
    iterations_for,
)
from verify.runs.methods.ledger.reference_point import LeastNorm, ReferencePoint
from verify.runs.methods.ledger.theory import Constants
from verify.runs.methods.parameters import Options
from verify.runs.methods.step import Step
from verify.runs.methods.stopping import reached_eps
from verify.runs.problem import Problem
from verify.runs.reference.run import reference_run
from verify.runs.study.fitting import logarithm
from verify.support.digits import confirmed

STATEMENTS = ("theorem-3.11", "theorem-3.11.improved", "eq-3.21", "lemma-3.9", "proposition-3.7")
"""What every run is held against."""

_ROUGH = FlintReals(bits=192)
_SLACK = 1 + fmpq(1, 10**6)


@dataclass(frozen=True, eq=False)
class Solved:
    """A problem with an optimal pair, which the theorem's constants are made of."""

    problem: Problem
    x: Element
    s: Element

    @cached_property
    def rho(self) -> fmpq:
        """The least number of two digits above the spectral norms of u₀, v₀, x* and s*.

        From ρe the assumptions of the theorem then hold with Ψ < 1, whatever the rank.
        """
        points = self._least.u, self._least.v, self.x, self.s
        norm = max(_ROUGH.to_rational(point.to(_ROUGH).norm2()) for point in points) * _SLACK
        unit = fmpq(10) ** (decimal_exponent(norm) - 1)
        return ((norm / unit).floor() + 1) * unit

    @cached_property
    def reference(self) -> ReferencePoint:
        start = polynomial_start(self.problem, self.rho)
        return ReferencePoint(self.problem, start, self._least, own_start=False)

    @cached_property
    def _least(self) -> LeastNorm:
        return LeastNorm.of(self.problem)


class Extremes(NamedTuple):
    """Over the steps of a run."""

    alpha: fmpq
    """The smallest ᾱ."""
    kappa: fmpq
    """The largest κ_G."""
    t_squared: fmpq
    """The largest t²/⟨s, x⟩."""

    def joined(self, other: "Extremes | None") -> "Extremes":
        if other is None:
            return self
        return Extremes(min(self.alpha, other.alpha), *map(max, self[1:], other[1:]))

    def milder(self, other: "Extremes") -> "Extremes":
        return Extremes(max(self.alpha, other.alpha), *map(min, self[1:], other[1:]))


@dataclass(frozen=True)
class Guarantee:
    """What the paper and the improved theorem promise of a run."""

    constants: Constants
    alpha_star: fmpq
    kappa: fmpq
    omega: fmpq
    improved: Improved

    @classmethod
    def of(cls, solved: Solved, options: Options) -> "Guarantee":
        constants = Constants(solved.problem.algebra.rank, options)
        kappa, optimum = constants.kappa, (solved.x, solved.s)
        assert kappa is not None
        bound = Bound.of(constants, solved.reference, optimum, None, kappa, options.eps)
        # From a feasible start ⟨Δs, Δx⟩ = 0, so (3.12) gives ω; and α* is proportional to 1/ω.
        omega = bound.omega if options.start is None else constants.h_bound
        alpha_star = min(fmpq(1), bound.alpha_star * bound.omega / omega)
        xi, sharp = bound.xi if options.start is None else fmpq(0), constants.sharp_kappa
        return cls(
            constants, alpha_star, kappa, omega, Improved.of(constants, xi, sharp, options.eps)
        )

    def iterations(self, eps: fmpq) -> int:
        return iterations_for(self.constants, self.alpha_star, eps)

    def broken_by(self, iterations: int, eps: fmpq, extremes: Extremes) -> tuple[str, ...]:
        holds = (
            iterations <= self.iterations(eps),
            iterations <= self.improved.count(eps)
            and self.improved.tau <= extremes.alpha * _SLACK
            and extremes.t_squared <= self.improved.omega * _SLACK,
            self.alpha_star <= extremes.alpha * _SLACK,
            extremes.kappa <= self.kappa * _SLACK,
            extremes.t_squared <= self.omega * _SLACK,
        )
        return tuple(name for name, held in zip(STATEMENTS, holds, strict=True) if not held)


@dataclass(frozen=True)
class Measurement:
    """A run as far as one ε*. Numbers are text, with the digits that were earned."""

    constraints: int
    rho: str | None
    status: str
    iterations: int
    min_alpha: str | None
    max_kappa: str | None
    max_t2: str | None
    iteration_bound: str
    alpha_star: str
    kappa_bound: str
    omega: str
    broken: tuple[str, ...]
    """The statements of the paper that the run contradicts."""
    improved_bound: str | None = None
    """None only as read from a checkpoint of the first release."""


def measure(solved: Solved, options: Options, targets: Sequence[fmpq]) -> list[Measurement]:
    """One run, read off as it passes each ε* of the descending `targets`.

    It starts at `options.start` if that is given, which must be feasible, and else at ρe.
    """
    rho = solved.rho if options.start is None else None
    options = replace(options, rho=rho, eps=targets[-1])
    follower = _Follower(solved.problem, options.sigma, targets)
    run = reference_run(solved.problem, options, watch=follower)
    guarantee, digits = Guarantee.of(solved, options), options.digits or SHOWN_DIGITS
    rough = min(digits, SHOWN_DIGITS)

    def measurement(eps: fmpq, status: str, stage: _Stage) -> Measurement:
        shown: list[str | None] = [None] * 3
        broken: tuple[str, ...] = ()
        if stage.own is not None:
            pairs = zip(stage.own, stage.twin or [None] * 3, strict=True)
            shown = [confirmed(own, twin).json(digits) for own, twin in pairs]
            mildest = stage.own.milder(stage.twin or stage.own)
            broken = guarantee.broken_by(stage.iterations, eps, mildest)
        return Measurement(
            len(solved.problem.b),
            None if rho is None else exact_text(rho),
            status,
            stage.iterations,
            shown[0],
            shown[1],
            shown[2],
            bound_text(guarantee.iterations(eps)),
            decimal_text(guarantee.alpha_star, rough),
            decimal_text(guarantee.kappa, rough),
            decimal_text(guarantee.omega, rough),
            broken,
            bound_text(guarantee.improved.count(eps)),
        )

    stages = [("converged", stage) for stage in follower.passed]
    stages += [(run.status, follower.now)] * (len(targets) - len(stages))
    return [measurement(eps, *stage) for eps, stage in zip(targets, stages, strict=True)]


def completed(
    stored: Sequence[Measurement], solved: Solved, options: Options, targets: Sequence[fmpq]
) -> list[Measurement]:
    """What `measure` gives, from measurements that lack the improved bound, with no new run."""
    improved = Guarantee.of(solved, replace(options, eps=targets[-1])).improved
    bounds = (improved.count(eps) for eps in targets)
    return [
        replace(
            own,
            improved_bound=bound_text(bound),
            broken=own.broken + ("theorem-3.11.improved",) * (own.iterations > bound),
        )
        for own, bound in zip(stored, bounds, strict=True)
    ]


def fractional_count(solved: Solved, options: Options) -> float | None:
    """The iterations from ρe, the last one counted by the share of it that ε* needed.

    Unlike the count, this tells a search which of two close problems is the slower.
    """
    run = reference_run(solved.problem, replace(options, rho=solved.rho))
    if run.status == "iteration-limit":
        return float(run.iterations)
    if run.status != "converged":
        return None
    before, after = run.steps[-1].mu / run.steps[0].mu, run.summary["eps"].value
    if after <= 0:
        return run.iterations - 1.0
    # Rounded, so that the last bits of a logarithm decide no contest.
    return round(
        run.iterations - 1 + logarithm(before / options.eps) / logarithm(before / after), 9
    )


class _Stage(NamedTuple):
    iterations: int = 0
    own: Extremes | None = None
    twin: Extremes | None = None
    """The same at the confirming precision."""


class _Follower:
    def __init__(self, problem: Problem, sigma: fmpq, targets: Sequence[fmpq]) -> None:
        self._layout = cache(lambda domain: Layout(Constraints(problem, domain)))
        self._sigma, self._targets = sigma, targets
        self.now = _Stage()
        self.passed: list[_Stage] = []

    def __call__(self, step: Step, twin: Step | None) -> None:
        self.now = _Stage(
            self.now.iterations + 1,
            self._of(step).joined(self.now.own),
            None if twin is None else self._of(twin).joined(self.now.twin),
        )
        for eps in self._targets[len(self.passed) :]:
            if step.solved or reached_eps(step.next, eps):
                self.passed.append(self.now)

    def _of(self, step: Step) -> Extremes:
        """By (3.12), t² = Σ(σμ − λᵢ(z))²/λᵢ(z) − 2⟨Δs, Δx⟩, which needs no scaled direction."""
        now, domain = step.iterate, step.iterate.domain
        with domain.working():
            if step.scaled:
                frame = step.scaled.frame
            else:  # The step came from another process.
                frame = Frame(self._layout(domain), now.x.coords, now.s.coords)
            shortfall = frame.values - domain.scalar(self._sigma) * now.mu
            h_squared = (shortfall * shortfall / frame.values * frame.layout.shares).sum()
            t_squared = h_squared - 2 * step.direction.ds.inner(step.direction.dx)
            return Extremes(*map(domain.to_rational, (step.alpha, step.kappa, t_squared / now.gap)))
