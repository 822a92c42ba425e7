"""Choosing among the ways to write a goal as members of K and a multiple of e."""

from contextlib import suppress
from functools import partial
from itertools import compress

import numpy as np

from verify.lemmas.kernel.checker.nodes import Node, signed
from verify.lemmas.kernel.checker.normal_form import Poly, constant
from verify.lemmas.tactics.search.samples import Samples, Unsampled
from verify.lemmas.tactics.steps.cones import add_up, members
from verify.lemmas.tactics.steps.equations import Zero, is_multiplier, known_zeros
from verify.lemmas.tactics.steps.linear import combination, solution
from verify.lemmas.tactics.steps.state import State
from verify.lemmas.tactics.steps.terms import Unnamed, atoms_of, coefficients, gap

_MAX_DROPS = 4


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
            return state.apart(goal, partial(_added_up, goal, known, zeros, factors))
    return False


def by_signed_members(state: State, goal: Node, samples: Samples) -> bool:
    """Multipliers that vary: a member that gets a negative one at the samples is left out."""
    forms, zeros, target = state.forms, known_zeros(state, "e"), state.forms(gap(goal))
    own = atoms_of(target)
    for known in ([g for g in members(state) if atoms_of(forms(g)) <= own], members(state)):
        for _ in range(_MAX_DROPS if known else 0):
            state.charge(1 + len(known) / 10)
            polys = [target, *map(forms, known), *(forms(z.term) for z in zeros)]
            bodies = [{key: c for key, c in poly.items() if key[1]} for poly in polys]
            factors = combination(bodies[0], bodies[1:], lambda _, m: is_multiplier(state, m))
            if factors is None:
                break
            signs = [signed(forms.term(factor, "s"), ">=") for factor in factors[: len(known)]]
            if all(right := list(map(samples.plausible, signs))):
                if state.apart(goal, partial(_added_up, goal, known, zeros, factors)):
                    return True
                break
            known = list(compress(known, right))
    return False


def _added_up(
    goal: Node, known: list[Node], zeros: list[Zero], factors: list[Poly], state: State
) -> bool:
    return add_up(state, goal, known, zeros, factors, 1)
