"""CVXPY's problems as models. CVXPY is an extra, so this module is imported only for those."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import cvxpy
import numpy as np
from cvxpy.constraints import PSD, SOC
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from flint import fmpq

from algebras import InputError
from algebras.families.hermitian import Hermitian
from algebras.numbers import nearest_float, rational
from verify.runs.formats.arrays import from_conic_form
from verify.runs.formats.conic.cones import Kind, dimension, spans
from verify.runs.formats.conic.elimination import dependencies
from verify.runs.formats.conic.model import Model

_NOTE = "This is CVXPY's conic form of the problem, whose data it computes in float64."
_RECONCILED = "Dropped equations that follow from the others but for rounding in their right sides."
_ROUNDING = fmpq(1, 10**15)


class ConicForm(ConicSolver):
    """Asks CVXPY for min cᵀx + d with b − Ax in the cones, and each matrix in full."""

    SUPPORTED_CONSTRAINTS = [*ConicSolver.SUPPORTED_CONSTRAINTS, SOC, PSD]  # type: ignore[list-item]  # noqa: RUF012

    def name(self) -> str:
        return "SYMCONE"

    def import_solver(self) -> None:
        """It is here already."""

    def cite(self, data: Any) -> str:
        return "@misc{symcone, title={symcone}}"

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        data, inverse = super().apply(problem)
        return {**data, "offset": inverse[cvxpy.settings.OFFSET]}, inverse

    def solve_via_data(self, *arguments: Any, **options: Any) -> Any:
        raise NotImplementedError


def model_of(data: Mapping[str, Any], *, maximize: bool = False) -> Model:
    """The variables are CVXPY's x. Of a problem that maximises, it hands over the negative."""
    sense, dims = -1 if maximize else 1, data["dims"]
    model = from_conic_form(
        data["c"], data["A"], data["b"], dims.zero, dims.nonneg, dims.soc, dims.psd
    )
    shift = _reconciled(model, dims.zero)
    return replace(
        model,
        shift=shift,
        sense=sense,
        cost={j: value * sense for j, value in model.cost.items()},
        constant=rational(np.asarray(data["offset"]).item()) * sense,
        name="CVXPY problem",
        notes=(_NOTE, *[_RECONCILED] * (shift != list(model.shift))),
    )


def _reconciled(model: Model, equations: int) -> list[fmpq]:
    """The right sides, without the rounding by which dependent equations contradict each other."""
    shift = list(model.shift)
    for index, factors in dependencies(model.rows[:equations]).items():
        terms = [factor * shift[row] for row, factor in factors.items()]
        if abs(excess := sum(terms, fmpq())) <= _ROUNDING * sum(map(abs, terms), fmpq()):
            shift[index] -= excess
    return shift


def oriented(model: Model) -> Model:
    """The model or its dual, whichever is cheaper as (P).

    Eliminating free variables makes long fractions, unless a row holds nothing but the variable.
    """
    alone = {next(iter(row)) for row in model.rows if len(row) == 1}
    free, equations = dimension(model.variables), dimension(model.constraints, Kind.ZERO)
    rows = dimension(model.constraints) - free

    def work(count: int, eliminated: int) -> int:
        return max(count, 1) * (75 * eliminated**2 + count)

    is_cheaper = work(rows, free - len(alone)) <= work(free - equations, equations)
    return model if is_cheaper else model.dual()


def flat_multipliers(model: Model, multipliers: list[fmpq]) -> Any:
    """In float64, in CVXPY's layout."""
    values = np.array([nearest_float(value) for value in multipliers])
    return _in_full(model, values)


class Compiled:
    """A problem with its model, and the places of its own variables and constraints in that."""

    def __init__(self, problem: Any, *, ignore_dpp: bool = True) -> None:
        self.problem = problem
        # A copy, since a problem remembers what it was last compiled for.
        copy = cvxpy.Problem(problem.objective, problem.constraints)
        if not problem.variables():
            raise InputError("the CVXPY problem has no variable")
        try:
            self._data, self._chain, self._inverse = copy.get_problem_data(
                ConicForm(), ignore_dpp=ignore_dpp
            )
        except cvxpy.error.SolverError:
            raise InputError(
                "the CVXPY problem has integer variables, or needs a cone that is not symmetric"
            ) from None
        except (cvxpy.error.DCPError, cvxpy.error.ParameterError, ValueError) as error:
            raise InputError(f"CVXPY: {str(error).splitlines()[0]}") from None
        self.model = model_of(self._data, maximize=isinstance(problem.objective, cvxpy.Maximize))

    @cached_property
    def places(self) -> dict[int, Any]:
        """By a variable's id: for each entry, its place in x from 1, with a sign; 0 for none."""
        program = self._data[cvxpy.settings.PARAM_PROB]
        numbered = program.split_solution(np.arange(1.0, len(self._data["c"]) + 1))
        for reduction in reversed(self._chain.reductions):
            numbered = reduction.var_forward(numbered)
        return {key: _dense(value) for key, value in numbered.items()}

    def variables(self) -> list[fmpq] | None:
        """x from the solved problem. None if CVXPY added variables, whose values it drops."""
        pairs = [(self.places[own.id], own.value) for own in self.problem.variables()]
        return _gathered(pairs, len(self._data["c"]))

    def multipliers(self) -> list[fmpq] | None:
        """Likewise. The constraints that a variable's attributes stand for keep no duals."""
        count, equations = len(self._data["b"]), self._data["dims"].zero
        if any(own.is_complex() for own in self.problem.variables() + self.problem.constants()):
            return None
        numbers = np.arange(1.0, count + 1)
        raw = {"status": cvxpy.OPTIMAL, "value": 0, "primal": np.zeros(len(self._data["c"]))}
        raw |= {"eq_dual": numbers[:equations], "ineq_dual": numbers[equations:]}
        places = self._chain.invert(raw, self._inverse).dual_vars
        kept = [own for own in self.problem.constraints if own.id in places]
        pairs = [(np.asarray(places[own.id]), _dual_value(own)) for own in kept]
        if (full := _gathered(pairs, count)) is None:
            return None
        coordinates = _in_full(self.model, np.arange(len(self.model.rows)))
        found: dict[int, list[fmpq]] = {}
        for coordinate, value in zip(coordinates.tolist(), full, strict=True):
            found.setdefault(coordinate, []).append(value)
        return [sum(found[k], fmpq()) / len(found[k]) for k in sorted(found)]


def _dual_value(constraint: Any) -> Any:
    """Second-order cones keep theirs as [t, X], where the solver has each t before its column."""
    value = constraint.dual_value
    if not isinstance(value, list):
        return value
    if not isinstance(constraint, SOC) or any(own is None for own in value):
        return None
    heads, tails = np.ravel(value[0]), np.asarray(value[1])
    columns = (tails.T if constraint.axis == 1 else tails).reshape(-1, len(heads))
    return np.vstack([heads, columns]).ravel("F")


def _in_full(model: Model, values: Any) -> Any:
    pieces = [
        part.embed(values[span]).ravel()
        if isinstance(part := cone.squares_of, Hermitian)
        else values[span]
        for cone, span in spans(model.constraints)
    ]
    return np.concatenate([values[:0], *pieces])


def _gathered(pairs: list[tuple[Any, Any]], count: int) -> list[fmpq] | None:
    found = {}
    for places, values in pairs:
        if values is None or np.size(places) != (values := _dense(values)).size:
            return None
        for part in (np.real, np.imag):
            for place, value in zip(part(places).ravel(), part(values).ravel(), strict=True):
                if place:
                    found[abs(float(place))] = rational(float(value if place > 0 else -value))
    wanted = range(1, count + 1)
    return [found[k] for k in wanted] if found.keys() == set(wanted) else None


def _dense(value: Any) -> Any:
    return np.asarray(value.toarray() if hasattr(value, "toarray") else value)
