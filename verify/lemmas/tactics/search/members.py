"""Choosing among the ways to write a goal as members of K, zeros, and a simple remainder."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import compress

import numpy as np

from verify.lemmas.kernel.checker.formulas import formula_of, truth
from verify.lemmas.kernel.checker.nodes import Node, node, signed
from verify.lemmas.kernel.checker.normal_form import Poly, constant, plus
from verify.lemmas.tactics.search.samples import Samples, Unsampled
from verify.lemmas.tactics.steps.cones import add_up, members
from verify.lemmas.tactics.steps.equations import Zero, is_multiplier, known_zeros, zero_products
from verify.lemmas.tactics.steps.linear import combination, solution
from verify.lemmas.tactics.steps.state import State
from verify.lemmas.tactics.steps.terms import (
    Unnamed,
    atoms_of,
    coefficients,
    gap,
    is_strict,
    letters_of,
    multiple,
)

_REMAINDER_WORK = 500
_MAX_DROPS = 4
_MAX_LETTERS = 4

Choice = tuple[list[Node], list[Poly]]
"""Members, and the multipliers of those and then of the zeros."""


def by_chosen_members(state: State, goal: Node, samples: Samples) -> bool:
    """The remainder is a multiple of e, or else a function of one letter."""
    target, zeros = state.forms(gap(goal)), known_zeros(state, "e")
    zeros += zero_products(state, target, zeros, 1) if zeros else ()
    # A bound by the goal's own least eigenvalue would only restate it.
    own = atoms_of(state.forms(node("lmin", gap(goal)))) - atoms_of(target)
    usable = [g for g in members(state) if not own & atoms_of(state.forms(g))]
    letters = letters_of(target)
    for letter in [None, *letters[: _MAX_LETTERS * (len(letters) > 1)]]:
        choices = [_by_signs(state, target, usable, zeros, letter, samples)]
        choices += [] if letter else [_best(state, target, usable, zeros, samples)]
        for known, factors in (choice for some in choices for choice in some):
            if _with_remainder(state, goal, known, zeros, factors, samples):
                return True
    return False


def _with_remainder(
    state: State,
    goal: Node,
    known: list[Node],
    zeros: list[Zero],
    factors: list[Poly],
    samples: Samples,
) -> bool:
    """Each part is written down, so that the proof can be followed with no choice to make."""
    forms, rest, trial = state.forms, state.forms(gap(goal)), state.branch()
    for term, factor in zip([*known, *(z.term for z in zeros)], factors, strict=True):
        rest = plus(rest, forms.product(factor, forms(term)), -1)
    written = []
    with suppress(Unnamed):
        remainder = forms.term(rest, "e", plain=True)
        if not samples.plausible(signed(remainder, ">=")):
            return False
        pairs = zip(known, factors, strict=False)
        shares = [multiple(forms.term(factor, "s"), g) for g, factor in pairs if factor]
        for share in [remainder] * bool(rest) + shares:
            signs = (">", ">=") if is_strict(goal) and share is remainder else (">=",)
            branch, options = trial.branch(), [signed(share, sign) for sign in signs]
            with state.work.limited(_REMAINDER_WORK):
                shown = (own for own in options if branch.show(own, 1))
                if (member := next(shown, None)) and not _is_plain(state, member):
                    written.append(trial.keep(branch, member, member))
    if found := add_up(trial, goal, known, zeros, factors, 1) and trial.show(goal):
        state.keep(trial, goal, None, *written)
    return found


def _is_plain(state: State, member: Node) -> bool:
    """Known already, and not by its form alone."""
    return state.has(member) and truth(formula_of(member, state.forms)) is None


def _bodies(polys: list[Poly], letter: str | None) -> list[Poly]:
    """Without the terms that the remainder may have."""
    return [
        {(m, word): c for (m, word), c in poly.items() if any(name != letter for name, _ in word)}
        for poly in polys
    ]


def _by_signs(
    state: State,
    target: Poly,
    every: list[Node],
    zeros: list[Zero],
    letter: str | None,
    samples: Samples,
) -> Iterator[Choice]:
    """Multipliers that vary: a member that gets a negative one at the samples is left out."""
    forms, own = state.forms, atoms_of(target)
    akin = [g for g in every if atoms_of(forms(g)) <= own]
    for known in [akin, every][: 1 + (akin != every)]:
        for _ in range(_MAX_DROPS):
            state.charge(1 + len(known) / 10)
            bodies = _bodies([target, *map(forms, known), *(forms(z.term) for z in zeros)], letter)
            factors = combination(bodies[0], bodies[1:], lambda _, m: is_multiplier(state, m))
            if factors is None:
                break
            signs = [signed(forms.term(factor, "s"), ">=") for factor in factors[: len(known)]]
            if all(right := list(map(samples.plausible, signs))):
                yield known, factors
                break
            known = list(compress(known, right))


def _best(
    state: State, target: Poly, known: list[Node], zeros: list[Zero], samples: Samples
) -> Iterator[Choice]:
    """The constant multipliers whose multiple of e is largest at the samples."""
    from scipy.optimize import linprog

    forms = state.forms
    polys = [target, *map(forms, known), *(forms(z.term) for z in zeros)]
    bodies = _bodies(polys, None)
    keys = list(dict.fromkeys(key for body in bodies for key in body))
    if not known or not keys:
        return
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
            yield known, factors
