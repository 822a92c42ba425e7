"""Certificates of infeasibility. A ray of one side is a feasible point of another problem."""

from flint import fmpq

from algebras.families.direct_sum import direct_sum
from algebras.families.orthant import Orthant
from verify.runs.certification.sides import Dual, Primal
from verify.runs.formats.conic.elimination import dependencies
from verify.runs.formats.conic.reduction import Reduction
from verify.runs.formats.conic.sparse import element, nonzero
from verify.runs.methods.rescaling.balancing import Balanced
from verify.runs.problem import Problem
from verify.runs.reference.outcomes.certificates import Evidence, primitive
from verify.runs.reference.outcomes.diagnosis import Diagnosis

_DEPTH = 60


def diagnose(reduction: Reduction) -> Diagnosis | None:
    """None unless a side is shown to have no feasible point."""
    problem = reduction.problem
    v = multipliers = v_ray = None
    if (multiplier_ray := reduction.contradiction) is None:
        if (x := _primal_point(problem)) is not None:
            v = reduction.variables(x)
        elif (y := _dual_point(_dual_rays(problem))) is not None:
            multiplier_ray = reduction.multipliers(y, ray=True)
    if reduction.standard.has_ray:
        v_ray = reduction.variables([*[fmpq()] * (problem.algebra.dim - 1), fmpq(1)], ray=True)
    elif (y := _dual_point(problem)) is not None:
        multipliers = reduction.multipliers(y)
    elif (rays := _primal_rays(problem)) and (x := _primal_point(rays)) is not None:
        v_ray = reduction.variables(x, ray=True)
    if v_ray is None and multiplier_ray is None:
        return None
    return Diagnosis(
        Evidence(reduction.model, v, v_ray and primitive(v_ray)),
        Evidence(reduction.model.dual(), multipliers, multiplier_ray and primitive(multiplier_ray)),
    )


def _primal_rays(problem: Problem) -> Problem | None:
    """Ax = 0 and ⟨c, x⟩ = −1. There is no such x if c is a combination of the rows."""
    rows = (*problem.rows, nonzero(problem.c.coords))
    b = (*[fmpq()] * len(problem.b), fmpq(-1))
    return None if dependencies(rows) else Problem(problem.algebra, problem.c, rows, b)


def _dual_rays(problem: Problem) -> Problem:
    """−A*y is in K and ⟨b, y⟩ ≥ 1, up to a positive factor."""
    cone, last = direct_sum([problem.algebra, Orthant(1)]), problem.algebra.dim
    pairs = zip(problem.rows, problem.b, strict=True)
    rows = tuple({**row, last: -b} if b else row for row, b in pairs)
    return Problem(cone, element(cone, {last: fmpq(-1)}), rows, problem.b)


def _primal_point(problem: Problem) -> list[fmpq] | None:
    balanced = Balanced(problem)
    found = Primal(balanced.problem).inner_point(balanced.spread, _DEPTH)
    if found is None:
        return None
    return Primal(problem).shortened(balanced.given_primal(found[0]))


def _dual_point(problem: Problem) -> list[fmpq] | None:
    balanced = Balanced(problem)
    found = Dual(balanced.problem).inner_point(balanced.spread, _DEPTH)
    if found is None:
        return None
    return Dual(problem).shortened(balanced.given_dual(found[0]))
