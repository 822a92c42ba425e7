"""A float64 vertex of a linear program that is too large for dense steps, from HiGHS."""

from dataclasses import dataclass

import numpy as np
from flint import fmpq

from algebras.numbers import dyadic, nearest_float, rational
from verify.runs.methods.rescaling.balancing import magnitude
from verify.runs.problem import Problem

_TOLERANCE = 1e-10


@dataclass(frozen=True)
class Vertex:
    """With the coordinates of x, and of s, that seem to be zero."""

    x: list[fmpq]
    y: list[fmpq]
    x_zeros: list[int]
    s_zeros: list[int]


def optimal_vertex(problem: Problem) -> Vertex | None:
    """For a balanced problem on an orthant."""
    import scipy.optimize
    import scipy.sparse

    rows, costs = problem.rows, problem.c.coords
    primal, dual = dyadic(1, magnitude(*problem.b)), dyadic(1, magnitude(*costs))
    values = [nearest_float(value) for row in rows for value in row.values()]
    places = [i for i, row in enumerate(rows) for _ in row], [j for row in rows for j in row]
    found = scipy.optimize.linprog(
        [nearest_float(value / dual) for value in costs],
        A_eq=scipy.sparse.csr_array((values, places), shape=(len(rows), len(costs))),
        b_eq=[nearest_float(value / primal) for value in problem.b],
        options={f"{side}_feasibility_tolerance": _TOLERANCE for side in ("primal", "dual")},
    )
    if not found.success:
        return None
    return Vertex(
        [rational(value) * primal for value in found.x.tolist()],
        [rational(value) * dual for value in found.eqlin.marginals.tolist()],
        np.flatnonzero(found.x < _TOLERANCE).tolist(),
        np.flatnonzero(found.lower.marginals < _TOLERANCE).tolist(),
    )
