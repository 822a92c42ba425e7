"""Choosing among the ways to write a goal as members of K and a multiple of e."""

from contextlib import suppress

import numpy as np

from verify.lemmas.kernel.checker.nodes import Node
from verify.lemmas.kernel.checker.normal_form import Poly, constant
from verify.lemmas.tactics.search.samples import Samples, Unsampled
from verify.lemmas.tactics.steps.cones import add_up, members
from verify.lemmas.tactics.steps.equations import known_zeros
from verify.lemmas.tactics.steps.linear import solution
from verify.lemmas.tactics.steps.state import State
from verify.lemmas.tactics.steps.terms import Unnamed, coefficients, gap


def by_best_members(state: State, goal: Node, samples: Samples) -> bool:
    """The combination whose multiple of e is largest at the samples, found by a linear program."""
    from scipy.optimize import linprog

    forms, known, zeros = state.forms, members(state), known_zeros(state, "e")
    polys = [forms(gap(goal)), *map(forms, known), *(forms(z.term) for z in zeros)]
    bodies = [{key: c for key, c in poly.items() if key[1]} for poly in polys]
    keys = list(dict.fromkeys(key for body in bodies for key in body))
    if not known or not keys:
        return False
    state.charge(5)
    with suppress(Unsampled, Unnamed):
        shifts = np.array(
            [samples(forms.term(coefficients(p).get((), {}), "s"))[:, 0, 0] for p in polys]
        )
        shifts = np.nan_to_num(shifts / (1 + abs(shifts).max(axis=0)))
        table = np.array([[float(body.get(key, 0)) for body in bodies] for key in keys])
        found = linprog(
            shifts[1:].sum(axis=1) + 1e-6 * (np.arange(len(polys) - 1) < len(known)),
            A_ub=shifts[1:].T,
            b_ub=shifts[0] + 1e-7,
            A_eq=table[:, 1:],
            b_eq=table[:, 0],
            bounds=[(0, 1e4)] * len(known) + [(-1e4, 1e4)] * len(zeros),
        )
        used = (
            [k for k, weight in enumerate(found.x) if abs(weight) > 1e-5] if found.success else []
        )
        weights = solution(bodies[0], [bodies[k + 1] for k in used], [k < len(known) for k in used])
        if used and weights:
            factors: list[Poly] = [{} for _ in polys[1:]]
            for k, weight in zip(used, weights, strict=True):
                factors[k] = constant(weight)
            return state.apart(goal, lambda branch: add_up(branch, goal, known, zeros, factors, 1))
    return False
