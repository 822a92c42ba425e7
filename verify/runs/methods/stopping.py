"""How good an iterate is, and whether that is good enough."""

from dataclasses import dataclass

from flint import fmpq

from verify.runs.methods.constraints import Constraints
from verify.runs.methods.iterate import Iterate
from verify.runs.methods.parameters import Options
from verify.runs.methods.scalars import length
from verify.runs.problem import Problem


@dataclass(frozen=True)
class Measures:
    primal_objective: fmpq
    """In the user's sign and units, as is the dual one."""
    dual_objective: fmpq
    gap: fmpq
    """⟨s, x⟩."""
    relative_gap: fmpq
    """⟨s, x⟩/(1 + |⟨c, x⟩|)."""
    primal_residual: fmpq
    """‖Ax − b‖/(1 + ‖b‖)."""
    dual_residual: fmpq
    """‖A*y + s − c‖/(1 + ‖c‖)."""

    @property
    def worst(self) -> fmpq:
        return max(self.relative_gap, self.primal_residual, self.dual_residual)


def measure(problem: Problem, iterate: Iterate, constraints: Constraints | None = None) -> Measures:
    """`constraints`, if the caller has them in the iterate's domain, saves converting the data."""
    domain = iterate.domain
    data = constraints or Constraints(problem, domain)
    exact = domain.to_rational
    with domain.working():
        c = iterate.x.like(data.c)
        cost = exact(c.inner(iterate.x))
        dual = exact((data.b * iterate.y).sum(initial=domain.scalar(0)))
        primal_residual = length(domain, data.primal_residual(iterate))
        dual_residual = c.like(domain.settle(data.dual_residual(iterate))).norm()
        return Measures(
            problem.sign * cost + problem.offset,
            problem.sign * dual + problem.offset,
            exact(iterate.gap),
            exact(iterate.gap) / (1 + abs(cost)),
            exact(primal_residual / (1 + length(domain, data.b))),
            exact(dual_residual / (1 + c.norm())),
        )


def should_stop(
    problem: Problem, options: Options, iterate: Iterate, constraints: Constraints | None = None
) -> bool:
    """Step 5 if ε* was given, and otherwise the default rule."""
    if options.eps is not None:
        return iterate.k > 0 and reached_eps(iterate, options.eps)
    return is_accurate(problem, iterate, options.target_digits, constraints)


def reached_eps(iterate: Iterate, eps: fmpq) -> bool:
    exact = iterate.domain.to_rational
    return _clearly_below(iterate, exact(iterate.gap), eps * exact(iterate.initial_gap))


def is_accurate(
    problem: Problem, iterate: Iterate, digits: int, constraints: Constraints | None = None
) -> bool:
    """Whether the relative gap and both residuals are below 10^(−0.6·digits)."""
    worst = measure(problem, iterate, constraints).worst
    return _clearly_below(iterate, worst**5, fmpq(10) ** (-3 * digits))


def _clearly_below(iterate: Iterate, value: fmpq, threshold: fmpq) -> bool:
    """Full steps multiply the gap by exactly σ, so ties are common. Rounding must break none."""
    bits = iterate.domain.bits
    return bool(value < threshold * (1 - fmpq(1, 2) ** (bits // 2) if bits else 1))
