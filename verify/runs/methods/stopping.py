"""How good an iterate is, and whether that is good enough."""

from dataclasses import dataclass

from flint import fmpq

from verify.runs.methods.constraints import Constraints
from verify.runs.methods.iterate import Iterate
from verify.runs.methods.parameters import Options
from verify.runs.methods.scalars import length
from verify.runs.methods.sizes import Sizes, digits_of
from verify.runs.problem import Problem


@dataclass(frozen=True)
class Measures:
    """With small data, its own scale stands for the 1 in each divisor."""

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
    exact, sizes = domain.to_rational, data.sizes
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
            exact(iterate.gap) / sizes.gap_scale(cost),
            exact(primal_residual) / (sizes.b.unit + exact(length(domain, data.b))),
            exact(dual_residual) / (sizes.c.unit + exact(c.norm())),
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
    """Whether the relative gap and both residuals are below 10^(−0.6·digits).

    Norms hide a row or a cost that is tiny beside others, so each must have half of those digits.
    """
    data = constraints or Constraints(problem, iterate.domain)
    threshold = fmpq(10) ** (-3 * digits)
    # The gap alone settles most iterates, at a fraction of the cost.
    with iterate.domain.working():
        cost = iterate.domain.to_rational(data.algebra.inner(data.c, iterate.x.coords))
    gap = iterate.domain.to_rational(iterate.gap) / data.sizes.gap_scale(cost)
    return (
        gap**5 < threshold
        and _clearly_below(iterate, measure(problem, iterate, data).worst ** 5, threshold)
        and _clearly_below(iterate, _worst_entry(data, iterate) ** 10, threshold)
    )


def iteration_limit(options: Options, rank: int, sizes: Sizes) -> int:
    """The slowest problems known need a number of steps that is almost linear in the rank."""
    if options.max_iterations is not None:
        return options.max_iterations
    large = digits_of(max(sizes.x.largest, sizes.c.largest, sizes.row_spread))
    return options.iteration_limit + 4 * (rank + sizes.extra_digits + 2 * large)


def _worst_entry(data: Constraints, iterate: Iterate) -> fmpq:
    """The largest error of one row, one column or the least cost, each on its own scale."""
    exact, sizes = iterate.domain.to_rational, data.sizes
    with iterate.domain.working():
        residuals = [*data.primal_residual(iterate), *data.dual_residual(iterate)]
    pairs = zip(residuals, sizes.row_floors + sizes.column_floors, strict=True)
    gap = exact(iterate.gap) * sizes.spread / sizes.cost.largest if sizes.spread > 1 else fmpq()
    return max(gap, *(abs(exact(residual)) / floor for residual, floor in pairs))


def _clearly_below(iterate: Iterate, value: fmpq, threshold: fmpq) -> bool:
    """Full steps multiply the gap by exactly σ, so ties are common. Rounding must break none."""
    bits = iterate.domain.bits
    return bool(value < threshold * (1 - fmpq(1, 2) ** (bits // 2) if bits else 1))
