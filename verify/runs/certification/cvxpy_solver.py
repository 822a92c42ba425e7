"""`certify` as a solver for CVXPY."""

import time
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
from flint import fmpq

from algebras import InputError
from algebras.numbers import nearest_float
from verify.runs.audit.solutions.bounds import objective
from verify.runs.certification.certify import DEFAULT_DIGITS, certify
from verify.runs.certification.result import Certification
from verify.runs.formats.conic.cones import Kind, dimension
from verify.runs.formats.conic.model import Model

try:
    from verify.runs.formats.cvxpy_problems import (
        Compiled,
        ConicForm,
        flat_multipliers,
        model_of,
        oriented,
    )
except ModuleNotFoundError:

    class ConicForm:  # type: ignore[no-redef]
        """Without the extra the name must still exist, for `from symcone import *`."""

        def __new__(cls, *arguments: Any, **options: Any) -> Any:
            raise ModuleNotFoundError("CVXPY is missing: pip install 'symcone[cvxpy]'")


_STATUSES = {
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "infeasible-or-unbounded": "infeasible_or_unbounded",
}
_INACCURATE = fmpq(1, 10**8)


@dataclass(frozen=True)
class _Solved:
    """CVXPY shows a solver only problems that minimise, so `result` may have the other sign."""

    result: Certification
    x: list[fmpq] | None


class CvxpySolver(ConicForm):
    """For `problem.solve(solver=CvxpySolver())`. CVXPY gets the values rounded to float64.

    `certification(problem)` and `exact_value(problem, variable)` then have all the digits.
    """

    def __init__(self, digits: int = DEFAULT_DIGITS) -> None:
        self.digits = digits

    @staticmethod
    def certification(problem: Any) -> Certification:
        """The interval of the problem's last solve, in its own sign."""
        result = _solved(problem).result
        if problem.objective.NAME == "minimize":
            return result
        lower, upper = (own and -own for own in (result.bracket.upper, result.bracket.lower))
        return replace(result, bracket=replace(result.bracket, lower=lower, upper=upper))

    @staticmethod
    def exact_value(problem: Any, variable: Any) -> Any:
        """A real variable at the exactly feasible point, as an array of `Fraction`."""
        if (x := _solved(problem).x) is None:
            raise InputError("the last solve found no exactly feasible point")
        places = Compiled(problem, ignore_dpp=False).places.get(variable.id)
        if places is None or variable.is_complex():
            raise InputError(f"{variable} is no real variable of this problem")
        values = np.array([Fraction(), *(Fraction(int(v.p), int(v.q)) for v in x)])
        exact = values[places.astype(int)]
        held = variable.value.toarray() if hasattr(variable.value, "toarray") else variable.value
        if held is None or not np.allclose(np.array(exact, dtype=float), held, 1e-14, 0):
            raise InputError(f"{variable} no longer has the value of this problem's last solve")
        return exact

    def solve_via_data(
        self, data: Any, warm_start: bool, verbose: bool, solver_opts: Any, solver_cache: Any = None
    ) -> dict[str, Any]:
        if unknown := set(solver_opts) - {"digits", "use_quad_obj"}:
            raise InputError(f"the solver's one option is digits, not {min(unknown)!r}")
        started, model = time.perf_counter(), model_of(data)
        result = certify(oriented(model), digits=solver_opts.get("digits", self.digits))
        order = 1 if result.reduction.model.primal_side.own else -1
        exact = [result.primal.point, result.dual.point][::order]
        raw = _raw(model, result, exact, list(result.estimates)[::order])
        stats = {"extra": _Solved(result, exact[0]), "seconds": time.perf_counter() - started}
        return raw | stats

    def invert(self, solution: Any, inverse_data: Any) -> Any:
        inverted = super().invert(solution, inverse_data)
        inverted.attr = {
            "solve_time": solution["seconds"],
            "solver_specific_stats": solution["extra"],
        }
        return inverted


def _raw(
    model: Model, result: Certification, exact: list[Any], estimates: list[Any]
) -> dict[str, Any]:
    """Where a side has no exact point, the last iterate serves if the two objectives agree."""
    if result.status in _STATUSES:
        return {"status": _STATUSES[result.status]}
    x, z = (near if own is None else own for own, near in zip(exact, estimates, strict=True))
    if x is None or z is None:
        return {"status": "solver_error"}
    value, other = objective(model, x), objective(model.dual(), z)
    if not result.is_complete and abs(value - other) > _INACCURATE * (abs(value) or 1):
        return {"status": "solver_error"}
    duals, equations = flat_multipliers(model, z), dimension(model.constraints, Kind.ZERO)
    return {
        "status": "optimal" if result.is_complete else "optimal_inaccurate",
        "value": nearest_float(value - model.constant),
        "primal": np.array([nearest_float(own) for own in x]),
        "eq_dual": duals[:equations],
        "ineq_dual": duals[equations:],
    }


def _solved(problem: Any) -> _Solved:
    stats = problem.solver_stats
    if stats is None or not isinstance(stats.extra_stats, _Solved):
        raise InputError("this problem was not last solved by CvxpySolver; `certify` takes any")
    return stats.extra_stats
