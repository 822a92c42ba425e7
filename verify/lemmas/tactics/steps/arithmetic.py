"""Handing what is known about scalars to the finder of evidence."""

import math
from typing import Any

from verify.lemmas.kernel.checker.formulas import Formula, formula_of, key, negation
from verify.lemmas.kernel.checker.nodes import Node
from verify.lemmas.kernel.checker.normal_form import constant, plus, symbol
from verify.lemmas.kernel.unknowns import Unknowns, polynomials
from verify.lemmas.tactics.arithmetic import refute
from verify.lemmas.tactics.arithmetic.budget import Budget
from verify.lemmas.tactics.steps.abbreviation import abbreviated
from verify.lemmas.tactics.steps.state import State
from verify.lemmas.tactics.steps.terms import atoms_of

_NEEDED = {2: 500, 3: 3000}
_MAX_DEGREE = 60
_SMALL_ROOT = 12


def by_arithmetic(state: State, goal: Node, effort: int) -> bool:
    denial = negation(formula_of(goal, state.forms))
    premises = _of_modest_degree([denial, *_related(state, denial)])
    name = "arithmetic", key(denial)
    tried = state.seen.get(name, (-1, 0))
    if tried[0] >= effort and tried[1] == len(premises):
        return False
    state.seen[name] = effort, len(premises)
    shortened = abbreviated(state, premises) if effort else [(own, []) for own in premises]
    premises = [formula for formula, _ in shortened]
    unknowns = Unknowns(premises)
    if any(exponent.denominator > _MAX_DEGREE for _, exponent in unknowns.meanings):
        return False
    if effort > 1 and state.work.left < _NEEDED[effort]:
        return False
    before = Budget.spent
    found = refute([*map(unknowns.plain, premises), *unknowns.links], effort, 0)
    state.charge(0.5 + 100 * (effort > 1) + len(premises) / 10 + (Budget.spent - before) / 700)
    if found is None:
        return False
    with state.using("arithmetic"):
        first = [step for k, (_, own) in enumerate(shortened) if k in found.used for step in own]
        rest = [_step(own, unknowns) for own in found.steps]
        return state.do("have", goal=goal, steps=[*first, *rest])


def formula_atoms(formula: Formula) -> set[str]:
    return {atom for poly in polynomials(formula) for atom in atoms_of(poly)}


def _of_modest_degree(formulas: list[Formula]) -> list[Formula]:
    """Without those whose roots of an atom would share no small root with the earlier ones'."""
    kept: list[Formula] = []
    orders: dict[str, int] = {}
    for formula in formulas:
        own: dict[str, int] = {}
        for atom, n in (p for poly in polynomials(formula) for m, _ in poly for p in m if p[1] % 1):
            own[atom] = math.lcm(n.denominator, own.get(atom) or orders.get(atom, 1))
        if all(n <= max(orders.get(atom, n), _SMALL_ROOT) for atom, n in own.items()):
            kept.append(formula)
            orders |= own
    return kept


def _related(state: State, denial: Formula) -> list[Formula]:
    """The known formulas that a chain of shared atoms ties to this one. The rank ties nothing."""
    cache = state.work.atoms
    holders: dict[str, list[str]] = {}
    for name, formula in state.formulas.items():
        if formula[0] != "and":
            if name not in cache:
                cache[name] = sorted(formula_atoms(formula))
            for atom in [a for a in cache[name] if a != "r"] or cache[name]:
                holders.setdefault(atom, []).append(name)
    reached = dict.fromkeys(sorted(formula_atoms(denial)))
    if not set(reached) - {"r"}:
        reached |= dict.fromkeys(holders)
    chosen: dict[str, Formula] = {}
    pending = list(reached)
    while pending:
        for name in holders.get(pending.pop(), ()):
            if name not in chosen:
                chosen[name] = state.formulas[name]
                pending += [atom for atom in cache[name] if atom not in reached]
                reached |= dict.fromkeys(cache[name])
    for atom in reached:
        if (atom, "root") in state.powers.origins:
            chosen.setdefault(key(sign := (">=", symbol(atom, "s"))), sign)
        # A compound atom comes with two equations, of which one says it all.
        if (base := state.forms.bases.get(atom)) and (atom, "inverse") in state.powers.origins:
            unit = plus(state.forms.times(symbol(atom, "s", -1), base), constant(1), -1)
            is_root = (atom, "root") in state.powers.origins
            chosen.pop(key(("==", unit if is_root else plus(symbol(atom, "s"), base, -1))), None)
    return list(chosen.values())


def _step(found: Any, unknowns: Unknowns) -> dict[str, Any]:
    def steps(some: list[Any]) -> list[dict[str, Any]]:
        return [_step(own, unknowns) for own in some]

    formula = unknowns.restored
    match found:
        case "sum", terms:
            restored = [
                [str(c), list(map(formula, factors)), unknowns.polynomial(multiplier)]
                for c, factors, multiplier in terms
            ]
            return {"rule": "sum", "terms": restored}
        case "have", goal, inner:
            return {"rule": "have", "goal": formula(goal), "steps": steps(inner)}
        case "cases", alternatives, cases:
            return {"rule": "cases", "of": formula(alternatives), "cases": list(map(steps, cases))}
    return {"rule": "z3", "premises": list(map(formula, found[1]))}
